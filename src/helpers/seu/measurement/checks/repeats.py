"""Do repeats of a problem agree more often than independent choices would?

Lapses make a fit too blunt on the other choices, which looks the same. So they are allowed for.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from seu.data.choices import PAD, Floats
from seu.formatting import between, pct
from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.checks.lapses import MOVES_ALPHA
from seu.models import Theory
from seu.validation.predictive import agreement_check

_DRAWS_TO_SHARPEN = 20


def statistics(case: Case, rng: Generator) -> Statistics:
    def agreement(chances: Floats) -> Statistics:
        found = agreement_check(chances, case.checked, rng, case.problems[case.rows]) or {}
        return {f"agreement_{k}": found.get(k, np.nan) for k in ("observed", "replicated", "p")}

    found = agreement(case.chances)
    failed = found["agreement_p"] < ALARM
    if isinstance(theory := case.plan.single, Theory):
        if failed:
            again = (agreement(case.chances_under(fit)) for fit in case.lapsing.values())
            found = max(again, key=lambda each: each["agreement_p"])
        alike = case.lapsing["contextual" if theory.has("contextual") else "fixed"]
        factor = float(np.median(alike["alpha"]) / np.median(case.fitted["alpha"]))
        lapse = float(np.median(case.lapsing["contextual"]["lapse"]))
        return found | {"lapse_rate": lapse, "lapse_factor": factor}
    if failed:
        chances, factor, lapse = with_lapses(case)
        if (again_found := agreement(chances))["agreement_p"] >= ALARM and factor > MOVES_ALPHA:
            return again_found | {"lapse_rate": lapse, "lapse_factor": factor}
    return found


def with_lapses(case: Case) -> tuple[Floats, float, float]:
    """For a model with no such part: its chances with the likeliest factor on alpha and lapse."""
    menus, sizes = case.checked.design.menus, case.checked.design.sizes[:, None]
    relative = case.chances / case.chances.max(axis=-1, keepdims=True)

    def chances(point: Floats, draws: slice) -> Floats:
        sharp, lapse = relative[draws] ** np.exp(point[0]), expit(point[1])
        return (1 - lapse) * sharp / sharp.sum(-1, keepdims=True) + lapse * (menus != PAD) / sizes

    def loss(point: Floats) -> float:
        some = chances(point, slice(None, None, 1 + len(relative) // _DRAWS_TO_SHARPEN))
        return -np.log(some[:, menus == case.checked.chosen[:, None]]).mean()

    best = minimize(loss, [0.5, -2.5], bounds=[(0, 3), (-7, 0)]).x
    return chances(best, slice(None)), np.exp(best[0]), expit(best[1])


def judge(findings: Findings) -> Remark:
    table = findings.conditions.rename(columns=lambda name: name.removeprefix("agreement_"))
    if findings.has("rho") and findings.has("effect"):  # noise that repeats share
        return None
    if table["p"].isna().all():
        return "note", "No menu is repeated, so agreement cannot be checked."
    if not (failing := table["p"] < ALARM).any():
        text = "Repeats of a problem agree no more than the theory expects."
        return "ok", f"{text} This check catches only strong dependence."
    shares = (between(table[name][failing], pct) for name in ("observed", "replicated"))
    shared = not (table["lotteries"].any() or "subjects" in findings.tables)  # as m_shared needs
    text = (
        f"Repeats of a problem agree more than independent choices would{findings.where(failing)} "
        f"({', against '.join(shares)}), even with lapses. The fit counts each repeat as new "
        "evidence, so its intervals are too narrow and α may be too high. Fit one presentation of "
        f"each problem{', or --model m_shared' * shared}."
    )
    return "warning", text, failing


CHECK = Check("Repeats", judge, statistics, doubt="Repeated answers are not independent")
