"""Departures from SEU, from twin questions. These need no fit, and assume no form of utility.

An SEU agent sees the same gap in value in both twins. If it is as noisy in one as in the other,
it is then as likely to switch sides one way as the other, and a sign test is exact.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from seu.evaluation.battery import Battery

# Each kind of twin: its departure, in words too, as people show it and the other way round.
CONTRASTS = {
    "other colour": ("ambiguity", "takes the {} urn on both colours", "known", "unknown"),
    "common ratio": ("weighting", "takes {} risks when chances are scaled up", "fewer", "more"),
    "common consequence": ("weighting", "takes {} risks against a certainty", "fewer", "more"),
    "as a loss": ("framing", "takes {} risks when gains are put as losses", "more", "fewer"),
    "split": ("framing", "counts a split branch for {}", "more", "less"),
    "two stages": ("framing", "takes {} risks in a second stage", "fewer", "more"),
}
LEVEL = 0.1 / len(CONTRASTS)  # so that at most one SEU agent in ten is given any departure
QUANTILES = {"median": 0.5, "q05": 0.05, "q95": 0.95}


def estimate(draws: Any) -> dict[str, float | None]:
    """A quantile that is infinite is `None`, as JSON has no number for it."""
    found = np.quantile(draws, list(QUANTILES.values()), method="inverted_cdf")
    return {
        key: float(x) if np.isfinite(x) else None for key, x in zip(QUANTILES, found, strict=True)
    }


def contrasts(answers: pd.DataFrame, gambles: Battery) -> list[dict[str, Any]]:
    """For each kind of twin, how many were answered, how many switched each way, and a verdict."""
    taken, rows = set(answers["item"][answers["chosen"] == 1]), []
    sides = [0 if a in taken else 1 if b in taken else None for a, b in gambles.menus]
    for kind, (departure, *_) in CONTRASTS.items():
        twins = [(sides[i], sides[j]) for i, j in gambles.twins.get(kind, ())]
        if not (twins := [pair for pair in twins if None not in pair]):
            continue
        forward, back, count = twins.count((0, 1)), twins.count((1, 0)), len(twins)
        if kind in ("common ratio", "common consequence", "two stages"):  # people go to safety
            forward, back = back, forward
        shares = np.random.default_rng(0).dirichlet(
            np.array([forward, back, count - forward - back]) + 0.5, 4000
        )
        if kind == "common ratio":
            # Scaling the chances down shrinks the gap, so noise alone makes switches one way. It
            # cannot reverse a majority, and that takes a clear one in each version.
            against = min(forward, back) + max(twins.count((0, 0)), twins.count((1, 1)))
            p = 2 * binom.cdf(against, count, 0.5)
        else:
            p = 2 * binom.cdf(min(forward, back), forward + back, 0.5)
        rows.append(
            {"departure": departure, "contrast": kind, "twins": count}
            | {"forward": forward, "back": back, "shift": estimate(shares[:, 0] - shares[:, 1])}
            | {"p": min(1.0, float(p)), "detected": bool(p < LEVEL)}
        )
    return rows


def detected(rows: list[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(row["departure"] for row in rows if row["detected"]))
