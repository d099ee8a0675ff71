"""Leave out what says nothing about α, and say so."""

import shlex

import pandas as pd

from seu.data.readers.conditions import natural_order
from seu.data.readers.long import check_menus
from seu.data.readers.spellings import spelled
from seu.data.readers.table import Table, quote


def usable(table: Table, offers: pd.DataFrame, *, items_may_repeat: bool = False) -> pd.DataFrame:
    """The available items of the menus that have two or more, each once."""
    if "slot" not in offers:
        check_menus(table, offers, items_may_repeat=items_may_repeat)
    offers = offers[offers["available"]]
    twice = offers.duplicated(["shown", "item"]) & (not items_may_repeat)
    if twice.any() and "menu" not in table and offers["place"].max() == 1:  # as arenas have
        mirrored = offers["shown"].isin(offers["shown"][twice])
        offers = _without(table, offers, mirrored, "pairs of an item with itself")
    elif twice.any():
        item = quote(offers["item"][twice].iloc[0])
        table.under(offers).refuse(twice, f"an item is twice in the menu: {item}. List each once.")
    return _without(table, offers, ~offers["shown"].duplicated(keep=False), "menus of one item")


def _without(table: Table, offers: pd.DataFrame, useless: pd.Series, what: str) -> pd.DataFrame:
    if useless.any():
        first = table.cells.index[offers["at"][useless].min()]
        table.notice(
            f"{what} say nothing about α and are left out "
            f"({offers['shown'][useless].nunique():,}, the first in row {first})."
        )
    return offers[~useless]


def without_ties(table: Table, offers: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """The other offers, and the number of ties in each condition."""
    menus = offers.drop_duplicates("shown")
    ties = menus[menus["tie"]].groupby("condition")["times"].sum()
    if count := ties.sum():
        table.notice(
            f"{count:,} tie{'s are' if count > 1 else ' is'} left out, of "
            f"{menus['times'].sum():,} comparisons. α describes the others."
        )
    return offers[~offers["tie"]], ties


def with_subjects(table: Table, offers: pd.DataFrame, column: str | None) -> pd.DataFrame:
    if column is None:
        _notice_people(table)
        return offers
    ids = table.cells[column]
    subjects = pd.Categorical(ids, sorted(set(ids), key=natural_order))
    return offers.assign(subject=subjects[offers["at"].to_numpy()])


def _notice_people(table: Table) -> None:
    """Several people's choices are fitted as one agent's, unless --subject names them."""
    apart = [column for column, role in table.used.items() if role == "respondent"]
    for column in apart or spelled("respondent", table.unused):
        if 1 < (count := table.cells[column].nunique()) <= len(table.cells) / 2:
            name = shlex.quote(table.written[column])
            table.notice(
                f"the choices of {count:,} respondents in {table.label(column)} are "
                f"fitted as one agent's. To tell them apart, give --subject {name}."
            )
            return


def first_menus(offers: pd.DataFrame) -> tuple[tuple[tuple[str, ...], str | None], ...]:
    """The table's first menus, each with its choice."""
    offers = offers[~offers["tie"]]
    first = offers[offers["shown"].isin(offers["shown"].unique()[:5])]
    return tuple(
        (tuple(menu["item"]), next(iter(menu["item"][menu["chosen"]]), None))
        for _, menu in first.groupby("shown", sort=False)
    )
