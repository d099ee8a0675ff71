import numpy as np
import pytest
from arviz_stats.base import array_stats

from seu.inference.diagnostics import ess, rhat


@pytest.mark.parametrize("shape", [(4, 200), (2, 301, 3), (3, 150, 2, 2)])
def test_ranking_all_columns_at_once_gives_the_values_of_arviz(shape):
    rng = np.random.default_rng(1)
    draws = rng.normal(size=shape).cumsum(axis=1).round(1)  # sticky, and with ties
    axes = {"chain_axis": 0, "draw_axis": 1}
    assert rhat(draws) == pytest.approx(array_stats.rhat(draws, **axes))
    assert ess(draws) == pytest.approx(array_stats.ess(draws, **axes))
    tail = array_stats.ess(draws, method="tail", prob=(0.05, 0.95), **axes)
    assert ess(draws, "tail") == pytest.approx(tail)
