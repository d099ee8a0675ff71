"""Can these menus tell a theory's parameters apart?"""

from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.models.base import Fit
from seu.validation import inseparable


def confounded(fitted: Fit) -> str:
    groups = inseparable(fitted.model, fitted.choices.design, fitted.sampled)
    return ", nor ".join(
        f"separate {group[0]} from {' or '.join(group[1:])}" if group[1:] else f"measure {group[0]}"
        for group in groups
    )


def statistics(case: Case, rng: Generator) -> Statistics:
    return {"confounded": confounded(case.fitted)}


def judge(findings: Findings) -> Remark:
    found = findings.conditions["confounded"]
    if not (failing := found != "").any():
        return ("ok", "These menus tell the parameters apart.") if findings.is_theory else None
    text = (
        f"These menus cannot {findings.each(failing, found)}, so the priors decide. Add lotteries "
        "with other amounts and other probabilities."
    )
    return "warning", text, failing


CHECK = Check("Separation", judge, statistics, doubt="These menus confound the parameters")
