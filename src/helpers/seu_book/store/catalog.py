"""The studies behind the book. A topic's module lists its own in `CATALOG`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from seu import paths
from seu.errors import SeuError
from seu_book import topics
from seu_book.store.study import Study

PARTS = ("paper", "agents", "beyond")


@dataclass(frozen=True)
class Entry:
    name: str  # in `seu reproduce`, and of its notebook if it has one
    part: Literal["paper", "agents", "beyond"]
    figures: tuple[str, ...]  # labels of the figures drawn from it
    studies: tuple[Study, ...]

    @property
    def has_notebook(self) -> bool:
        return (paths.NOTEBOOKS / f"{self.name}.ipynb").is_file()


def entries(names: Sequence[str] = ()) -> list[Entry]:
    """The entries with these names or in these parts of the book; all of them by default."""
    catalogs = (each for topic in topics.names() for each in topics.defined(topic, "CATALOG"))
    found: list[Entry] = [entry for catalog in catalogs for entry in catalog]
    found.sort(key=lambda entry: PARTS.index(entry.part))
    known = [*PARTS, *(entry.name for entry in found)]
    for name in names:
        if name not in known:
            raise SeuError(f"There is no study {name!r}. Choose from {', '.join(known)}.")
    return [entry for entry in found if not names or {entry.name, entry.part} & set(names)]


def studies(names: Sequence[str] = ()) -> list[Study]:
    return list(dict.fromkeys(study for entry in entries(names) for study in entry.studies))
