"""What a check is, and all that its file needs to import."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from numpy.random import Generator
from numpy.typing import ArrayLike

from seu.measurement.case import Case
from seu.measurement.findings import Findings

__all__ = ["ALARM", "Case", "Check", "Findings", "Generator", "Remark", "Statistics", "Verdict"]

ALARM = 0.05

Status = Literal["ok", "note", "warning"]
Statistics = dict[str, Any]  # a number joins the condition's row, and a DataFrame is a table
# None where the check has nothing to say. A warning may end with the conditions that it is for.
Remark = tuple[Status, str] | tuple[Status, str, ArrayLike] | None


class Verdict(NamedTuple):
    topic: str
    status: Status
    text: str


class Check(NamedTuple):
    """`statistics` is stored for each condition that it `applies` to. `judge` reads them all."""

    topic: str
    judge: Callable[[Findings], Remark]
    statistics: Callable[[Case, Generator], Statistics] = lambda case, rng: {}
    refits: Callable[[Case], int] = lambda case: 0  # how many to expect, for the progress bar
    applies: Callable[[Case], bool] = lambda case: True
    doubt: str = ""  # what a warning means, in a few plain words
