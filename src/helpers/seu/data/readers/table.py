"""A table of cleaned text that knows where each row came from, and how to read its values."""

import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from seu.data.choices import Flags, Floats, Integers
from seu.errors import SeuError

LIST_SEPARATOR = "\ue000"  # a private-use character joins lists, whose items may contain "|"
ABSENT = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}
YES = {"1", "true", "t", "yes", "y", "x", "wahr", "vrai", "verdadero", "chosen", "selected"}
NO = {"0", "false", "f", "no", "n", "falsch", "faux", "falso", "not chosen", "not selected"}

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u200b\ufeff]")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)? ?%?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")
_CURRENCY = re.compile(
    r" ?([A-Z]{0,2}[$€£¥₹₩₽₺₪]|\b[A-Z]{3}(?= [-−(]?\d)"
    r"|\b(?i:chf|usd|euro?|gbp|jpy|cny|rmb|inr|aud|cad|[dn]?kr|s?fr|r[spm]|zł)\.?(?= ?[-−(]?\d)) ?"
)
_UNIT = re.compile(r"(?<=[\d%]) ?(/? ?[^\W\d][^\d()%]*)$")
_NUMBERED_NAME = re.compile(r"[^\W\d]\D*\d+[^\W\d]*")  # such as plan 2, or B12
UNIT_IN_HEADER = re.compile(r"(?<=\S) ?[(\[]([^()]+)[)\]]$")


def clean(text: str) -> str:
    """One spelling for text that looks the same: no stray spaces or invisible characters."""
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))


def header_key(text: str) -> str:
    return clean(text).casefold()


