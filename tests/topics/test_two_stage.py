import numpy as np
import pytest

from seu.models.agent import AlphaPrior
from seu.models.h_m01 import TrendPrior
from seu_book.topics.agenda.hierarchy import two_stage_slope


def test_it_agrees_with_weighting_draws_from_the_prior(rng):
    levels, prior, count = np.array([0, 0.5, 2]), AlphaPrior(3, 0.75), 400_000
    estimate, error = np.array([3.9, 2.9, 2.8]), np.array([0.3, 0.4, 0.35])
    slope, scatter = rng.normal(0, 1 / 2, (count, 1)), np.abs(rng.normal(0, 0.3, (count, 1)))
    line = rng.normal(3, 0.75, (count, 1)) + slope * (levels - levels.mean())
    weight = np.exp(-(((rng.normal(line, scatter) - estimate) / error) ** 2).sum(axis=1) / 2)
    moments = [np.average(x[:, 0], weights=weight) for x in (slope, slope**2, slope < 0)]

    variance = 1 / (error**-2 + 0.75**-2)  # of the independent posteriors
    mean = variance * (estimate / error**2 + 3 / 0.75**2)
    found = two_stage_slope(levels, mean, np.sqrt(variance), prior, TrendPrior())
    expected = moments[0], np.sqrt(moments[1] - moments[0] ** 2), moments[2]
    assert found == pytest.approx(expected, abs=0.006)


def test_fits_that_learnt_nothing_give_back_the_prior():
    mean, sd = np.full(3, 3.0), np.full(3, 0.76)
    found = two_stage_slope(np.arange(3.0), mean, sd, AlphaPrior(3, 0.75), TrendPrior())
    assert found == pytest.approx((0, 0.5, 0.5), abs=0.001)
