"""Does the agent now and then pick at random? A model without lapses pays for that in alpha."""

from seu.formatting import between, num, pct
from seu.measurement.checks.base import Check, Findings, Remark

MOVES_ALPHA = 1.3  # ratio of medians


def judge(findings: Findings) -> Remark:
    """The numbers are those of `repeats`, which must allow for lapses too."""
    factor, lapse = findings.column("lapse_factor"), findings.column("lapse_rate")
    if factor.isna().all():
        return None
    if not (much := (factor > MOVES_ALPHA) & ~findings.ruled & ~findings.bounded).any():
        return "ok", f"Allowing for lapses multiplies α by less than {MOVES_ALPHA}."
    remedy = " The threshold allows for them, and so does --model with +lapse." * findings.is_theory
    text = (
        f"The agent lapses{findings.where(much)}: it makes about {between(lapse[much], pct)} of "
        "its choices at random, or in a way that the theory misses. Without them α would be "
        f"{between(factor[much], num)} times as large.{remedy}"
    )
    return "warning", text, much


CHECK = Check("Lapses", judge, doubt="Lapses pull α down")
