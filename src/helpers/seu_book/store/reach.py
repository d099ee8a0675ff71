"""The definitions that some classes and functions can reach, found by following names.

Comments, docstrings, annotations, the words of messages and the file that holds a definition do not
count. Nor does a function marked `@loader`, or the checksums that stand for what it loads.
"""

import ast
import functools
import hashlib
import importlib
import uuid
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

_INERT = {"annotation", "returns", "type_comment", "type_params", "ctx", "kind", "module", "level"}
_CHECKSUMS = ("checksums", "data_checksums")  # what they give is among a study's inputs
_Definition = tuple[str, str]  # a module, and a name at its top level

texts: dict[Path, str] = {}  # each source file, as it was when first read


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def reach(roots: frozenset[Any]) -> tuple[dict[str, str], frozenset[str], set[Path]]:
    """A digest of each definition by its name, the strings in them, and their files."""
    packages = {"seu", "seu_book", *(root.__module__.partition(".")[0] for root in roots)}
    pending = {(root.__module__, root.__qualname__.partition(".")[0]) for root in roots}
    seen: set[_Definition] = set()
    found: dict[str, list[str]] = {}
    strings: set[str] = set()
    while pending:
        seen.add(definition := pending.pop())
        text, constants, names = _read(*definition)
        # What is defined in a notebook has no source to compare, and so is never current.
        found.setdefault(definition[1], []).append(text or uuid.uuid4().hex)
        strings |= constants
        reached = (
            to for name in names for to in _resolve(definition[0], name.split("."), packages)
        )
        pending |= {to for to in reached if to[0].partition(".")[0] in packages} - seen
    return (
        {name: digest(" ".join(sorted(found[name])))[:8] for name in sorted(found)},
        frozenset(strings),
        {file for module, _ in seen if (file := _file(module))},
    )


@functools.cache
def _read(module: str, name: str) -> tuple[str, set[str], set[str]]:
    """A definition as text, with the strings and the dotted names in it."""
    statements = _index(module)[0].get(name, [])
    tokens = list(_tokens(statements))
    named = [*tokens, *(node for kind in _held(statements) for node in ast.walk(kind))]
    return (
        " ".join(map(_text, tokens)),
        {t.value for t in tokens if isinstance(t, ast.Constant) and isinstance(t.value, str)},
        {ast.unparse(token) for token in named if isinstance(token, ast.Name | ast.Attribute)},
    )


def _held(statements: list[ast.stmt]) -> Iterator[ast.expr]:
    """The types that a loader returns, and those of a class's fields: their methods do count."""
    for statement in statements:
        if isinstance(statement, ast.ClassDef):
            yield from (
                each.annotation for each in statement.body if isinstance(each, ast.AnnAssign)
            )
        elif isinstance(statement, ast.FunctionDef) and statement.returns and _is_loader(statement):
            yield statement.returns


def _resolve(module: str, dotted: list[str], packages: set[str]) -> Iterator[_Definition]:
    """The definition that a dotted name in a module refers to, if it is one of ours."""
    defined, imported = _index(module)
    if dotted[0] in defined:
        yield module, dotted[0]
    elif dotted[0] in imported and imported[dotted[0]][0].partition(".")[0] in packages:
        home, *names = *imported[dotted[0]], *dotted[1:]
        for name in names:
            if name in _index(home)[0]:
                yield home, name
                return
            target = getattr(__import__(home, fromlist=[name]), name, None)
            if not isinstance(target, ModuleType):  # passed on from another module
                yield from _resolve(home, [name], packages)
                if hasattr(target, "__qualname__"):
                    yield target.__module__, target.__qualname__  # type: ignore[union-attr]
                return
            home = target.__name__


def _file(module: str) -> Path | None:
    file = getattr(importlib.import_module(module), "__file__", None)
    return Path(file) if file and file.endswith(".py") else None


@functools.cache
def _index(module: str) -> tuple[dict[str, list[ast.stmt]], dict[str, list[str]]]:
    """The top-level statements that define each name, and where each imported name comes from."""
    file = _file(module)
    tree = ast.parse(texts.setdefault(file, file.read_text("utf-8")) if file else "")
    defined: dict[str, list[ast.stmt]] = {}
    for statement in tree.body:
        own = getattr(statement, "name", None)
        stored = (n for n in ast.walk(statement) if isinstance(getattr(n, "ctx", 0), ast.Store))
        for name in [own] if own else {ast.unparse(n).partition("[")[0] for n in stored}:
            defined.setdefault(name, []).append(statement)
    imported: dict[str, list[str]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            imported |= {n.asname or n.name: [node.module, n.name] for n in node.names}
        elif isinstance(node, ast.Import):
            tops = ((n, n.name.partition(".")[0]) for n in node.names)
            imported |= {n.asname or top: [n.name if n.asname else top] for n, top in tops}
    return defined, imported


def _tokens(node: Any, said: frozenset[str] = frozenset()) -> Iterator[Any]:
    """The nodes and values that affect what code does, alike in every version of Python.

    `said` has the local names that only messages use.
    """
    match node:
        case ast.Expr(ast.Constant()) | ast.Import() | ast.ImportFrom() | None:
            pass
        case ast.Name("remembered"):  # a cache changes no result
            pass
        case ast.FunctionDef(name) if name in _CHECKSUMS or _is_loader(node):
            yield name
        case ast.Raise(ast.Call(kind)):
            yield from (node, *_tokens(kind))
        case ast.Expr() if _is_message(node):
            pass
        case ast.Assign([ast.Name(name)], value) if name in said:  # only its calls can matter
            yield from _tokens([n.func for n in ast.walk(value) if isinstance(n, ast.Call)])
        case ast.JoinedStr(parts):
            yield node
            yield from _tokens([part for part in parts if getattr(part, "value", None) != ""])
        case ast.AST():
            yield node
            said = _only_said(node) if isinstance(node, ast.FunctionDef) else said
            for name, part in ast.iter_fields(node):
                if name not in _INERT and (tokens := list(_tokens(part, said))):
                    yield from (name, *tokens, ")")
        case list():
            yield from (token for part in node for token in _tokens(part, said))
        case _:
            yield node


def _is_loader(function: ast.FunctionDef) -> bool:
    return any(ast.unparse(mark).rpartition(".")[2] == "loader" for mark in function.decorator_list)


def _is_message(node: ast.AST) -> bool:
    match node:
        case ast.Expr(ast.Call(ast.Attribute(ast.Name("logger" | "warnings"), method))):
            return method in ("debug", "info", "warning", "warn", "error")
    return isinstance(node, ast.Raise)


def _only_said(function: ast.FunctionDef) -> frozenset[str]:
    """The names that the function reads in messages, and nowhere else."""
    nodes = list(ast.walk(function))
    in_messages = {part for node in nodes if _is_message(node) for part in ast.walk(node)}
    read = [n for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)]
    return frozenset({n.id for n in read} - {n.id for n in read if n not in in_messages})


def _text(token: Any) -> str:
    return type(token).__name__ if isinstance(token, ast.AST) else repr(token)
