"""Language models on one scale: on our battery, and on others' menus."""

from seu_book import from_parts

__getattr__ = from_parts(__name__)
