"""What exact choice probabilities do, and do not, say about the parameters."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
