"""How a table was understood, for `seu fit --dry-run`."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from seu.data.readers.conditions import label_text
from seu.data.readers.dataset import Condition, Dataset


def as_json(dataset: Dataset) -> dict[str, Any]:
    return {
        "format": 1,
        "layout": dataset.layout,
        "columns": dataset.columns.to_dict(),
        "conditions": [_counts(condition) for condition in dataset.conditions],
        "first_menus": [{"menu": list(menu), "choice": pick} for menu, pick in dataset.first_menus],
        "notices": list(dataset.notices),
    }


def as_text(dataset: Dataset) -> str:
    counts = pd.DataFrame(map(_counts, dataset.conditions))
    counts["condition"] = [label_text(condition.label) for condition in dataset.conditions]
    counts["chance_rate"] = counts["chance_rate"].map("{:.0%}".format)
    counts = counts.loc[:, (counts != 0).any()].rename(columns={"chance_rate": "chance"})
    lines = [
        textwrap.fill(f"Layout: {dataset.layout}.", 88),
        textwrap.fill(str(dataset.columns), 88),
        f"\n{counts.to_string(index=False)}\n",
        "The first menus, and the choices:",
        *(f"  {' | '.join(menu)}  ->  {pick or '(none)'}" for menu, pick in dataset.first_menus),
        "\nNothing was fitted.",
    ]
    return "\n".join(lines)


def _counts(condition: Condition) -> dict[str, Any]:
    design = condition.offered
    described = sum(map(bool, condition.items)) - design.lottery_count
    return {
        "condition": condition.label,
        "choices": condition.choices.total,
        "missing": condition.missing,
        "ties": condition.ties,
        "subjects": 0 if design.subjects is None else design.subject_count,
        "menus": len(design.distinct_menus()[0]),
        "items": described,
        "features": design.features.shape[1] if described else 0,
        "lotteries": design.lottery_count,
        "chance_rate": float(np.average(1 / design.sizes, weights=condition.offered_counts)),
    }
