"""Recompute the book's studies, and store them where the book will find them."""

import re
import time
from collections.abc import Sequence

import numpy as np
import pandas as pd

from seu import paths
from seu.inference.engines import choose_engine
from seu.parallel import as_finished
from seu_book.store import archive, catalog, key, runner, stamps
from seu_book.store.archive import Result
from seu_book.store.study import Study

logger = runner.logger

_OF_THE_CHAINS = re.compile("rhat|ess(_|$)|divergences|treedepth|ebfmi|retried|flagged|mcse")


def reproduce(
    names: Sequence[str] = (),
    fresh: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Compute what is missing or stale; with `fresh`, everything.

    Finished replicates are kept until the last study is done, so the same call resumes.
    """
    studies = catalog.studies(names)
    for study in studies:
        started = time.perf_counter()
        result = None if fresh or runner.replicates_dir(study).exists() else runner.find(study)
        if result and (not paths.IN_CHECKOUT or _is_published(study)):
            logger.info("%s is up to date.", study.label)
            continue
        if result is None:
            reason = "afresh" if fresh else f"because {runner.why_not_stored(study)}"
            logger.info("Computing %s %s.%s", study.label, reason, runner.cost(study, jobs))
            result = runner.compute(study, jobs, scheduler)
        _store(study, result)
        logger.info("Stored %s after %.0f s.", study.label, time.perf_counter() - started)
    for study in studies:
        runner.forget_replicates(study)


def check(
    names: Sequence[str] = (), jobs: int | None = None, scheduler: str | None = None
) -> list[str]:
    """Redo a replicate of each study, and return the labels of those that come out otherwise.

    A result that other code made, and that agrees, is stamped as this code's too.
    """
    failed = []
    for study, verdict in as_finished(_redo, catalog.studies(names), jobs, scheduler):
        logger.info("%s %s.", study.label, verdict or "DIFFERS")
        if not verdict:
            failed.append(study.label)
        elif not _is_published(study):
            stamp(study, verdict)
    return failed


def stamp(study: Study, verdict: str) -> None:
    path = runner.published_path(study)
    stored = archive.read(path)
    later = {"checked": verdict, "inputs": key.inputs(study), "code": key.code(study)}
    if paths.IN_CHECKOUT:
        stamps.add(path, stored.manifest, later)
    else:
        _store(study, Result(stored.tables, stored.manifest | later))


def _same_where_shared(old: object, new: object) -> bool:
    """A setting that the code has gained or lost is no other input, if the result is the same."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same_where_shared(old[name], new[name]) for name in old.keys() & new.keys())
    return old == new


def _redo(study: Study) -> tuple[Study, str | None]:
    stored = runner.read_published(study)
    if not (stored and _same_where_shared(stored.manifest["inputs"], key.inputs(study))):
        return study, None
    engine = choose_engine("stanli" if "stanli" in stored.manifest["engine"] else None)
    # A last digit rounded otherwise takes the chains elsewhere, and then only nearness can be had.
    exact = stored.manifest.get("arithmetic") == runner.arithmetic(engine)
    for index in study.representatives:
        again = runner.run_replicate(study, engine, index)[1].tables
        own = {name: t[t["replicate"] == index] for name, t in stored.tables.items()}
        own = {name: table for name, table in own.items() if len(table)}
        if own.keys() != {name for name in again if len(again[name])} or not all(
            _agree(own[name], again[name], None if exact else stored[name]) for name in own
        ):
            return study, None
    return study, "is identical" if exact else "is close, on another processor"


def _agree(old: pd.DataFrame, new: pd.DataFrame, whole: pd.DataFrame | None) -> bool:
    """Whether the rows are equal or, given the `whole` study's for scale, distributed alike."""
    old, new = (table.dropna(axis=1, how="all") for table in (old, new))
    if len(old) != len(new) or set(old) != set(new):
        return False
    for name in set(old) - {"seconds"}:
        a, b = old[name], new[name]
        if whole is not None and _OF_THE_CHAINS.search(str(name)):
            continue
        if not pd.api.types.is_numeric_dtype(a):
            same = list(a.astype(str)) == list(b.astype(str)) or whole is not None
        elif whole is None:
            same = np.allclose(a.astype(float), b.astype(float), equal_nan=True)
        else:
            x, y, scale = (np.sort(c.dropna().astype(float)) for c in (a, b, whole[name]))
            allowed = 0.2 * scale.std() + 0.05 * max(1, np.abs(x).mean())
            same = len(x) == len(y) and np.abs(x - y).mean() <= allowed
        if not same:
            return False
    return True


def _store(study: Study, result: Result) -> None:
    destination = runner.published_path if paths.IN_CHECKOUT else runner.cached_path
    archive.write(destination(study), result)
    stamps.remove(destination(study))


def _is_published(study: Study) -> bool:
    return runner.read_if_current(runner.published_path(study), study) is not None
