"""Run independent tasks on local processes, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import joblib

from seu.errors import SeuError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def default_jobs() -> int:
    """`SEU_JOBS`, or else every core that this process may use."""
    chosen = os.environ.get("SEU_JOBS")
    if not chosen:
        return joblib.cpu_count()
    if not chosen.isdecimal() or int(chosen) < 1:
        raise SeuError(f"SEU_JOBS must be a whole number of 1 or more, not {chosen!r}.")
    return int(chosen)


def as_finished(
    work: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Outcome]:
    """The outcome of each task, in the order in which they finish."""
    if scheduler:
        return _on_dask(work, tasks, scheduler)
    workers = max(1, min(jobs or default_jobs(), len(tasks)))
    pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
    return pool(joblib.delayed(work)(task) for task in tasks)


def _on_dask(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], scheduler: str
) -> Iterator[Outcome]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise SeuError('A scheduler needs Dask. Run `pip install ".[dask]"`.') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise SeuError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`."
        ) from None
    with client:
        for future in as_completed(client.map(work, tasks, pure=False), loop=client.loop):
            yield future.result()
