"""m_2: m_1, where lotteries have an alpha of their own."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from seu.data.choices import PAD, Choices, Design, Floats
from seu.errors import SeuError
from seu.inference.programs import StanData
from seu.models.agent import M_0_PRIOR, AgentPriors, AlphaPrior
from seu.models.base import Model, Variables
from seu.models.m_0 import UTILITY_AXES, draw_agent, utility_quantities
from seu.models.stan_data import tuned_data

_ALPHAS = ("ratio", "alpha_uncertain", "alpha_risky")


def has_two_blocks(design: Design) -> bool:
    """Whether some menus hold only uncertain items, and all the others only lotteries."""
    risky_menus = design.menus[design.risky]
    mixed = (risky_menus != PAD) & (risky_menus < len(design.features))
    return 0 < len(risky_menus) < len(design.menus) and not mixed.any()


@dataclass(frozen=True)
class M2(AgentPriors, Model):
    """`alpha_uncertain` and `alpha_risky` each have `prior`. `ratio` is risky over uncertain.

    >>> seu.models.M2().fit(risky_choices)
    <Fit: ratio ...>
    """

    name = "m_2"
    title = "subjective expected utility with two sensitivities"
    axes: ClassVar = UTILITY_AXES | dict.fromkeys(_ALPHAS, ())
    monitored = (*_ALPHAS, "delta", "eta")
    piloted = True

    prior: AlphaPrior = M_0_PRIOR

    def data(self, choices: Choices) -> StanData:
        if not has_two_blocks(choices.design):
            raise SeuError(
                "m_2 needs some menus of uncertain items and some of lotteries, and none that"
                " mixes the two. Fit m_1 to these choices."
            )
        return tuned_data(choices, self.prior, self)

    def draw_prior(self, design: Design, rng: np.random.Generator) -> Variables:
        agent = draw_agent(design, self.prior, rng, self)
        uncertain, risky = (
            agent["alpha"],
            np.asarray(rng.lognormal(self.prior.mu, self.prior.sigma)),
        )
        return agent | dict(zip(_ALPHAS, (risky / uncertain, uncertain, risky), strict=True))

    def values(self, agent: Variables, design: Design) -> Floats:
        uncertain = np.arange(design.item_count) < len(design.features)
        alphas = agent["alpha_uncertain"][..., None], agent["alpha_risky"][..., None]
        return np.where(uncertain, *alphas) * agent["eta"]

    def quantities(self, agent: Variables, choices: Choices) -> Variables:
        return {f"log_{name}": np.log(agent[name]) for name in _ALPHAS} | utility_quantities(agent)
