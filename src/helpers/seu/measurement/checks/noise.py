"""The threshold holds in other studies if noise scales with each menu's stakes. Does it?"""

import pandas as pd

from seu.formatting import num
from seu.measurement.case import rough
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.steadiness import threshold
from seu.validation.cross_validation import Comparison


def statistics(case: Case, rng: Generator) -> Statistics:
    fitted = case.lapsing["contextual"]
    found: Statistics = {"noise": "", "noise_lead": float("nan"), "noise_se": float("nan")}
    found["steadiness"] = pd.DataFrame({"threshold": threshold(fitted), "lapse": fitted["lapse"]})
    found["noise_rough"] = any(map(rough, case.lapsing.values()))
    if len(scores := case.held_out):
        compared = Comparison(scores, {}, {}, ())
        found["noise"] = compared.preferred if compared.decisive else ""
        found["noise_lead"] = (scores["contextual"] - scores["fixed"]).sum()
        found["noise_se"] = compared.table["se"].max()
    return found


def judge(findings: Findings) -> Remark:
    if "noise" not in (table := findings.conditions) or findings.ruled.all():
        return None
    noise = table["noise"][~findings.ruled]
    if (fixed := (table["noise"] == "fixed") & ~findings.ruled).any():
        leads = zip(table["noise_lead"], table["noise_se"], strict=True)
        by = findings.each(fixed, (f"by {num(-d)} (standard error {num(se)})" for d, se in leads))
        text = (
            f"The data prefer noise that is fixed in utility to noise that scales with each menu: "
            f"its held-out score is higher {by}. The threshold then describes these stakes alone, "
            "and would be larger at smaller ones."
        )
        return "warning", text, fixed
    if (unsound := table["noise_rough"] & ~findings.ruled).any():
        text = f"A fit behind the threshold failed a check of its sampler{findings.where(unsound)}."
        return "note", f"{text} Take the threshold as rough, or raise --draws."
    if (noise == "contextual").all():
        return "ok", "Noise scales with each menu's stakes, as the threshold assumes."
    return "note", (
        "The threshold assumes that noise scales with each menu's stakes. The data cannot tell "
        f"that from fixed noise{findings.where((table['noise'] == '') & ~findings.ruled)}: it "
        "takes menus with stakes of very different sizes."
    )


def _refits(case: Case) -> int:
    wanted = {model.name for model in (case.plan.single, *case.plan.compared)}
    return sum(model.name not in wanted for model in case.plan.lapsing.values())


CHECK = Check(
    "Noise",
    judge,
    statistics,
    _refits,
    applies=lambda case: bool(case.plan.lapsing),
    doubt="The threshold may not hold at other stakes",
)
