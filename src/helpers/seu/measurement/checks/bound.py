"""Did the agent ever err? If not, the choices put no ceiling on alpha."""

from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.steadiness import never_errs


def statistics(case: Case, rng: Generator) -> Statistics:
    return {"bound": never_errs(case.fitted)}


def judge(findings: Findings) -> Remark:
    if not (flawless := findings.bounded & ~findings.ruled).any():
        return None
    return "note", (
        f"No choice is an error{findings.where(flawless)}, so there is only a bound: the 5% point "
        "of α, and the 95% point of the threshold. Even that leans on the prior. To measure such "
        "an agent, add menus whose items are closer in value."
    )


CHECK = Check("Bound", judge, statistics, applies=lambda case: bool(case.plan.lapsing))
