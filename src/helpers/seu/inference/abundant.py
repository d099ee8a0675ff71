"""m_0 in a form whose cost does not grow as the same menus are repeated."""

import numpy as np
from scipy.linalg import helmert, null_space

from seu.choices import Choices
from seu.inference.engines import Sampler
from seu.inference.fitting import MONITORED, Fit, as_fit
from seu.inference.posterior import DEFAULT_SAMPLER, Seed, generator, sample
from seu.inference.programs import tuned_data
from seu.model import AlphaPrior

_CHOICES_PER_ITEM = 1000  # the two forms cost the same at about 500, and this one diverges more
_WORST_CONDITION = 300  # of the features: past it, their prior is as thin a ridge as the data's


def suits(choices: Choices) -> bool:
    design = choices.design
    items, features = design.features.shape
    return (
        design.lotteries is None
        and design.consequences >= 3
        and features >= items
        and len(choices) >= _CHOICES_PER_ITEM * items
        and np.linalg.cond(design.features) < _WORST_CONDITION
    )


def fit(
    choices: Choices,
    prior: AlphaPrior,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Fit:
    """The posterior of `fitting.fit`, for features of full row rank and K of 3 or more."""
    data, rng = tuned_data(choices, prior), generator(seed)
    extremes = np.zeros(data["K"])
    extremes[[0, -1]] = -1, 1
    data |= {
        "inverse_scores": np.linalg.inv(data["scores"]),
        "extremes": extremes,
        "others": null_space([np.ones_like(extremes), extremes]).T,
        "differences": helmert(data["R"]).T,
    }
    posterior = sample("m_0_abundant", data, MONITORED, sampler, rng, engine)
    return as_fit(posterior, choices, prior, rng)
