"""The priors of beta and delta reach Stan, the simulator and the completed beta alike."""

import numpy as np
import pytest
from scipy.special import softmax

from seu.data.choices import Choices
from seu.data.designs import foundational_design
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.models import HM01, M0, M1, M2, HShared, MAnchored, MMenu, MShared
from seu.stats.monte_carlo import from_draws

PLAIN, RISKY = (foundational_design(1, D=4, R=3, M=4, S=4, N=n) for n in (0, 3))
CASES = {M0: PLAIN, M1: RISKY, M2: RISKY, MAnchored: RISKY, MShared: PLAIN, MMenu: PLAIN}
CASES |= {HM01: {0.0: PLAIN, 1.0: RISKY}, HShared: {0.0: PLAIN, 1.0: PLAIN}}
every_model = pytest.mark.parametrize("kind", CASES, ids=lambda kind: kind.name)


def spreads(agent):
    """Squares that grow with beta_sd, and shrink with delta_concentration."""
    eta, delta = (agent[name].reshape(len(agent["delta"]), -1) for name in ("eta", "delta"))
    found = [(eta[:, 0] - eta[:, 1]) ** 2, (delta[:, 0] - 0.5) ** 2]
    return found + ([np.mean(agent["beta"] ** 2, axis=(1, 2))] if "beta" in agent else [])


@every_model
def test_a_fit_agrees_with_importance_sampling_from_the_prior(kind, rng):
    model, design = kind(beta_sd=0.3, delta_concentration=6.0), CASES[kind]
    drawn = [model.draw_prior(design, rng) for _ in range(600)]
    agents = {name: np.stack([each[name] for each in drawn]) for name in model.axes}
    choices = model.simulate(drawn[0], design, rng)
    weights = softmax(model.log_likelihood(agents, choices).sum(axis=1))
    fitted = model.fit(choices, sampler=Sampler(chains=1), retry=False)
    for sampled, weighted in zip(spreads(fitted.variables), spreads(agents), strict=True):
        ours, exact = from_draws(np.mean, sampled), weights @ weighted
        error = np.hypot(ours.se, np.linalg.norm(weights * (weighted - exact)))
        assert ours.value == pytest.approx(exact, abs=4 * error)


def test_the_prior_draws_have_the_stated_spreads(rng):
    model = M0(beta_sd=3.0, delta_concentration=6.0)
    drawn = [model.draw_prior(PLAIN, rng) for _ in range(1000)]
    assert np.std([each["beta"] for each in drawn]) == pytest.approx(3, rel=0.03)
    assert np.var([each["delta"][0] for each in drawn]) == pytest.approx(1 / 52, rel=0.15)


@every_model
@pytest.mark.parametrize("setting", ["beta_sd", "delta_concentration"])
def test_an_impossible_prior_is_refused(kind, setting):
    for value in (0, -1, np.nan, np.inf):
        with pytest.raises(SeuError, match=setting):
            kind(**{setting: value})


@every_model
def test_counts_are_as_good_as_repeated_rows(kind, rng):
    model, design = kind(), CASES[kind]
    agent = model.draw_prior(design, rng)
    once = model.simulate(agent, design, rng)

    def both(choices):
        counts = rng.integers(1, 5, len(choices))
        repeated = choices.subset(np.repeat(np.arange(len(choices)), counts))
        return Choices(choices.design, choices.chosen, counts), repeated

    if isinstance(once, dict):
        pairs = zip(*map(both, once.values()), strict=True)
        counted, repeated = (dict(zip(once, each, strict=True)) for each in pairs)
    else:
        counted, repeated = both(once)
    np.testing.assert_equal(model.data(counted), model.data(repeated))
    totals = [model.log_likelihood(agent, each).sum() for each in (counted, repeated)]
    assert totals[0] == pytest.approx(totals[1])
