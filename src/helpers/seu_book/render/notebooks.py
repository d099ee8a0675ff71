"""Run one chapter or notebook with checked parameters, and keep it with an HTML copy."""

import itertools
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
import pydantic
from nbformat import NotebookNode

from seu import paths
from seu.errors import SeuError
from seu.files import write_atomically
from seu_book.render.export import chapter_notebooks
from seu_book.render.kernel import FreshKernel, OwnKernel
from seu_book.render.outline import read_outline
from seu_book.render.page import to_html
from seu_book.render.parameters import parse
from seu_book.render.runner import execute


def run(
    source: Path, settings: Iterable[tuple[str, str]], out: Path, fresh: bool = False
) -> tuple[Path, Path]:
    """Run a notebook in the working directory, and return the executed copy and its HTML page."""
    original = read(source)
    parameters = parse_parameters(original, settings)
    _make_writable(out)
    kernel = FreshKernel if fresh else OwnKernel
    executed, failure = execute(original, parameters, kernel, progress_bar=sys.stderr.isatty())
    if failure and not failure.traceback:
        raise SeuError(failure.message)
    copy, page = _free_names(out, source.stem)
    write_atomically(copy, nbformat.writes(executed))
    if failure:
        raise SeuError(f"{source.name} failed: {failure.message}\nSee {copy}.")
    write_atomically(page, to_html(executed, source.stem))
    return copy, page


def read(source: Path) -> NotebookNode:
    """A notebook, or the one that is made of a chapter."""
    if source.suffix == ".qmd":
        chapters = chapter_notebooks(paths.ROOT, read_outline(paths.ROOT))
        return chapters[source.relative_to(paths.ROOT).as_posix()]
    try:
        return nbformat.read(source, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise SeuError(f"{source} is not a notebook. Save it again from Jupyter.") from error


def parse_parameters(notebook: NotebookNode, settings: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """Turn the command line's words into values that papermill can inject."""
    if not (settings := list(settings)):
        return {}
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    if not cells:
        raise SeuError("this notebook takes no parameters: it has no cell tagged `parameters`.")
    values = parse(cells[0].source, settings)
    return pydantic.TypeAdapter(dict[str, Any]).dump_python(values, mode="json")


def _make_writable(out: Path) -> None:
    """Before the run, so that its work is not lost."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise SeuError(f"cannot write to {out}: {error.strerror}. Choose another --out.") from None


def _free_names(out: Path, stem: str) -> tuple[Path, Path]:
    """Names that replace neither an earlier run nor the notebook itself."""
    stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    pairs = ((out / f"{name}.ipynb", out / f"{name}.html") for name in stems)
    return next(pair for pair in pairs if not any(file.exists() for file in pair))
