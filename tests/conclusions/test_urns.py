"""What the chapter on the urns says in words."""

import numpy as np
import pytest

from seu_book.topics.urns import CHECK, against_nulls, averaged, by_llm, held_out
from seu_book.topics.workflow import check_summary

LLMS = "GPT-4o", "Claude"


def z(gaps):
    return gaps.mean() / gaps.sem()


def falls(llm, variant):
    return by_llm()[llm][variant, "alpha"].log.p_negative.value


@pytest.mark.parametrize("llm", LLMS)
def test_pessimism_survives_every_fit_and_no_null_agent_comes_near(llm):
    cell = by_llm()[llm]
    for variant in filter(cell.quantities, cell.settings.variants):
        assert np.quantile(averaged(cell, variant, "pessimism"), 0.05) > 0.75
    found = against_nulls(cell)["pessimism"]
    assert found.drop("real").max() < found["real"] - 0.1


@pytest.mark.parametrize("llm", LLMS)
def test_theories_with_pessimism_beat_those_without_and_m_0_beats_them_all(llm):
    scores = held_out(by_llm()[llm])
    totals = scores.sum()
    fearing = totals.filter(regex="maxmin|pessimism")
    assert fearing.min() > totals[["ev", "eu", "prospect"]].max() + 200
    assert totals.idxmax() == "m_0"
    assert z(scores["m_0"] - scores["maxmin"]) > 3


def test_for_gpt_4o_two_rivals_do_as_well_as_maxmin():
    scores = held_out(by_llm()["GPT-4o"])
    for rival in "stated balls", "prospect+pessimism":
        assert z(scores[rival] - scores["maxmin"]) > -2


def test_its_decline_survives_lapses_and_shared_noise_but_not_a_change_of_theory():
    assert min(falls("GPT-4o", variant) for variant in ("maxmin", "maxmin+lapse")) > 0.99
    assert falls("GPT-4o", "shared noise") == pytest.approx(0.95, abs=0.03)
    assert falls("GPT-4o", "prospect+pessimism") < 0.5
    assert 0.05 < falls("Claude", "maxmin") < 0.95


def test_vaguer_menus_are_noisier_for_gpt_4o_and_for_claude_we_cannot_say():
    gpt, claude = (averaged(by_llm()[llm], "shared noise", "per_tier") for llm in LLMS)
    assert np.quantile(gpt, 0.95) < 0 < np.quantile(claude, 0.95)


def test_quirks_passes_sbc():
    assert not check_summary(CHECK)["rejected"].any()
