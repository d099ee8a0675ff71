"""h_m01 and m_2 against their literal forms, and h_shared against NumPy, point by point."""

import numpy as np
import pytest
import stanli
from scipy import stats
from scipy.optimize import approx_fprime
from scipy.special import expit, logit

from seu.errors import SeuError
from seu.inference.programs import source
from seu.models import HShared, h_m01
from seu.models import stan_data as programs
from seu.models.agent import AlphaPrior, Parameters, expected_utilities, item_values, utilities
from seu.stats import choice_rule

PRIOR, TREND_PRIOR = AlphaPrior(1.0, 2.0), h_m01.TrendPrior(1.5, 0.4)
JOINT = HShared(PRIOR, TREND_PRIOR, rho_change=3.0)
LEVELS = np.array([1.5, 0.0, 0.4])


def load(name, data):
    return stanli.Model(stan_code=source(name), data=data, fast_math=True)


def density(program, **parameters):
    return program.log_prob_grad(program.unconstrain(parameters))[0]


def beta_of(z, delta, choices, rng):
    """A beta that the tuned programs' z stands for."""
    contrasts = programs.contrast_basis(len(delta) + 1)
    along = contrasts @ utilities(delta)
    mirror = along / np.linalg.norm(along) + np.eye(len(along))[0]
    turned = 2 * np.outer(z @ mirror, mirror) / (mirror @ mirror) - z
    return programs.full_beta(turned @ contrasts, programs.informative_axes(choices), rng)


def assert_gradient_is_right(program, rng):
    where = rng.normal(size=program.n_unconstrained) / 2
    numerical = approx_fprime(where, lambda x: program.log_prob_grad(x)[0], 1e-7)
    assert program.log_prob_grad(where)[1] == pytest.approx(numerical, abs=1e-3)


@pytest.mark.parametrize("K", [2, 4])
def test_m_2_is_its_literal_form(simulated_choices, rng, K):
    choices = simulated_choices(K=K, N=20)
    tuned = load("m_2", programs.tuned_data(choices, PRIOR))
    literal = load("literal/m_2", programs.literal_data(choices, PRIOR))
    for uncertain, risky in [(0.01, 3), (75, 20), (1, 5000), (5000, 0.1)]:
        delta, z = rng.dirichlet(np.ones(K - 1)), rng.normal(size=(5, K - 1))
        beta = beta_of(z, delta, choices, rng)
        common = {"alpha_uncertain": uncertain, "alpha_risky": risky, "delta": delta}
        # Each has its own standard normal prior, on z or on beta. The rest must be equal.
        ours = density(tuned, z=z, **common) + np.sum(z**2) / 2
        theirs = density(literal, beta=beta, **common) + np.sum(beta**2) / 2
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-7)
    assert_gradient_is_right(tuned, rng)


def literal_hierarchy(conditions):
    parts = [programs.literal_data(choices, PRIOR) for choices in conditions]
    sizes = np.concatenate([choices.design.sizes for choices in conditions])
    shared = ("K", "D", "alpha_mu", "alpha_sigma", "beta_sd", "delta_concentration")
    data = {name: parts[0][name] for name in shared} | {
        "C": len(parts),
        "level": LEVELS,
        "M": len(sizes),
        "condition": np.repeat([1, 2, 3], [part["M"] for part in parts]),
        "L": int(sizes.sum()),
        "w": np.concatenate([part["w"][part["item"] - 1] for part in parts]),
        "start": np.insert(sizes.cumsum(), 0, 0) + 1,
        "y": np.concatenate([part["y"] for part in parts]),
        "slope_scale": 1.0,
        "scatter_scale": 0.4,
    }
    return load("literal/h_m01", data)


def tuned_hierarchy(conditions):
    return load(
        "h_m01", h_m01.HM01(PRIOR, TREND_PRIOR).data(dict(zip(LEVELS, conditions, strict=True)))
    )


