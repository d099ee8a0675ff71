"""Read a table of choices, as people save it, into the choices of each condition."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from seu.data.choices import DEFAULT_CONSEQUENCES, PAD
from seu.data.readers import offers as tidy
from seu.data.readers.conditions import Conditions, label_text
from seu.data.readers.counts import by_answer
from seu.data.readers.dataset import Columns, Condition, Dataset, Menus, arrange
from seu.data.readers.decoding import decode
from seu.data.readers.gambles import named_columns, preset
from seu.data.readers.items import Described
from seu.data.readers.layouts import choices_kind
from seu.data.readers.limits import check_limit
from seu.data.readers.new_menus import read_menus, recipe
from seu.data.readers.reading import Options, assemble, read_offers
from seu.data.readers.sources import FILE, Source, expand, read_bytes
from seu.data.readers.spellings import spelled
from seu.data.readers.table import Table, header_key, quote
from seu.data.stan_json import read_stan_json
from seu.errors import SeuError

__all__ = ["Condition", "Dataset", "Source", "label_text", "read_choices", "read_menus"]

logger = logging.getLogger(__name__)


def read_choices(
    source: Source | Sequence[Source],
    *,
    items: Source | None = None,
    lotteries: Source | None = None,
    consequences: int | None = None,
    by: str | None = None,
    subject: str | None = None,
    features: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    gambles: Sequence[str] | None = None,
    effects: Sequence[str] | None = None,
) -> Dataset:
    """Read and check choices in any supported format. docs/tables.md describes the formats.

    Several sources are one for each subject. `features` names columns that describe the items,
    and `effects` those that become the designs' `covariates`. `gambles` has a text for each
    option, such as "1=win@0.5,-loss".

    >>> dataset = read_choices("data/example/simulated-choices.csv", by="temperature")
    >>> [condition.label for condition in dataset.conditions]
    [0.0, 0.5, 1.0]
    >>> dataset.columns.used["temperature"], dataset.columns.ignored
    ('condition', ())
    """
    if not (sources := expand(source)):
        raise SeuError("There is no table of choices. Give one or more.")
    asked = features.split(",") if isinstance(features, str) else list(features or ())
    asked = [name.strip() for name in asked if name.strip()]
    mapped = {header_key(ours): theirs for ours, theirs in (columns or {}).items()}
    gambles, effects = ([x] if isinstance(x, str) else list(x or ()) for x in (gambles, effects))
    for one in sources:
        if not isinstance(one, pd.DataFrame) and _is_stan_json(Path(one)):
            given = items, lotteries, by, subject
            if sources[1:] or asked or gambles or effects or any(x is not None for x in given):
                raise SeuError(
                    f"{one}: a Stan data file holds one condition with its own items. Give it "
                    "alone, and leave out the options that describe a table, such as --by."
                )
            return _read_stan_dataset(Path(one), consequences)

    options = Options(
        sources, items, lotteries, by, subject, encoding, asked, mapped, gambles, effects
    )
    table = options.opener.open_all(sources, choices_kind(named_columns(options.declared)))
    column = None if by is None else table.require(by, "for --by", "condition")
    conditions = Conditions.read(table, column)
    who = _subject_column(table, subject, conditions)
    reading = read_offers(table, options, conditions, who)
    offers = by_answer(table, tidy.with_subjects(table, reading.offers, who))
    offers, ties = tidy.without_ties(table, offers)

    count, assembled = _count_consequences(consequences, reading.lotteries), []
    for number, label in enumerate(conditions.labels):
        own = offers[offers["condition"] == number]
        if who:
            own = own.assign(subject=own["subject"].cat.remove_unused_categories())
        if own["chosen"].any():
            menus = assemble(reading, own, label, count)
            assembled.append(arrange(label, menus, int(ties.get(number, 0))))
        else:
            table.notices.append(
                f"Condition {quote(label_text(label))} is left out: all "
                f"{own.drop_duplicates('shown')['times'].sum():,} of its answers are missing."
            )
    if not assembled:
        raise table.error(
            "no menu of two or more items has a choice. "
            "Mark the chosen items, and give the rows of one menu the same 'problem'."
        )
    notices = tuple(dict.fromkeys(table.notices))
    for notice in notices:
        logger.warning(notice)
    read = table.name, by, tuple(assembled), bool(reading.described), notices
    used, first = Columns.of([table, *reading.others]), tidy.first_menus(reading.offers)
    about = who and table.written[who], reading.layout.name, used, first
    return Dataset(*read, *about, recipe(options, reading))


def _subject_column(table: Table, given: str | None, conditions: Conditions) -> str | None:
    """hBayesDM's gambles and several files have subjects without being told, unless only one."""
    if given is None:
        people = spelled("respondent", table.unused) if preset(table.written) else []
        # Where each file has the same id, the files tell the subjects apart.
        columns = [column for column in people if column != "id"][:1]
        columns += [FILE] if FILE in table.unused else []
        most = table.cells[columns].groupby(conditions.rows).nunique().max()
        given = str(most.idxmax()) if (most > 1).any() else None
    return table.require(given, "for --subject", "subject") if given else None


def _is_stan_json(path: Path) -> bool:
    if path.suffix.lower() != ".json":
        return False
    text = decode(read_bytes(path), str(path), "latin-1", notices=[])
    return bool(re.search(r'"(I|y|w)"\s*:\s*\[', text)) and not re.search(r"\[\s*\{", text[:999])


def _read_stan_dataset(path: Path, consequences: int | None) -> Dataset:
    choices = read_stan_json(path)
    design = choices.design
    if consequences not in (None, design.consequences):
        raise SeuError(f"{path}: the file sets K = {design.consequences}. Omit --consequences.")
    for what, count in [
        ("items", design.item_count),
        ("features", design.features.shape[1]),
        ("consequences", design.consequences),
        ("distinct menus", len(design.distinct_menus()[0])),
    ]:
        check_limit(str(path), what, count)
    names = [str(number + 1) for number in range(design.item_count)]
    given = Menus(
        replace(design, menus=design.menus.copy(), names={"item": names}),
        np.arange(len(choices)),
        choices.chosen,
    )
    used = {"w": "features", "I": "menu", "y": "choice"}
    if design.lotteries is not None:
        used |= {"x": "lotteries", "J": "menu", "z": "choice"}
    first = zip(design.menus[:5], choices.chosen, strict=False)
    menus = tuple((tuple(names[i] for i in menu[menu != PAD]), names[pick]) for menu, pick in first)
    about = None, "Stan data", Columns(used), menus
    return Dataset(str(path), None, (arrange(None, given),), True, (), *about)


def _count_consequences(given: int | None, lotteries: Described | None) -> int:
    count = DEFAULT_CONSEQUENCES if given is None else given
    if lotteries and lotteries.columns:
        count = len(lotteries.columns)
        if given not in (None, count):
            raise SeuError(
                f"{lotteries.name}: the lotteries have {count} consequences, not {given}. "
                "Omit --consequences."
            )
    check_limit("--consequences", "consequences", count, "Group them more coarsely.")
    return count
