"""The paper's urns as lotteries with bounds, on which alpha needs no features."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
