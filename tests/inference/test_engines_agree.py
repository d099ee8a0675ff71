"""CmdStan is the reference: the default engine must give its posteriors."""

import numpy as np
import pytest

from seu.data.gambles import gamble_design
from seu.models import Prospect
from seu.stats.monte_carlo import from_draws


def test_both_engines_give_one_posterior_of_a_theory(needs_cmdstan, rng):
    """test_fitting.py holds each of them to the paper's models."""
    model = Prospect().with_parts("contextual", "lapse")
    agent = {"alpha": 12, "curvature": 0.7, "loss_aversion": 1.8, "weighting": 0.7, "lapse": 0.1}
    choices = model.simulate(agent, gamble_design(1, pairs=200, urns=0), rng)
    fits = [model.fit(choices, engine=engine) for engine in ("stanli", "cmdstan")]
    assert [fit.engine for fit in fits] == ["stanli", "cmdstan"]
    for name in model.parameters(choices.design):
        for statistic in np.mean, np.std:
            a, b = (from_draws(statistic, np.log(fit[name])) for fit in fits)
            assert a.value == pytest.approx(b.value, abs=4 * np.hypot(a.se, b.se)), name
