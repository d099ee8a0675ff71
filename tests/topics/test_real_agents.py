"""Reading others' data, and the models made for them."""

import json

import numpy as np
import pandas as pd
import pytest

from seu.data.choices import Choices, Design, pad_menus
from seu.data.prospects import Prospects
from seu.errors import SeuError
from seu.models import M0, Maxmin, model_named
from seu.models.agreement import require_agreement
from seu_book import paper_data, sources
from seu_book.topics.language_models import open_models, words
from seu_book.topics.own_model.curved import Curved
from seu_book.topics.stress_tests.menus import STATED_BALLS
from seu_book.topics.theories import crowd
from seu_book.topics.urns.bounds import read_urn, with_bounds
from seu_book.topics.urns.quirks import Quirks

MADE_UP = (
    "An urn contains 50 balls. Exactly 10 are pink. Of the rest, at least 5 are grey and at most 20"
    " are grey; the others are tan or blue. If it is pink, you receive $3. If it is grey, you"
    " receive $2. If it is tan, you receive $1. If it is blue, you receive $0."
)


def needs(source):
    if not sources.own_copy(source):
        pytest.skip(f"needs {source.name}, beside SEU_DATA_DIR")


def test_an_urns_bounds_allow_for_the_balls_that_are_spoken_for():
    assert read_urn(MADE_UP) == {3: (0.2, 0.2), 2: (0.1, 0.4), 1: (0, 0.7), 0: (0, 0.7)}


def test_the_stated_urns_agree_with_an_earlier_reading(needs_paper_data):
    urns = with_bounds(paper_data.CELLS["gpt4o-ellsberg"].choices(0.0)).design.prospects
    assert urns.ambiguous.tolist() == [False] * 8 + [True] * 22
    shares = STATED_BALLS / STATED_BALLS.sum(axis=1, keepdims=True)
    assert urns.matrix().toarray()[:8] == pytest.approx(shares)


def test_quirks_is_maxmin_with_lapses_when_nothing_is_shared(rng):
    urns = Prospects.of([read_urn(MADE_UP), {0: 0.5, 3: 0.5}, {1: (0.2, 1), 2: (0, 0.8)}])
    plain = Design.of_prospects(urns, pad_menus([[0, 1], [2, 0, 1], [1, 0], [1, 2]]))
    design = Design(**vars(plain) | {"covariates": {"tier": np.array([0.5, 1, 0.5, 2])}})
    agent = Quirks().draw_prior(design, rng)
    require_agreement(Quirks(), Quirks().simulate(agent, design, rng))
    agent |= {"shares": np.array([1.0, 0, 0]), "per_tier": np.array(0.0)}
    tastes = {name: agent[name] for name in ("alpha", "curvature", "pessimism", "lapse")}
    expected = Maxmin().with_parts("lapse").probabilities(tastes, design)
    assert Quirks().probabilities(agent, design) == pytest.approx(expected)


def test_a_menu_is_read_in_each_of_its_forms():
    prompt = (
        "Scene.\n\n(a). 6% chance of $1,400, probability 0.94 of -$18.50\n"
        "b Fairly unlikely to give $0, Almost certainly won't give $7\n\nWhich?"
    )
    assert open_models.read_menu(prompt) == {
        "a": [(1400, 0.06), (-18.5, 0.94)],
        "b": [(0, "fairly unlikely"), (7, "almost certainly won't")],
    }
    with pytest.raises(SeuError, match="'a pony' is not a chance"):
        open_models.read_menu("Scene.\n\na a pony")


def test_words_taken_as_meant_are_the_theory_with_numbers(rng):
    said = [[(80, "fairly unlikely"), (-20, "fairly likely")], [(5, 1.0)], [(9, 0.5), (0, 0.5)]]
    meant = [{80: 0.3, -20: 0.7}, {5: 1}, {9: 0.5, 0: 0.5}]
    menus = pad_menus([[0, 1], [1, 2, 0], [2, 1]])
    design, model = Design(words.described(said), menus, 2), words.Words()
    agent = model.draw_prior(design, rng) | {"meaning": np.log(words.MEANT.clip(1e-9))}
    require_agreement(model, Choices(design, menus[:, 0]))
    tastes = {name: x for name, x in agent.items() if name != "meaning"}
    theory = model_named("eu+contextual+lapse")
    expected = theory.probabilities(tastes, Design.of_prospects(Prospects.of(meant), menus))
    assert model.probabilities(agent, design) == pytest.approx(expected)


def test_what_was_meant_is_what_the_authors_table_says():
    needs(sources.OPEN_MODELS)
    name = next(name for name in sources.listed(sources.OPEN_MODELS.name) if name.endswith(".csv"))
    table, seen = pd.read_csv(sources.fetch(sources.OPEN_MODELS, name)), set()
    for option in table.query("use_verbal_probs").itertuples():
        gamble = list(open_models.read_menu(option.prompt_text).values())[option.option_index]
        if [amount for amount, _ in gamble] == json.loads(option.prizes_display):
            seen |= set(zip((x for _, x in gamble), json.loads(option.probs_percent), strict=True))
    assert seen == set(zip(words.PHRASES[:19], np.rint(100 * words.MEANT[:19]), strict=True))


def test_the_highest_mean_is_usually_the_widest_gamble_too():
    needs(sources.OPEN_MODELS)
    menus = [menu for menu, _ in open_models.replies("Llama 3.1 8B")]
    menus = [menu for menu in menus if not isinstance(menu[0][0][1], str)]
    means = (np.argmax([sum(x * p for x, p in gamble) for gamble in menu]) for menu in menus)
    widest = (np.argmax([np.ptp([x for x, _ in gamble]) for gamble in menu]) for menu in menus)
    assert np.mean(list(map(np.equal, means, widest))) > 0.8


def test_the_crowd_is_the_usual_benchmark():
    needs(sources.CHOICES13K)
    design, rates, people = crowd.read_crowd()
    assert (len(design.menus), round(rates.var(), 4)) == (9831, 0.0496)
    assert 15 <= np.median(people) <= 17


def test_curved_beliefs_with_no_bend_are_the_papers(simulated_choices, rng):
    choices = simulated_choices(D=2, M=40)
    require_agreement(Curved(), choices)
    gaps = [
        np.std([draw()["eta"][:2] @ [1, -1] for _ in range(4000)])
        for draw in (
            lambda: Curved().draw_prior(choices.design, rng, bend=0),
            lambda: M0().draw_prior(choices.design, rng),
        )
    ]
    assert gaps[0] == pytest.approx(gaps[1], rel=0.06)
