"""Does the paper's temperature effect survive? Each part opens with its method."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
