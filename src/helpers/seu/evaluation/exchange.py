"""The battery's questions as JSON Lines, and replies to them that were collected elsewhere."""

import json
import re
from pathlib import Path
from typing import Any

from seu.collect import plan
from seu.collect.anchors import Anchored
from seu.collect.calls import Reply
from seu.errors import SeuError
from seu.evaluation.battery import Battery
from seu.evaluation.entrants import study_of
from seu.files import write_atomically


def questions(gambles: Battery) -> dict[str, dict[str, Any]]:
    """By their calls' ids. A question's own id names its instance, so that none can be mixed up."""
    study, none, found = study_of(gambles), Anchored({}, []), {}
    texts = plan.descriptions(study, none)
    for number, shown in enumerate(plan.presentations(study, none), start=1):
        found[shown.call_id] = {
            "id": f"battery{gambles.version}-seed{gambles.seed}-{number:03}",
            "prompt": plan.choice_call(study, shown, texts).prompt,
            "labels": plan.labels(shown),
            "options": [
                [[x, low / 100, high / 100] for x, low, high in gambles.gambles[item].outcomes]
                for item in shown.items
            ],
        }
    return found


def export(gambles: Battery, path: Path) -> None:
    write_atomically(path, "".join(json.dumps(each) + "\n" for each in questions(gambles).values()))


def read_replies(path: Path, gambles: Battery) -> dict[str, Reply]:
    """A reply to every call. Where the file has none, it is empty."""
    asked = questions(gambles)
    known, texts = {question["id"] for question in asked.values()}, dict[str, str]()
    try:
        content = path.read_bytes()
        encoding = json.detect_encoding(content)  # PowerShell's > writes UTF-16
        lines = re.split(r"\r\n?|\n", content.decode(encoding, "replace"))
    except OSError as error:
        raise SeuError(f"--replies {path}: {error.strerror}. Name a file of replies.") from None
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        id_, text = _fields(line, place := f"{path}, line {number}")
        if id_ not in known:
            other = re.fullmatch(r"battery(\d)-seed(-?\d+)-\d+", id_)
            remedy = "Use the ids that --export wrote"
            if other and (int(other[1]), int(other[2])) != (gambles.version, gambles.seed):
                remedy = f"Give --battery {other[1]} --seed {other[2]}, as for its --export"
            raise SeuError(f"{place}: {id_[:40]!r} is no question of this battery. {remedy}.")
        earlier = texts.get(id_)
        if earlier and text and earlier != text:
            raise SeuError(f"{place}: a second reply to {id_}. Give each run its own --replies.")
        texts[id_] = earlier or text
    if not texts:
        raise SeuError(f"{path}: there are no replies in it.")
    return {
        call: Reply(call, each["prompt"], "", {}, texts.get(each["id"], ""), "complete", 0, 0)
        for call, each in asked.items()
    }


def _fields(line: str, place: str) -> tuple[str, str]:
    try:
        fields = json.loads(line)
        if isinstance(fields["text"], str | None):
            return str(fields["id"]), fields["text"] or ""
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise SeuError(f'{place}: write one reply to a line, as {{"id": "…", "text": "B"}}.')
