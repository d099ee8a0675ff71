"""A model of one's own, and what curved beliefs do to alpha."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
