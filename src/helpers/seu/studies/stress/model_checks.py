"""Recovery and SBC for m_shared, m_menu and the Luce model, on a small simulated design.

The plan: a model passes if no quantity's ranks leave the simultaneous band, at the 5% level
divided among its quantities. Coverage and contraction are reported whatever they are.
"""

from dataclasses import dataclass

import numpy as np

from seu import model
from seu.choices import Choices, Design, Floats
from seu.extensions.luce import SPREAD_PRIOR, fit_luce
from seu.extensions.menu_effects import GAMMA_PRIOR_SD, fit_menu_effects, problem_covariates
from seu.extensions.shared_noise import RHO_PRIOR, Offers, fit_shared
from seu.inference.posterior import Posterior
from seu.model import AlphaPrior
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational
from seu.studies.validation.new_model import ModelCheck, Trial

SMALL = Foundational(D=2, R=8, M=20)
MODERATE_PRIOR = AlphaPrior(1.5, 0.5)


@dataclass(frozen=True, kw_only=True)
class RepeatedCheck(ModelCheck):
    design: Foundational = SMALL
    presentations: int = 3

    def repeated_design(self) -> Design:
        once = self.design.build()
        return once.subset(np.arange(len(once.menus)).repeat(self.presentations))


@dataclass(frozen=True, kw_only=True)
class SharedCheck(RepeatedCheck):
    program = "m_shared"

    prior: AlphaPrior = MODERATE_PRIOR

    def draw_menu_effects(
        self, design: Design, rng: np.random.Generator
    ) -> tuple[dict[str, Floats], Floats]:
        """Any further parameters, and the factor that they put on each problem's alpha."""
        return {}, np.ones(len(design.distinct_menus()[0]))

    def fit(self, choices: Choices, rng: np.random.Generator) -> Posterior:
        return fit_shared(choices, self.prior, sampler=self.sampler, seed=rng)

    def trial(self, rng: np.random.Generator) -> Trial:
        design = self.repeated_design()
        offers, agent = Offers.of(design), model.draw_prior(design, self.prior, rng)
        further, factor = self.draw_menu_effects(design, rng)
        rho = np.asarray(rng.beta(*RHO_PRIOR))
        eta = model.expected_utilities(design, agent.beta, agent.delta)
        values = agent.alpha * factor[offers.problem] * eta[offers.item]
        choices = Choices(design, offers.draw_choices(values, rho, rng))
        fitted = self.fit(choices, rng)

        def quantities(alpha: Floats, rho: Floats, delta: Floats, eta: Floats) -> dict[str, Floats]:
            # m_0's likelihood is not this model's, but any function of the data is a fair test.
            log_likelihood = model.log_likelihood(alpha[..., None] * eta, choices)
            return {
                "log_alpha": np.log(alpha),
                "rho": rho,
                "delta[1]": delta[..., 0],
                "eta_contrast[1,2]": eta[..., 0] - eta[..., 1],
                "log_likelihood": log_likelihood.sum(axis=-1),
            }

        truth = further | quantities(agent.alpha, rho, agent.delta, eta)
        draws = quantities(*(fitted[name] for name in ("alpha", "rho", "delta", "eta")))
        return Trial(truth, draws | {name: fitted[name][:, 0] for name in further}, fitted)


@dataclass(frozen=True, kw_only=True)
class MenuCheck(SharedCheck):
    program = "m_menu"

    def draw_menu_effects(
        self, design: Design, rng: np.random.Generator
    ) -> tuple[dict[str, Floats], Floats]:
        gamma = np.asarray(rng.normal(0, GAMMA_PRIOR_SD))
        return {"gamma": gamma}, np.exp(gamma * problem_covariates(design, design.sizes)[:, 0])

    def fit(self, choices: Choices, rng: np.random.Generator) -> Posterior:
        sizes = choices.design.sizes
        return fit_menu_effects(choices, self.prior, sizes, sampler=self.sampler, seed=rng)


@dataclass(frozen=True, kw_only=True)
class LuceCheck(RepeatedCheck):
    program = "luce"

    def trial(self, rng: np.random.Generator) -> Trial:
        design = self.repeated_design()
        spread = np.asarray(rng.lognormal(*SPREAD_PRIOR))
        value = rng.normal(0, spread, design.item_count)
        choices = Choices(design, model.draw_choices(value, design.menus, rng))
        fitted = fit_luce(choices, sampler=self.sampler, seed=rng)

        def quantities(spread: Floats, value: Floats) -> dict[str, Floats]:
            return {
                "log_spread": np.log(spread),
                "value_contrast[1,2]": value[..., 0] - value[..., 1],
                "log_likelihood": model.log_likelihood(value, choices).sum(axis=-1),
            }

        draws = quantities(fitted["spread"], fitted["value"])
        return Trial(quantities(spread, value), draws, fitted)


CHECKS = {"m_shared": SharedCheck(), "m_menu": MenuCheck(), "luce": LuceCheck()}

CATALOG = [
    Entry("sbc-m_shared", "beyond", "repeated_presentations", (), (CHECKS["m_shared"],)),
    Entry("sbc-m_menu", "beyond", "menus_and_urns", (), (CHECKS["m_menu"],)),
    Entry("sbc-luce", "beyond", "luce_comparison", (), (CHECKS["luce"],)),
]
