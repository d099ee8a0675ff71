"""The paper's posterior predictive checks."""

from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics
from seu.validation.predictive import predictive_checks


def statistics(case: Case, rng: Generator) -> Statistics:
    return {"predictive": predictive_checks(case.chances, case.checked, rng)}


def judge(findings: Findings) -> Remark:
    table = findings.tables["predictive"]
    # Ties count towards p, so an agent that never errs has p near 1 under a model that fits.
    differs = (table["observed"] - table["replicated"]).abs() > 0.01
    if (failed := table[differs & ~table["p"].between(ALARM / 2, 1 - ALARM / 2)]).empty:
        return "ok", "Choices simulated from the fit resemble the real ones."
    named = failed.groupby("condition")["statistic"].agg(lambda each: ", ".join(each.unique()))
    misfit = findings.among(failed)
    text = (
        "Choices simulated from the fit differ from the real ones: in "
        f"{findings.each(misfit, named.reindex(findings.names))}. α summarizes a theory that does "
        "not fit."
    )
    return "warning", text, misfit


CHECK = Check("Fit", judge, statistics, doubt="The theory does not fit")
