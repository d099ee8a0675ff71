"""What each treatment or covariate does to each parameter. These are answers, so none warns."""

import numpy as np
import pandas as pd

from seu.formatting import figures, span
from seu.measurement.case import quantiles
from seu.measurement.checks.base import Case, Check, Findings, Generator, Remark, Statistics
from seu.measurement.findings import direction
from seu.models import effects


def statistics(case: Case, rng: Generator) -> Statistics:
    rows = (
        {"column": column, "level": level, "parameter": name, "p_lower": np.mean(ratio < 1)}
        | quantiles(ratio)
        for column, level, name, ratio in effects(case.fitted)
    )
    return {"effects": pd.DataFrame(rows)}


def judge(findings: Findings) -> Remark:
    if (table := findings.tables.get("effects")) is None:
        return None
    found = [
        f"{row['parameter']} is multiplied by {figures(row['median'])} (90%: "
        f"{span(row['q05'], row['q95'])}) "
        + (
            "by each standard deviation of {column}"
            if pd.isna(row["level"])
            else "at {column} = {level}"
        ).format(**row)  # type: ignore[arg-type]
        + findings.where(findings.conditions["condition"] == row["condition"])
        for row in table[table["p_lower"].map(direction) != 0].to_dict("records")
    ]
    if not found:
        return "note", "No effect is detected. The intervals say how large one could still be."
    return "note", (
        f"Of {len(table)} effects, {len(found)} detected: {'; '.join(found[:5])}. With no real "
        "effect, up to one in ten is detected by accident."
    )


CHECK = Check(
    "Effects", judge, statistics, applies=lambda case: bool(case.choices.design.covariates)
)
