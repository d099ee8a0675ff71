import argparse
import os

from seu.errors import SeuError
from seu.inference.engines import ENGINES
from seu.studies.reproduce import reproduce


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "studies", nargs="*", metavar="STUDY", help="a study, or paper, agents or beyond (all)"
    )
    parser.add_argument("--fresh", action="store_true", help="recompute current results too")
    parser.add_argument("--jobs", type=int, metavar="N", help="local processes (one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--engine", choices=ENGINES, help="default: CmdStan if it is installed")


def run(arguments: argparse.Namespace) -> None:
    if arguments.jobs is not None and arguments.jobs < 1:
        raise SeuError(f"--jobs must be 1 or more, not {arguments.jobs}.")
    if arguments.engine:
        os.environ["SEU_ENGINE"] = arguments.engine
    reproduce(arguments.studies, arguments.fresh, arguments.jobs, arguments.scheduler)
