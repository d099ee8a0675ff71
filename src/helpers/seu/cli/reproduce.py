import argparse
import os

from seu.errors import SeuError
from seu.inference.engines import ENGINES
from seu_book.store.reproduce import check, reproduce


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "studies", nargs="*", metavar="STUDY", help="a study, or paper, agents or beyond (all)"
    )
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--fresh", action="store_true", help="recompute current results too")
    how.add_argument(
        "--check",
        action="store_true",
        help="redo one replicate of each study; keep those that agree, and exit 1 if any differ",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="local processes (one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--engine", choices=ENGINES, help="default: stanli")


def run(arguments: argparse.Namespace) -> int:
    if arguments.jobs is not None and arguments.jobs < 1:
        raise SeuError(f"--jobs must be 1 or more, not {arguments.jobs}.")
    if arguments.engine:
        os.environ["SEU_ENGINE"] = arguments.engine
    if not arguments.check:
        reproduce(arguments.studies, arguments.fresh, arguments.jobs, arguments.scheduler)
    elif differing := check(arguments.studies, arguments.jobs, arguments.scheduler):
        print(f"These differ, and `seu reproduce --fresh` redoes them: {', '.join(differing)}.")
        return 1
    return 0