def loose_key(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip(".,;:*\"'")


def quote(text: str) -> str:
    """A user's value, short enough for a message."""
    shown = text.replace(LIST_SEPARATOR, "|")
    return repr(shown if len(shown) <= 60 else shown[:59] + "…")


def to_number(text: str) -> float:
    """The value of a numeral with a decimal point or comma, or else NaN."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-") if not text.isascii() else text
    if not _NUMBER.fullmatch(text):
        return math.nan
    value = float(text.rstrip(" %").replace(",", "."))
    return value / 100 if text.endswith("%") else value


def truth(text: str) -> float:
    """1 or 0 for a word that says yes or no. Otherwise the number, or NaN."""
    word = text.casefold()
    return word in YES if word in YES or word in NO else to_number(text)


def holds_numeral(text: str) -> bool:
    """Whether a cell is meant as a number, readable or not."""
    if text[:1].isdigit() or re.fullmatch(r"(?i)\W?inf(inity)?", text):
        return True
    plain = _CURRENCY.sub("", text)
    return bool(re.search(r"\d", plain)) and not _NUMBERED_NAME.fullmatch(plain)


def is_absent(text: str) -> bool:
    return text.casefold() in ABSENT


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    cells: pd.DataFrame  # headers in lower case; the index holds the source's row numbers
    semicolons: bool = False  # the mark of a locale that writes decimal commas
    notices: list[str] = field(default_factory=list)
    written: dict[str, str] = field(default_factory=dict)  # each header as the user has it
    mapped: Mapping[str, str] = field(default_factory=dict)  # by --column
    command: str = ""
    files: NDArray[np.object_] | None = None  # each row's, if there are several
    lacking: dict[str, str] = field(default_factory=dict)  # a header, and a file without it
    used: dict[str, str] = field(default_factory=dict)  # what each column was read as

    def __contains__(self, column: str) -> bool:
        return column in self.cells.columns

    @property
    def unused(self) -> dict[str, str]:
        return {key: text for key, text in self.written.items() if key not in self.used}

    def rename(self, column: str, role: str) -> None:
        self.cells.columns = pd.Index([role if key == column else key for key in self.cells])
        renamed = {role if key == column else key: text for key, text in self.written.items()}
        self.written.clear()
        self.written.update(renamed)

    def find(self, name: str) -> str | None:
        """The column that the user calls `name`, by their header or by ours."""
        key = header_key(name)
        theirs = (column for column, text in self.written.items() if text.casefold() == key)
        unitless = (column for column in self.written if UNIT_IN_HEADER.sub("", column) == key)
        return next(theirs, key if key in self else next(unitless, None))

    def require(self, name: str, purpose: str, role: str | None = None) -> str:
        if (column := self.find(name) or self.find(f"({name})")) is None:  # as in "(file)"
            known = self.labels(self.written)
            raise self.error(f"there is no column {name!r} {purpose}. Choose from {known}.")
        if role:
            self.used.setdefault(column, role)
        return column

    def label(self, column: str) -> str:
        return quote(self.written.get(column, column))

    def labels(self, columns: Iterable[str]) -> str:
        return ", ".join(map(self.label, columns))

    def only(self, rows: Flags | Integers) -> "Table":
        files = None if self.files is None else self.files[rows]
        return replace(self, cells=self.cells.iloc[rows], files=files)

    def under(self, offers: pd.DataFrame) -> "Table":
        """The row of each offer."""
        return self.only(offers["at"].to_numpy())

    def place(self, at: int) -> str:
        return f"{self.name if self.files is None else self.files[at]}, row {self.cells.index[at]}"

    def error(self, text: str) -> SeuError:
        return SeuError(f"{self.name}: {text}")

    def undecided(self, doubt: str, readings: dict[str, str]) -> SeuError:
        """A refusal that gives the command for each reading."""
        lines = (f"\n  for {one}:\n    {self.command} {flags}" for one, flags in readings.items())
        return self.error(
            f"{doubt}.{' Run the command that fits' * bool(readings)}{''.join(lines)}"
        )

    def notice(self, text: str) -> None:
        self.notices.append(f"{self.name}: {text}")

    def refuse(self, bad: ArrayLike, explain: str | Callable[[int], str]) -> None:
        """Stop at the first bad row. A function receives its position in the table."""
        if (flags := np.asarray(bad)).any():
            first, others = (
                int(flags.argmax()),
                len(set(map(self.place, np.flatnonzero(flags).tolist()))) - 1,
            )
            more = f" (and {others:,} more)" if others else ""
            text = explain if isinstance(explain, str) else explain(first)
            raise SeuError(f"{self.place(first)}{more}: {text}")

    def refuse_value(self, column: str, bad: ArrayLike, rest: str) -> None:
        self.refuse(bad, lambda at: f"{self.label(column)} is {self.value(column, at)}{rest}")

    def value(self, column: str, at: int) -> str:
        return quote(self.cells[column].iloc[at])

    def ids(self, column: str) -> "pd.Series[str]":
        empty = f"{self.label(column)} is empty. Fill it in every row, with no merged cells."
        self.refuse(self.cells[column] == "", empty)
        return self.cells[column]

    def notice_lookalikes(self, kind: str, ids: Iterable[str]) -> None:
        """Ids may be any text, so two that differ only in case or punctuation get a warning."""
        seen: dict[str, str] = {}
        for text in sorted(ids):
            if seen.setdefault(key := loose_key(text), text) != text:
                self.notice(
                    f"{quote(seen[key])} and {quote(text)} look alike, but count as "
                    f"different {kind}. If they are the same, spell them the same."
                )
                return

    def flags(self, column: str, *, blank_means_no: bool) -> Flags:
        values = self.convert(column, truth)
        if blank_means_no:
            values[self.blank(column)] = 0
        remedy = ". Write 1 or 0, TRUE or FALSE, yes or no."
        self.refuse_value(column, ~np.isin(values, (0, 1)), remedy)
        return values == 1

    def blank(self, column: str) -> Flags:
        return self.convert(column, is_absent) == 1

    def holds_flags(self, column: str) -> bool:
        filled = self.convert(column, truth)[~self.blank(column)]
        return bool(len(filled) and np.isin(filled, (0, 1)).all())

    def convert(self, column: str, read: Callable[[str], float]) -> Floats:
        codes, texts = pd.factorize(self.cells[column])
        return np.array([read(text) for text in texts], dtype=float)[codes]

    def holds_numbers(self, column: str) -> bool:
        """Whether most cells are meant as numbers. A stray word must not hide its column."""
        filled = self.convert(column, holds_numeral)[~self.blank(column)]
        return bool(len(filled) and filled.mean() >= 0.5)

    def unit(self, column: str, *, chance: bool = False) -> tuple[list[str], Integers, str]:
        """The column's numerals without their one unit, which each row has, and the unit.

        A 0 needs no unit, nor does money, nor a `chance` of 1 at most beside per cents.
        """
        which, texts = pd.factorize(self.cells[column])
        signs, numerals, ends = zip(*map(_split_unit, texts), strict=True)
        money = "".join(found) if len(found := set(signs) - {""}) == 1 else ""
        units = pd.Series([(sign or money) + end for sign, end in zip(signs, ends, strict=True)])
        if units.nunique() > 1:
            size = np.fmin.reduce([[abs(_amount(x, mark)) for x in numerals] for mark in ".,"])
            units = units.where(size > (units == "") * chance).iloc[which]
        if units.nunique() > 1:
            shares = units.value_counts(normalize=True)
            odd = units.notna() & (units != (shares.idxmax() if shares.max() > 0.5 else ""))
            other = self.value(
                column, int((units.notna() & (units != units[odd].iloc[0])).argmax())
            )
            remedy = "Write one unit in every cell or, if these are names, start with a letter."
            self.refuse_value(column, odd, f", but another cell is {other}. {remedy}")
        return list(numerals), which, next(iter(units.dropna()), "")

    def check_one_unit(self, columns: Iterable[str]) -> None:
        """Columns that hold one quantity may not name two units, in their cells or headers."""
        units: dict[str, str] = {}
        for column in columns:
            named = UNIT_IN_HEADER.search(self.written.get(column, ""))
            units.setdefault(self.unit(column)[2] or (_singular(named[1]) if named else ""), column)
        if len(found := [f"{self.label(c)} is in {u!r}" for u, c in units.items() if u]) > 1:
            raise self.error(f"{found[0]}, but {found[1]}. Write them in one unit.")

    def numbers(
        self, columns: list[str], *, chances: Container[str] = (), optional: bool = False
    ) -> Floats:
        """Finite numbers, one column for each named, all written with the same decimal mark.

        If they are `optional`, an empty cell is NaN. `chances` may be written as 1/3.
        """
        if not columns:
            return np.empty((len(self.cells), 0))
        plain = [(*self.unit(c, chance=c in chances)[:2], c in chances) for c in columns]
        empty = np.column_stack([self.blank(column) for column in columns]) if optional else False

        def read(mark: str) -> Floats:
            each = (np.array([_amount(x, mark, odds) for x in own])[at] for own, at, odds in plain)
            return np.column_stack(list(each))

        def refuse_cells(bad: Flags, complaint: str) -> None:
            first = np.unravel_index(bad.argmax(), bad.shape)[1]
            self.refuse_value(columns[first], bad.any(axis=1), f", {complaint}")

        usual, other = map(read, ",." if self.semicolons else ".,")
        fits, fits_other = np.isfinite(usual) | empty, np.isfinite(other) | empty
        refuse_cells(~fits & ~fits_other, "which is not a finite number. Write a plain number.")
        if not fits_other.all():
            refuse_cells(~fits, "but other numbers differ. Use one decimal mark throughout.")
            return usual
        refuse_cells(
            fits.all() & (np.abs(usual) > np.abs(other)),
            "where the mark may stand for decimals or thousands. "
            "Remove a thousands mark, or add a 0 after the decimals.",
        )
        return usual if fits.all() else other


def _split_unit(text: str) -> tuple[str, str, str]:
    """The currency, the numeral and the unit of a cell such as $12/month."""
    if text[:1].isdigit() and text[-1].isdigit():
        return "", text, ""
    sign, plain = "".join(_CURRENCY.findall(text)), _CURRENCY.sub("", text)
    numeral, unit = (*_UNIT.split(plain), "")[:2]
    return sign, numeral, "%" * numeral.endswith("%") + _singular(unit)


def _singular(unit: str) -> str:
    return unit and re.sub(r"(?<=\w\w)s?\.?$", "", unit.casefold().replace("/ ", "/"))


def _amount(text: str, mark: str, fraction: bool = False) -> float:
    """Like `to_number`, given the decimal mark. Also 1,200.5, and (5) or 5- for a loss."""
    if text.endswith((")", "-", "–")):  # but 5.- is how the Swiss write 5.00
        text = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", re.sub(r"[.,][-–]$", "", text))
    if fraction and (parts := re.fullmatch(r"(\d+) ?/ ?([1-9]\d*)", text)):
        return int(parts[1]) / int(parts[2])
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != mark:
        text = text.replace(grouped[1], "")
    return math.nan if ",.".replace(mark, "") in text else to_number(text)
