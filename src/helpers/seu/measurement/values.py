"""What choices identify in any design: the items' contrasts, and the floor that these give."""

from typing import Any

import numpy as np
import pandas as pd

from seu.data.choices import PAD
from seu.measurement.case import Case, quantiles
from seu.stats.contrasts import centred, linked_groups, spreads


def what_is_identified(case: Case, one_scale: bool) -> dict[str, Any]:
    """Values are centred in each linked group, unless the model puts them all on `one_scale`.

    With subjects, a value is their mean, and the floor is the median subject's.
    """
    design, flat = case.choices.design, case.flat.design
    filled, groups = design.menus != PAD, linked_groups(flat)
    item, subject = np.zeros((2, flat.item_count), int)  # of each of `flat`'s items
    item[flat.menus[filled]] = design.menus[filled]
    if design.subjects is not None:
        subject[flat.menus[filled]] = design.subjects[filled.nonzero()[0]]

    shown = np.unique(flat.menus[filled])
    values = centred(case.values.T[shown], (subject if one_scale else groups)[shown])
    by_item = pd.DataFrame(values).groupby(item[shown]).mean()
    times = case.choices.times
    counted = (design.menus[filled], times[filled.nonzero()[0]]), (case.choices.chosen, times)
    offered, chosen = (np.bincount(x, n, design.item_count).astype(int) for x, n in counted)
    table = pd.DataFrame({"item": case.condition.items, "offered": offered, "chosen": chosen})
    table = table.loc[by_item.index].assign(**quantiles(by_item.to_numpy().T))

    bounding = not case.plan.has("alpha_risky") or item >= len(design.features)
    owner = subject[np.unique(groups, return_index=True)[1]]
    floors = pd.DataFrame(spreads(case.values * bounding, groups).T).groupby(owner).max().median()
    floor = quantiles(floors.to_numpy() if case.plan.has_alpha else case.fitted["alpha"])
    return {
        "alpha_floor": floor["median"],
        "floor_q05": floor["q05"],
        "floor_q95": floor["q95"],
    } | {"items": table.sort_values("median", ascending=False)}
