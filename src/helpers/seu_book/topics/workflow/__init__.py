"""Studies of simulated agents, whose true parameters are known."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
