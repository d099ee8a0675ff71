"""The text of Stan programs: ours by name, and a user's own as a file or as text."""

import re
from pathlib import Path
from typing import Any

from seu import paths
from seu.errors import SeuError

StanData = dict[str, Any]
Program = str | Path  # the name of one in `models/`, the path of a `.stan` file, or its text

_INCLUDE = re.compile(r'^[ \t]*#include[ \t]+["<]?([^\s">]+)[">]?[ \t]*(?://.*)?$', re.MULTILINE)
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)


def source(program: Program) -> str:
    """A program with its includes pasted in, since CmdStan's fail under paths with spaces.

    An include is sought beside the file that names it, and then in `models/`.
    """
    if isinstance(program, str) and "{" in program:
        return _pasted(program, ())
    named = isinstance(program, str) and not program.endswith(".stan")
    return _read(paths.MODELS / f"{program}.stan" if named else Path(program).resolve(), ())


def title(program: Program) -> str:
    """What a message calls the program."""
    return "the Stan program" if "{" in str(program) else str(program)


def bare_source(program: Program) -> str:
    """The source without comments or layout: what decides the posterior."""
    return " ".join(_COMMENT.sub("", source(program)).split())


def parameter_names(program: Program) -> list[str]:
    block = re.search(r"(?<!transformed )\bparameters ?\{(.*?)\}", bare_source(program))
    without_sizes = re.sub(r"\[[^]]*\]|<[^>]*>", " ", block[1] if block else "")
    return re.findall(r"(\w+) *[,;]", without_sizes)


def _read(file: Path, includers: tuple[Path, ...]) -> str:
    if file in includers:
        raise SeuError(f"{file} includes itself.")
    try:
        return _pasted(file.read_text("utf-8-sig"), (*includers, file))
    except (OSError, UnicodeDecodeError) as error:
        why = getattr(error, "strerror", "it is not UTF-8 text")
        raise SeuError(f"The Stan file {file} cannot be read: {why}.") from None


def _pasted(text: str, includers: tuple[Path, ...]) -> str:
    def included(match: re.Match[str]) -> str:
        folders = [*(file.parent for file in includers[-1:]), paths.MODELS]
        files = [(folder / match[1]).resolve() for folder in folders]
        return _read(next((file for file in files if file.exists()), files[0]), includers)

    return _INCLUDE.sub(included, text)
