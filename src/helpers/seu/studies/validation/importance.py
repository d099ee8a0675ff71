"""Posteriors by weighting prior draws with their likelihood: no Stan, and no sampler.

One pool of draws serves every agent of a design, so a posterior costs a millisecond or two.
That works only while the choices say little, as in the foundational design. For the few agents
with a large alpha the weight falls on a handful of draws, and `ess` shows it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax

from seu import model
from seu.choices import PAD, Design, Flags, Floats, Integers
from seu.model import AlphaPrior, Parameters
from seu.predictive import in_batches


@dataclass(frozen=True, eq=False)
class Weighted:
    """A posterior for each of several agents, as weights on shared draws."""

    weights: Floats  # (agents, draws), each row summing to 1

    @property
    def ess(self) -> Floats:
        return 1 / np.einsum("ad,ad->a", self.weights, self.weights)

    def mean(self, values: Floats) -> Floats:
        return self.weights @ values.reshape(len(values), -1).astype(np.float32)

    def quantiles(self, values: Floats, shares: Sequence[float]) -> Floats:
        """(agents, shares)."""
        order = np.argsort(values)
        places = [np.searchsorted(row[order].cumsum(), shares) for row in self.weights]
        return values[order][np.minimum(places, len(values) - 1)]


class PriorPool:
    """Prior draws, with the log-probability that each gives to every choice in a design."""

    def __init__(self, design: Design, prior: AlphaPrior, size: int, rng: np.random.Generator):
        self.menus = design.menus
        self.draws: Parameters = model.draw_prior(design, prior, rng, size)
        values = model.item_values(design, self.draws).astype(np.float32)
        self._log_probability = np.concatenate(
            [
                log_softmax(model.menu_values(batch, self.menus), axis=-1)[:, self.menus != PAD]
                for batch in in_batches(values, self.menus)
            ]
        )

    def posterior(self, chosen: Integers, seen: Flags) -> Weighted:
        """Given each agent's chosen items, (agents, menus), in the menus marked as `seen`."""
        picked = ((self.menus == chosen[..., None]) & seen[:, None])[:, self.menus != PAD]
        weights = picked.astype(np.float32) @ self._log_probability.T
        weights -= weights.max(axis=1, keepdims=True)
        np.exp(np.maximum(weights, -50, out=weights), out=weights)  # denormals are slow
        weights /= weights.sum(axis=1, keepdims=True)
        return Weighted(weights)
