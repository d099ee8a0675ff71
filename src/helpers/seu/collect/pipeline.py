"""Assess, embed, reduce, choose. The tables are a function of the reply log alone."""

import logging
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from seu.collect import plan, tables
from seu.collect.caller import Caller
from seu.collect.calls import Reply
from seu.collect.features import decode_vector, principal_components
from seu.collect.log import ReplyLog
from seu.collect.study import Study
from seu.errors import SeuError
from seu.files import write_atomically

ATTEMPTS = 3  # new calls per run for an assessment that comes back empty or refused

logger = logging.getLogger(__name__)


def collect(study: Study, folder: str | Path) -> pd.DataFrame:
    """Run or resume `study` in `folder`. Returns the answered and missing counts by condition."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise SeuError(f"Another collection is running in {folder}. Let it finish.") from None
    with lock:
        log = ReplyLog(folder, study)
        caller = Caller(study, log)
        assessments = _assess(study, caller, log)
        texts = {key: reply.text.strip() for key, reply in assessments.items()}
        embeddings = caller.embed(list(texts.values()))
        features, share = principal_components(
            np.array([decode_vector(reply.text) for reply in embeddings]), study.dimensions
        )
        logger.info("%d features keep %.0f%% of the variance.", features.shape[1], 100 * share)
        _warn_of_doubts(assessments, embeddings)

        planned = plan.presentations(study)
        replies = caller.write([plan.choice_call(study, p, texts) for p in planned], "Choosing")
        if len(models := {reply.model for reply in [*assessments.values(), *replies]}) > 1:
            logger.warning("Several models answered: %s.", ", ".join(sorted(map(str, models))))

        choices, answers = tables.choice_tables(study, planned, replies)
        items, assessed = tables.item_tables(study, assessments, features)
        written = {"choices": choices, "items": items, "assessments": assessed, "answers": answers}
        for name, table in written.items():
            write_atomically(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))
    return answers


def _assess(study: Study, caller: Caller, log: ReplyLog) -> dict[tuple[float, str], Reply]:
    """Each item's first usable assessment. An item without one could have no features."""
    keys = plan.assessed(study)
    for _ in range(ATTEMPTS):
        calls = [plan.standing_assessment(study, *key, log.replies) for key in keys]
        replies = dict(zip(keys, caller.write(calls, "Assessing"), strict=True))
        if all(reply.usable for reply in replies.values()):
            return replies
    temperature, item = next(key for key, reply in replies.items() if not reply.usable)
    raise SeuError(
        f"{log.path}: the assessment of {item!r} at temperature {temperature:g} came back empty or "
        f"refused {ATTEMPTS} times. Run again to retry, or change assessment.prompt or max_tokens."
    )


def _warn_of_doubts(
    assessments: Mapping[tuple[float, str], Reply], embeddings: list[Reply]
) -> None:
    if cut := sum(reply.ending == "cut_off" for reply in assessments.values()):
        logger.warning("%d assessments reached max_tokens, and are used as they stand.", cut)
    if cut := sum(reply.ending == "cut_off" for reply in embeddings):
        logger.warning("%d assessments were too long to be embedded whole.", cut)
    items = {item for _, item in assessments}
    distinct = {(item, reply.text) for (_, item), reply in assessments.items()}
    if len(distinct) == len(items) < len(assessments):
        logger.warning("No assessment changed with temperature. Does the server ignore it?")
