"""Recompute the book's studies, and store them where the book will find them."""

import logging
import time
from collections.abc import Sequence

from seu import paths
from seu.store import archive, runner
from seu.store.study import Study
from seu.studies import catalog

logger = logging.getLogger(__name__)


def reproduce(
    names: Sequence[str] = (),
    fresh: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Compute what is missing or stale; with `fresh`, everything.

    Finished replicates are kept until the last study is done, so the same call resumes.
    """
    studies = list(dict.fromkeys(s for entry in catalog.entries(names) for s in entry.studies))
    for study in studies:
        started = time.perf_counter()
        result = None if fresh or runner.replicates_dir(study).exists() else runner.find(study)
        if result and (not paths.IN_CHECKOUT or _is_published(study)):
            logger.info("%s is up to date.", study.label)
            continue
        if result is None:
            reason = "afresh" if fresh else f"because {runner.why_not_stored(study)}"
            logger.info("Computing %s %s.", study.label, reason)
            result = runner.compute(study, jobs, scheduler)
        destination = runner.published_path if paths.IN_CHECKOUT else runner.cached_path
        archive.write(destination(study), result)
        logger.info("Stored %s after %.0f s.", study.label, time.perf_counter() - started)
    for study in studies:
        runner.forget_replicates(study)


def _is_published(study: Study) -> bool:
    return runner.read_if_current(runner.published_path(study), study) is not None
