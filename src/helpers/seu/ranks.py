"""The rank of a truth among posterior draws."""

import numpy as np

from seu.choices import Floats, Integers


def rank(truth: Floats | float, draws: Floats, rng: np.random.Generator) -> Integers:
    """How many of the draws (first axis) lie below the truth, with ties broken at random."""
    ties = (draws == truth).sum(axis=0)
    return (draws < truth).sum(axis=0) + rng.integers(ties + 1)
