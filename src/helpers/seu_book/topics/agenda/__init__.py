"""The four pieces of work that the paper leaves for later."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
