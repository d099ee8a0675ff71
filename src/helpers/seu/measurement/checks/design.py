"""Can the features tell the items apart?"""

from dataclasses import replace

import numpy as np

from seu.data.choices import PAD
from seu.formatting import pct
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.plan import few_items
from seu.validation.calibration import TARGET_RATE, compare_priors, design_diagnostics


def statistics(case: Case, rng: Generator) -> Statistics:
    design = case.condition.offered
    filled, counts = design.menus != PAD, case.condition.offered_counts
    times = None if counts is None else counts[filled.nonzero()[0]]
    offers = np.bincount(design.menus[filled], times, design.item_count)
    uncertain = offers[: len(design.features)]
    found: Statistics = {
        "item_count": np.count_nonzero(offers),
        "menus": len(design.distinct_menus()[0]),
    }
    found |= {"uncertain": np.count_nonzero(uncertain), "lotteries": design.lottery_count}
    # Two rows of a table may be alike by chance. Only items that recur can show a preference.
    recurring = design.features[(uncertain > 1) & case.plan.has("eta")]
    found["twins"] = len(recurring) - len(np.unique(recurring, axis=0))
    if not case.plan.rests_on_features:
        return found
    some = few_items(design, rng)  # to widen beta's prior is to lengthen the features
    some = replace(some, features=some.features * getattr(case.plan.single, "beta_sd", 1))
    rate = compare_priors(some, rng, [case.plan.prior], draws=400)["rate"].item()
    found |= {"features": design.features.shape[1], "prior_rate": rate}
    described = design_diagnostics(some, rng)
    return found | {key: described[key] for key in ("feature_rank", "eta_gap")}


def judge(findings: Findings) -> Remark:
    if (twins := findings.conditions["twins"] > 0).any():
        text = (
            f"Some items have identical features{findings.where(twins)}. The theory must value "
            "them alike, and reads a preference between them as noise."
        )
        return "warning", text, twins
    if not findings.about.calibrated:
        return None
    if abs((rate := findings.conditions["prior_rate"].mean()) - TARGET_RATE) <= 0.05:
        return None
    return "warning", (
        f"No prior gives the target rate of {pct(TARGET_RATE)} best choices in this design; the "
        f"nearest gives {pct(rate)} on average. The features barely tell the items of a menu apart."
    )


CHECK = Check("Design", judge, statistics, doubt="The features do not tell the items apart")
