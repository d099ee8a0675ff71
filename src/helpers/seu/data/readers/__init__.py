"""Read a table of choices, as people save it, into the choices of each condition."""

import copy
import logging
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from seu.data.choices import DEFAULT_CONSEQUENCES, PAD
from seu.data.readers import offers as tidy
from seu.data.readers.amounts import has_amounts, on_offer, read_amounts
from seu.data.readers.assemble import alike, assemble
from seu.data.readers.conditions import Conditions, Label, label_text
from seu.data.readers.counts import by_answer
from seu.data.readers.dataset import Columns, Condition, Dataset, Menus, arrange
from seu.data.readers.decoding import decode
from seu.data.readers.features import settle_features
from seu.data.readers.gambles import gamble_flag, named_columns, parse_gambles, preset
from seu.data.readers.items import ITEMS, LOTTERIES, Described, read_lotteries
from seu.data.readers.layouts import Layout, choices_kind, read_layout
from seu.data.readers.limits import check_limit
from seu.data.readers.sources import FILE, Opener, Source, expand, read_bytes
from seu.data.readers.spellings import HOW_CHOSEN, column_flag, spelled
from seu.data.readers.table import Table, header_key, quote
from seu.data.stan_json import read_stan_json
from seu.errors import SeuError

__all__ = ["Condition", "Dataset", "Source", "label_text", "read_choices", "read_menus"]

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Options:
    items: Source | None
    lotteries: Source | None
    by: str | None
    subject: str | None
    encoding: str | None
    features: Sequence[str]
    columns: Mapping[str, str]
    gambles: Sequence[str]
    effects: Sequence[str]

    def opener(self, sources: Sequence[Source]) -> Opener:
        """One that knows the command that reads as this call does, for messages to add to."""

        def word(value: object) -> str:
            return "FILE" if isinstance(value, pd.DataFrame) else shlex.quote(str(value))

        flags = [*list(vars(self).items())[:5], ("features", ",".join(self.features) or None)]
        flags += [("effect", column) for column in self.effects]
        words = [f"--{flag} {word(value)}" for flag, value in flags if value is not None]
        words += [column_flag(*pair) for pair in self.columns.items()]
        command = ["seu fit", *map(word, sources), *words, *map(gamble_flag, self.gambles)]
        return Opener(self.columns, self.encoding, " ".join(command))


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

    options = Options(items, lotteries, by, subject, encoding, asked, mapped, gambles, effects)
    opener, declared = options.opener(sources), parse_gambles(gambles)
    table = opener.open_all(sources, choices_kind(named_columns(declared)))
    conditions = Conditions.read(table, by and table.require(by, "for --by", "condition"))
    who = _subject_column(table, subject, conditions)
    covariates = _claim_columns(table, options)
    people = [table.ids(column) for column in (who, FILE) if column and column in table]
    layout = read_layout(table, [conditions.rows, *people, *covariates.values()], declared)
    _check_shared(table)
    offers, described, stated, others = _describe(table, layout, conditions, options, opener)
    first_menus = tidy.first_menus(offers)
    offers = by_answer(table, tidy.with_subjects(table, offers, who))
    offers, ties = tidy.without_ties(table, offers)

    count, assembled = _count_consequences(consequences, stated), []
    for number, label in enumerate(conditions.labels):
        own = offers[offers["condition"] == number]
        if who:
            own = own.assign(subject=own["subject"].cat.remove_unused_categories())
        if own["chosen"].any():
            menus = assemble(table, own, label, described, stated, count, covariates)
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
    about = who and table.written[who], layout.name, Columns.of([table, *others]), first_menus
    recipe = _recipe(options, layout, described), described
    return Dataset(table.name, by, tuple(assembled), bool(described), notices, *about, recipe)


def _recipe(options: Options, layout: Layout, described: Described | None) -> Options:
    """Options that read other menus alike. What the answers helped to tell is now declared."""
    answers = "choice", "chosen", "share", *HOW_CHOSEN
    columns = {k: v for k, v in options.columns.items() if k not in answers} | {"count": ""}
    if layout.name == "wide attributes":
        columns["menu"] = ",".join(layout.offers["slot"].cat.categories)
    if layout.has_attributes and described and not options.features:
        stems = dict.fromkeys(column.partition(": ")[0] for column in described.columns)
        options = replace(options, features=list(stems))
    return replace(options, columns=columns)


