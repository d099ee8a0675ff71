"""The Luce model: a softmax over one free value per item, which needs no features."""

from seu.choices import Choices
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, sample
from seu.inference.programs import StanData, menu_data

SPREAD_PRIOR = (1.0, 0.75)  # lognormal: 90% of it lies between 0.8 and 9.3 in log-odds


def luce_data(choices: Choices) -> StanData:
    return menu_data(choices) | {"R": choices.design.item_count}


def fit_luce(
    choices: Choices,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Posterior:
    """Draws of each item's `value`, and of `spread`, the standard deviation of the values."""
    return sample("luce", luce_data(choices), ("spread", "value"), sampler, seed, engine)
