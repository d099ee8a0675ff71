"""Recovery and SBC for h_m01 and m_2, on small designs.

The plan: a model passes if no quantity's ranks leave the simultaneous band, at the 5% level
divided among its quantities. Coverage and contraction are reported whatever they are.
"""

from dataclasses import dataclass

import numpy as np

from seu import model
from seu.choices import Choices, Floats
from seu.extensions import m_2
from seu.extensions.h_m01 import DEFAULT_TREND_PRIOR, TrendPrior, fit_h_m01
from seu.inference.engines import Sampler
from seu.model import AlphaPrior, Parameters
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational
from seu.studies.validation.new_model import ModelCheck, Trial

MODERATE_PRIOR = AlphaPrior(1.5, 0.5)
BRIEF_SAMPLER = Sampler(chains=1, warmup=300, draws=399, thin=4)
TWO_BLOCKS = Foundational(D=3, R=8, M=100, S=8, N=100)
ONE_CONDITION = Foundational(D=2, R=6, M=60)


@dataclass(frozen=True, kw_only=True)
class HierarchyCheck(ModelCheck):
    program = "h_m01"

    design: Foundational = ONE_CONDITION
    levels: tuple[float, ...] = (0.0, 0.7, 1.5)
    prior: AlphaPrior = MODERATE_PRIOR
    trend_prior: TrendPrior = DEFAULT_TREND_PRIOR

    def trial(self, rng: np.random.Generator) -> Trial:
        design, levels = self.design.build(), np.array(self.levels)
        height = rng.normal(self.prior.mu, self.prior.sigma)
        slope = rng.normal(0, self.trend_prior.slope_scale(levels))
        scatter = abs(rng.normal(0, self.trend_prior.scatter))
        alpha = rng.lognormal(height + slope * (levels - levels.mean()), scatter)
        rest = model.draw_prior(design, self.prior, rng, len(levels))
        conditions = {
            level: model.simulate(design, Parameters(alpha[c], rest.beta[c], rest.delta[c]), rng)
            for c, level in enumerate(self.levels)
        }
        fitted = fit_h_m01(conditions, self.prior, self.trend_prior, sampler=self.sampler, seed=rng)

        def quantities(
            slope: Floats, height: Floats, scatter: Floats, alpha: Floats, delta: Floats
        ) -> dict[str, Floats]:
            return {"slope": slope, "height": height, "scatter": scatter} | {
                "log_alpha[1]": np.log(alpha[..., 0]),
                "log_alpha_contrast[1,2]": np.log(alpha[..., 0] / alpha[..., 1]),
                "delta[1,1]": delta[..., 0, 0],
            }

        truth = quantities(*map(np.asarray, (slope, height, scatter, alpha, rest.delta)))
        draws = quantities(*(fitted[n] for n in ("slope", "height", "scatter", "alpha", "delta")))
        return Trial(truth, draws, fitted)


@dataclass(frozen=True, kw_only=True)
class TwoAlphaCheck(ModelCheck):
    program = "m_2"

    design: Foundational = TWO_BLOCKS
    prior: AlphaPrior = MODERATE_PRIOR

    def trial(self, rng: np.random.Generator) -> Trial:
        design = self.design.build()
        agent = model.draw_prior(design, self.prior, rng)
        alpha_risky = np.asarray(rng.lognormal(self.prior.mu, self.prior.sigma))
        eta = model.expected_utilities(design, agent.beta, agent.delta)
        values = m_2.item_values(design, agent.alpha, alpha_risky, eta)
        choices = Choices(design, model.draw_choices(values, design.menus, rng))
        fitted = m_2.fit_m_2(choices, self.prior, sampler=self.sampler, seed=rng)

        def quantities(
            uncertain: Floats, risky: Floats, delta: Floats, eta: Floats
        ) -> dict[str, Floats]:
            values = m_2.item_values(design, uncertain, risky, eta)
            return {
                "log_ratio": np.log(risky / uncertain),
                "log_alpha_uncertain": np.log(uncertain),
                "log_alpha_risky": np.log(risky),
                "delta[1]": delta[..., 0],
                "eta_contrast[1,2]": eta[..., 0] - eta[..., 1],
                "log_likelihood": model.log_likelihood(values, choices).sum(axis=-1),
            }

        truth = quantities(agent.alpha, alpha_risky, agent.delta, eta)
        draws = quantities(*(fitted[n] for n in ("alpha_uncertain", "alpha_risky", "delta", "eta")))
        return Trial(truth, draws, fitted)


CHECKS = {
    "h_m01": HierarchyCheck(replications=320, sampler=BRIEF_SAMPLER),
    "m_2": TwoAlphaCheck(sampler=BRIEF_SAMPLER),
}

CATALOG = [
    Entry("sbc-h_m01", "beyond", "hierarchical_trend", (), (CHECKS["h_m01"],)),
    Entry("sbc-m_2", "beyond", "two_alphas", (), (CHECKS["m_2"],)),
]
