"""`compare` against leave-one-problem-out scores found by quadrature."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

import seu
from seu.data.gambles import gamble_design
from seu.models import EU, EV
from seu.validation import compare, cross_validation
from seu.validation.cross_validation import Comparison, problem_numbers

BRIEF = seu.Sampler(chains=1, warmup=300, draws=3000)


@pytest.mark.parametrize(("limit", "refitted"), [(0.7, 0), (-np.inf, 5)])
def test_scores_are_those_of_leaving_each_problem_out(limit, refitted, rng, monkeypatch):
    monkeypatch.setattr(cross_validation, "PARETO_K_LIMIT", limit)
    count = refitted or 20
    problem = rng.permutation(np.arange(count).repeat(3))
    choices = EV().simulate({"alpha": 10}, gamble_design(1, pairs=count).subset(problem), rng)
    found = compare(choices, [EV(), EU()], sampler=BRIEF)

    grid = np.linspace(-6, 9, 1000)
    each = EV().log_likelihood({"alpha": np.exp(grid)}, choices) @ np.eye(count)[problem]
    posterior = (norm(3, 1.5).logpdf(grid) + each.sum(axis=1))[:, None]
    exact = logsumexp(posterior) - logsumexp(posterior - each, axis=0)
    assert found.scores["ev"].to_numpy() == pytest.approx(exact, abs=0.08)
    assert found.refitted["ev"] == refitted


def test_a_problem_that_decides_the_fit_is_held_out_in_earnest():
    design = gamble_design(1, pairs=30)
    values = EV().values({"alpha": 1}, design)[design.menus]
    slots, slip = values.argmax(axis=1), np.argmax(np.ptp(values, axis=1))
    slots[slip] = 1 - slots[slip]  # the one error, on the easiest problem
    choices = seu.Choices(design, design.menus[np.arange(30), slots])
    fitted, rng = EV().fit(choices, sampler=BRIEF), np.random.default_rng(1)
    scores, refitted, _ = cross_validation.score_problems(fitted, BRIEF, rng)
    doubtful = cross_validation.score_problems(fitted, BRIEF, rng, refit=False)[0]

    grid = np.linspace(-6, 12, 2000)
    each = EV().log_likelihood({"alpha": np.exp(grid)}, choices)
    posterior = norm(3, 1.5).logpdf(grid) + each.sum(axis=1)
    exact = logsumexp(posterior) - logsumexp(posterior - each[:, slip])
    assert refitted == 1
    assert abs(scores[slip] - exact) < abs(doubtful[slip] - exact)


def test_a_large_table_is_scored_as_well_from_a_part_of_the_draws(monkeypatch, rng):
    choices = EV().simulate({"alpha": 10}, gamble_design(1, pairs=200), rng)
    fitted = EV().fit(choices, sampler=BRIEF)
    monkeypatch.setattr(cross_validation, "_CELLS_IN_ALL", 0)
    scores = cross_validation.score_problems(fitted, BRIEF, rng, refit=False)[0]

    grid = np.linspace(0, 5, 1000)
    each = EV().log_likelihood({"alpha": np.exp(grid)}, choices)
    posterior = (norm(3, 1.5).logpdf(grid) + each.sum(axis=1))[:, None]
    exact = logsumexp(posterior) - logsumexp(posterior - each, axis=0)
    assert scores.sum() == pytest.approx(exact.sum(), abs=0.3)  # scoring in sample would gain 1


def test_each_subject_has_problems_of_their_own():
    assert problem_numbers(gamble_design(1, pairs=2, subjects=2)).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("gain", "noise", "contenders"),
    [(0.1, 0.2, ["eu"]), (0.1, 0.8, ["eu", "ev"]), (0.03, 0.01, ["eu", "ev"])],
)
def test_a_lead_counts_if_it_is_neither_uncertain_nor_tiny(gain, noise, contenders):
    scores = pd.DataFrame({"ev": -1.0, "eu": gain - 1 + noise * np.tile([-1, 1], 50)})
    found = Comparison(scores, {}, {}, ())
    assert (found.contenders, found.preferred) == (contenders, contenders[-1])
    assert ("cannot tell" in found.verdict) != found.decisive
    last = found.table.iloc[1]
    assert (last["difference"], last["se"]) == pytest.approx((-100 * gain, 10 * noise), rel=0.01)


def test_too_little_to_compare_is_refused(rng):
    choices = EV().simulate({"alpha": 10}, gamble_design(1, pairs=4), rng)
    for models, cause in ([EV(), EU()], "different menus"), ([EV(), EV()], "different models"):
        with pytest.raises(seu.SeuError, match=cause):
            compare(choices, models)


def test_subjects_share_a_refit_and_no_subject_loses_two_problems_to_one():
    design = gamble_design(1, pairs=3, subjects=3)
    folds = cross_validation._refit_folds(np.array([0, 1, 3, 7, 8]), np.arange(9), design)
    assert [fold.tolist() for fold in folds] == [[0, 3, 7], [1, 8]]
    assert cross_validation._refit_folds(np.array([], int), np.arange(9), design) == []
