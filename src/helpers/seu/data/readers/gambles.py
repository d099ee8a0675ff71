"""Tables in which a row gives the amounts and chances of its options, as `--gamble` declares."""

import shlex
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from seu.data.choices import Floats, Integers
from seu.data.readers.amounts import describe, settle_chances
from seu.data.readers.conditions import Label
from seu.data.readers.counts import read_counts
from seu.data.readers.items import Described
from seu.data.readers.long import numbered
from seu.data.readers.picks import MISSING, OUTSIDE, TIE, choice_column, is_tie
from seu.data.readers.spellings import bare, column_flag, is_place, place_order
from seu.data.readers.table import Table, clean, is_absent, loose_key, to_number, truth
from seu.data.readers.wide import offers_of
from seu.errors import SeuError

# For each choice, its branches: an amount, and the bounds of its chance ("" takes the rest).
Gambles = dict[str, list[tuple[str, str, str]]]
_TOTALS = {"total", "totals", "sum", "mean", "average"}

# hBayesDM's layouts: their columns with the answer last, the gambles, and what to call those.
_PRESETS = {
    "gain loss cert gamble": ("1=gain@0.5,-|loss|", "0=cert", "gamble: ", ""),
    "prob ambig reward_var reward_fix choice": (
        *("1=reward_var@prob - ambig/2..prob + ambig/2,0", "0=reward_fix@0.5,0"),
        *("variable: ", "fixed: "),
    ),
    "opt1hprob opt1hval opt1lval opt2hprob opt2hval opt2lval choice": (
        *("1=opt1hval@opt1hprob,opt1lval", "2=opt2hval@opt2hprob,opt2lval"),
        *("option 1: ", "option 2: "),
    ),
}


def parse_gambles(texts: Sequence[str]) -> Gambles:
    gambles: Gambles = {}
    for text in texts:
        label, equals, rest = map(clean, text.partition("="))
        parts = [[*map(clean, branch.partition("@"))] for branch in rest.split(",") if rest]
        bounds = [[*map(clean, chance.split(".."))] for _, _, chance in parts]
        faults = {
            "it must start with what the choice column holds, and =": not (label and equals),
            "another --gamble has the same choice": label.casefold() in map(str.casefold, gambles),
            "only the last branch may lack a chance": not all(at for _, at, _ in parts[:-1]),
            "an amount or a chance is left out": not all(x and (p or not at) for x, at, p in parts),
            "bounds are written LOW..HIGH": any(len(b) > 2 or (b[1:] and "" in b) for b in bounds),
            "a chance is 0; write decimals with a point": ["0"] in bounds,
        }
        for fault in filter(faults.get, faults):
            raise SeuError(f"{gamble_flag(text)}: {fault}. An example is '1=win@0.5,-loss'.")
        gambles[label] = [(x, b[0], b[-1]) for (x, _, _), b in zip(parts, bounds, strict=True)]
    if sum(map(bool, gambles.values())) < 2:
        raise SeuError("A choice needs two options. Give --gamble for each, as in '0=sure'.")
    return gambles


def gamble_flag(text: str) -> str:
    return f"--gamble{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"


def named_columns(gambles: Gambles) -> set[str]:
    terms = {term for branches in gambles.values() for branch in branches for term in branch}
    return {term.lstrip("-− ") for term in terms if term and np.isnan(_constant(term))}


def _constant(term: str) -> float:
    top, slash, bottom = term.partition("/")
    return to_number(top) / ((to_number(bottom) or np.nan) if slash else 1)


def preset(columns: Iterable[str]) -> str | None:
    there = set(map(bare, columns))
    return next((own for own in _PRESETS if there >= set(map(bare, own.split()))), None)


def preset_offers(table: Table, layout: str) -> tuple[pd.DataFrame, Described, str]:
    """The offers, their lotteries, and the gambles as `--gamble` would take them."""
    theirs = {bare(column): column for column in table.written}
    *columns, answer = (theirs[bare(column)] for column in layout.split())
    table.used.update(dict.fromkeys(columns, "lottery") | {answer: "choice"})
    chances = [column for column in columns if "prob" in column or column == "ambig"]
    table.check_one_unit(column for column in columns if column not in chances)
    value = dict(zip(layout.split(), table.numbers(columns, chances=chances).T, strict=False))
    if "loss" in value:
        value["|loss|"] = np.abs(value["loss"])
        if (hopeless := (value["gain"] == 0) & (value["loss"] != 0) & (value["cert"] > 0)).any():
            table.notice(
                f"in {hopeless.sum():,} rows the gamble can only lose, and cert is "
                "read as a sure gain. If it is a sure loss, write it with a minus."
            )
    elif "ambig" in value:
        value["prob - ambig/2"] = (value["prob"] - value["ambig"] / 2).round(12)
        value["prob + ambig/2"] = (value["prob"] + value["ambig"] / 2).round(12)
    texts, roles = _PRESETS[layout][:2], _PRESETS[layout][2:]
    return *_offers(table, parse_gambles(texts), value, answer, roles), " against ".join(texts)


