"""Each check passes the book's sound agent, and warns once one of its numbers is spoiled."""

import re

import numpy as np
import pytest

from seu import Measurement
from seu.measurement import checks
from seu.measurement.findings import Findings
from seu_book.topics.own_agent import example_findings


@pytest.fixture(scope="module")
def sound():
    return changed(example_findings("sound"), "conditions", one_alpha_p=0.5, identified="yes")


def changed(findings, table, **columns):
    return Findings(findings.tables | {table: findings.tables[table].assign(**columns)})


def said(findings, status):
    return {v.topic: v.text for v in checks.verdicts(findings) if v.status == status}


def flat(rows):
    return np.random.default_rng(1).lognormal(3, 0.2, len(rows))


DOMINATED = {"dominance_menus": 20, "dominance_by_chance": 10, "dominance_violations": 4}


def wider_by_40_percent(rows):
    return np.where(rows["prior"] == "wider", 14, 10)


SPOILED = [
    ("Identification", "conditions", {"identified": "no"}, "not identified in every condition"),
    ("Identification", "conditions", {"identified": "weakly", "scale_slope": -1}, "about 0.5"),
    ("Separation", "conditions", {"confounded": "measure curvature"}, "cannot measure"),
    ("Dominance", "conditions", DOMINATED | {"dominance_p": 0.04}, "12 of the 60"),
    ("Transitivity", "conditions", {"firm_cycles": 1}, "too firmly"),
    ("Chance", "conditions", {"chance_p": [0.001, 0.06, 0.001]}, "chance at temperature = 0.5,"),
    ("Information", "conditions", {"log_sd": [0.1, 0.7, 0.6]}, "80% to 93% as wide as the prior"),
    ("Sampler", "conditions", {"sampler_problems": ["", "R-hat is 2", ""]}, "R-hat is 2"),
    ("Sampler", "conditions", {"sampler_problems": "2 modes", "modes": True}, "swap roles"),
    ("Fit", "predictive", {"p": 0.01, "observed": 0.5, "replicated": 0.6}, "modal choice"),
    ("Repeats", "conditions", {"agreement_p": 0.04}, "in every condition"),
    (
        "Lapses",
        "conditions",
        {"lapse_rate": [0.1, 0, 0.2], "lapse_factor": [2, 1, 3]},
        "2.0 to 3.0",
    ),
    ("Position", "positions", {"p": 0.005}, "sways the choice"),
    ("Prior", "draws", {"alpha": wider_by_40_percent}, "factor of up to 1.40"),
    ("Scale", "conditions", {"saturation": 0.3}, "30% of them"),
    ("Missing", "conditions", {"missing": [0, 0, 10], "choices": 90}, "Up to 10%"),
    ("Shared noise", "shared", {"rho": 0.3}, "30% of the noise"),
    ("Lotteries", "conditions", {"one_alpha_p": 0.01}, "more sensitive"),
    ("Lotteries", "conditions", {"one_alpha_p": 0.99}, "less sensitive"),
    ("Design", "conditions", {"twins": 1}, "identical features"),
    ("Design", "conditions", {"prior_rate": 0.5}, "nearest gives 50%"),
    ("Comparison", "shared", {"alpha": flat}, "share their noise"),
    ("Comparison", "rescaled", {"alpha": flat}, "multiplied by 2"),
    (
        "Comparison",
        "draws",
        {"alpha": lambda t: t.alpha.where(t.prior != "wider", flat(t))},
        "prior",
    ),
]


def test_the_sound_agent_draws_no_warning(sound):
    assert said(sound, "warning") == {}
    assert checks.headline(sound).endswith("α. Every check that could be made has passed.")


@pytest.mark.parametrize(("topic", "table", "columns", "words"), SPOILED)
def test_a_check_warns_and_the_headline_counts_it(sound, topic, table, columns, words):
    spoiled = changed(sound, table, **columns)
    assert words in said(spoiled, "warning")[topic]
    assert topic.lower() in checks.headline(spoiled)
    assert f"{topic}: " in str(Measurement(spoiled))
    assert all(check.doubt for check, _ in checks.doubts(spoiled))


def test_a_trend_that_logs_reverse_is_warned_of(sound):
    uneven = {"0": "0", "0.5": "0.1", "1": "1"}
    tables = {name: t.replace({"condition": uneven}) for name, t in sound.tables.items()}
    alpha = {"0": 100, "0.1": 0.01, "1": 10}
    spoiled = changed(Findings(tables), "draws", alpha=lambda t: t.condition.map(alpha) * flat(t))
    assert "another verdict" in said(spoiled, "warning")["Log scale"]


def test_no_check_is_left_untripped():
    answers = {"Trend", "Difference", "Behaviour", "Effects"}
    topics = {check.topic for check in checks.CHECKS + checks.COMPARISONS}
    apart = {"Log scale", "Theories", "Rule", "Bound", "Noise"}  # in tests of their own
    assert {row[0] for row in SPOILED} == topics - answers - apart


def test_ratios_are_the_right_way_up(sound):
    halved = np.median(sound.alpha(), axis=1).repeat(sound.refit("shared").shape[1]) / 2
    assert "by 0.50" in said(changed(sound, "shared", alpha=halved), "note")["Shared noise"]
    difference = said(changed(sound, "about", numeric=False), "note")["Difference"]
    ratio = re.match(r"α at temperature = 1 is (\S+) times that at 0 ", difference)[1]
    first, _, last = np.median(sound.alpha(), axis=1)
    assert float(ratio) == pytest.approx(last / first, rel=0.05)
    assert said(sound, "note")["Trend"].startswith("α falls")


def test_a_few_violations_of_dominance_are_only_noted(sound):
    few = changed(sound, "conditions", **DOMINATED, dominance_p=0.06)
    assert "(20%; a guesser takes 50%)" in said(few, "note")["Dominance"]


@pytest.mark.parametrize(("lotteries", "advised"), [(0, True), (5, False)])
def test_m_shared_is_advised_only_where_it_can_be_fitted(sound, lotteries, advised):
    agreeing = changed(sound, "conditions", agreement_p=0.04, lotteries=lotteries)
    assert ("m_shared" in said(agreeing, "warning")["Repeats"]) == advised


def test_the_rate_is_mentioned_only_where_it_disagrees(sound):
    assert "Behaviour" not in said(sound, "note")
    rising = changed(sound, "rates", rate=lambda t: 1 - t["rate"])
    assert "rises as temperature rises" in said(rising, "note")["Behaviour"]
