"""`seu run`: run one chapter or notebook with new parameters."""

import argparse
import logging
from pathlib import Path

from seu.errors import SeuError
from seu_book import contents

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("notebook", nargs="?", metavar="NOTEBOOK", help="a path, or a name in --list")
    what.add_argument(
        "--list", action="store_true", help="what each of ours answers, and its time on one core"
    )
    parser.add_argument(
        "-p",
        dest="settings",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter; may be repeated",
    )
    parser.add_argument("--fresh", action="store_true", help="recompute stored results")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("runs"),
        metavar="DIR",
        help="where to write the executed notebook and its HTML copy (default: runs)",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.list:
        print(contents.listing())
        return
    from seu_book.render import notebooks  # slow, and the list needs none of it

    source = Path(arguments.notebook).expanduser()
    if not (source.suffix == ".ipynb" and source.is_file()):
        if not (page := contents.find(arguments.notebook)):
            names = ", ".join(page.name for page in contents.pages())
            raise SeuError(f"there is no notebook {source}. Give a path, or one of: {names}.")
        usual, source = page.times[arguments.fresh], page.file
        logger.info("At its defaults, %s takes about %s on one core.", page.name, usual)
    out = arguments.out.expanduser()
    for file in notebooks.run(source, arguments.settings, out, arguments.fresh):
        print(file)
