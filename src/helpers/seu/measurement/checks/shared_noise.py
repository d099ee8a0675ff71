"""Refit with noise that repeats share. Agreement seldom shows it: a larger alpha mimics it."""

import numpy as np

from seu.data.choices import Choices
from seu.formatting import pct
from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics
from seu.models import M0, M1, MShared

MUCH_SHARED = 0.2  # of the noise, with probability 1 - ALARM
# The model has a parameter for each item of each menu, and mixes badly if these are pinned.
MOST_MENUS = 500
REPEATS = (1.5, 10)  # the mean number of presentations of a menu


def suits(choices: Choices) -> bool:
    menus = len(choices.design.distinct_menus()[0])
    repeated = REPEATS[0] <= len(choices) / menus <= REPEATS[1]
    return repeated and menus <= MOST_MENUS and choices.design.lotteries is None


def _applies(case: Case) -> bool:
    """m_shared extends our m_0, and so says nothing of a model that has changed that."""
    plain = type(case.plan.single) in (M0, M1) and case.choices.counts is None
    return plain and not case.plan.pooled and suits(case.choices)


def statistics(case: Case, rng: Generator) -> Statistics:
    priors = {name: getattr(case.plan.single, name) for name in ("beta_sd", "delta_concentration")}
    return {"shared": case.refit(MShared(case.plan.prior, **priors), case.choices, rng, "rho")}


def judge(findings: Findings) -> Remark:
    alpha, rho = findings.refit("shared"), findings.refit("shared", "rho")
    if alpha is None or rho is None:
        return None
    worst = np.arange(len(rho)) == np.median(rho, axis=1).argmax()
    ratio = np.median(alpha[worst]) / np.median(findings.alpha()[worst])
    text = (
        f"In a refit, {pct(float(np.median(rho[worst])))} of the noise repeats with the menu"
        f"{findings.where(worst)}. Allowing for that multiplies α by {ratio:.2f}."
    )
    if findings.tables["shared"]["flagged"].any():
        text += " That refit failed a check of its sampler, so take it as rough."
    if (much := np.quantile(rho, ALARM, axis=1) > MUCH_SHARED).any():
        return (
            "warning",
            f"Repeats of a menu are not independent{findings.where(much)}. {text}",
            much,
        )
    return "note", text


CHECK = Check("Shared noise", judge, statistics, lambda _: 1, _applies, "Repeats share their noise")
