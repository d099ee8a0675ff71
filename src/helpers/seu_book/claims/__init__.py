"""The paper's numbers beside ours, under one rule."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
