"""Where everything lives, in a checkout and in an installed package."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
_PACKAGED_BOOK = _PACKAGE / "_source"

IN_CHECKOUT = not _PACKAGED_BOOK.is_dir()
ROOT = _PACKAGE.parents[2] if IN_CHECKOUT else _PACKAGED_BOOK

CHAPTERS = ROOT / "chapters"
NOTEBOOKS = ROOT / "notebooks"
MODELS = ROOT / "models"
DATA = ROOT / "data"
RESULTS = DATA / "results"


def cache_dir() -> Path:
    """The folder for all that can be made again: downloads, compiled models, other runs."""
    if chosen := os.environ.get("SEU_CACHE_DIR"):
        return Path(chosen).expanduser().resolve()
    return ROOT / ".cache" if IN_CHECKOUT else platformdirs.user_cache_path("seu")


def paper_data_dir() -> Path | None:
    """The user's own copy of the paper's data, if `SEU_DATA_DIR` names one."""
    chosen = os.environ.get("SEU_DATA_DIR")
    if not chosen:
        return None
    folder = Path(chosen).expanduser()
    # Kernels start in other folders, so a relative path may also count from the checkout.
    return (folder if folder.exists() or not IN_CHECKOUT else ROOT / folder).resolve()
