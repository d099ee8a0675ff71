"""X1, added after its results were in: would the agreement check notice shared noise?

The check passed in conditions where m_shared finds a large rho. So we simulate agents of about
the fitted alpha on a recorded design, half with independent noise and half with shared noise,
fit m_0, and record the check's p-value and the estimate of alpha.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seu import model
from seu.choices import Choices
from seu.extensions.shared_noise import Offers
from seu.inference.engines import Sampler
from seu.predictive import agreement_check
from seu.store.study import Tables
from seu.studies.application import CellStudy
from seu.studies.catalog import Entry
from seu.studies.stress import refits

SHORT_CHAIN = Sampler(chains=1, warmup=400, draws=1000)


@dataclass(frozen=True, kw_only=True)
class AgreementPower(CellStudy):
    alpha: float = 50
    shares: tuple[float, ...] = (0.0, 0.6)
    replications: int = 25
    sampler: Sampler = SHORT_CHAIN

    @property
    def label(self) -> str:
        return f"agreement-power-{self.cell}"

    @property
    def count(self) -> int:
        return self.replications

    @property
    def programs(self) -> tuple[str, ...]:
        return ("m_0",)

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        """One set of beliefs and utilities, at each value of rho."""
        design, prior = self.recorded.choices(0.0).design, self.recorded.prior
        offers, agent = Offers.of(design), model.draw_prior(design, prior, rng)
        values = self.alpha * model.expected_utilities(design, agent.beta, agent.delta)
        rows = []
        for rho in self.shares:
            choices = Choices(design, offers.draw_choices(values[offers.item], np.array(rho), rng))
            posterior = refits.fit_m_0(choices, prior, self.sampler, rng)
            check = agreement_check(refits.item_values(posterior), choices, rng) or {}
            median = np.median(posterior["alpha"])
            rows.append(refits.health(posterior).assign(rho=rho, alpha=median, **check))
        return {"fits": pd.concat(rows)}


CATALOG = [Entry("agreement-power", "beyond", "repeated_presentations", (), (AgreementPower(),))]
