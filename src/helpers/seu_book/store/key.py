"""All that decides a study's result: its settings and data, and the code that it can reach."""

import json
import os
import re
import time
from collections.abc import Iterator
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

from seu import paths
from seu.errors import SeuError
from seu.inference.programs import bare_source
from seu_book.store.reach import digest, reach, texts
from seu_book.store.study import Study

SOURCE = Path(__file__).parents[2]

_OWN_FILE = re.compile(r"[^+\n]+\.(?:py|stan)(?=\+|$)")  # as in eu+my_part.py
_STAN = re.compile(r"[\w/]+\.stan")
_QUOTED_STAN = re.compile(r"""["']([^"'\n]+\.stan)["']""")
_imported = time.time()


def inputs(study: Study) -> dict[str, Any]:
    """The settings and the data's checksum, as plain JSON values."""
    if study.seed < 0:
        raise SeuError(f"The seed must be 0 or more, not {study.seed}.")
    if study.count < 1:
        raise SeuError(f"A study needs at least one replicate, not {study.count}.")
    found = asdict(study) | {"label": study.label, "data": digest(" ".join(study.data_checksums))}
    text = json.dumps(found, default=_plain)
    # A setting of 3 is the same setting as 3.0.
    return json.loads(text, parse_float=lambda x: int(f) if (f := float(x)).is_integer() else f)


def code(study: Study) -> dict[str, str]:
    """A digest of each Python definition and Stan program that the study can reach, by name."""
    settings = list(_settings(study))
    digests, strings, files = reach(frozenset(filter(callable, settings)))
    own = {file for file in files if not file.is_relative_to(SOURCE)}
    for file in files:
        # Python may have loaded one of our own modules long before it was first read here.
        touched = file not in own and _imported < file.stat().st_mtime < time.time()
        if touched or file.read_text("utf-8") != texts[file]:
            raise SeuError(f"{file} was edited after Python loaded it. Restart the kernel.")
    named = (str(each) for each in settings if isinstance(each, str | Path))
    own_named = {Path(name).expanduser() for text in named for name in _OWN_FILE.findall(text)}
    sources = _our_programs(strings) | _own_sources(own_named, own)
    return digests | {name: digest(text)[:8] for name, text in sorted(sources.items())}


def key(study: Study) -> str:
    return digest(json.dumps([inputs(study), code(study)], sort_keys=True))


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return getattr(value, "__name__", None) or value.item()


def _settings(setting: Any) -> Iterator[Any]:
    """Each value among a study's settings, and the class of each that is a dataclass."""
    if is_dataclass(setting) and not isinstance(setting, type):
        yield type(setting)
        setting = tuple(vars(setting).values())
    if isinstance(setting, tuple):
        yield from (each for part in setting for each in _settings(part))
    else:
        yield setting


def _our_programs(strings: frozenset[str]) -> dict[str, str]:
    """Those in `models/` that the code names, or that Stan text in it includes."""
    files = (file.relative_to(paths.MODELS).as_posix() for file in paths.MODELS.rglob("*.stan"))
    mentioned = {name for text in strings if ".stan" in text for name in _STAN.findall(text)}
    used = (file for file in files if file.removesuffix(".stan") in strings or file in mentioned)
    return {file: bare_source(file.removesuffix(".stan")) for file in used}


def _own_sources(named: set[Path], modules: set[Path]) -> dict[str, str]:
    """A user's files that a setting names, and the Stan files that these or their modules name."""
    python = {file: file.read_text("utf-8") for file in named if file.is_file()}
    quoted = python | {file: texts[file] for file in modules}
    beside = {
        folder / name
        for file, text in quoted.items()
        for name in _QUOTED_STAN.findall(text)
        for folder in (file.parent, Path())
    }
    stan = (file for file in named | beside if file.suffix == ".stan" and file.is_file())
    found = python | {file: bare_source(file) for file in stan}
    return {file.resolve().as_posix(): text for file, text in found.items()}