def gamble_offers(table: Table, gambles: Gambles) -> tuple[pd.DataFrame, Described]:
    names = sorted(named_columns(gambles))
    column = {name: table.require(name, "for --gamble", "lottery") for name in names}
    chances = {column.get(p, "") for own in gambles.values() for _, *bounds in own for p in bounds}
    table.check_one_unit(own for own in column.values() if own not in chances)
    numbers = table.numbers([*column.values()], chances=chances, optional=True).T
    answer = "share" if "share" in table.mapped else choice_column(table)
    if answer is None:
        codes = {label.casefold() for label in gambles}
        held = (c for c in table.unused if len(codes & set(table.cells[c].str.casefold())) > 1)
        readings = {table.label(c): column_flag("choice", table.written[c]) for c in held}
        remedy = "Give --column choice=YOURS, or for rates --column share=YOURS and count=YOURS"
        raise table.undecided(f"no column is called 'choice'. {remedy}", readings)
    table.used[answer] = "share" if answer == "share" else "choice"
    return _offers(table, gambles, dict(zip(names, numbers, strict=True)), answer)


def _offers(
    table: Table, gambles: Gambles, value: dict[str, Floats], answer: str, roles: Sequence[str] = ()
) -> tuple[pd.DataFrame, Described]:
    if table.blank(answer)[-1] and _TOTALS & set(map(loose_key, table.cells.iloc[-1])):
        raise SeuError(f"{table.place(-1)}: this is a row of totals, and no menu. Remove it.")
    labels = [label for label in gambles if gambles[label]]
    lotteries, options = dict[str, list[list[float]]](), list[np.ndarray]()
    for label, role in zip(labels, roles or [""] * len(labels), strict=True):
        which, own = _lotteries(table, label, gambles[label], value)
        names = np.array([role + _name(branches) if branches else "" for branches in own], object)
        names = names[which]
        for other in options:  # the same gamble twice is still two options
            names[(names == other) & (names != "")] += " again"
        options.append(names)
        lotteries |= {name: own[number] for name, number in zip(names, which, strict=True) if name}
    rows = [(number, *b) for number, branches in enumerate(lotteries.values()) for b in branches]
    keys: list[tuple[Label, str]] = [(None, name) for name in lotteries]
    stated = describe(table.name, keys, *np.reshape(rows, (-1, 4)).T)

    menus = list(zip(*options, strict=True))
    if answer == "share":
        offers = _with_shares(table, offers_of(table, menus, np.full(len(menus), MISSING), labels))
    else:
        offers = offers_of(table, menus, _picks(table, answer, labels, gambles), labels)
    lacking = "the option taken has only empty cells. Fill them in, or leave the choice empty."
    table.under(offers).refuse(offers["chosen"] & ~offers["available"], lacking)
    places = [label.casefold() for label in labels]
    if not roles and all(map(is_place, places)) and "0" not in places:
        order = np.array([sorted(places, key=place_order).index(label) for label in places])
        offers["position"] = order[offers["place"]]
    return offers, stated


def _lotteries(
    table: Table, label: str, branches: Sequence[tuple[str, str, str]], value: dict[str, Floats]
) -> tuple[Integers, list[list[list[float]]]]:
    """Which lottery each row has for one option, and their branches: amount, low and high."""
    own = {name: value[name] for name in sorted(named_columns({label: list(branches)}))}
    own |= _as_fractions(table, {p: own[p] for _, *both in branches for p in both if p in own})

    def term(text: str, chance: bool) -> Floats:
        if (name := text.lstrip("-− ")) not in own:
            number = _constant(text)
            return np.full(len(table.cells), number / 100 if chance and number > 1 else number)
        if name != text and (own[name] < 0).any() and not (own[name] > 0).any():
            table.notice(f"{name!r} is negative already, so {text!r} is a gain.")
        return own[name] if name == text else -own[name]

    parts = np.array([[term(x, False), term(lo, True), term(hi, True)] for x, lo, hi in branches])
    which = numbered(list(parts.reshape(-1, len(table.cells))))
    first = np.unique(which, return_index=True)[1]
    amount, low, high = parts[:, :, first].transpose(1, 2, 0)
    there = ~(np.isnan(amount) | (np.isnan(low) & np.isnan(high)))
    if not branches[-1][1]:
        lone = ~there & ((high > 0) | (np.abs(amount) > 0))
        if (lone := lone[:, :-1].any(axis=1)).any():
            place = table.place(first[lone.argmax()])
            table.notices.append(f"{place}: gamble {label!r} skips a branch that is half filled.")
        low[:, -1], high[:, -1] = (1 - np.sum(p, 1, where=there) for p in (high, low))
        low[:, -1], high[:, -1] = (p[:, -1].round(12).clip(0, 1) for p in (low, high))
        there[:, -1] = ~np.isnan(amount[:, -1])
    if own:  # an option whose cells are all empty is not on the menu
        there &= ~np.isnan([column[first] for column in own.values()]).all(axis=0, keepdims=True).T
    number = np.nonzero(there)[0]
    exact = (low == high).all(axis=1, where=there, keepdims=True)
    given = np.array([np.where(exact, low, np.nan), low, high])[:, there]
    bounds = settle_chances(table.only(first[number]), number, given, lambda _: f"gamble {label!r}")
    rows = pd.DataFrame({"low": bounds[0], "high": bounds[1]})
    rows = rows.groupby([number, -amount[there]]).sum().clip(0, 1).query("high > 0")
    found: list[list[list[float]]] = [[] for _ in first]
    for (lottery, negated), *chances in rows.itertuples():
        found[lottery].append([0.0 - negated, *chances])
    return which, found


