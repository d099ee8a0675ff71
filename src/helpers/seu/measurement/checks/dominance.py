"""Is a lottery chosen over one that is at least as good at every level?

The count needs no model. Whether it is more than noise does: a softmax agent often takes a lottery
that is only slightly worse.
"""

import numpy as np
from scipy.sparse import csr_array

from seu.data.choices import Design, Flags, Integers
from seu.formatting import pct
from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics


def dominated(design: Design) -> Flags:
    """Which slots of the menus hold a lottery that another there stochastically dominates.

    An ambiguous lottery must do so at its worst, or be dominated at its best.
    """
    if (stakes := design.prospects) is not None:
        worst, best = stakes.matrix(stakes.pessimistic), stakes.matrix(stakes.optimistic)
    else:
        worst = best = csr_array(design.lotteries)
    menus, which = np.unique(design.menus - len(design.features), axis=0, return_inverse=True)
    found = np.zeros(menus.shape, bool)
    for rivals in menus.T[:, :, None]:
        row, slot = np.nonzero((menus >= 0) & (rivals >= 0) & (menus != rivals))
        gap = (best[menus[row, slot]] - worst[rivals[row, 0]]).sorted_indices()
        pair = np.repeat(np.arange(len(row)), np.diff(gap.indptr))
        total = np.insert(gap.data.cumsum(), 0, 0)
        lag = total[1:] - total[gap.indptr[pair]]  # the difference of distribution functions
        behind, ahead = (np.bincount(pair, side > 1e-6, len(row)) > 0 for side in (lag, -lag))
        found[row, slot] |= behind & ~ahead
    return found[which]


def statistics(case: Case, rng: Generator) -> Statistics:
    if not (design := case.choices.design).lottery_count:
        return {"dominance_menus": 0, "dominance_violations": 0, "dominance_by_chance": 0.0}
    slots, menus, times = dominated(design), case.checked.design.menus, case.choices.times

    def violations(chosen: Integers) -> Integers:
        return (slots[case.rows, : menus.shape[1]] & (menus == chosen[..., None])).sum(
            axis=(-2, -1)
        )

    return {
        "dominance_p": np.mean(violations(case.replicated) >= violations(case.checked.chosen)),
        "dominance_menus": times @ slots.any(axis=1),
        "dominance_violations": times @ slots[design.menus == case.choices.chosen[:, None]],
        "dominance_by_chance": times @ (slots.sum(axis=1) / design.sizes),
    }


def judge(findings: Findings) -> Remark:
    table = findings.conditions.rename(columns=lambda name: name.removeprefix("dominance_"))
    menus, violations = findings.conditions["dominance_menus"].sum(), table["violations"].sum()
    if not menus:
        return None
    text = (
        f"{'In all conditions together, a' if len(table) > 1 else 'A'} dominated lottery was taken "
        f"in {violations:,} of the {menus:,} menus that offered one ({pct(violations / menus)}; a "
        f"guesser takes {pct(table['by_chance'].sum() / menus)})."
    )
    if (many := table["p"] < ALARM).any():
        shares = map(pct, table["violations"] / findings.conditions["dominance_menus"])
        own = findings.each(many, shares)
        return "warning", f"{text} The fit's noise does not explain {own}.", many
    return "note" if violations else "ok", text


CHECK = Check("Dominance", judge, statistics, doubt="Plainly worse lotteries are taken")
