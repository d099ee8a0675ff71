"""X7: the matched study again, with lotteries chosen for what they say about delta.

The plan. Condition C* has condition C's agents and uncertain choices, and as many risky menus,
but these come from `design_lotteries` under the agents' prior. The estimand is the percentage by
which the mean width of delta's 90% interval is less than in condition B. The aim is 12 or more.
Also reported: coverage, delta's error, the cost to alpha, and the gain by the agent's alpha.
"""

from dataclasses import replace

from seu.extensions.lotteries import design_lotteries
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational, OtherLotteries
from seu.studies.validation.settings import MATCHED
from seu.studies.validation.simulation import Simulation

AIM = 12


def with_designed_lotteries(matched: Simulation) -> Simulation:
    """Condition C* of a matched study."""
    assert isinstance(matched.design, Foundational)
    part = next(part for part in matched.slices if part.name == "C")
    lotteries, menus = design_lotteries(matched.design.K, part.N, matched.prior)
    design = OtherLotteries(
        base=matched.design,
        lotteries=tuple(map(tuple, lotteries.tolist())),
        menus=tuple(map(tuple, menus.tolist())),
    )
    return replace(
        matched,
        name=f"{matched.name}-designed",
        agents_of=matched.name,
        design=design,
        slices=(replace(part, name="C*"),),
    )


DESIGNED = with_designed_lotteries(MATCHED)

CATALOG = [
    Entry(
        "designed-lotteries", "beyond", "designed_lotteries", ("fig-agenda-lotteries",), (DESIGNED,)
    )
]