def _as_fractions(table: Table, chances: dict[str, Floats]) -> dict[str, Floats]:
    """Columns without a per cent sign are per cents if most of their values must be."""
    columns = {name: table.find(name) for name in chances}
    plain = [n for n, c in columns.items() if not (c and table.unit(c, chance=True)[2] == "%")]
    values = np.ravel([chances[name] for name in plain])
    large, small = (values > 1).sum(), ((values > 0) & (values < 1)).sum()
    if large > small > 0:
        table.notice(f"{', '.join(map(repr, plain))}: read as per cents, below 1 too.")
    return {name: chances[name] / 100 for name in plain if large > small}


def _name(branches: list[list[float]]) -> str:
    def written(amount: float, low: float, high: float) -> str:
        spread = f" ± {50 * (high - low):.10g}" if high > low else ""
        return f"{50 * (low + high):.10g}{spread}% of {amount:.12g}"

    *others, (amount, low, high) = branches
    if not others:
        return f"sure {amount:.12g}"
    is_rest = abs(low + sum(b[2] for b in others) - 1) + abs(high + sum(b[1] for b in others) - 1)
    last = f"else {amount:.12g}" if is_rest < 1e-9 else written(amount, low, high)
    return ", ".join([*(written(*branch) for branch in others), last])


def _picks(table: Table, answer: str, labels: list[str], gambles: Gambles) -> Integers:
    """A choice is a label in any case or, where all labels are numbers or truths, its equal."""
    codes = {
        label.casefold(): labels.index(label) if own else MISSING for label, own in gambles.items()
    }
    equals = {truth(label): code for label, code in codes.items()}
    if len(equals) < len(codes) or np.isnan([truth(label) for label in labels]).any():
        equals = {}

    def pick(text: str) -> int:
        other = MISSING if is_absent(text) else TIE if is_tie(text) else OUTSIDE
        code = codes.get(text.casefold(), codes.get(loose_key(text)))  # a model may reply "A."
        return equals.get(truth(text), other) if code is None else code

    picks = table.convert(answer, pick).astype(int)
    if (odd := picks == OUTSIDE).any():
        doubt = f"the gambles are {', '.join(map(repr, labels))}. Correct it, or leave it empty"
        codes_left = sorted(set(table.cells[answer][odd]))
        if " --gamble" in table.command and len(codes_left) < 4 and len(set(picks[picks >= 0])) > 1:
            flags = " ".join(gamble_flag(f"{code}=") for code in codes_left)
            doubt += f". If it means no answer, run\n    {table.command} {flags}"
        table.refuse_value(answer, odd, f", and {doubt}")
    return picks


def _with_shares(table: Table, offers: pd.DataFrame) -> pd.DataFrame:
    """Of a row's count, the share went to its second gamble, and the rest to its first."""
    counts = read_counts(table, lambda _: True, required=True)
    if counts is None or offers["size"].max() != 2:
        raise table.error("a share needs two --gamble, and --column count=YOURS for its total.")
    share = table.numbers(["share"], chances=["share"], optional=True)[:, 0]
    if (share > 1).any() and not ((share % 1 > 0) | (share > counts)).any():
        raise table.error(f"{table.label('share')} may be per cents or counts. Write 40% or 0.4.")
    share = _as_fractions(table, {"share": share}).get("share", share)
    table.refuse_value("share", (share < 0) | (share > 1), ". Write a share from 0 to 1.")
    taken = (share * counts).round()
    if (moved := np.abs(taken - share * counts) > 0.01 * counts).any():
        table.notice(f"rounding to whole choices moves {moved.sum():,} shares by more than 0.01.")
    wins = np.nan_to_num(np.column_stack([counts - taken, taken])).ravel()
    return offers.assign(times=counts.repeat(2), wins=wins, chosen=wins > 0)
