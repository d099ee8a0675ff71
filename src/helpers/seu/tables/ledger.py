"""Ledger rows as text."""

import math
from collections.abc import Iterable

import pandas as pd

from seu.ledger.claims import paper
from seu.ledger.verdicts import Row, topic_rows
from seu.show import num

_RELATIONS = {"=": "", "<=": "≤ ", ">=": "≥ "}


def paper_text(row: Row) -> str:
    return _RELATIONS[row.claim.relation] + paper(row.id) if row.claim else "–"


def ours_text(row: Row) -> str:
    if row.ours is None:
        return "–"
    if row.claim is None and row.ours.se > 0:
        decimals = _decimals(row)
        return f"{num(row.ours.value, decimals)} ± {num(row.ours.se, decimals)}"
    return _number(row.ours.value, _decimals(row))


def tolerance_text(row: Row) -> str:
    if row.tolerance is None:
        return "–"
    return "0" if row.tolerance == 0 else _number(row.tolerance, max(0, _place(row.tolerance) + 1))


def comparison(rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Quantity": row.statement,
            "Paper": paper_text(row),
            "Ours": ours_text(row),
            "Tolerance": tolerance_text(row),
            "Verdict": row.verdict,
        }
        for row in rows
    )


def beside_paper(topic: str, *prefixes: str) -> pd.DataFrame:
    """A topic's claims whose ids start with any of `prefixes`, with our values and verdicts."""
    rows = topic_rows(topic).values()
    return comparison(row for row in rows if row.claim and row.id.startswith(prefixes or ""))


def _place(value: float) -> int:
    """The decimal place of the first significant digit."""
    return -math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0


def _decimals(row: Row) -> int:
    assert row.ours is not None
    whole = float(row.ours.value).is_integer() and not row.ours.se
    if row.claim:
        bound = row.claim.relation != "=" or row.claim.decimals == 0
        return max(0, row.claim.decimals + (bound and not whole))
    return (
        0 if whole else max(0, _place(row.ours.se) if row.ours.se else _place(row.ours.value) + 2)
    )


def _number(value: float, decimals: int) -> str:
    return f"{value:.2g}".replace("-", "−") if decimals > 5 else num(value, decimals)
