"""The log of raw replies: a header that names the study, then one line of JSON per call."""

import json
import logging
import os
import threading
from dataclasses import asdict
from pathlib import Path
from typing import Any

from seu.collect.calls import Reply
from seu.collect.study import Study
from seu.errors import SeuError
from seu.files import write_atomically

VERSION = 1
NAME = "replies.jsonl"

logger = logging.getLogger(__name__)


class ReplyLog:
    """The replies so far, by call id. Reading changes nothing on disk."""

    def __init__(self, folder: Path, study: Study) -> None:
        self.path = folder / NAME
        self.replies: dict[str, Reply] = {}
        self._header = {"version": VERSION, "study": study.identity()}
        self._lock = threading.Lock()
        content = self.path.read_bytes() if self.path.exists() else b""
        self._started = bool(content)
        self._torn = self._started and not content.endswith(b"\n")
        if content:
            header, *lines = content.split(b"\n")
            self._check(header)
            self._read(lines)

    def append(self, reply: Reply) -> None:
        """Return only when the reply is on disk."""
        line = json.dumps(asdict(reply), separators=(",", ":")) + "\n"
        with self._lock:
            if not self._started:
                # The header comes with the first reply, so a study that got none may be edited.
                write_atomically(self.path, json.dumps(self._header) + "\n")
                self._started = True
            torn, self._torn = self._torn, True  # stays so if the disk fills up mid-line
            with self.path.open("ab") as file:
                file.write(b"\n" * torn + line.encode())
                file.flush()
                os.fsync(file.fileno())
            self._torn = False
            self.replies[reply.call] = reply

    def _read(self, lines: list[bytes]) -> None:
        for number, line in enumerate(lines, start=2):
            if not line.strip():
                continue
            try:
                reply = Reply(**json.loads(line))
            except (ValueError, TypeError):
                logger.warning("%s, line %d: incomplete, and passed over.", self.path, number)
            else:
                self.replies.setdefault(reply.call, reply)

    def _check(self, line: bytes) -> None:
        try:
            header = json.loads(line)
            recorded = dict(header["study"]) if header["version"] <= VERSION else None
        except (ValueError, TypeError, KeyError):
            raise SeuError(
                f"{self.path}, line 1: not the header of a reply log. "
                "Restore it from a copy, or collect into another folder."
            ) from None
        if recorded is None:
            raise SeuError(f"{self.path} was written by a newer version of seu. Upgrade it.")
        if changed := _differences(recorded, self._header["study"]):
            raise SeuError(
                f"{self.path} holds replies to a different study: {', '.join(changed)} changed. "
                "Undo the change to resume, or collect into another folder with --out."
            )


def _differences(old: Any, new: Any, field: str = "") -> list[str]:
    if not (isinstance(old, dict) and isinstance(new, dict)) or field == "pool":
        return [] if old == new else [field]
    return [
        difference
        for key in old | new
        for difference in _differences(old.get(key), new.get(key), f"{field}.{key}".lstrip("."))
    ]
