"""What the chapter on rival theories says in words."""

import numpy as np
import pandas as pd
import pytest

from seu.data.gambles import gamble_design
from seu.models import EU, EV, Prospect
from seu.validation.recovery import summarize
from seu_book.store.runner import run
from seu_book.topics.theories import CHECKS, MARKED, PICK_SAMPLER, STUDIES, outcomes
from seu_book.topics.workflow.model_checks import check_summary

SIMPLER = {"eu": {"ev"}, "prospect": {"ev", "eu"}, "maxmin": {"ev", "eu"}}


def test_a_theory_that_is_too_simple_understates_alpha(rng):
    design = gamble_design(1).subset(np.arange(150).repeat(20))
    choices = Prospect().simulate(MARKED, design, rng)
    ev, eu, own = (m.fit(choices, sampler=PICK_SAMPLER)["alpha"] for m in (EV(), EU(), Prospect()))
    assert ev.mean() < eu.mean() < own.min() < MARKED["alpha"] < own.max()


def test_marked_agents_of_each_theory_are_nearly_always_named_and_others_less_often():
    marked, drawn = map(outcomes, STUDIES.values())
    assert marked.groupby("truth")["right"].mean().min() > 0.9 > drawn["right"].mean()


def test_a_miss_names_a_simpler_theory_and_says_that_it_cannot_tell():
    misses = pd.concat(map(outcomes, STUDIES.values())).query("not right")
    assert len(misses) > 10
    assert all(miss.preferred in SIMPLER[miss.truth] for miss in misses.itertuples())
    assert misses["cannot_tell"].all()


def test_a_larger_theory_stays_standing_beside_ev_and_eu():
    agents = pd.concat(map(outcomes, STUDIES.values())).query("truth in ['ev', 'eu']")
    assert agents["cannot_tell"].mean() > 0.9


def test_two_models_fail_sbc_at_first_each_on_one_quantity():
    summaries = pd.concat({title: check_summary(check) for title, check in CHECKS.items()})
    assert summaries.query("rejected").index.tolist() == [
        ("maxmin", "log_loss_aversion"),
        ("m_anchored", "log_scale"),
    ]


@pytest.mark.parametrize("model", ["maxmin", "m_anchored"])
def test_their_two_runs_pass_when_taken_together(model):
    first, again = CHECKS[model], CHECKS[f"{model} again"]
    assert (first.model, first.design, first.sampler) == (again.model, again.design, again.sampler)
    both = pd.concat(run(check)["estimates"] for check in (first, again))
    assert both["truth"].nunique() > 0.99 * len(both)
    assert not summarize(both, first.sampler.draws)["rejected"].any()
