"""Were many problems left unanswered?"""

from seu.formatting import pct
from seu.measurement.checks.base import Check, Findings, Remark

MANY_MISSING = 0.05


def judge(findings: Findings) -> Remark:
    missing = findings.conditions["missing"]
    share = missing / (missing + findings.conditions["choices"])
    if not (many := share > MANY_MISSING).any():
        return "ok", f"Missing answers: {missing.sum():,}." if missing.any() else "None is missing."
    text = (
        f"Up to {pct(share.max())} of the answers are missing{findings.where(many)}. α describes "
        "the rest, and flatters the agent if it skipped the hard problems."
    )
    return "warning", text, many


CHECK = Check("Missing", judge, doubt="Many answers are missing")
