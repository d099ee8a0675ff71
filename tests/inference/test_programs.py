"""The tuned programs against the literal ones, point by point."""

import numpy as np
import pytest
import stanli
from scipy.optimize import approx_fprime

from seu.data.choices import Choices, Design, pad_menus
from seu.errors import SeuError
from seu.inference.engines import in_process
from seu.inference.programs import source
from seu.models import M0, Luce
from seu.models import stan_data as programs
from seu.models.agent import AlphaPrior, expected_utilities

PRIOR = AlphaPrior(1.0, 2.0)
ALPHAS = [0.001, 1, 75, 700, 2000, 10_000]
DESIGNS = [{"K": 2}, {"K": 3}, {"K": 4, "D": 20}, {"K": 6, "D": 1}, {"N": 20}, {"K": 4, "N": 20}]


def load(choices, literal=False):
    name = "m_0" if choices.design.lotteries is None else "m_1"
    data = (programs.literal_data if literal else programs.tuned_data)(choices, PRIOR)
    code = source(f"literal/{name}" if literal else name)
    return stanli.Model(stan_code=code, data=data, fast_math=True)


def point(program, alpha, rng):
    return np.r_[np.log(alpha), rng.normal(size=program.n_unconstrained - 1)]


def variables_at(program, where):
    standing_still = {"adapt_engaged": False, "step_size": 1e-14, "max_depth": 1, "warmup": 0}
    draw = program.sample(chains=1, samples=1, inits=where, refresh=0, **standing_still)
    return {name: draw[name][0] for name in draw.variables}


@pytest.mark.parametrize("dimensions", DESIGNS, ids=str)
def test_tuned_literal_and_numpy_densities_agree(simulated_choices, rng, dimensions):
    choices = simulated_choices(M=60, **dimensions)
    tuned, literal = load(choices), load(choices, literal=True)
    for alpha in ALPHAS:
        where = point(tuned, alpha, rng)
        at = variables_at(tuned, where)
        beta = programs.full_beta(at["weights"], programs.informative_axes(choices), rng)
        same = literal.unconstrain({"alpha": alpha, "delta": at["delta"], "beta": beta})
        # Each has its own standard normal prior, on z or on beta. The rest must be equal.
        ours = tuned.log_prob_grad(where)[0] + np.sum(at["z"] ** 2) / 2
        theirs = literal.log_prob_grad(same)[0] + np.sum(beta**2) / 2
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-7)
        eta = expected_utilities(choices.design, beta, at["delta"])
        assert at["eta"] == pytest.approx(eta, abs=1e-10)


@pytest.mark.parametrize("consequences", [2, 3, 4, 7])
def test_standard_normal_z_gives_standard_normal_beta(simulated_choices, rng, consequences):
    choices = simulated_choices(K=consequences, R=8, D=10)
    tuned = load(choices)
    at = variables_at(tuned, point(tuned, 1, rng))
    axes = np.linalg.lstsq(at["z"], at["weights"])[0]
    weights = rng.normal(size=(40_000, *at["z"].shape)) @ axes
    beta = programs.full_beta(weights, programs.informative_axes(choices), rng).reshape(40_000, -1)
    assert np.abs(np.cov(beta.T) - np.eye(beta.shape[1])).max() < 0.03


@pytest.mark.parametrize("alpha", ALPHAS)
def test_gradients_are_right_on_both_sides_of_the_guard(simulated_choices, rng, alpha):
    tuned = load(simulated_choices(N=10))
    where = point(tuned, alpha, rng)
    numerical = approx_fprime(where, lambda x: tuned.log_prob_grad(x)[0], 1e-7)
    assert tuned.log_prob_grad(where)[1] == pytest.approx(numerical, abs=1e-4 * max(1, alpha))


@pytest.mark.parametrize("model", [M0(), Luce()], ids=lambda model: model.name)
def test_one_long_menu_does_not_pad_the_pairs(model, rng):
    menus = pad_menus([*(rng.choice(40, 2, replace=False) for _ in range(150)), range(40)])
    choices = Choices(Design(rng.normal(size=(40, 3)), menus, 3), menus[:, 0])
    split = model.data(choices)
    assert (split["W"], split["U_long"]) == (2, 1)
    apart, padded = (
        in_process(model.program(choices), data)
        for data in (split, split | programs.menu_data(choices))
    )
    for alpha in ALPHAS:
        where = point(apart, alpha, rng)
        for ours, theirs in zip(*(p.log_prob_grad(where) for p in (apart, padded)), strict=True):
            assert ours == pytest.approx(theirs)


def test_features_that_would_overflow_are_refused():
    choices = Choices(Design(np.eye(2) * 5000, np.array([[0, 1]]), 3), np.array([0]))
    with pytest.raises(SeuError, match="Standardize"):
        programs.tuned_data(choices, PRIOR)
