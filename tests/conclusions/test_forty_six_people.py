"""What the chapter on forty-six people says in words."""

import numpy as np
import pytest

from seu_book.store.runner import run
from seu_book.topics.people import (
    LAPSING,
    OTHER_PRIOR,
    RISK_STUDIES,
    STUDIES,
    estimates_by_person,
    null_rises,
    population_summary,
    scores_by_person,
    shares_by_history,
)


def alpha(study):
    return population_summary(study)["alpha"]


def z(gaps):
    return gaps.mean() / gaps.sem()


def test_most_people_are_averse_to_risk_and_none_clearly_seeks_it():
    own = estimates_by_person("eu", risk_only=True).query("parameter == 'curvature'")
    assert population_summary(RISK_STUDIES["eu"]).at["q95", "curvature"] < 1
    assert (own["q95"] < 1).mean() > 0.5
    assert own["q05"].max() < 1


def test_the_prior_hardly_moves_alpha_and_the_theory_and_the_task_do():
    risk = alpha(RISK_STUDIES["eu"])["median"]
    assert np.exp(STUDIES["eu"].prior.mu - OTHER_PRIOR.prior.mu) == pytest.approx(7, abs=0.5)
    assert alpha(OTHER_PRIOR)["median"] / risk == pytest.approx(1, abs=0.06)
    assert alpha(RISK_STUDIES["ev"])["median"] / risk == pytest.approx(1 / 3, abs=0.05)
    assert alpha(STUDIES["eu"])["median"] / risk == pytest.approx(1 / 2, abs=0.06)


def test_beliefs_explain_a_part_of_the_fall_in_alpha():
    beliefs = alpha(STUDIES["m_anchored"])
    assert alpha(STUDIES["eu"])["q95"] < beliefs["q05"]
    assert beliefs["median"] < alpha(RISK_STUDIES["eu"])["q05"]


def test_people_favour_the_colour_that_has_had_high_chances():
    shares = shares_by_history()
    assert all(z(shares[other] - shares["high"]) > 3 for other in ("narrow", "wide", "unseen"))


def test_beliefs_win_clearly_and_expected_value_loses_clearly():
    scores = scores_by_person()
    for theory in ("eu", "prospect", "maxmin"):
        assert z(scores["m_anchored"] - scores[theory]) > 4
        assert (scores["m_anchored"] > scores[theory]).mean() > 0.5
        assert z(scores[theory] - scores["ev"]) > 4


def test_between_the_other_three_the_evidence_is_thin():
    scores = scores_by_person()
    assert all(1.7 < z(scores[theory] - scores["eu"]) < 2.3 for theory in ("prospect", "maxmin"))
    assert abs(z(scores["maxmin"] - scores["prospect"])) < 1.5
    assert (scores["maxmin"] > scores["eu"]).mean() < 0.5


def test_the_median_person_is_neutral_to_ambiguity():
    _, low, high = population_summary(STUDIES["maxmin"])["pessimism"]
    assert 0.45 < low < 0.5 < high < 0.55


def test_only_one_fit_is_flagged_and_it_gives_no_estimate():
    studies = *STUDIES.values(), *RISK_STUDIES.values(), OTHER_PRIOR
    flags = [run(study)["fits"]["flagged"].tolist() for study in studies]
    assert not any(whole for whole, *_ in flags)
    assert sum(map(sum, flags)) <= 1


def test_a_few_lapses_raise_alpha_by_half_under_either_prior_and_not_in_the_null():
    plain = alpha(RISK_STUDIES["eu"])["median"]
    for name in "eu+lapse", "other prior":
        assert population_summary(LAPSING[name]).at["median", "lapse"] < 0.03
        assert alpha(LAPSING[name])["median"] / plain == pytest.approx(1.5, abs=0.15)
    scores = scores_by_person([RISK_STUDIES["eu"], LAPSING["eu+lapse"]])
    gains = scores["eu+lapse"] - scores["eu"]
    assert 0 < z(gains) < 2
    assert gains.nlargest(5).sum() > gains.sum()
    assert null_rises().max() < alpha(LAPSING["eu+lapse"])["median"] / plain
