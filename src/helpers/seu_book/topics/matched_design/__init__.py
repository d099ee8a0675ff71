"""The same agents with more uncertain choices, or with risky ones instead."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
