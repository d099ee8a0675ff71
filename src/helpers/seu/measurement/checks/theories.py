"""Does another theory predict held-out problems better than the one fitted?"""

import pandas as pd

from seu.measurement.case import parameter_table
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.checks.separation import confounded


def statistics(case: Case, rng: Generator) -> Statistics:
    found = case.comparison
    rivals = [
        parameter_table(fitted).assign(
            model=name,
            title=fitted.model.title,
            confounded=confounded(fitted),
            flagged=name in found.flagged,
        )
        for name, fitted in found.fits.items()
    ]
    return {"scores": found.scores, "rivals": pd.concat(rivals)}


def verdict(findings: Findings) -> str:
    text = found.verdict if (found := findings.comparison(titled=True)) else ""
    return text[:1].upper() + text[1:]


def judge(findings: Findings) -> Remark:
    if not (found := findings.comparison()):
        return None
    own, rivals = findings.about.model, findings.tables["rivals"]
    text = [verdict(findings) + " The conditions' scores are added." * (len(findings.names) > 1)]
    if beaten := own not in found.contenders:
        text.append(f"The estimates here are from {own}: fit --model {found.preferred} instead.")
    others = rivals[rivals["model"].isin(found.contenders) & (rivals["model"] != own)]
    unclear = others[others["confounded"] != ""].groupby("model")["confounded"].first()
    text += [f"In {name}, these menus cannot {what}." for name, what in unclear.items()]
    if rough := ", ".join(rivals["model"][rivals["flagged"]].unique()):
        text.append(f"A fit of {rough} failed a check of its sampler, so take its score as rough.")
    return "warning" if beaten else "note", " ".join(text)


CHECK = Check(
    "Theories",
    judge,
    statistics,
    lambda case: len(case.plan.compared) - 1,
    lambda case: bool(case.plan.compared),
    "Another theory predicts better",
)
