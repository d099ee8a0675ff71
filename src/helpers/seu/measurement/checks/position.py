"""Is a place in the menu favoured?"""

import numpy as np
import pandas as pd

from seu.data.choices import PAD, Choices, Floats, Integers
from seu.formatting import pct
from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics

POSITION_ALARM = 0.01  # this check, unlike the other predictive ones, is not conservative


def position_check(simulated: Integers, choices: Choices, positions: Integers) -> pd.DataFrame:
    """The share of choices at each position, against that in `simulated`, (draws, choices).

    `p` is one predictive p-value for all positions together. Empty if none is known.
    """
    known = (positions != PAD).any(axis=1)
    menus, positions = choices.design.menus[known], positions[known]
    width = positions.max(initial=PAD) + 1

    def shares(chosen: Integers) -> Floats:
        places = positions[np.arange(len(menus)), (menus == chosen[:, None]).argmax(axis=1)]
        return np.bincount(places, minlength=width) / len(menus)

    table = pd.DataFrame({"position": np.arange(width) + 1})
    if not known.any():
        return table
    observed = shares(choices.chosen[known])
    replicated = np.array([shares(chosen[known]) for chosen in simulated])
    expected = replicated.mean(axis=0)

    def distance(share: Floats) -> Floats:
        return np.sum((share - expected) ** 2 / (expected + 1 / len(menus)), axis=-1)

    low, high = np.quantile(replicated, [0.05, 0.95], axis=0)
    p = np.mean(distance(replicated) >= distance(observed) - 1e-12)
    return table.assign(observed=observed, expected=expected, q05=low, q95=high, p=p)


def statistics(case: Case, rng: Generator) -> Statistics:
    positions = np.asarray(case.checked.design.positions)
    return {"positions": position_check(case.replicated, case.checked, positions)}


def judge(findings: Findings) -> Remark:
    if (table := findings.tables["positions"]).empty:
        return "note", "Positions are not known, so bias cannot be checked."
    if (biased := table[table["p"] < POSITION_ALARM]).empty:
        beyond = " beyond what the theory allows for" if findings.has("position") else ""
        return "ok", f"No position in the menu is favoured detectably{beyond}."
    order = np.argsort(table["observed"] - table["expected"])
    worst = table.iloc[order].groupby("condition").last().reindex(findings.names)
    shares = (
        f"position {place:.0f} gets {pct(observed)} where {pct(expected)} is expected"
        for place, observed, expected in worst[["position", "observed", "expected"]].to_numpy()
    )
    swayed = findings.among(biased)
    dependent = (findings.conditions["agreement_p"][swayed] < ALARM).all()
    doubt = " Repeats that are not independent can also set this check off." if dependent else ""
    remedy = " --model with +position allows for it." * findings.is_theory
    text = (
        f"The place in the menu sways the choice: {findings.each(swayed, shares)}. If the order "
        "was shuffled, this counts as noise and lowers α. If it was fixed, it can pass for "
        f"preference.{doubt}{'' if findings.has('position') else remedy}"
    )
    return "warning", text, swayed


CHECK = Check("Position", judge, statistics, doubt="The order of the options sways the choice")
