"""What most chapters need. A build runs this once, and forks each chapter's kernel from it."""

import matplotlib.pyplot  # noqa: F401

import seu_book.render.parameters
import seu_book.show  # noqa: F401
from seu_book.store import catalog, runner

for study in catalog.studies():
    runner.find(study)
