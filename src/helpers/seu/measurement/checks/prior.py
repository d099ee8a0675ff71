"""The posterior of alpha under other priors, mostly without sampling again."""

import numpy as np
import pandas as pd
from scipy.special import softmax
from scipy.stats import norm

from seu.data.choices import Floats
from seu.measurement.case import rough
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.findings import other_priors
from seu.models.agent import AlphaPrior
from seu.validation.cross_validation import PARETO_K_LIMIT

PRIOR_MOVES = 1.3  # ratio of medians


def reweight(alpha: Floats, used: AlphaPrior, other: AlphaPrior, rng: Generator) -> Floats | None:
    """Draws under `other`, by importance resampling. None where its Pareto k forbids that."""
    from arviz_stats.base import array_stats  # slow to import

    new, old = (norm.logpdf(np.log(alpha), prior.mu, prior.sigma) for prior in (other, used))
    weights = softmax(new - old)
    if not array_stats.pareto_khat(weights[None], r_eff=1, tail="right") < PARETO_K_LIMIT:
        return None
    order, steps = np.argsort(alpha), (np.arange(len(alpha)) + 0.5) / len(alpha)
    evenly = order[np.searchsorted(weights[order].cumsum(), steps)]  # adds no resampling noise
    return rng.permutation(alpha[evenly])


def statistics(case: Case, rng: Generator) -> Statistics:
    parts = [pd.DataFrame({"prior": "used", "method": "fit", "alpha": case.fitted["alpha"]})]
    others = {} if case.plan.origin == "unused" else other_priors(case.plan.prior)
    for name, other in others.items():
        alpha, method = reweight(case.fitted["alpha"], case.plan.prior, other, rng), "reweighted"
        if alpha is None:
            again = case.brief_fit(case.plan.model(prior=other), case.choices, rng)
            alpha = np.resize(again["alpha"], len(case.fitted["alpha"]))  # to pair with the rest
            method = "refit, flagged" if rough(again) else "refit"
        parts.append(pd.DataFrame({"prior": name, "method": method, "alpha": alpha}))
    return {"draws": pd.concat(parts)}


def judge(findings: Findings) -> Remark:
    if not findings.has_prior or findings.bounded.all():
        return None
    medians = np.array([np.median(findings.alpha(name), axis=1) for name in findings.priors])
    moves = np.exp(np.abs(np.log(medians / medians[0])).max(axis=0))
    moves[findings.bounded] = 1  # only the prior holds such a median, so it is not shown
    text = f"shifted or wider prior changes the median by a factor of up to {moves.max():.2f}."
    if (much := moves > PRIOR_MOVES).any():
        return "warning", f"α depends on the prior{findings.where(much)}: a {text}", much
    return "ok", f"{'Bounds aside, a' if findings.bounded.any() else 'A'} {text}"


CHECK = Check("Prior", judge, statistics, doubt="α depends on its prior")
