"""Does one alpha suit both the lotteries and the uncertain items?"""

from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics
from seu.validation.predictive import single_alpha_check


def statistics(case: Case, rng: Generator) -> Statistics:
    p = single_alpha_check(case.values, case.checked, rng)
    return {} if p is None else {"one_alpha_p": p}


def judge(findings: Findings) -> Remark:
    if (p := findings.conditions.get("one_alpha_p")) is None:
        return None
    sides = {"more": p < ALARM, "less": p > 1 - ALARM}
    if not (found := [f"{k} sensitive{findings.where(v)}" for k, v in sides.items() if v.any()]):
        return "ok", "One α suits both the lotteries and the uncertain items."
    text = (
        f"Choices among lotteries are {' and '.join(found)}, so one α does not describe them and "
        "the others. Features on the wrong scale can cause this too. Fit the two kinds apart."
    )
    return "warning", text, sides["more"] | sides["less"]


CHECK = Check(
    "Lotteries",
    judge,
    statistics,
    applies=lambda case: case.plan.has("alpha") and case.plan.has("eta") and not case.plan.pooled,
    doubt="Lotteries and other items differ in α",
)
