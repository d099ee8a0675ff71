"""Would endless choices from these menus fix alpha? Chapter 3 has the mathematics."""

import numpy as np
from scipy.linalg import orth
from scipy.special import softmax

from seu.data.choices import Design, Floats, Integers
from seu.formatting import between, num
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.plan import offers_uncertain
from seu.measurement.values import what_is_identified
from seu.models import Pooled, Theory
from seu.models.m_anchored import SCALE_PRIOR
from seu.stats.contrasts import centred, linked_groups
from seu.validation.separation import CORRELATION_LIMIT, correlations

SCALE_MATTERS = 0.3  # the slope of log alpha on the log of the features' scale: 2 ** 0.3 = 1.23
_CONFOUNDED = 0.9999  # a correlation of 1, but for rounding


def lotteries_identify(design: Design) -> bool:
    """Whether the linked lotteries fix alpha, which is the best consequence's value in log odds."""
    if design.lotteries is None:
        return False
    groups = linked_groups(design)[len(design.features) :]
    return _acts_alone(design.lotteries[:, -1], design.lotteries[:, 1:-1], groups)


def features_identify(design: Design, rng: Generator) -> bool:
    """Whether no change in beliefs and utilities undoes a change in alpha.

    The rank is the same for almost every agent and in any basis of the features, so one agent
    and the best-conditioned basis serve.
    """
    basis = orth(design.features)
    items, rank = basis.shape
    if rank in (0, items):  # beliefs can give the items any values, or none that differ
        return lotteries_identify(design)
    scores = 2 * basis * np.sqrt(items / rank)
    chances = softmax(scores @ rng.normal(size=(rank, design.consequences)), axis=1)
    if design.lotteries is not None:
        chances, scores = (
            np.vstack([chances, design.lotteries]),
            np.pad(scores, [(0, len(design.lotteries)), (0, 0)]),
        )
    upsilon = np.r_[0, np.sort(rng.uniform(size=design.consequences - 2)), 1]
    eta = chances @ upsilon
    pull = (chances * (upsilon - eta[:, None]))[:, 1:, None] * scores[:, None, :]
    others = np.hstack([chances[:, 1:-1], pull.reshape(len(eta), -1)])
    return _acts_alone(eta, others, linked_groups(design))


def _acts_alone(column: Floats, others: Floats, groups: Integers) -> bool:
    """Whether the column's contrasts lie outside the span of the others' contrasts."""
    both = centred(np.column_stack([column, others]), groups)
    both[np.abs(both) < 1e-12] = 0
    left = both[:, 0] - both[:, 1:] @ np.linalg.lstsq(both[:, 1:], both[:, 0], rcond=1e-11)[0]
    return bool(np.linalg.norm(left) > 1e-8)


def _grade(case: Case, rng: Generator) -> tuple[str, float]:
    """Yes, weakly or no; and the slope of log alpha on the beliefs' log scale, where known."""
    design, plan, model = case.choices.design, case.plan, case.fitted.model
    if isinstance(theory := model.model if isinstance(model, Pooled) else model, Theory):
        own, *others = correlations(theory, design, case.fitted.sampled)[0]
        if own < 0.5 or (worst := max(others, default=0)) > _CONFOUNDED:
            return "no", np.nan
        return "weakly" if worst > CORRELATION_LIMIT else "yes", np.nan
    anchored = plan.has_alpha and lotteries_identify(design)
    if not (anchored or (plan.has("alpha") and features_identify(design, rng))):
        return "no", np.nan
    # The slope of a posterior mean in a setting of the prior is its covariance with the score.
    if plan.has("scale") and plan.has("eta"):
        score = np.log(case.fitted["scale"]) / SCALE_PRIOR[1] ** 2
    elif "beta" in model.axes and offers_uncertain(
        design
    ):  # to scale the features is to scale beta
        beta = case.fitted["beta"] / getattr(model, "beta_sd", 1)
        seen = (beta - beta.mean(axis=1, keepdims=True)) @ orth(design.features.T)
        score = (seen**2).sum(axis=(1, 2))
    else:
        return "yes" if anchored else "weakly", np.nan
    slope = np.cov(np.log(case.fitted["alpha"]), score)[0, 1]
    return "yes" if abs(slope) < SCALE_MATTERS else "weakly", slope


def statistics(case: Case, rng: Generator) -> Statistics:
    grade, slope = _grade(case, rng)
    return {"identified": grade, "scale_slope": slope} | what_is_identified(case, grade == "yes")


def summary(findings: Findings) -> str:
    """The headline's first sentence."""
    grade = findings.conditions["identified"]
    if (none := grade == "no").any():
        return (
            f"This design does not identify α{findings.where(none)}: the choices could bound it "
            "only from below."
        )
    if (weak := grade == "weakly").any():
        return f"This design identifies α only weakly{'' if weak.all() else findings.where(weak)}."
    return "This design identifies α."


def judge(findings: Findings) -> Remark:
    table = findings.conditions
    if (table["identified"] == "yes").all():
        return "ok", summary(findings)
    if not (findings.has("alpha") or findings.has("alpha_risky")):
        name = findings.about.model
        cause = f"{name} has no α, so its floor is shown in its place. Choose another for α."
    elif findings.is_theory:
        cause = (
            "Another parameter can stand in for it, so the priors set its level. Add pairs of "
            "lotteries with other amounts and other probabilities."
        )
    else:
        cause = f"{_cause(findings)} {_remedy(findings)}"
    none, doubtful = table["identified"] == "no", table["identified"] != "yes"
    grades = findings.each(doubtful, np.where(none, "not identified", "only weakly identified"))
    text = f"α is {grades}. Rely on the rate of best choices and the items' values in log odds."
    return "warning", f"{text} {cause}", doubtful


def _cause(findings: Findings) -> str:
    table = findings.conditions
    if (table["identified"] == "no").any():
        return "Above its floor, α is placed by the priors and by the scale of the features."
    if (slopes := table["scale_slope"][table["identified"] == "weakly"]).isna().any():
        return "The level of α rests on the scale of the features."
    what = "the beliefs' scale in the prior" if findings.has("scale") else "the features"
    return f"Doubling {what} would multiply α by about {between(2.0**slopes, num)}."


def _remedy(findings: Findings) -> str:
    table, consequences = findings.conditions, findings.about.consequences
    if not table["uncertain"].any():
        return f"Add pairs of lotteries that differ in each of the {consequences} consequences."
    if table["lotteries"].all() and (table["identified"] != "no").all():
        other = "" if findings.has("scale") else ", or fit --model m_anchored"
        return f"Add more pairs of lotteries{other}."
    return (
        "To fix the scale of α, make a third of the menus pairs of stated lotteries, and set an "
        "item against a lottery in another third. seu.anchor_menus designs them."
    )


CHECK = Check("Identification", judge, statistics, doubt="These menus do not fix α")
