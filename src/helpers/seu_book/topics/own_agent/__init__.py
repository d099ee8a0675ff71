"""Measuring an agent of one's own."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
