"""Refusals of a table that no layout accounts for, each with the command that would read it."""

import contextlib
import copy
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from seu.data.readers.gambles import gamble_flag, gamble_offers, parse_gambles
from seu.data.readers.spellings import (
    CHANCE,
    bare,
    column_flag,
    families,
    is_place,
    looks_like_chance,
    spelled,
    words_of,
)
from seu.data.readers.table import Table, is_absent
from seu.errors import SeuError

_AMOUNT = re.compile(
    r"outcome|amount|amt|payo|prize|reward|gain|loss|money|magn|cert|sure|safe|risky"
    r"|\b(win|lose|val|value|mag|high|low|[xmohl])\b"
)
_SURE, _LOSS = re.compile("sure|safe|cert|fix"), re.compile("loss|lose")
_ANSWER = re.compile("choice|chos|resp|prefer|accept|took|answer|gamble|decision")
ADDING_UP = "items whose attributes add up"
SAY_GAMBLES = (
    "Say what each option pays, as in --gamble '1=prize@chance,0' --gamble '0=sure', where 1 and 0 "
    "are what the choice column holds (docs/tables.md, under Gambles)"
)


def is_price_list(written: dict[str, str]) -> bool:
    numbered = families(written, label_first=False).values()
    return any(sum(map(str.isdecimal, family)) > 2 for family in numbered)


def names_gambles(written: Iterable[str]) -> bool:
    """Whether a header names amounts with their chances, or a gain and a loss."""
    words = [words_of(name) for name in written]
    amounts = [name for name in words if _AMOUNT.search(name) and not CHANCE.search(name)]
    mixed = any(map(_LOSS.search, amounts)) and any(re.search("gain|win", x) for x in amounts)
    return mixed or bool(amounts and any(map(CHANCE.search, words)))


def check_not_gambles(table: Table, choice: str | None, options: Sequence[str] = ()) -> None:
    """Amounts and chances are not attributes that add up, unless the user says so."""
    words = {c: words_of(text) for c, text in table.unused.items() if table.holds_numbers(c)}
    chances = [column for column in words if looks_like_chance(table, column)]
    amounts = [c for c, own in words.items() if _AMOUNT.search(own) and not CHANCE.search(own)]
    if not names_gambles(table.written[column] for column in amounts + chances):
        return
    others = [column for column in table.unused if column not in amounts + chances]
    mapped = {} if choice else _answer_columns(table, others)
    answers = table.cells[answer] if (answer := choice or mapped.get("choice")) else "AB"
    labels, readings = sorted(text for text in set(answers) if not is_absent(text)), {}
    with contextlib.suppress(SeuError):  # only what works is proposed
        trial = replace(copy.deepcopy(table), mapped={**table.mapped, **mapped})
        for role, column in mapped.items():
            trial.rename(column, role)
        texts = _guess(table, labels, amounts, chances) if len(labels) > 1 else []
        offers, _ = gamble_offers(trial, parse_gambles(texts))
        flags = [
            *map(gamble_flag, texts),
            *(column_flag(r, table.written[c]) for r, c in mapped.items()),
        ]
        first = " against ".join(map(repr, offers["item"][: len(labels)]))
        readings[f"gambles, if row {table.cells.index[0]} is {first}"] = " ".join(flags)
    attributes = choice and _stems(table, labels := [label.casefold() for label in labels])
    if attributes and {*amounts, *chances} <= {c for own in attributes.values() for c in own}:
        options = options or labels
    if options and choice:
        readings[ADDING_UP] = column_flag("menu", ",".join(options))
    doubt = f"{table.labels(amounts + chances)} look like parts of gambles. {SAY_GAMBLES}"
    raise table.undecided(doubt, readings)


def _answer_columns(table: Table, columns: list[str]) -> dict[str, str]:
    shares = [column for column in columns if looks_like_chance(table, column, named=False)]
    named = [c for c in columns if _ANSWER.search(c) and c not in shares]
    if named := [column for column in named if 1 < table.cells[column].nunique() < 5]:
        return {"choice": named[0]}
    totals = spelled("count", columns) or spelled("total", columns)
    return {"share": shares[0], "count": totals[0]} if shares and totals else {}


