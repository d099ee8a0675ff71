"""The studies behind the book. A module of this package lists its own in `CATALOG`."""

import importlib
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from seu import studies
from seu.errors import SeuError
from seu.store.study import Study

PARTS = ("paper", "agents", "beyond")


@dataclass(frozen=True)
class Entry:
    name: str  # what `seu reproduce` calls it
    part: Literal["paper", "agents", "beyond"]
    notebook: str
    figures: tuple[str, ...]  # labels of the figures drawn from it
    studies: tuple[Study, ...]


def entries(names: Sequence[str] = ()) -> list[Entry]:
    """The entries with these names or in these parts of the book; all of them by default."""
    modules = pkgutil.walk_packages(studies.__path__, f"{studies.__name__}.")
    found: list[Entry] = [
        entry
        for module in modules
        for entry in getattr(importlib.import_module(module.name), "CATALOG", ())
    ]
    found.sort(key=lambda entry: PARTS.index(entry.part))
    known = [*PARTS, *(entry.name for entry in found)]
    for name in names:
        if name not in known:
            raise SeuError(f"There is no study {name!r}. Choose from {', '.join(known)}.")
    return [entry for entry in found if not names or {entry.name, entry.part} & set(names)]
