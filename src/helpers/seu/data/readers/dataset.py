"""What was read: for each condition, the choices in an order that their source cannot change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seu.data.choices import PAD, Choices, Design, Floats, Integers, row_ranks
from seu.data.readers.conditions import Label
from seu.data.readers.table import Table, quote

_MOST_LISTED = 12  # of the columns with one use


@dataclass(frozen=True, eq=False)
class Condition:
    label: Label
    items: tuple[str, ...]  # the name of each item number
    offered: Design  # every menu, answered or not
    choices: Choices
    problems: Integers | None  # for each choice, a number shared by repeats of its problem
    ties: int = 0  # comparisons that named no winner, and are left out
    offered_counts: Integers | None = None  # as `Choices.counts`, for the menus of `offered`

    @property
    def positions(self) -> Integers:
        return np.asarray(self.choices.design.positions)

    @property
    def missing(self) -> int:
        counts = self.offered_counts
        return int(len(self.offered.menus) if counts is None else counts.sum()) - self.choices.total


@dataclass(frozen=True, eq=False)
class Menus:
    """One condition's menus and their items, in the table's order."""

    design: Design
    rows: Integers  # each menu's row in the table
    chosen: Integers  # PAD where it is missing
    problems: Integers | None = None
    times: Integers | int = 1


@dataclass(frozen=True)
class Columns:
    """The user's columns: what each was read as, and those that were not read."""

    used: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()

    @classmethod
    def of(cls, tables: Sequence[Table]) -> "Columns":
        used: dict[str, str] = {}
        for table in tables:
            for column, text in table.written.items():
                if column in table.used:
                    used.setdefault(text, table.used[column])
        ignored = (text for table in tables for text in table.unused.values() if text not in used)
        return cls(used, tuple(dict.fromkeys(ignored)))

    def to_dict(self) -> dict[str, Any]:
        return {"used": dict(self.used), "ignored": list(self.ignored)}

    def __str__(self) -> str:
        roles: dict[str, list[str]] = {}
        for column, role in self.used.items():
            roles.setdefault(role, []).append(quote(column))
        for columns in roles.values():
            if len(columns) > _MOST_LISTED:
                columns[_MOST_LISTED - 2 :] = [f"… {columns[-1]} ({len(columns):,} in all)"]
        used = "; ".join(f"{', '.join(columns)} as {role}" for role, columns in roles.items())
        return f"Columns used: {used}. Not used: {', '.join(map(quote, self.ignored)) or 'none'}."


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    by: str | None
    conditions: tuple[Condition, ...]
    has_features: bool  # if not, each item has an indicator
    notices: tuple[str, ...]
    subject: str | None = None  # what tells subjects apart, if the designs have them
    layout: str = ""
    columns: Columns = field(default_factory=Columns)
    first_menus: tuple[tuple[tuple[str, ...], str | None], ...] = ()  # each with its choice
    recipe: Any = field(default=None, repr=False)  # how `read_menus` reads another table alike


def arrange(label: Label, given: Menus, ties: int = 0) -> Condition:
    """Sort features, items and presentations by content.

    The sampler's path depends on these orders. Sorting makes a shuffled or renamed copy of a
    table give the same draws, and not merely the same distribution.
    """
    design, problems = given.design, given.problems
    uncertain = len(design.features)
    used = np.unique(design.menus[design.menus != PAD])
    featured, stated = used[used < uncertain], used[used >= uncertain]
    featured = featured if len(featured) else np.array([0])  # a design keeps one at least
    features = design.features[featured]
    columns = _row_order(np.sort(features, axis=0).T)
    features = features[:, columns]
    order = _row_order(features)
    features, featured = features[order], featured[order]
    lotteries = prospects = None
    if len(stated):
        stated = stated[_row_order(_lottery_content(design)[stated - uncertain])]
        lotteries = None if design.lotteries is None else design.lotteries[stated - uncertain]
        prospects = design.prospects and design.prospects.take(stated - uncertain)

    kept = np.concatenate([featured, stated])
    renumber = np.full(design.item_count + 1, PAD)  # the extra entry sends PAD to itself
    renumber[kept] = np.arange(len(kept))
    menus, chosen = design.menus, renumber[given.chosen]  # changed in place, as they may be large
    positions = np.full_like(menus, PAD) if design.positions is None else design.positions
    filled = np.nonzero(menus != PAD)
    within = np.lexsort([numbers := renumber[menus[filled]], filled[0]])
    menus[filled], positions[filled] = numbers[within], positions[filled][within]

    times = np.broadcast_to(given.times, chosen.shape)
    keys = [design.subjects, row_ranks(menus), chosen, row_ranks(positions), problems, times]
    keys += [np.unique(values, return_inverse=True)[1] for values in design.covariates.values()]
    rows = np.lexsort([key for key in keys[::-1] if key is not None])
    answered, labels = rows[chosen[rows] != PAD], design.labels()
    named = tuple(str(labels["item"][number]) for number in kept)
    names = {**design.names, "item": named, "feature": [str(labels["feature"][c]) for c in columns]}

    def showing(part: Integers) -> tuple[Design, Integers | None]:
        subjects = None if design.subjects is None else design.subjects[part]
        covariates = {name: values[part] for name, values in design.covariates.items()}
        shape = features, menus[part], design.consequences
        own = Design(*shape, lotteries, names, prospects, subjects, covariates, positions[part])
        return own, times[part] if times.max() > 1 else None

    offered, offered_counts = showing(rows)
    shown, counts = (offered, offered_counts) if len(answered) == len(rows) else showing(answered)
    choices = Choices(shown, chosen[answered], counts)
    problems = None if problems is None else problems[answered]
    return Condition(label, named, offered, choices, problems, ties, offered_counts)


def _lottery_content(design: Design) -> Floats:
    """Numbers to sort lotteries by: with amounts, three moments under either extreme."""
    if (prospects := design.prospects) is None:
        return np.asarray(design.lotteries)
    scaled = (prospects.amounts - prospects.worst) / (prospects.best - prospects.worst)
    powers = scaled[:, None] ** np.arange(1, 4)
    extremes = prospects.pessimistic, prospects.optimistic
    return np.hstack([prospects.matrix(weights) @ powers for weights in extremes])


def _row_order(matrix: Floats | Integers) -> Integers:
    return np.lexsort(matrix.T[::-1])