def _guess(table: Table, labels: list[str], amounts: list[str], chances: list[str]) -> list[str]:
    """Each option's columns, by a word in their names or else by their order. Or nothing."""

    def dealt(columns: list[str]) -> list[list[str]]:
        for marks in ("abcd"[:count], ["left", "right"], "1234"[:count]):
            hands = [[c for c in columns if m in words_of(table.written[c]).split()] for m in marks]
            if sum(map(len, hands)) == len(columns) and len(hands) == count and all(hands):
                return hands
        return [list(hand) for hand in np.array_split(columns, count)]

    def adds_up(odds: list[str]) -> bool:
        total = np.nansum(table.numbers(odds, chances=odds, optional=True), axis=1) if odds else 0
        return bool((np.minimum(abs(total - 1), abs(total / 100 - 1)) < 0.03).all())

    def written(own: list[str], odds: list[str]) -> str:
        lost = (_LOSS.search(c) and not table.cells[c].str.contains("[-−(]").any() for c in own)
        names = ["-" * bool(minus) + table.written[c] for c, minus in zip(own, lost, strict=True)]
        names += ["0"] * (len(own) == len(odds) and not adds_up(odds))
        ps = [table.written[c] for c in odds] or ["0.5"] * (len(own) == 2 and not chances)
        return ",".join(f"{x}@{ps[at]}" if at < len(ps) else x for at, x in enumerate(names))

    count, sure = len(labels), [column for column in amounts if _SURE.search(column)]
    if count == 2 and len(amounts) - len(sure) < 3 and len(sure) < 2 and len(chances) < 2:
        order = labels[::-1] if labels[0] == "0" or _SURE.search(labels[0].lower()) else labels
        parts = [([column for column in amounts if column not in sure], chances), (sure, [])]
    else:
        odds = [chances] * count if adds_up(chances) else dealt(chances)
        order, parts = labels, list(zip(dealt(amounts), odds, strict=True))
    if (count > 2 and not chances) or any(len(odds) > len(own) for own, odds in parts):
        return []
    return [f"{label}={written(*part)}" for label, part in zip(order, parts, strict=True)]


def _stems(table: Table, labels: Sequence[str]) -> dict[str, list[str]]:
    """The attributes that these options have, each with its columns."""
    return {
        stem: columns
        for first in (False, True)
        for stem, family in families(table.unused, label_first=first).items()
        if len(columns := [family[x] for x in labels if x in family]) > all(map(is_place, labels))
    }


def check_attributes(table: Table, labels: Sequence[str]) -> None:
    """Wide attributes must say what was offered, and leave nothing about an option unread."""
    stems = _stems(table, labels)
    own = [column for columns in stems.values() for column in columns]
    people = [table.cells[column] for column in spelled("respondent", table.written)[:1]]
    each = table.cells[own].groupby(people or np.zeros(len(table.cells)))
    if all(map(is_place, labels)) and each.size().min() > 1 and each.nunique().max(axis=None) == 1:
        doubt = (
            f"nothing says what was offered: {table.labels(own)} never change from one of a "
            "person's choices to the next. Add the options to each row"
        )
        same = {"one menu, put again and again": column_flag("menu", ",".join(labels))}
        raise table.undecided(doubt, same if all(map(table.holds_numbers, own)) else {})
    rest = [c for c in table.unused if c not in own and table.cells[c].nunique() > 1]
    marked = [
        (column, name[: found.start()] + "*" + name[found.end() :])
        for column, name in zip(rest, map(bare, rest), strict=True)
        for found in re.finditer("|".join(map(re.escape, map(bare, labels))), name)
    ]
    twins = Counter(pattern for _, pattern in marked)
    lone = re.compile(rf"\w{{3}} ({'|'.join(map(re.escape, labels))})$")
    left = {column for column, pattern in marked if twins[pattern] > 1}
    left |= {
        c for c in rest if lone.search(words_of(table.written[c])) or looks_like_chance(table, c)
    }
    if left := {column for column in left if table.holds_numbers(column)}:
        doubt = f"{table.labels(sorted(left))} may describe the options, but would be left out"
        remedy = f"Give each option a column, named as {table.labels(own[:2])} are"
        features = ",".join([*stems, *["item"] * (not all(map(is_place, labels)))])
        readings = {"leaving them out": f"--features {shlex.quote(features)}"}
        raise table.undecided(f"{doubt}. {remedy}", readings)