@pytest.mark.parametrize("K", [2, 4])
def test_h_m01_is_its_literal_form_on_conditions_of_unequal_size(simulated_choices, rng, K):
    sizes = [(3, 10), (9, 30), (6, 4)]
    conditions = [simulated_choices(K=K, R=R, M=M) for R, M in sizes]
    tuned, literal = tuned_hierarchy(conditions), literal_hierarchy(conditions)
    gaps = []
    for height, slope, scatter in [(-2, 0.5, 0.01), (1, -1, 0.3), (4, 0, 1), (8, 0.2, 0.1)]:
        departure, z = rng.normal(size=3), rng.normal(size=(3, 5, K - 1))
        delta = rng.dirichlet(np.ones(K - 1), 3)
        alpha = np.exp(height + slope * (LEVELS - LEVELS.mean()) + scatter * departure)
        beta = np.array(
            [
                beta_of(z[c, : min(R, 5)], delta[c], conditions[c], rng)
                for c, (R, _) in enumerate(sizes)
            ]
        )
        common = {"height": height, "slope": slope, "scatter": scatter, "delta": delta}
        ours = density(tuned, z=z, departure=departure, **common) + np.sum(z**2) / 2
        theirs = density(literal, beta=beta, alpha=alpha, **common) + np.sum(beta**2) / 2
        gaps.append(ours - theirs - 3 * np.log(scatter))  # the Jacobian of departure to log alpha
    assert np.ptp(gaps) < 1e-6
    assert_gradient_is_right(tuned, rng)


def test_h_m01_has_numpys_likelihood_where_some_conditions_have_lotteries(simulated_choices, rng):
    conditions = [simulated_choices(R=R, S=S, N=N) for R, S, N in [(6, 7, 9), (9, 2, 0), (7, 3, 5)]]
    tuned, z = tuned_hierarchy(conditions), rng.normal(size=(3, 5, 2))
    delta = rng.dirichlet(np.ones(2), 3)
    fixed = {"slope": 0.0, "scatter": 0.2, "departure": np.zeros(3), "z": z, "delta": delta}

    def in_numpy(height):
        total = -(((height - PRIOR.mu) / PRIOR.sigma) ** 2) / 2
        for c, choices in enumerate(conditions):
            beta = beta_of(z[c], delta[c], choices, rng)
            values = item_values(choices.design, Parameters(np.exp(height), beta, delta[c]))
            total += choice_rule.log_likelihood(values, choices).sum()
        return total

    change = density(tuned, height=2.5, **fixed) - density(tuned, height=0.0, **fixed)
    assert change == pytest.approx(in_numpy(2.5) - in_numpy(0.0))


@pytest.mark.parametrize("K", [2, 4])
def test_h_shared_has_numpys_density_on_conditions_of_unequal_size(simulated_choices, rng, K):
    sizes = [(3, 10), (6, 40), (5, 4)]  # few items, so that problems recur
    parts = [simulated_choices(alpha=1.0, K=K, D=3, R=R, M=M) for R, M in sizes]
    conditions, centred = dict(zip(LEVELS, parts, strict=True)), LEVELS - LEVELS.mean()
    data = JOINT.data(conditions)
    program, gaps = load("h_shared", data), []
    for height, scatter, middle in [(-2, 0.01, 0.5), (1, 0.3, 0.001), (4, 1, 0.9), (8, 0.1, 0.2)]:
        slope, rho_slope = rng.normal(size=2)
        normal = {"departure": (3,), "z": (3, 3, K - 1), "effect": (data["L"],)}
        at = {name: rng.normal(size=shape) for name, shape in normal.items()}
        at |= {"height": height, "slope": slope, "scatter": scatter, "rho_middle": middle}
        at |= {"rho_slope": rho_slope, "delta": rng.dirichlet(np.ones(K - 1), 3)}
        eta = np.zeros((3, 6))
        for row, z, delta, part in zip(eta, at["z"], at["delta"], parts, strict=True):
            own = expected_utilities(part.design, beta_of(z, delta, part, rng), delta)
            row[: len(own)] = own
        agent = {
            "alpha": np.exp(height + slope * centred + scatter * at["departure"]),
            "rho": expit(logit(middle) + rho_slope * centred),
            "eta": eta,
            "effect": at["effect"],
        }
        density = (
            JOINT.log_likelihood(agent, conditions).sum()
            + stats.norm.logpdf(
                [height, slope, scatter, rho_slope], [1, 0, 0, 0], [2, 1, 0.4, 2]
            ).sum()
            + stats.beta.logpdf(middle, 1, 2)
            - sum(np.sum(at[name] ** 2) for name in normal) / 2
        )
        jacobian = np.log(scatter * middle * (1 - middle)) + np.log(at["delta"]).sum()
        gaps.append(program.log_prob_grad(program.unconstrain(at))[0] - jacobian - density)
    assert np.ptp(gaps) < 1e-6
    assert_gradient_is_right(program, rng)


def test_h_shared_refuses_lotteries_and_an_impossible_prior(simulated_choices):
    with pytest.raises(SeuError, match="no lotteries"):
        JOINT.data({0: simulated_choices(), 1: simulated_choices(N=5)})
    with pytest.raises(SeuError, match="rho_change"):
        HShared(rho_change=0)
