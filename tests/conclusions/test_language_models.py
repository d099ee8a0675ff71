"""What the chapter on the battery says in words."""

import numpy as np
import pytest

from seu.evaluation import scoring
from seu.evaluation.battery import PAIRS
from seu_book.store.runner import run
from seu_book.topics.language_models import (
    FOLDERS,
    RANGE,
    REPEATS,
    SIZE,
    answers,
    precision,
    ranked_apart,
    recognized,
    told_from_chance,
)


def test_the_battery_is_the_shortest_that_does_both_jobs():
    found, right = precision(SIZE, "calls"), recognized(SIZE)
    enough = (found["factor"] <= 1.3) & (right.sum(axis=1) >= 0.9 * found["agents"])
    assert found.index[enough].min() == 2 * PAIRS


def test_prospect_agents_alone_are_mistaken_and_they_score_lower():
    agents = run(SIZE)["agents"].query("calls == 300")
    wrong = agents.query("picked != truth")
    assert set(wrong["truth"] + " as " + wrong["picked"]) == {"prospect as eu"}
    assert agents.query("truth == 'prospect'")["under_eu"].median() < 25


def test_it_is_sharpest_in_the_middle_and_honest_unless_answers_repeat():
    found, repeater = (precision(study, "alpha") for study in (RANGE, REPEATS))
    assert set(found["factor"].nsmallest(2).index) == {30, 100}
    assert found["covered"].sum() / found["agents"].sum() == pytest.approx(0.9, abs=0.05)
    assert repeater["covered"].item() < 85
    agents = run(REPEATS)["agents"]
    claimed = np.log(repeater["factor"].item()) / 1.645
    assert np.log(agents["median"]).std() / claimed == pytest.approx(np.sqrt(2), abs=0.25)
    # Two normal estimates, each √2 times as noisy as it claims, part one time in ten.
    assert ranked_apart(REPEATS) == pytest.approx(0.1, abs=0.05)


def test_no_local_model_is_ranked_or_told_from_a_guesser():
    small, base, rambler, held = (scoring.screen(answers(name)) for name in FOLDERS)
    assert min(record["chance_p"] for record in (small, base, rambler, held)) > 0.05
    for flan in small, base:
        assert flan["status"] == "chance"
        assert flan["position"]["first"] < 0.5
        assert flan["position"]["p"] < scoring.LEVEL
    assert (rambler["status"], held["status"], held["missing"]) == ("unanswered", "position", 0)
    assert held["position"]["first"] > 0.5
    assert told_from_chance()[3] < 0.5
