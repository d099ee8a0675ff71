"""Link each call of a helper in a page's code to a copy of its source."""

import ast
import contextlib
import html
import inspect
import re
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pygments
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from seu.files import write_atomically
from seu_book.render.page import WAY_BACK, standalone

PACKAGES = ("seu", "seu_book")
LISTING = re.compile(r'(?<=<code class="sourceCode python">).*?(?=</code>)', re.DOTALL)
UNLINK = re.compile(r'<a class="helper"[^>]*>(\w+)</a>')


class HelperLinks:
    """Links the pages of the book in `site`, and writes each linked module there once."""

    def __init__(self, site: Path) -> None:
        self.site, self.written = site, set[str]()

    def add(self, page: str, cells: Iterable[str], up: str) -> str:
        """The page with its links. `up` leads from it to the top of the book."""
        names: dict[str, Any] = {}
        calls = {cell: list(_calls(cell, names)) for cell in cells}

        def link(listing: re.Match[str]) -> str:
            lines = UNLINK.sub(r"\1", listing[0]).split("\n")  # a page may have been linked before
            source = html.unescape(re.sub(r"<[^>]*>", "", listing[0])).strip()
            for line, name, helper in calls.get(source, []):
                anchor = f'<a class="helper" href="{up}{self._address(helper)}">{name}</a>'
                lines[line - 1] = re.sub(rf"\b{name}(?=\()", anchor, lines[line - 1], count=1)
            return "\n".join(lines)

        return LISTING.sub(link, page)

    def _address(self, helper: Any) -> str:
        module = helper.__module__
        if module not in self.written:
            self.written.add(module)
            look = HtmlFormatter(cssclass="sourceCode", linespans="line", wrapcode=True)
            source = Path(inspect.getfile(helper)).read_text("utf-8")
            body = f"{WAY_BACK}<h1>{module}</h1>\n{pygments.highlight(source, PythonLexer(), look)}"
            write_atomically(self.site / "source" / f"{module}.html", standalone(module, body))
        return f"source/{module}.html#line-{inspect.getsourcelines(helper)[1]}"


def _calls(cell: str, names: dict[str, Any]) -> Iterator[tuple[int, str, Any]]:
    """The line, name and helper of each call. `names` learns what the cell imports and assigns."""
    with contextlib.suppress(SyntaxError):  # a cell with IPython's magics
        for statement in ast.parse(cell).body:
            for node in ast.walk(statement):
                if isinstance(node, ast.Call) and (helper := _helper(_value(node.func, names))):
                    name = ast.unparse(node.func).rpartition(".")[2]
                    yield node.func.end_lineno or node.lineno, name, helper
            match statement:
                case ast.Import([ast.alias(module)]) | ast.ImportFrom(str(module)):
                    if module.partition(".")[0] in PACKAGES:
                        exec(ast.unparse(statement), names)
                case ast.Assign([target], value):
                    _assign(target, value, names)


def _assign(target: ast.expr, value: ast.expr, names: dict[str, Any]) -> None:
    match target, value:
        case ast.Name(name), _:
            names[name] = _value(value, names)
        case ast.Tuple(targets), ast.Tuple(values):
            for each, its_value in zip(targets, values, strict=False):
                _assign(each, its_value, names)
        case ast.Tuple(targets), _:
            names.update({each.id: None for each in targets if isinstance(each, ast.Name)})


def _value(node: ast.expr, names: dict[str, Any]) -> Any:
    """What an expression stands for, as far as annotations tell. A class stands for its objects."""
    match node:
        case ast.Name(name):
            return names.get(name)
        case ast.Attribute(owner, name) if (found := _value(owner, names)) is not None:
            member = getattr(found, name, None)
            if getter := getattr(member, "fget", None) or getattr(member, "func", None):
                return _annotated(getter, "return")
            return _annotated(found, name) if member is None else member
        case ast.Call(function):
            called = _value(function, names)
            return called if inspect.isclass(called) else _annotated(_helper(called), "return")
    return None


def _annotated(owner: Any, name: str) -> Any:
    try:
        kind = typing.get_type_hints(owner).get(name)
    except (NameError, TypeError):
        return None
    return typing.get_origin(kind) or kind


def _helper(called: Any) -> Any:
    """The function or class that a call runs, if it is ours."""
    if not callable(called):
        return None
    called = inspect.unwrap(called)
    if not (inspect.isroutine(called) or inspect.isclass(called)):
        called = type(called).__call__
    module = getattr(called, "__module__", None) or ""
    return called if module.partition(".")[0] in PACKAGES else None
