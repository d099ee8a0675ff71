"""Collect each model's answers, and then score them all."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress

from seu.collect import collect, doubts, plan
from seu.collect.anchors import Anchored
from seu.collect.caller import UnusableReplies
from seu.collect.calls import Reply
from seu.collect.log import ReplyLog
from seu.collect.preview import estimate
from seu.collect.tables import OUTCOMES, choice_tables, write_tables
from seu.errors import SeuError
from seu.evaluation.battery import Battery
from seu.evaluation.entrants import Entrant, in_flags, mark
from seu.evaluation.exchange import questions, read_replies
from seu.evaluation.scoring import Record, ranks, score, yardsticks

JSON_FORMAT = 1
_REMEDIES = {
    "tokens": "Raise --max-tokens and run again",
    "outage": "The service may be down: run again later",
    "form": "Try --structured",
}

logger = logging.getLogger(__name__)


def evaluate(entrants: Sequence[Entrant], gambles: Battery) -> Record:
    """What `seu evaluate --json` prints. A model that fails stops alone."""
    given = _given(entrants, gambles)  # a bad file is found before anything is paid for
    mark(entrants[0].folder.parent, gambles)
    stops = {entrant.name: _collect(entrant) for entrant in entrants if not entrant.replies}
    failures = [s for s in stops.values() if s and not isinstance(s, UnusableReplies)]
    if len(failures) == len(entrants):
        raise SeuError("\n".join(map(str, failures)))
    records = []
    for entrant in entrants:
        logger.info("Scoring %s.", entrant.name)
        replies = given.get(entrant.name) or _logged(entrant)
        records.append(_record(entrant, replies, gambles, _why(stops.get(entrant.name))))
    for record, rank in zip(records, ranks(records), strict=True):
        record["rank"] = rank
    records.sort(key=lambda r: (r["rank"], -r["steadiness"]["median"]) if r["rank"] else (1e9, 0))
    return _heading(gambles) | {"models": records, "simulated": yardsticks(gambles)}


def costs(entrants: Sequence[Entrant], gambles: Battery) -> Record:
    """The calls still to make, their estimated tokens, and the first prompt. Nothing is written."""
    rows, given = [], _given(entrants, gambles)
    for name, study, folder, _ in entrants:
        cost = (0, 0, 0) if name in given else estimate(study, ReplyLog(folder, study))["choose"]
        rows.append(
            {"model": name, "calls": cost[0], "tokens": {"input": cost[1], "output": cost[2]}}
        )
    first = next(iter(questions(gambles).values()))
    return _heading(gambles) | {"models": rows, "prompt": first["prompt"]}


def _heading(gambles: Battery) -> Record:
    return {"format": JSON_FORMAT, "battery": gambles.version, "seed": gambles.seed}


def _given(entrants: Sequence[Entrant], gambles: Battery) -> dict[str, dict[str, Reply]]:
    return {each.name: read_replies(each.replies, gambles) for each in entrants if each.replies}


def _collect(entrant: Entrant) -> SeuError | None:
    logger.info("Asking %s.", entrant.name)
    try:
        collect(entrant.study, entrant.folder)
    except SeuError as stop:
        return stop
    return None


def _why(stop: SeuError | None) -> str | None:
    if isinstance(stop, UnusableReplies):
        return f"It was stopped early, since {stop.cause}. {_REMEDIES[stop.fault]}."
    return None if stop is None else f"It was stopped. {in_flags(str(stop))}"


def _logged(entrant: Entrant) -> dict[str, Reply]:
    with suppress(SeuError):  # then the same error has stopped its collection
        return ReplyLog(entrant.folder, entrant.study).replies
    return {}


def _record(
    entrant: Entrant, replies: Mapping[str, Reply], gambles: Battery, stop: str | None
) -> Record:
    name, study, folder, file = entrant
    made = [s for s in plan.presentations(study, Anchored({}, [])) if s.call_id in replies]
    tables = choice_tables(study, made, replies)
    if made:
        write_tables(folder, (tables if file else {}) | {"lotteries": gambles.lotteries})
    found = score(tables["choices"], gambles, stop)
    found["warnings"] += doubts.about_choices([(shown, replies[shown.call_id]) for shown in made])
    return {
        "model": name,
        "answered_by": sorted({r.model for r in replies.values() if r.ending != "refused"} - {""}),
        "folder": folder.name,
        "answers": tables["answers"][OUTCOMES].sum().to_dict(),
        "tokens": {
            "input": sum(reply.input_tokens or 0 for reply in replies.values()),
            "output": sum(reply.output_tokens or 0 for reply in replies.values()),
        },
    } | found
