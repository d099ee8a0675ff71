"""Find the cells and inline expressions of chapters, and run several chapters at a time."""

import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from seu.errors import SeuError
from seu.parallel import default_jobs
from seu_book.render import runner
from seu_book.render.kernel import OwnKernel, preloaded

MAX_KERNELS = 8  # each holds the scientific stack in memory
# What Quarto does before a chapter, given the `fig-format` and `fig-dpi` of _quarto.yml.
PRELUDE = """\
import matplotlib.pyplot, matplotlib_inline.backend_inline
matplotlib.rcParams.update({"figure.figsize": (7, 5), "figure.dpi": 200})
matplotlib_inline.backend_inline.set_matplotlib_formats("svg")
del matplotlib, matplotlib_inline"""
INLINE = re.compile(r"(?<!`)`\{python\}[ \t](?P<expression>[^`]+)`")
CODE = re.compile(
    r"^(?P<fence>`{3,})(?P<language>[^`\n]*)\n(?P<body>.*?)^(?P=fence)`*[ \t]*$|" + INLINE.pattern,
    re.MULTILINE | re.DOTALL,
)
OPTION = re.compile(r"^#\| ?(.*\n)", re.MULTILINE)


@dataclass
class Code:
    """A cell or an inline expression, and the stretch of the chapter that its result replaces."""

    place: str
    span: tuple[int, int]
    written: str
    cell: NotebookNode
    inline: bool = False
    options: dict[str, Any] = field(default_factory=dict)


def find_code(text: str, source: str) -> Iterator[Code]:
    for match in CODE.finditer(text):
        line = text.count("\n", 0, match.start()) + 1
        place = f"{source}, line {line}"
        if expression := match["expression"]:
            if "\n" in expression:
                raise SeuError(f"{place}: Quarto needs an inline expression on one line.")
            cell = new_code_cell(f"display(({expression}))")
            yield Code(place, match.span(), match[0], cell, inline=True)
        elif (language := match["language"].strip()) == "{python}":
            cell = new_code_cell(OPTION.sub("", match["body"]).strip())
            yield Code(place, match.span(), match[0], cell, options=_options(match["body"], place))
        elif re.match(r"\{\w", language):
            raise SeuError(f"{place}: cannot run a {language} cell. Only {{python}} cells run.")


def _options(body: str, place: str) -> dict[str, Any]:
    try:
        options = dict(yaml.safe_load("".join(OPTION.findall(body))) or {})
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise SeuError(f"{place}: the options are not YAML. Quote captions.\n{error}") from error
    if "`{python}" in str(options):
        raise SeuError(f"{place}: Quarto runs no inline expression in an option. Put it in prose.")
    return options


def run_chapters(
    root: Path, chapters: Mapping[str, list[Code]], parameters: Mapping[str, dict[str, Any]]
) -> Iterator[str]:
    """Give the code of each chapter its outputs, and yield the chapters in order as they finish."""
    with preloaded(root, sum(map(bool, chapters.values()))) as kernel:
        pool = ThreadPoolExecutor(min(default_jobs(), MAX_KERNELS))
        try:
            runs = {
                source: pool.submit(_run, codes, root, parameters.get(source, {}), kernel)
                for source, codes in chapters.items()
            }
            for source, run in runs.items():
                run.result()
                yield source
        finally:  # a failure cancels those not yet begun
            pool.shutdown(cancel_futures=True)


def _run(
    codes: list[Code], root: Path, parameters: dict[str, Any], kernel: type[OwnKernel]
) -> None:
    by_id = {code.cell.id: code for code in codes if code.options.get("eval", True)}
    if not by_id:
        return
    for code in codes:
        may_fail = ["raises-exception"] if code.options.get("error") else []
        code.cell.metadata["tags"] = [*code.options.get("tags", []), *may_fail]
    cells = [new_code_cell(PRELUDE), *(code.cell for code in by_id.values())]
    takes_some = any("parameters" in code.cell.metadata.tags for code in codes)
    executed, failure = runner.execute(
        new_notebook(cells=cells),
        parameters if takes_some else {},
        kernel,
        resources={"metadata": {"path": str(root)}},
        coalesce_streams=True,
        progress_bar=False,
    )
    if failure:
        place = by_id.get(failure.cell.id, codes[0]).place
        raise SeuError(f"{place}: {failure.message}\n{failure.traceback}".rstrip())
    for cell in executed.cells:
        if cell.id in by_id:
            by_id[cell.id].cell.outputs = cell.outputs


def outputs(code: Code) -> Iterator[tuple[str, str]]:
    """The media type and content of each output. Warnings go to the terminal, not the page."""
    for output in code.cell.outputs:
        if output.get("name") != "stderr":
            data = output.data if "data" in output else {"text/plain": output.text}
            kinds = [kind for kind in ("text/markdown", "image/svg+xml") if kind in data]
            kind = (kinds or [kind for kind in data if kind != "text/plain"] or ["text/plain"])[0]
            yield kind, data[kind]


def literal(text: str) -> str:
    """Text that Markdown will leave as it is, wherever in a line it stands."""
    return re.sub(r"[\\`*_{}\[\]()<>#+\-!$@~^&|]|\.(?!\d)", r"\\\g<0>", text)


def inline_markdown(code: Code) -> str:
    match list(outputs(code)):
        case [("text/markdown", markup)]:
            return markup
        case [("text/plain", text)] if text.startswith(("'", '"')):  # the repr of a str
            return literal(text[1:-1])
        case [("text/plain", text)] if not text.startswith(("np.", "array(", "<")):
            return text
    raise SeuError(f"{code.place}: an inline expression must give a str, a number or Markdown.")


def spliced(text: str, results: list[tuple[Code, str]]) -> str:
    """The chapter with other text in the place of some of its code."""
    for code, result in reversed(results):
        text = text[: code.span[0]] + result + text[code.span[1] :]
    return text
