"""The paper's two language models, at five temperatures on two tasks."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
