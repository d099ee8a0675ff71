"""Recovery and SBC for a Stan program other than m_0 and m_1, from one set of fits."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from seu import monte_carlo
from seu.choices import Floats
from seu.inference.engines import Sampler
from seu.inference.posterior import Posterior
from seu.ranks import rank, uniformity
from seu.store.runner import run
from seu.store.study import Study, Tables
from seu.studies.validation.quantities import in_brief

CHECK_SAMPLER = Sampler(chains=1, warmup=400, draws=499, thin=4)


class Trial(NamedTuple):
    """One agent drawn from the prior and fitted: scalar quantities by name, true and sampled."""

    truth: dict[str, Floats]
    draws: dict[str, Floats]
    posterior: Posterior


@dataclass(frozen=True, kw_only=True)
class ModelCheck(Study):
    """A subclass names its `program`, adds its design and prior as fields, and runs a `trial`."""

    program: ClassVar[str]

    replications: int = 100
    sampler: Sampler = CHECK_SAMPLER

    @abstractmethod
    def trial(self, rng: np.random.Generator) -> Trial:
        """Draw a truth from the very prior that the fit assumes, simulate choices, and fit."""

    @property
    def label(self) -> str:
        return f"sbc-{self.program}"

    @property
    def count(self) -> int:
        return self.replications

    @property
    def programs(self) -> tuple[str, ...]:
        return (self.program,)

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        truth, draws, posterior = self.trial(rng)
        truths = np.array(list(truth.values()), dtype=float)
        columns = np.column_stack([draws[name] for name in truth])
        estimates = pd.DataFrame(in_brief(truths, columns), dtype=np.float32).assign(
            quantity=list(truth), condition="all", rank=rank(truths, columns, rng)
        )
        return {"estimates": estimates, "fits": pd.DataFrame([posterior.health()])}


def check_summary(study: ModelCheck) -> pd.DataFrame:
    """A row for each quantity: how well it is recovered, and whether its ranks are uniform.

    `sd_left` is the posterior's spread as a share of the truths', and `rejected` is at 5% for
    all the quantities together.
    """
    groups = run(study)["estimates"].groupby("quantity", sort=False)
    draws, rows = study.sampler.chains * study.sampler.draws, {}
    for quantity, estimates in groups:
        truth = estimates["truth"]
        coverage = monte_carlo.mean(truth.between(estimates["q05"], estimates["q95"]))
        error = monte_carlo.mean(estimates["mean"] - truth)
        p_value = uniformity(estimates["rank"], draws).p_value
        rows[quantity] = {
            "bias": error.value,
            "bias_se": error.se,
            "coverage": coverage.value,
            "coverage_se": coverage.se,
            "sd_left": float(np.sqrt((estimates["sd"] ** 2).mean()) / truth.std()),
            "p_value": p_value,
            "rejected": p_value * len(groups) < 0.05,
        }
    return pd.DataFrame.from_dict(rows, orient="index")
