"""`seu evaluate`: put language models through the standard battery."""

import argparse
import json
import logging
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from seu.collect.sections import Effort, Precision
from seu.errors import SeuError
from seu.evaluation import entrants, exchange, running, summary
from seu.files import write_atomically

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--model",
        metavar="PROVIDER/NAME",
        action="append",
        default=[],
        help="such as openai/gpt-6-luna, anthropic/claude-sonnet-5-5 or local/google/flan-t5-base; "
        "may be repeated",
    )
    add(
        "--replies",
        metavar="NAME=FILE",
        action="append",
        default=[],
        help="enter lines of {id, text} that were collected elsewhere; may be repeated",
    )
    add("--export", metavar="FILE", type=Path, help="write the questions as JSON Lines")
    add("--battery", type=int, choices=[1, 2], help="default: the folder's, or 2 for a new one")
    add("--seed", metavar="N", type=int, help="draw other questions (default: the folder's, or 0)")
    each = "; repeat it to enter each model once for each"
    for flag, name, kind, words in [
        ("--system", "FILE", Path, "a system prompt"),
        ("--temperature", "T", float, "in place of the provider's"),
    ]:
        add(flag, metavar=name, type=kind, action="append", default=[], help=words + each)
    add("--base-url", metavar="URL", help="another server for the hosted models")
    add("--api-key-env", metavar="NAME", help="the variable that holds that server's key")
    add(
        "--reasoning-effort",
        choices=get_args(Effort),
        action="append",
        default=[],
        help="for the hosted models; repeat it to compare efforts (default: the provider's)",
    )
    add("--structured", action="store_true", help="allow no reply but a label")
    add(
        "--max-tokens",
        metavar="N",
        type=int,
        help=f"the longest reply, thinking included (default: {entrants.HOSTED_TOKENS}, or "
        f"{entrants.LOCAL_TOKENS} for a local model)",
    )
    add("--concurrency", metavar="N", type=int, default=4, help="calls in flight (default: 4)")
    add("--device", metavar="NAME", help="for local models, such as cuda (default: cpu)")
    add("--dtype", choices=get_args(Precision), help="for local models (default: float32)")
    add(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("runs/evaluation"),
        help="for the replies and report.html (default: runs/evaluation)",
    )
    add("--dry-run", action="store_true", help="count the calls and tokens; call nothing")
    add("--json", action="store_true", help="print JSON in place of the table")


def run(arguments: argparse.Namespace) -> int:
    entering = arguments.model or arguments.replies
    if not (entering or arguments.export):
        raise SeuError("Give --model PROVIDER/NAME, --replies NAME=FILE or --export FILE.")
    asked = arguments.battery, arguments.seed
    gambles = entrants.battery_for(
        arguments.out if entering or asked == (None, None) else None, *asked
    )
    if arguments.export:
        exchange.export(gambles, arguments.export)
        logger.info("Wrote the questions of battery %d to %s.", gambles.version, arguments.export)
    if not entering:
        return 0
    try:
        entered = entrants.entrants(
            arguments.model,
            arguments.out,
            gambles,
            replies=arguments.replies,
            efforts=arguments.reasoning_effort,
            systems=arguments.system,
            temperatures=arguments.temperature,
            structured=arguments.structured,
            max_tokens=arguments.max_tokens,
            concurrency=arguments.concurrency,
            **{key: vars(arguments)[key] for key in ("base_url", "api_key_env", "device", "dtype")},
        )
        found = (running.costs if arguments.dry_run else running.evaluate)(entered, gambles)
    except SeuError as error:
        raise SeuError(entrants.in_flags(str(error))) from None
    if arguments.dry_run:
        print(json.dumps(found) if arguments.json else _costs(found))
        return 0
    people = _people()
    write_atomically(arguments.out / "report.html", summary.page(found, people))
    for record in found["models"]:
        if record["alpha"]:
            own = summary.page(found | {"models": [record]}, people, alone=True)
            write_atomically(arguments.out / record["folder"] / "report.html", own)
    logger.info("Wrote %s.", arguments.out / "report.html")
    print(json.dumps(found) if arguments.json else summary.text(found))
    stopped = [record for record in found["models"] if record["status"] == "stopped"]
    for record in stopped if arguments.json else []:
        logger.warning("%s: %s", record["model"], record["verdict"])
    return int(bool(stopped))


def _costs(found: dict[str, Any]) -> str:
    rows = [(row["model"], row["calls"], *row["tokens"].values()) for row in found["models"]]
    table = pd.DataFrame(rows, columns=["Model", "Calls left", "Tokens in", "Tokens out, at most"])
    return f"{table.to_string(index=False)}\n\nThe first prompt:\n\n{found['prompt']}"


def _people() -> pd.DataFrame:
    from seu_book.topics.people.study import estimates_by_person

    def medians(name: str, risk_only: bool) -> "pd.Series[float]":
        own = estimates_by_person(summary.SHARED_WITH_PEOPLE[name], risk_only)
        return own[own["parameter"] == name].set_index("subject")["median"]

    return pd.DataFrame(
        {"curvature": medians("curvature", True), "pessimism": medians("pessimism", False)}
    )
