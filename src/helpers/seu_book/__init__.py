"""All that only the book needs. Nothing here is public."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from typing import Any

import seu  # noqa: F401 (it forwards the names of earlier releases)


def from_parts(package: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, through which a chapter takes names from any of its modules."""

    def find(name: str) -> Any:
        parts = [part.name for part in pkgutil.iter_modules(sys.modules[package].__path__)]
        if name not in parts and not name.startswith("_"):
            for part in parts:
                if name in (names := vars(importlib.import_module(f"{package}.{part}"))):
                    return names[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
