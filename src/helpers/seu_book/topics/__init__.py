"""The studies, figures and claims of `chapters/NN-NAME.qmd`: a module `NAME`, or a folder of parts.

A module lists its stored studies in `CATALOG`. For the ledger it may have `estimates()`, our values
for the paper's claims filed under the topic's name, and `findings()`, for results beyond the paper.
"""

import importlib
import pkgutil
from typing import Any


def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def defined(topic: str, name: str) -> list[Any]:
    """Whatever has this name in a topic's module, or in each of its parts."""
    whole = importlib.import_module(f"{__name__}.{topic}")
    parts = pkgutil.iter_modules(getattr(whole, "__path__", []), f"{whole.__name__}.")
    modules = whole, *(importlib.import_module(part.name) for part in parts)
    return [vars(module)[name] for module in modules if name in vars(module)]
