"""X6: how often three tests of a single alpha raise an alarm, when it is true and when it is not.

The plan. An agent's two alphas have a geometric mean drawn from the prior, and a fixed ratio.
Each test is two-sided at a nominal 10%: `single_alpha_check` outside 0.05 to 0.95; m_2's 90%
interval for the ratio excluding 1; and the paper's log-likelihood check outside 0.05 to 0.95
in either block. The estimand is the rate of alarms in each scenario. One scenario keeps a single
alpha but shrinks beta to a quarter, to see whether features in the wrong units set a test off.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seu import model
from seu.choices import Choices
from seu.errors import SeuError
from seu.extensions import m_2
from seu.inference.engines import Sampler
from seu.inference.fitting import fit
from seu.model import M_0_PRIOR, AlphaPrior
from seu.predictive import predictive_checks
from seu.store.runner import run
from seu.store.study import Study, Tables
from seu.studies.agenda.model_checks import MODERATE_PRIOR, TWO_BLOCKS
from seu.studies.catalog import Entry
from seu.studies.validation.designs import Foundational

TAIL = 0.05
POWER_SAMPLER = Sampler(chains=1, warmup=300, draws=400, thin=4, adapt_delta=0.85)


@dataclass(frozen=True)
class Scenario:
    ratio: float = 1.0  # of the risky alpha to the uncertain
    beta_scale: float = 1.0  # of the agent's beta, relative to the prior's

    def __post_init__(self) -> None:
        if not (0 < self.ratio < np.inf and 0 < self.beta_scale < np.inf):
            raise SeuError("A scenario's ratio and scale of beta must be positive numbers.")


@dataclass(frozen=True, kw_only=True)
class TwoAlphas(Study):
    name: str
    replications: int  # of each scenario
    scenarios: tuple[Scenario, ...]
    design: Foundational = TWO_BLOCKS
    prior: AlphaPrior = MODERATE_PRIOR
    sampler: Sampler = POWER_SAMPLER

    @property
    def label(self) -> str:
        return f"two-alphas-{self.name}"

    @property
    def count(self) -> int:
        return self.replications * len(self.scenarios)

    @property
    def programs(self) -> tuple[str, ...]:
        return ("m_1", "m_2")

    def choices(self, scenario: Scenario, rng: np.random.Generator) -> Choices:
        design = self.design.build()
        agent, apart = model.draw_prior(design, self.prior, rng), np.sqrt(scenario.ratio)
        eta = model.expected_utilities(design, scenario.beta_scale * agent.beta, agent.delta)
        values = m_2.item_values(design, agent.alpha / apart, agent.alpha * apart, eta)
        return Choices(design, model.draw_choices(values, design.menus, rng))

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        scenario = self.scenarios[index % len(self.scenarios)]
        choices = self.choices(scenario, rng)
        two = m_2.fit_m_2(choices, self.prior, sampler=self.sampler, seed=rng)
        one = fit(choices, self.prior, sampler=self.sampler, seed=rng)
        blocks = predictive_checks(one.values, choices, rng).set_index(["statistic", "block"])["p"]
        tests = {
            "p_check": m_2.single_alpha_check(one.values, choices, rng),
            "p_uncertain": blocks["log-likelihood", "uncertain"],
            "p_risky": blocks["log-likelihood", "risky"],
            "p_ratio_below_1": np.mean(two["ratio"] < 1),
            "median_ratio": np.median(two["ratio"]),
        }
        fits = [{"model": "m_1"} | one.health(), {"model": "m_2"} | two.health()]
        return {"tests": pd.DataFrame([vars(scenario) | tests]), "fits": pd.DataFrame(fits)}


def alarm_rates(study: TwoAlphas) -> pd.DataFrame:
    """The `alarms` among the `agents` of each scenario and `test`, with their `rate` and `se`."""
    tests = run(study)["tests"]

    def extreme(column: str) -> pd.Series:
        return ~tests[column].between(TAIL, 1 - TAIL)

    alarms = {
        "single-α check": extreme("p_check"),
        "m_2 interval": extreme("p_ratio_below_1"),
        "either block's log-likelihood": extreme("p_uncertain") | extreme("p_risky"),
    }
    scenario = ["ratio", "beta_scale"]
    by_test = tests[scenario].assign(**alarms).melt(scenario, var_name="test")
    rates = by_test.groupby([*scenario, "test"])["value"].agg(alarms="sum", agents="size")
    # Two more alarms and two more silences keep the error of a rate of 0 or 1 above zero.
    padded = (rates["alarms"] + 2) / (rates["agents"] + 4)
    se = np.sqrt(padded * (1 - padded) / (rates["agents"] + 4))
    return rates.assign(rate=rates["alarms"] / rates["agents"], se=se).reset_index()


# A single alpha is listed more than once, since a rate of false alarms needs more agents.
INFORMATIVE = TwoAlphas(
    name="informative",
    replications=50,
    scenarios=(*map(Scenario, (0.25, 0.5, 1.0, 1.0, 1.0, 2.0, 4.0)), Scenario(beta_scale=0.25)),
)
CONDITION_D = TwoAlphas(
    name="condition-d",
    replications=50,
    scenarios=tuple(map(Scenario, (0.25, 1.0, 4.0))),
    design=Foundational(M=50, N=50),
    prior=M_0_PRIOR,
)

CATALOG = [
    Entry(
        "two-alphas", "beyond", "two_alphas", ("fig-agenda-two-alphas",), (INFORMATIVE, CONDITION_D)
    )
]
