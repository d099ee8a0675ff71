"""What more choices buy, uncertain or risky, when the same agents make them."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
