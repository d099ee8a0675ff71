"""X7: the matched study again, with lotteries chosen for what they say about delta.

The plan. Condition C* has condition C's agents and uncertain choices, and as many risky menus,
but these come from `design_lotteries` under the agents' prior. The estimand is the percentage by
which the mean width of delta's 90% interval is less than in condition B. The aim is 12 or more.
Also reported: coverage, delta's error, the cost to alpha, and the gain by the agent's alpha.
"""

from dataclasses import dataclass, replace

import pandas as pd

from seu.choices import Floats
from seu.extensions.lotteries import design_lotteries
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational, OtherLotteries
from seu.studies.validation.matched import Gain, bootstrap, contrast
from seu.studies.validation.settings import MATCHED
from seu.studies.validation.simulation import Simulation
from seu.studies.validation.summaries import Simulated, simulated

AIM = 12
CONDITION_NAMES = {
    "B": "B: no lotteries",
    "C": "C: the paper's lotteries",
    "C*": "C*: designed lotteries",
}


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
        sampler=replace(matched.sampler, chains=2),
        slices=(replace(part, name="C*"),),
    )


def mean_gain(before: Floats, after: Floats) -> Floats:
    return 100 * (1 - after.mean(axis=-1) / before.mean(axis=-1))


@dataclass(frozen=True, eq=False)
class LotteryComparison:
    matched: Simulated
    designed: Simulated

    def study_of(self, condition: str) -> Simulated:
        return self.designed if condition == "C*" else self.matched

    def pair(self, condition: str, block: str, score: str) -> tuple[Floats, Floats]:
        """Each agent's score in condition B and in another."""
        scores = pd.concat([self.matched.scores, self.designed.scores]).sort_index()
        return contrast(scores, "B", condition, block).pair(score)

    def width_gain(self, condition: str, block: str = "delta") -> Gain:
        """The percentage by which the mean interval is narrower than in condition B."""
        return bootstrap(mean_gain, *self.pair(condition, block, "width"))

    def widths(self, condition: str) -> pd.DataFrame:
        """Each agent's true `alpha`, and the `width` of its intervals for delta."""
        study = self.study_of(condition)
        alpha = study.of("alpha", condition)["truth"]
        return study.block("delta", condition)[["width"]].assign(alpha=alpha)


def compare_lotteries(matched: Simulation = MATCHED) -> LotteryComparison:
    return LotteryComparison(simulated(matched), simulated(with_designed_lotteries(matched)))


DESIGNED = with_designed_lotteries(MATCHED)

CATALOG = [
    Entry(
        "designed-lotteries", "beyond", "designed_lotteries", ("fig-agenda-lotteries",), (DESIGNED,)
    )
]
