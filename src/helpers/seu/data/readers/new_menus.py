"""Menus to predict, read in the terms of the table that was fitted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seu.data.choices import Floats
from seu.data.readers.conditions import Conditions, Label
from seu.data.readers.dataset import Condition, Dataset, Menus
from seu.data.readers.items import Described
from seu.data.readers.layouts import choices_kind
from seu.data.readers.reading import Options, Reading, assemble, read_offers
from seu.data.readers.sources import Source
from seu.data.readers.spellings import HOW_CHOSEN
from seu.data.readers.table import header_key, quote
from seu.errors import SeuError


def recipe(options: Options, reading: Reading) -> tuple[Options, Described | None]:
    """The options and the features' scale. What the answers helped to tell is now declared."""
    answers, layout = ("choice", "chosen", "share", *HOW_CHOSEN), reading.layout
    columns = {k: v for k, v in options.columns.items() if k not in answers} | {"count": ""}
    if layout.name == "wide attributes":
        columns["menu"] = ",".join(layout.offers["slot"].cat.categories)
    if layout.has_attributes and reading.described and not options.features:
        stems = (column.partition(": ")[0] for column in reading.described.columns)
        options = replace(options, features=list(dict.fromkeys(stems)))
    return replace(options, sources=(), columns=columns), reading.described


def read_menus(source: Source, like: Dataset, **tables: Source) -> dict[Label, Menus]:
    """The menus of `source`, in its order, for each condition of `like`. Choices are ignored.

    If the table has the column of the conditions, each gets its own rows. `tables` may give other
    `items` or `lotteries`.
    """
    if like.recipe is None:
        raise SeuError(f"{like.name}: a Stan data file has no columns to describe new menus by.")
    options, labels = (
        replace(like.recipe[0], sources=[source], **tables),
        [c.label for c in like.conditions],
    )
    table = options.opener.open(
        source, replace(choices_kind({*like.columns.used, "menu"}), fewest=1)
    )
    by, who = (table.find(name) if name else None for name in (like.by, like.subject))
    if by:
        rows = pd.Index(labels).get_indexer(
            pd.Index(Conditions(by, labels, np.empty(0, int)).of(table))
        )
        table.refuse_value(by, rows < 0, ", which is no condition of the fit.")
    else:
        rows, copies = np.indices((len(labels), len(table.cells))).reshape(2, -1)
        table = table.only(copies)
    is_long = like.layout.startswith("long")
    blank = ["chosen"] if is_long else ["choice", *{"gamble"} - table.written.keys()]
    table = replace(table, cells=table.cells.assign(**dict.fromkeys(blank, "")))
    table.written.update(zip(blank, blank, strict=True))
    table.used.update({who: "subject"} if who else {})
    options = replace(options, effects=list(filter(table.find, options.effects)))
    conditions = Conditions(by or (like.by and header_key(like.by)), labels, rows)
    reading, found = read_offers(table, options, conditions, who, is_long), {}
    for number, condition in enumerate(like.conditions):
        offers = reading.offers[reading.offers["condition"] == number].assign(times=1)
        if who:
            known, own = pd.Index(condition.offered.labels()["subject"]), table.under(offers)
            own.refuse_value(who, ~own.cells[who].isin(known), ", who was not fitted.")
            offers["subject"] = pd.Categorical(own.cells[who], known)
        if len(offers):
            found[condition.label] = _alike(reading, offers, condition, like.recipe[1])
    return found


def _alike(
    reading: Reading, offers: pd.DataFrame, fitted: Condition, known: Described | None
) -> Menus:
    """With the features and the consequences of the `fitted` condition, in their order."""

    def columns(values: Floats, own: Sequence[Any], wanted: Sequence[Any]) -> Floats:
        if new := set(own) - {*wanted, "", 0}:
            raise reading.table.error(f"the fit has not seen {quote(min(new))}. Leave it out.")
        frame = pd.DataFrame(values, columns=list(own))
        return frame.reindex(columns=list(wanted), fill_value=0).to_numpy(float)

    names = {axis: list(map(str, own)) for axis, own in fitted.offered.labels().items()}
    described, stated = reading.described, reading.lotteries
    if described and known:
        values = columns(described.values, described.columns, known.columns)
        described = replace(known, values=values, rows=described.rows)
    if stated and set() < set(stated.columns) <= set(names["consequence"]):
        values = columns(stated.values, stated.columns, names["consequence"])
        stated = replace(stated, values=values, columns=names["consequence"])
    elif stated:
        if not stated.prospects:
            raise SeuError(f"{stated.name}: the fit has other consequences. Use its columns.")
        stated = replace(stated, columns=[])  # only a theory of amounts can value these
    reading = replace(reading, described=described, lotteries=stated)
    menus = assemble(reading, offers, fitted.label, fitted.offered.consequences)
    features = columns(menus.design.features, menus.design.labels()["feature"], names["feature"])
    own = {**menus.design.names, "feature": names["feature"]}
    return replace(menus, design=replace(menus.design, features=features, names=own))