def read_menus(source: Source, like: Dataset, **tables: Source) -> dict[Label, Menus]:
    """Menus to predict, read as `like` was, for each of its conditions. Choices are ignored.

    Features, consequences and subjects are the condition's. If the table has the column of the
    conditions, each gets its own rows. `tables` may give other `items` or `lotteries`.
    """
    if like.recipe is None:
        raise SeuError(f"{like.name}: a Stan data file has no columns to describe new menus by.")
    options, known = replace(like.recipe[0], **tables), like.recipe[1]
    opener, declared, found = options.opener([source]), parse_gambles(options.gambles), {}
    whole = opener.open(source, replace(choices_kind({*like.columns.used, "menu"}), fewest=1))
    by, who = (whole.find(name) if name else None for name in (like.by, like.subject))
    labels = Conditions(by, [each.label for each in like.conditions], np.zeros(0, int))
    is_long, own_labels = like.layout.startswith("long"), np.array(labels.of(whole), object)
    whole.refuse(
        by and ~pd.Series(own_labels).isin(labels.labels), "the fit has no such condition."
    )
    for condition in like.conditions:
        label, fitted = condition.label, condition.offered.labels()
        table = copy.deepcopy(whole.only(own_labels == (label if by else None)))
        if table.cells.empty:
            continue
        for answer in ["chosen"] if is_long else ["choice", *{"gamble"} - table.written.keys()]:
            table.cells[answer], table.written[answer] = "", answer
        if who:
            table.used[who] = "subject"
            table.refuse_value(
                who, ~table.cells[who].isin(fitted["subject"]), ", who was not fitted."
            )
        effects = [name for name in options.effects if table.find(name)]
        covariates = _claim_columns(table, replace(options, effects=effects))
        column = like.by and header_key(like.by)
        conditions = Conditions(column, [label], np.zeros(len(table.cells), int))
        apart = [conditions.rows, *covariates.values(), *([table.cells[who]] if who else [])]
        layout = read_layout(table, apart, declared, is_long=is_long)
        offers, described, stated, _ = _describe(table, layout, conditions, options, opener)
        offers = offers.assign(times=1)
        if who:
            offers["subject"] = pd.Categorical(
                table.under(offers).cells[who], pd.Index(fitted["subject"])
            )
        found[label] = alike(table, offers, condition, described, known, stated, covariates)
    return found


def _describe(
    table: Table, layout: Layout, conditions: Conditions, options: Options, opener: Opener
) -> tuple[pd.DataFrame, Described | None, Described | None, list[Table]]:
    """The usable offers, their items' features, their lotteries, and the tables of those."""
    stated, asked = layout.lotteries, options.features
    if stated and (options.lotteries is not None or options.items is not None or asked):
        raise table.error(
            "this table describes its own gambles. Leave out --items, --lotteries and --features."
        )
    catalogue = None if options.items is None else opener.open(options.items, ITEMS)
    if listed := None if options.lotteries is None else opener.open(options.lotteries, LOTTERIES):
        stated = (read_amounts if has_amounts(listed) else read_lotteries)(listed, conditions)

    offers = layout.offers.assign(condition=conditions.rows[layout.offers["at"]])
    may_vary = bool(asked) or layout.has_attributes
    offers = tidy.usable(table, offers, items_may_repeat=may_vary)
    table.notice_lookalikes("items", offers["item"].unique())
    if stated and len(offers):
        each = offers[offers["times"] > 0] if "times" in offers else offers
        rows = enumerate(conditions.labels)
        offered = {label: set(each["item"][each["condition"] == n].unique()) for n, label in rows}
        stated = on_offer(table, stated, offered)
    risky = offers["item"].isin(set().union(*stated.rows.values()) if stated else ())
    names, described = settle_features(
        table,
        offers[~risky],
        catalogue,
        asked,
        conditions,
        unasked=layout.has_attributes,
        anchored=bool(risky.any()),
    )
    if may_vary:
        renamed = offers["item"].astype(object).mask(~risky, names)
        offers = tidy.usable(table, offers.assign(item=pd.Categorical(renamed)))
    return offers, described, stated, [one for one in (catalogue, listed) if one]


def _claim_columns(table: Table, options: Options) -> dict[str, np.ndarray]:
    """Set aside the columns that options name, and return the values of those for effects."""
    for role, theirs in table.mapped.items():
        if theirs and not (role == "menu" and "," in theirs):
            table.require(theirs, "to map")
    for own in map(table.find, options.features):
        if own and own not in (*table.mapped, "item", "position"):
            table.used.setdefault(own, "feature")
    covariates = {}
    for column in (table.require(name, "for --effect", "effect") for name in options.effects):
        words = table.ids(column).to_numpy()
        numeric = table.holds_numbers(column)
        covariates[table.written[column]] = table.numbers([column])[:, 0] if numeric else words
    return covariates


def _check_shared(table: Table) -> None:
    """In a file that lacks a column its cells are empty, and would pass for missing answers."""
    for column, role in table.used.items():
        if role != "item" and (file := table.lacking.get(table.written.get(column, ""))):
            raise SeuError(
                f"{file}: there is no column {table.label(column)}, which the other files have. "
                "Give all files the same columns."
            )


def _subject_column(table: Table, given: str | None, conditions: Conditions) -> str | None:
    """hBayesDM's gambles and several files have subjects without being told, unless only one."""
    if given is None:
        people = spelled("respondent", table.unused) if preset(table.written) else []
        # Where each file has the same id, the files tell the subjects apart.
        columns = [column for column in people if column != "id"][:1]
        columns += [FILE] if FILE in table.unused else []
        most = table.cells[columns].groupby(conditions.rows).nunique().max()
        given = str(most.idxmax()) if (most > 1).any() else None
    return given and table.require(given, "for --subject", "subject")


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
    given = Menus(replace(design, names={"item": names}), np.arange(len(choices)), choices.chosen)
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
