"""The answer: who is the most consistent, by the one measure that these menus can bear."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seu.data.choices import Floats
from seu.formatting import figures, pct, span
from seu.measurement.case import quantiles
from seu.measurement.checks import rule
from seu.measurement.checks.chance import guessers
from seu.measurement.findings import Findings
from seu.stats.trends import CRITERION

THRESHOLD = (
    "The threshold is the extra chance of the better prize, in percentage points, that a gamble"
    " needs to be taken three times in four. Lower is more consistent."
)


@dataclass(frozen=True, eq=False)
class Standings:
    findings: Findings
    measure: str
    cells: list[str]  # each condition's estimate, in words
    merit: Floats  # (conditions, draws): the higher, the more consistent

    @classmethod
    def of(cls, findings: Findings) -> "Standings":
        if "steadiness" in findings.tables:
            draws = findings.steadiness("threshold")
            cells = map(threshold_cell, map(quantiles, draws), findings.bounded)
            return cls(findings, "Threshold", list(cells), -draws)
        if (findings.conditions["identified"] == "yes").all():
            rows = findings.conditions.to_dict("records")
            cells = map(alpha_cell, rows, findings.bounded)
            return cls(findings, "α", list(cells), findings.alpha())
        rates = findings.rates
        return cls(findings, "Best item chosen", list(map(share_cell, rates)), rates)

    @property
    def excuses(self) -> "pd.Series[str]":
        """Why a condition has no rank, or nothing."""
        guessing = guessers(self.findings).map({True: "may be guessing", False: ""})
        return ("a rule: " + self.findings.column("rule", "")).where(self.findings.ruled, guessing)

    @property
    def order(self) -> list[int]:
        """The conditions' numbers, best first, and those with no rank last."""
        return np.lexsort([-np.median(self.merit, axis=1), self.excuses.to_numpy() != ""]).tolist()

    def _beats(self, one: int, other: int) -> bool:
        return bool(np.mean(self.merit[one] > self.merit[other]) >= CRITERION)

    @property
    def table(self) -> pd.DataFrame:
        """A rank is 1, plus the number of agents that are detectably better."""
        findings, excuses = self.findings, self.excuses
        ranked = np.flatnonzero(excuses == "").tolist()
        ranks = {one: 1 + sum(self._beats(other, one) for other in ranked) for one in ranked}
        table = pd.DataFrame({self.measure: excuses.where(excuses != "", self.cells)})
        if "steadiness" in findings.tables:
            lapses = list(map(pct, np.median(findings.steadiness("lapse"), axis=1)))
            table["Lapses"] = np.where(excuses == "", lapses, "–")
        if "money_share" in findings.conditions:
            table["Money share"] = findings.conditions["money_share"].map(pct)
        if findings.about.by:
            table.insert(0, findings.about.by, findings.names, allow_duplicates=True)
        if len(table) > 1:
            column = [str(ranks.get(number, "–")) for number in range(len(table))]
            table.insert(0, "Rank", column, allow_duplicates=True)
        return table.iloc[self.order]

    @property
    def sentence(self) -> str:
        """Of the ranked agents. `rule.summary` speaks of those that follow a rule."""
        findings, excuses = self.findings, self.excuses
        if not (ranked := [number for number in self.order if not excuses[number]]):
            guessing = excuses[~findings.ruled].any()
            where = findings.where(~findings.ruled)
            return f"The choices cannot be told from guesses{where}." if guessing else ""
        first, *rest = ranked
        who, cell = findings.agent(findings.names[first]), self.cells[first]
        has = {
            "Threshold": "no threshold" if cell == "none" else f"a threshold of {cell}",
            "α": f"an α of {cell}",
        }.get(self.measure, f"a rate of best choices of {cell}")
        level = [findings.names[other] for other in rest if not self._beats(first, other)]
        if not rest:
            text = f"{who} has {has}."
        elif not level:
            text = f"{who} is the most consistent, with {has}."
        else:
            listed = "that at " * bool(findings.about.numeric) + " or ".join(level)
            others = listed if len(level) <= 3 else f"{len(level)} others"
            text = f"{who} looks the most consistent, with {has}, but cannot be told from {others}."
        return findings.capitalized(text)

    @property
    def answer(self) -> str:
        return f"{rule.summary(self.findings)} {self.sentence}".strip()


def threshold_cell(estimate: Mapping[Any, Any], bound: bool = False) -> str:
    low, median, high = (float(estimate[key]) for key in ("q05", "median", "q95"))
    if not np.isfinite(median):
        return "none"
    if not np.isfinite(high):
        return f"{figures(median)} ({figures(low)} or more)"
    return f"under {figures(high)}" if bound else f"{figures(median)} ({span(low, high)})"


def alpha_cell(estimate: Mapping[Any, Any], bound: bool = False) -> str:
    low, median, high = (estimate[key] for key in ("q05", "median", "q95"))
    return f"over {figures(low)}" if bound else f"{figures(median)} ({span(low, high)})"


def share_cell(draws: Floats) -> str:
    return "{} ({} to {})".format(*map(pct, np.quantile(draws, [0.5, 0.05, 0.95])))
