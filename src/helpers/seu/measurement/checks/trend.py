"""Whether alpha differs between conditions. These are answers, so none of them warns."""

import numpy as np

from seu.formatting import equals, figures, pct, span
from seu.measurement.checks.base import Check, Findings, Remark
from seu.measurement.findings import direction

_MOVES = {-1: "falls", 1: "rises"}


def _slope(findings: Findings) -> Remark:
    if not (slope := findings.slope(findings.alpha())):
        return None
    if findings.ruled.any():
        where = findings.where(findings.ruled)
        return "note", f"A rule explains the choices{where}, so no trend in α is judged."
    numbers = (
        f"the slope is {figures(slope['median'])} per unit (90%: "
        f"{span(slope['q05'], slope['q95'])}), and P(slope < 0) {equals(slope['p_negative'])}."
    )
    if call := direction(slope["p_negative"]):
        return "note", f"α {_MOVES[call]} as {findings.about.by} rises: {numbers}"
    return "note", (
        f"No trend in α is detected: {numbers} That does not show that there is none: a slope "
        f"under {figures(findings.detectable_slope() or 0)} in size would usually be missed."
    )


def _rate(findings: Findings) -> Remark:
    slope = findings.slope(findings.rates)
    if not slope or findings.ruled.any():
        return None
    if [call := direction(slope["p_negative"])] == findings.calls(findings.alpha()):
        return None
    change = f"{_MOVES[call]} as {findings.about.by} rises" if call else "shows no detectable trend"
    return "note", (
        "The rate of best choices, which also reflects how far apart the agent puts the items, "
        f"{change}: P(slope < 0) {equals(slope['p_negative'])}."
    )


def _pairs(findings: Findings) -> Remark:
    if findings.levels is not None or (table := findings.fair_contrasts()).empty:
        return None
    if (detected := table[table["p_lower"].map(direction) != 0]).empty:
        return "note", (
            "No difference in α is detected. That does not show that there is none: a fall of "
            f"less than {pct(1 - table['detectable_ratio'].max())} would usually be missed."
        )
    row = detected.iloc[int(np.argmax(np.abs(np.log(detected["ratio"]))))]
    text = (
        f"α at {findings.about.by} = {row['to']} is {figures(row['ratio'])} times that at "
        f"{row['from']} (90%: {span(row['q05'], row['q95'])})."
    )
    if len(table) > 1:
        text += (
            f" This is the largest of {len(detected)} detected among {len(table)} comparisons. "
            "With no real difference, up to one comparison in ten is detected by accident."
        )
    return "note", text


SLOPE, RATE, PAIRS = Check("Trend", _slope), Check("Behaviour", _rate), Check("Difference", _pairs)
