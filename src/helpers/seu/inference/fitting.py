"""Fit m_0 or m_1 to one agent's choices."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seu import model
from seu.choices import Choices, Floats
from seu.inference.diagnostics import ess, rhat
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, generator, sample
from seu.inference.programs import full_beta, tuned_data
from seu.model import AlphaPrior

MONITORED = ("alpha", "delta", "eta")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Posterior):
    """A checked posterior. `fit["alpha"]` gives draws, as do beta, delta, upsilon and eta."""

    choices: Choices
    prior: AlphaPrior
    _weights: Floats
    _beta_seed: int

    def __getitem__(self, name: str) -> Floats:
        return self._beta if name == "beta" else super().__getitem__(name)

    def __repr__(self) -> str:
        low, median, high = np.quantile(self["alpha"], [0.05, 0.5, 0.95])
        verdict = "; ".join(self.diagnostics.problems) or "checks passed"
        return f"<Fit: alpha {median:.3g} (90%: {low:.3g} to {high:.3g}); {verdict}>"

    @cached_property
    def _beta(self) -> Floats:
        """Made when first asked for: with raw embeddings as features it is large."""
        rng = np.random.default_rng(self._beta_seed)
        return full_beta(self._weights, self.choices.design.features, rng)

    @property
    def values(self) -> Floats:
        """alpha * eta, (draws, items)."""
        return self["alpha"][:, None] * self["eta"]

    def alpha_summary(self) -> dict[str, float]:
        alpha = self.draws["alpha"]
        low, median, high = np.quantile(alpha, [0.05, 0.5, 0.95]).tolist()
        return {
            "median": median,
            "q05": low,
            "q95": high,
            "ess_bulk": float(ess(alpha)),
            "rhat": float(rhat(alpha)),
        }

    def alpha_table(self) -> pd.DataFrame:
        """The draws of alpha, chain after chain, in single precision for storing."""
        return pd.DataFrame({"alpha": self["alpha"].astype(np.float32)})

    def to_arviz(self) -> Any:
        """An ArviZ container with the posterior, log-likelihood and sampler statistics."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces its successor
            import arviz

        chains = self.draws["alpha"].shape
        log_likelihood = model.log_likelihood(self.values, self.choices)
        groups = {
            "posterior": self.draws | {"beta": self._beta.reshape(*chains, *self._beta.shape[1:])},
            "log_likelihood": {"choice": log_likelihood.reshape(*chains, -1)},
            "sample_stats": self.stats | {"diverging": self.stats["diverging"].astype(bool)},
            "observed_data": {"choice": self.choices.chosen},
        }
        dims = {
            "beta": ["consequence", "feature"],
            "delta": ["step"],
            "upsilon": ["consequence"],
            "eta": ["item"],
            "choice": ["presentation"],
        }
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(**groups, dims=dims)
        return arviz.from_dict(groups, dims=dims)


def fit(
    choices: Choices,
    prior: AlphaPrior,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Fit:
    """Fit m_0, or m_1 if the design has lotteries.

    A run that fails its diagnostics is repeated once with strict settings, and then flagged.
    """
    rng = generator(seed)
    program = "m_0" if choices.design.lotteries is None else "m_1"
    posterior = sample(program, tuned_data(choices, prior), MONITORED, sampler, rng, engine)
    return as_fit(posterior, choices, prior, rng)


def as_fit(
    posterior: Posterior, choices: Choices, prior: AlphaPrior, rng: np.random.Generator
) -> Fit:
    draws = {name: posterior.draws[name] for name in (*MONITORED, "upsilon")}
    return Fit(
        **vars(replace(posterior, draws=draws)),
        choices=choices,
        prior=prior,
        _weights=posterior["weights"],
        _beta_seed=int(rng.integers(2**63)),
    )
