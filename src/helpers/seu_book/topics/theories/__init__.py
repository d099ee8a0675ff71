"""The rival theories: their checks on simulated agents, and their fit to a crowd."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
