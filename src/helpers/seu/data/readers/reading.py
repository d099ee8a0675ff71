"""From an opened table to its offers, and from the offers of one condition to a design."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seu.data.choices import PAD, Design, Floats
from seu.data.readers.amounts import has_amounts, on_offer, read_amounts
from seu.data.readers.conditions import Conditions, Label, under
from seu.data.readers.dataset import Menus
from seu.data.readers.features import settle_features
from seu.data.readers.gambles import Gambles, gamble_flag, parse_gambles
from seu.data.readers.items import ITEMS, LOTTERIES, Described, read_lotteries
from seu.data.readers.layouts import Layout, read_layout
from seu.data.readers.limits import FEW_LEVELS, MOST_INDICATORS, check_limit
from seu.data.readers.offers import usable
from seu.data.readers.sources import FILE, Opener, Source
from seu.data.readers.spellings import column_flag, looks_like_chance
from seu.data.readers.table import Table, quote
from seu.errors import SeuError


@dataclass(frozen=True, eq=False)
class Options:
    sources: Sequence[Source]
    items: Source | None
    lotteries: Source | None
    by: str | None
    subject: str | None
    encoding: str | None
    features: Sequence[str]
    columns: Mapping[str, str]
    gambles: Sequence[str]
    effects: Sequence[str]

    @cached_property
    def declared(self) -> Gambles:
        return parse_gambles(self.gambles) if self.gambles else {}

    @cached_property
    def opener(self) -> Opener:
        """It knows the command that reads as this call does, for a message to add a flag to."""

        def word(value: object) -> str:
            return "FILE" if isinstance(value, pd.DataFrame) else shlex.quote(str(value))

        flags = [(x, getattr(self, x)) for x in ("items", "lotteries", "by", "subject", "encoding")]
        flags += [("features", ",".join(self.features) or None)]
        flags += [("effect", column) for column in self.effects]
        words = [f"--{flag} {word(value)}" for flag, value in flags if value is not None]
        words += [column_flag(*pair) for pair in self.columns.items()]
        command = ["seu fit", *map(word, self.sources), *words, *map(gamble_flag, self.gambles)]
        return Opener(self.columns, self.encoding, " ".join(command))


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table
    layout: Layout
    offers: pd.DataFrame  # those that are usable, each with its `condition`
    described: Described | None
    lotteries: Described | None
    covariates: dict[str, np.ndarray]  # for each row of the table
    others: list[Table]  # of the items and the lotteries


def read_offers(
    table: Table, options: Options, conditions: Conditions, who: str | None, is_long: bool = False
) -> Reading:
    covariates, asked, opener = _claim_columns(table, options), options.features, options.opener
    people = [table.ids(column) for column in (who, FILE) if column and column in table]
    told = bool(asked) or options.items is not None or options.lotteries is not None
    apart: list[ArrayLike] = [conditions.rows, *people, *covariates.values()]
    layout = read_layout(table, apart, options.declared, described=told, is_long=is_long)
    _check_shared(table)
    if (stated := layout.lotteries) and told:
        raise table.error(
            "this table describes its own gambles. Leave out --items, --lotteries and --features."
        )
    catalogue = None if options.items is None else opener.open(options.items, ITEMS)
    if listed := None if options.lotteries is None else opener.open(options.lotteries, LOTTERIES):
        stated = (read_amounts if has_amounts(listed) else read_lotteries)(listed, conditions)

    offers = layout.offers.assign(condition=conditions.rows[layout.offers["at"]])
    may_vary = bool(asked) or layout.has_attributes
    offers = usable(table, offers, items_may_repeat=may_vary)
    table.notice_lookalikes("items", offers["item"].unique())
    if stated and len(offers):
        shown = offers[offers["times"] > 0] if "times" in offers else offers
        rows = enumerate(conditions.labels)
        offered = {label: set(shown["item"][shown["condition"] == n].tolist()) for n, label in rows}
        stated = on_offer(table, stated, offered)
    risky = offers["item"].isin(set().union(*stated.rows.values()) if stated else ())
    how = {"unasked": layout.has_attributes, "anchored": bool(risky.any())}
    names, described = settle_features(table, offers[~risky], catalogue, asked, conditions, **how)
    if may_vary:
        renamed = offers["item"].astype(object).mask(~risky, names)
        offers = usable(table, offers.assign(item=pd.Categorical(renamed)))
    if left := [column for column in table.unused if looks_like_chance(table, column)]:
        table.notice(f"{table.labels(left)} may hold chances, but nothing reads them.")
    others = [one for one in (catalogue, listed) if one]
    return Reading(table, layout, offers, described, stated, covariates, others)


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
        values: np.ndarray = table.ids(column).to_numpy()
        table.refuse_value(
            column,
            table.blank(column) & (table.cells[column].str.lower() != "none"),
            ". Give it a value.",
        )
        try:
            values = table.numbers([column])[:, 0]
        except SeuError:  # a few levels may mix numerals and words, as 10mg and placebo do
            if table.holds_numbers(column) and len(set(values)) > FEW_LEVELS:
                raise
        covariates[table.written[column]] = values
    return covariates


def _check_shared(table: Table) -> None:
    """In a file that lacks a column its cells are empty, and would pass for missing answers."""
    for column, role in table.used.items():
        if role != "item" and (file := table.lacking.get(table.written.get(column, ""))):
            raise SeuError(
                f"{file}: there is no column {table.label(column)}, which the other files have. "
                "Give all files the same columns."
            )


def assemble(reading: Reading, offers: pd.DataFrame, label: Label, consequences: int) -> Menus:
    """Join the offers of one condition to the descriptions of their items."""
    table, described, lotteries = reading.table, reading.described, reading.lotteries
    name = table.name
    present = sorted(offers["item"].unique())
    stated = lotteries.rows_under(label) if lotteries else {}
    uncertain = [item for item in present if item not in stated]
    risky = [item for item in present if item in stated]
    check_limit(name, "items", len(present))
    features: Floats
    if not described:
        if len(uncertain) > MOST_INDICATORS:
            raise SeuError(
                f"{name}: {len(uncertain):,} items are past the limit of {MOST_INDICATORS:,} "
                "without features. Describe them with --features, --items or --lotteries."
            )
        features = np.eye(len(uncertain))
    else:
        rows = described.rows_under(label)
        if both := [item for item in risky if item in rows]:
            raise SeuError(
                f"{described.name}: item {quote(both[0])} has features and is also a lottery. "
                "Remove it from one of the two tables."
            )
        described.require(table, offers[offers["item"].isin(uncertain)], label)
        features = described.scaled[[rows[item] for item in uncertain]]
    if not uncertain:  # m_1 needs an uncertain item; one that is in no menu changes nothing
        uncertain, features = [""], np.eye(1)
    chances = prospects = None
    if lotteries and risky:
        own = np.array([stated[item] for item in risky])
        chances = lotteries.values[own] if lotteries.columns else None
        prospects = lotteries.prospects and lotteries.prospects.take(own)

    items = uncertain + risky
    numbers = offers["item"].cat.set_categories(items).cat.codes.to_numpy()
    shown = pd.factorize(offers["shown"])[0]
    slots = offers.groupby("shown").cumcount().to_numpy()
    shape, first = (shown.max() + 1, slots.max() + 1), offers[slots == 0]
    check_limit(name, "items in one menu", shape[1], "Check the column 'problem'.")
    check_limit(name, "places in menus", shape[0] * shape[1], "Leave out the largest menus.")
    # Where a few long menus make the arrays mostly padding, they get a narrow type.
    narrow = np.min_scalar_type(-2 * len(items) - 200) if shape[1] > 4 * slots.mean() + 20 else int
    menus, positions = np.full((2, *shape), PAD, narrow)
    menus[shown, slots] = numbers
    positions[shown, slots] = offers.groupby("shown")["position"].rank().fillna(0).to_numpy(int) - 1
    names = {"item": items, "feature": list(described.columns if described else uncertain)}
    if lotteries:
        names["consequence"] = list(lotteries.columns)
    subjects = None
    if "subject" in offers:
        who = first["subject"].cat
        names["subject"], subjects = list(who.categories), who.codes.to_numpy(int)
    covariates = {column: values[first["at"]] for column, values in reading.covariates.items()}
    optional = chances, names, prospects, subjects, covariates, positions
    design = Design(features, menus, consequences, *optional)
    if (mixed := design.risky & ((menus != PAD) & (menus < len(uncertain))).any(axis=1)).any():
        other = quote(items[min(set(menus[mixed.argmax()]) - {PAD})])
        table.notice(
            f"{mixed.sum():,} menus{under(label)} mix lotteries with other items, such as {other}. "
            "They count as risky. If that is not meant, check the lotteries' ids."
        )
    distinct, menu_numbers = design.distinct_menus()
    check_limit(name, "distinct menus", len(distinct))
    problems = None
    if (offers["problem"] != "").all():
        # A problem whose menu changes between presentations counts once for each menu.
        codes = first["problem"].cat.codes.to_numpy(int)
        problems = np.unique(menu_numbers * (codes.max() + 1) + codes, return_inverse=True)[1]
    if subjects is not None:  # two people's answers to one problem are not repeats
        within = menu_numbers if problems is None else problems
        problems = np.unique(subjects * len(menus) + within, return_inverse=True)[1]
    chosen = np.full(len(menus), PAD)
    chosen[shown[offers["chosen"]]] = numbers[offers["chosen"]]
    source_rows = table.cells.index[first["at"]].to_numpy()
    return Menus(design, source_rows, chosen, problems, first["times"].to_numpy())
