"""Did the chains converge? The thresholds are those of every fit, in `inference.diagnostics`."""

from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics


def statistics(case: Case, rng: Generator) -> Statistics:
    health = {name: case.fitted.health()[name] for name in ("divergences", "retried", "seconds")}
    checks = case.fitted.diagnostics
    return health | {"sampler_problems": "; ".join(checks.problems), "modes": bool(checks.modes)}


def judge(findings: Findings) -> Remark:
    problems = findings.conditions["sampler_problems"]
    if not (flagged := problems != "").any():
        return "ok", "The chains agree, with few or no divergences."
    if (split := findings.conditions["modes"]).any():
        remedy = (
            "Add lotteries with other amounts and other probabilities."
            if findings.is_theory
            else "Two consequences of nearly equal utility can swap roles. Try fewer "
            "--consequences, or add pairs of stated lotteries."
        )
    else:
        remedy = "Treat α as provisional."
    lead = (
        "The chains disagree" if split.any() else "The sampler failed its checks, even on a retry"
    )
    return "warning", f"{lead}: {findings.each(flagged, problems)}. {remedy}", flagged


CHECK = Check("Sampler", judge, statistics, doubt="The sampler did not converge")
