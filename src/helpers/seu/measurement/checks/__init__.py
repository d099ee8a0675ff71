"""Whether to believe alpha. To add a check, write a file that defines `CHECK`, and list it."""

from collections.abc import Sequence

import numpy as np

from seu.measurement.checks import (
    bound,
    chance,
    comparison,
    design,
    dominance,
    effects,
    fit,
    identification,
    information,
    lapses,
    log_scale,
    lotteries,
    missing,
    noise,
    position,
    prior,
    repeats,
    rule,
    sampler,
    scale,
    separation,
    shared_noise,
    theories,
    transitivity,
    trend,
)
from seu.measurement.checks.base import Check, Findings, Verdict

CHECKS = [rule.CHECK, identification.CHECK, separation.CHECK, chance.CHECK, bound.CHECK]
CHECKS += [noise.CHECK, lapses.CHECK, dominance.CHECK, transitivity.CHECK, theories.CHECK]
CHECKS += [information.CHECK, sampler.CHECK, fit.CHECK, repeats.CHECK, position.CHECK, prior.CHECK]
CHECKS += [scale.CHECK, missing.CHECK, shared_noise.CHECK, lotteries.CHECK, design.CHECK]
COMPARISONS = [trend.SLOPE, trend.PAIRS, log_scale.CHECK, trend.RATE, comparison.CHECK]
COMPARISONS += [effects.CHECK]


def verdicts(findings: Findings, checks: Sequence[Check] = CHECKS + COMPARISONS) -> list[Verdict]:
    return [Verdict(check.topic, *said[:2]) for check in checks if (said := check.judge(findings))]


def doubts(findings: Findings) -> list[tuple[Check, list[str]]]:
    """The checks that warn, each with the conditions that it warns of, if it singles any out."""
    return [
        (check, np.array(findings.names)[np.asarray(said[2])].tolist() if len(said) == 3 else [])
        for check in CHECKS + COMPARISONS
        if (said := check.judge(findings)) and said[0] == "warning"
    ]


def headline(findings: Findings) -> str:
    if failed := [check.topic.lower() for check, _ in doubts(findings)]:
        rest = f"Read α with care. Checks that failed: {', '.join(failed)}."
    else:
        rest = "Every check that could be made has passed."
    return f"{rule.summary(findings)} {identification.summary(findings)} {rest}".lstrip()
