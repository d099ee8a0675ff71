"""The form for few features must give the posterior of m_0, Jacobians and all."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from seu.data.choices import Choices, Design, pad_menus
from seu.data.designs import random_menus
from seu.inference.engines import Sampler, in_process
from seu.models import M0, stan_data
from seu.models.agent import AlphaPrior
from seu.stats import choice_rule

FORM = "m_0_few_features"


def logit_choices(rng, count=1200, items=24, features=2, consequences=3, slope=4.0):
    described = rng.normal(0.05, 0.2, (items, features))
    menus = pad_menus(random_menus(rng, items, 40, largest=4))[np.arange(count) % 40]
    chosen = choice_rule.draw_choices(slope * described.sum(axis=1), menus, rng)
    return Choices(Design(described, menus, consequences), chosen)


def variables_at(program, where):
    standing_still = {"adapt_engaged": False, "step_size": 1e-300, "max_depth": 1, "warmup": 0}
    draw = program.sample(chains=1, samples=1, inits=where, refresh=0, **standing_still)
    return {name: draw[name][0] for name in draw.variables}


@pytest.mark.parametrize(("consequences", "features"), [(2, 2), (3, 1), (3, 2), (4, 3)])
def test_it_is_its_literal_twin_after_a_change_of_variables(rng, consequences, features):
    choices = logit_choices(rng, 300, features=features, consequences=consequences, slope=6)
    model = M0(AlphaPrior(3, 1), beta_sd=1.5, delta_concentration=2.5)
    ours = in_process(FORM, model.data(choices))
    literal = in_process("literal/m_0", stan_data.literal_data(choices, model.prior, model))
    axes, contrasts = stan_data.informative_axes(choices), stan_data.contrast_basis(consequences)

    def in_literal_terms(where):
        """The literal form's point with beta's common row at 0, and the same without that row."""
        at = variables_at(ours, where)
        beta = model.beta_sd * at["weights"].T @ axes.T
        point = literal.unconstrain({"alpha": at["alpha"], "delta": at["delta"], "beta": beta})
        return point, np.r_[point[: consequences - 1], (contrasts @ beta).ravel()]

    gaps = []
    for where in rng.normal(size=(4, ours.n_unconstrained)):
        jacobian = [
            (in_literal_terms(where + step)[1] - in_literal_terms(where - step)[1]) / 2e-6
            for step in 1e-6 * np.eye(len(where))
        ]
        theirs = literal.log_prob_grad(in_literal_terms(where)[0])[0]
        gaps.append(ours.log_prob_grad(where)[0] - theirs - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-4


def test_its_slopes_are_those_of_the_greatest_likelihood(rng):
    choices = logit_choices(rng)
    features = choices.design.features
    best = minimize(lambda b: -choice_rule.log_likelihood(features @ b, choices).sum(), [0, 0])
    assert stan_data.logit_data(choices, features)["slopes"] == pytest.approx(best.x, abs=1e-4)


def test_it_follows_the_ridge_in_few_steps(rng):
    choices = logit_choices(rng, count=5000)
    fitted = M0(AlphaPrior(4.4, 0.75)).fit(choices, sampler=Sampler(chains=2), retry=False)
    assert not fitted.flagged
    assert fitted.stats["n_steps"].mean() < 30
    assert fitted["beta"].shape == (2000, 3, 2)


def test_it_is_chosen_only_where_it_pays(rng):
    choices = logit_choices(rng)
    assert M0().program(choices) == FORM
    for other in ({"count": 100}, {"items": 7}, {"slope": 0}):
        assert M0().program(logit_choices(rng, **other)) == "m_0"
    assert M0().program(logit_choices(rng, items=60, features=11)) == "m_0"
    alike = replace(choices.design, features=np.ones((24, 2)))
    assert M0().program(replace(choices, design=alike)) == "m_0"
