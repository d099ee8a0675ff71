"""The paper's reported numbers, and the one rule by which ours are judged against them."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import yaml

from seu import paths
from seu.stats.monte_carlo import Estimate
from seu_book.store.memory import remembered

STANDARD_ERRORS = 3  # with some hundreds of rows, two would raise a dozen false alarms
WIDEST = 0.25  # a tolerance above this share of the paper's number confirms nothing


@dataclass(frozen=True)
class Claim:
    """One entry of `data/paper-claims.yml`, whose head explains the fields."""

    topic: str
    id: str
    section: str
    statement: str
    paper: str
    c: str | None = None
    relation: Literal["=", "<=", ">="] = "="
    rounding: float | None = None
    se_ratio: float = 1.0
    ceiling: float = 0.0
    note: str = ""
    source: Literal["result", "design", "repository"] = "result"

    @property
    def decimals(self) -> int:
        return -int(Decimal(self.paper).as_tuple().exponent)

    def tolerance(self, ours: Estimate) -> float:
        """Half of the paper's last digit, and three standard errors of the difference."""
        if self.relation != "=":  # a bound is exact, and has no Monte Carlo error
            return STANDARD_ERRORS * ours.se
        rounding = 0.5 * 10.0**-self.decimals if self.rounding is None else self.rounding
        return rounding + STANDARD_ERRORS * ours.se * math.hypot(1, self.se_ratio)

    def holds(self, ours: Estimate) -> bool:
        excess = ours.value - float(self.paper)
        gap = {"=": abs(excess), "<=": excess, ">=": -excess}[self.relation]
        return bool(gap <= self.tolerance(ours) + 1e-12)

    def verdict(self, ours: Estimate) -> str:
        """Agreement counts only if the test was sharp enough to have failed."""
        if not self.holds(ours):
            return "differs"
        stated, tolerance = float(self.paper), self.tolerance(ours)
        if self.relation != "=":
            sharp = tolerance <= abs(ours.value - stated)
        else:  # no share of zero is wide enough, so there only an exact count will do
            sharp = tolerance <= WIDEST * abs(stated - self.ceiling) or not ours.se
        return "reproduced" if sharp else "inconclusive"


@dataclass(frozen=True)
class Finding:
    """A result of ours that the paper has no number for."""

    id: str
    section: str  # the paper's section that raises the question
    statement: str
    estimate: Estimate


@remembered
def claims() -> dict[str, Claim]:
    text = (paths.DATA / "paper-claims.yml").read_text("utf-8")
    topics = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {
        fields["id"]: Claim(topic=topic, **fields)
        for topic, rows in topics.items()
        for fields in rows
    }


def paper(claim: str) -> str:
    """The paper's number as it prints it, for use in prose."""
    return claims()[claim].paper.replace("-", "−")
