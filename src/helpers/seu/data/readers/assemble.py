"""Join the offers of one condition to the descriptions of their items."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seu.data.choices import PAD, Design, Floats
from seu.data.readers.conditions import Label, under
from seu.data.readers.dataset import Condition, Menus
from seu.data.readers.items import Described
from seu.data.readers.limits import MOST_INDICATORS, check_limit
from seu.data.readers.table import Table, quote
from seu.errors import SeuError


def assemble(
    table: Table,
    offers: pd.DataFrame,
    label: Label,
    described: Described | None,
    lotteries: Described | None,
    consequences: int,
    covariates: Mapping[str, np.ndarray],
) -> Menus:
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
    own_covariates = {column: values[first["at"]] for column, values in covariates.items()}
    design = Design(
        features,
        menus,
        consequences,
        chances,
        names,
        prospects,
        subjects,
        own_covariates,
        positions,
    )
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
    return Menus(
        design,
        table.cells.index[first["at"]].to_numpy(),
        chosen,
        problems,
        first["times"].to_numpy(),
    )


def alike(
    table: Table,
    offers: pd.DataFrame,
    fitted: Condition,
    described: Described | None,
    known: Described | None,
    lotteries: Described | None,
    covariates: Mapping[str, np.ndarray],
) -> Menus:
    """New menus in the terms of a `fitted` condition, whose features were those `known`."""

    def columns(values: Floats, own: Sequence[Any], wanted: Sequence[Any]) -> Floats:
        if new := set(own) - {*wanted, "", 0}:
            raise table.error(f"the fit has not seen {quote(min(new))}, so it cannot predict it.")
        return (
            pd.DataFrame(values, columns=list(own))
            .reindex(columns=wanted, fill_value=0)
            .to_numpy(float)
        )

    names, count = fitted.offered.labels(), fitted.offered.consequences
    if described and known:
        values = columns(described.values, described.columns, known.columns)
        described = replace(known, values=values, rows=described.rows)
    if lotteries and {*lotteries.columns} and {*lotteries.columns} <= {*names["consequence"]}:
        values = columns(lotteries.values, lotteries.columns, names["consequence"])
        lotteries = replace(lotteries, values=values, columns=[*map(str, names["consequence"])])
    elif lotteries:  # only a theory of amounts can value these
        lotteries = replace(lotteries, columns=[])
    menus = assemble(table, offers, fitted.label, described, lotteries, count, covariates)
    design = menus.design
    features = columns(design.features, design.labels()["feature"], names["feature"])
    own = {**design.names, "feature": [*map(str, names["feature"])]}
    return replace(menus, design=replace(design, features=features, names=own))
