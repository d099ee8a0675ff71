from dataclasses import replace

import numpy as np
import pytest

from seu.errors import SeuError
from seu_book.store import runner
from seu_book.topics.agenda.designed_lotteries import DESIGNED
from seu_book.topics.agenda.hierarchy import AgentBank
from seu_book.topics.agenda.two_alphas import INFORMATIVE, Scenario
from seu_book.topics.matched_design import MATCHED
from seu_book.topics.workflow.model_checks import CHECKS


def test_designed_lotteries_change_nothing_but_the_risky_choices():
    (truth, choices), (same, other) = MATCHED.agent(4), DESIGNED.agent(4)
    before, after = MATCHED.conditions(choices)["C"], DESIGNED.conditions(other)["C*"]
    assert np.array_equal(truth.beta, same.beta)
    assert np.array_equal(before.design.risky, after.design.risky)
    assert np.array_equal(before.chosen[:25], after.chosen[:25])
    assert len(after) == len(MATCHED.conditions(choices)["B"])


@pytest.mark.parametrize("study", CHECKS.values(), ids=CHECKS)
def test_a_rerun_of_a_check_agrees_with_the_stored_one(study):
    stored = runner.find(study)["estimates"].query("replicate == 0")
    again = runner.run_replicate(study, "stanli", 0)[1]["estimates"]
    assert again["truth"].tolist() == pytest.approx(stored["truth"].tolist())
    assert np.abs((again["mean"] - stored["mean"]) / stored["sd"]).max() < 0.4


def test_a_rerun_of_the_tests_of_a_single_alpha_agrees_with_the_stored_one():
    stored = runner.find(INFORMATIVE)["tests"].iloc[2]
    again = runner.run_replicate(INFORMATIVE, "stanli", 2)[1]["tests"].iloc[0]
    columns = ["p_check", "p_uncertain", "p_risky", "p_ratio_below_1"]
    assert again[columns].tolist() == pytest.approx(stored[columns].tolist(), abs=0.15)


def test_unusable_settings_are_refused():
    with pytest.raises(SeuError, match="more replications"):
        AgentBank(replications=5)
    with pytest.raises(SeuError, match="positive"):
        replace(Scenario(), ratio=0)
