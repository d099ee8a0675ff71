"""Have the data narrowed the prior?"""

import numpy as np

from seu.formatting import between, pct
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics

LITTLE_LEARNED = 0.7  # posterior over prior sd: the prior then gives half of the precision


def statistics(case: Case, rng: Generator) -> Statistics:
    return {"log_sd": np.log(case.fitted["alpha"]).std(ddof=1)}


def judge(findings: Findings) -> Remark:
    if not findings.has_prior or findings.bounded.all():
        return None
    ratio = findings.conditions["log_sd"] / findings.prior.sigma
    if not (weak := (ratio > LITTLE_LEARNED) & ~findings.bounded).any():
        widest = pct(ratio[~findings.bounded].max())
        aside = ", bounds aside" if findings.bounded.any() else ""
        return "ok", f"In log α, the posterior is at most {widest} as wide as the prior{aside}."
    text = (
        f"The data say little about α{findings.where(weak)}: the posterior is "
        f"{between(ratio[weak], pct)} as wide as the prior, on the log scale. The estimate is "
        "largely the prior's."
    )
    return "warning", text, weak


CHECK = Check("Information", judge, statistics, doubt="The data say little about α")
