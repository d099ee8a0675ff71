"""X1. The paper counts three presentations of a problem as three independent choices.

The plan, fixed before the first run. For all four cells:

1. Refit m_0 and check agreement: the share of pairs of presentations of a problem with the same
   answer. Independence is rejected in a condition if p < 0.05.
2. Keep one presentation per problem, picked at random, and refit m_0; five picks. The effect
   survives if P(slope of alpha < 0), averaged over the picks, meets the criterion.
3. Fit m_shared to all presentations, under the paper's prior on alpha, and repeat the check with
   new effects. The effect survives if P(slope of alpha < 0) meets the criterion. Also reported:
   rho, and alpha / sqrt(1 - rho), the sensitivity against the noise that does not repeat.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seu.choices import Choices
from seu.errors import SeuError
from seu.extensions.shared_noise import Offers, fit_shared
from seu.inference.engines import Sampler
from seu.inference.posterior import Posterior
from seu.paper_data import CELLS
from seu.predictive import agreement, agreement_check
from seu.store.study import Tables
from seu.studies.catalog import Entry
from seu.studies.stress import refits
from seu.studies.stress.refits import CLAIMED, Refits


def one_per_problem(choices: Choices, rng: np.random.Generator) -> Choices:
    shuffled = rng.permutation(len(choices))
    problems = choices.design.distinct_menus()[1][shuffled]
    return choices.subset(shuffled[np.unique(problems, return_index=True)[1]])


def shared_agreement_check(
    posterior: Posterior, choices: Choices, rng: np.random.Generator
) -> dict[str, float]:
    """As `agreement_check`, for m_shared. New effects keep the check from using the data twice."""
    offers = Offers.of(choices.design)
    values = refits.item_values(posterior)[:, offers.item]
    again = agreement(offers.draw_choices(values, posterior["rho"], rng), offers.presented)
    observed = float(agreement(choices.chosen, offers.presented))
    p = float(np.mean(again >= observed))
    return {"observed": observed, "replicated": float(again.mean()), "p": p}


@dataclass(frozen=True, kw_only=True)
class Repeats(Refits):
    picks: int = 5
    sampler: Sampler = refits.TWO_CHAINS
    pick_sampler: Sampler = refits.ONE_CHAIN

    def __post_init__(self) -> None:
        if self.picks < 2:
            raise SeuError(f"Comparing picks needs 2 or more of them, not {self.picks}.")

    @property
    def label(self) -> str:
        return f"repeats-{self.cell}"

    @property
    def programs(self) -> tuple[str, ...]:
        return ("m_0", "m_shared")

    @property
    def variants(self) -> list[str]:
        return ["independent", "shared", *(f"pick {n + 1}" for n in range(self.picks))]

    def analyse(self, variant: str, choices: Choices, rng: np.random.Generator) -> Tables:
        prior = self.recorded.prior
        if variant == "independent":  # for the check alone: the paper's own fits give its slopes
            posterior = refits.fit_m_0(choices, prior, self.pick_sampler, rng)
            check = agreement_check(refits.item_values(posterior), choices, rng)
            tables = {"checks": pd.DataFrame([check])}
        elif variant == "shared":
            posterior = fit_shared(choices, prior, sampler=self.sampler, seed=rng)
            tables = {
                "draws": refits.draws_table(alpha=posterior["alpha"], rho=posterior["rho"]),
                "checks": pd.DataFrame([shared_agreement_check(posterior, choices, rng)]),
            }
        else:
            posterior = refits.fit_m_0(one_per_problem(choices, rng), prior, self.pick_sampler, rng)
            tables = {"draws": refits.draws_table(alpha=posterior["alpha"])}
        return tables | {"fits": refits.health(posterior)}


CATALOG = [
    Entry(
        "repeats",
        "beyond",
        "repeated_presentations",
        ("fig-stress-repeats",),
        tuple(Repeats(cell=cell) for cell in dict.fromkeys([*CLAIMED, *CELLS])),
    )
]
