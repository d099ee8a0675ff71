"""m_shared: m_0 for problems that are shown more than once.

Each item of a problem has an effect that all presentations of the problem share. It takes a
share rho of the noise's variance and leaves the total as in m_0, so alpha keeps its scale.
Presentations of the same set of items count as one problem.
"""

from dataclasses import dataclass

import numpy as np

from seu import model
from seu.choices import PAD, Choices, Design, Floats, Integers
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, sample
from seu.inference.programs import StanData, belief_data, prior_data
from seu.model import AlphaPrior

RHO_PRIOR = (1, 2)  # a beta distribution, densest at the paper's model


@dataclass(frozen=True, eq=False)
class Offers:
    """An offer is one item within one problem. They are numbered problem by problem."""

    item: Integers  # (offers,)
    problem: Integers  # (offers,)
    menus: Integers  # (problems, largest menu), of offers
    presented: Integers  # (presentations,) the problem of each

    @classmethod
    def of(cls, design: Design) -> "Offers":
        menus, presented = design.distinct_menus()
        filled = menus != PAD
        numbers = np.where(filled, filled.cumsum().reshape(menus.shape) - 1, PAD)
        return cls(menus[filled], filled.nonzero()[0], numbers, presented)

    def taken(self, chosen: Integers) -> Integers:
        """The offer that each presentation's chosen item stands for."""
        menus = self.menus[self.presented]
        return menus[(menus != PAD) & (self.item[menus] == chosen[:, None])]

    def draw_choices(self, values: Floats, rho: Floats, rng: np.random.Generator) -> Integers:
        """Chosen items, (..., presentations), for `values`, (..., offers), and new effects."""
        share = np.asarray(rho)[..., None]
        effects = rng.normal(scale=np.pi * np.sqrt(share / 6), size=values.shape)
        felt = (values + effects) / np.sqrt(1 - share)
        return self.item[model.draw_choices(felt, self.menus[self.presented], rng)]


def require_uncertain(design: Design) -> None:
    if design.lotteries is not None:
        raise SeuError(
            "This analysis builds on m_0, which has no lotteries."
            " Pass `choices.subset(~choices.design.risky)`."
        )


def shared_data(choices: Choices, prior: AlphaPrior) -> StanData:
    require_uncertain(choices.design)
    offers = Offers.of(choices.design)
    count = len(offers.item)
    data = {
        "U": len(offers.menus),
        "W": offers.menus.shape[1],
        "L": count,
        "item": offers.item + 1,
        "slots": np.where(offers.menus == PAD, count, offers.menus).T.ravel() + 1,
        "shown": np.bincount(offers.presented).astype(float),
        "picked": np.bincount(offers.taken(choices.chosen), minlength=count).astype(float),
    }
    return data | belief_data(choices.design) | prior_data(prior)


def fit_shared(
    choices: Choices,
    prior: AlphaPrior,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Posterior:
    """Draws of alpha, rho, delta, upsilon and eta. The checks are on alpha and rho."""
    return sample("m_shared", shared_data(choices, prior), ("alpha", "rho"), sampler, seed, engine)
