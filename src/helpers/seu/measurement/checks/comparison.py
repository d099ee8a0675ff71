"""Does the comparison survive another prior, shared noise, and another scale of the features?"""

from dataclasses import replace

import numpy as np

from seu.formatting import equals
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.plan import offers_uncertain


def _applies(case: Case) -> bool:
    conditions = case.plan.dataset.conditions
    scaled = case.plan.rests_on_features and all(offers_uncertain(c.offered) for c in conditions)
    return scaled and len(conditions) > 1


def statistics(case: Case, rng: Generator) -> Statistics:
    designs = [condition.offered for condition in case.plan.dataset.conditions]
    length = np.mean([np.linalg.norm(design.features, axis=1).mean() for design in designs])
    factor = 2.0 if length < 1.5 else 0.5  # longer vectors would saturate the beliefs
    design = replace(case.choices.design, features=factor * case.choices.design.features)
    again = case.refit(case.plan.model(), replace(case.choices, design=design), rng)
    return {"rescaled": again.assign(factor=factor)}


def judge(findings: Findings) -> Remark:
    if len(findings.names) < 2 or findings.ruled.any():
        return None
    calls, changes = findings.calls(findings.alpha()), []
    if any(findings.calls(findings.alpha(prior)) != calls for prior in findings.priors):
        changes.append("Under a shifted or wider prior, the verdict on the comparison changes.")
    for phrase, alpha in findings.refits.items():
        if findings.calls(alpha) != calls:
            slope = findings.slope(alpha)
            then = f": P(slope < 0) {equals(slope['p_negative'])}" if slope else ""
            changes.append(f"If {phrase}, the verdict on the comparison changes{then}.")
    rough = ["The refit with rescaled features failed a check of its sampler, so it is rough."]
    flagged = findings.refit("rescaled", "flagged")
    text = " ".join(changes + rough * bool(flagged is not None and flagged.any()))
    return ("warning" if changes else "note", text) if text else None


CHECK = Check("Comparison", judge, statistics, lambda _: 1, _applies, "The comparison is fragile")
