"""Lotteries with amounts, from their own table or from a table of gambles."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import seu
from seu.data.prospects import Prospects
from seu.errors import SeuError

PAIR = "menu,choice / a|b,a"
STATED, BOUNDED = "item,outcome,probability / ", "item,outcome,probability,low,high / "


def lotteries(condition, weights="probability"):
    prospects = condition.offered.prospects
    rows = prospects.matrix(getattr(prospects, weights)).toarray().round(9)
    return {
        name: {amount: p for amount, p in zip(prospects.amounts, row, strict=True) if p}
        for name, row in zip(condition.items[1:], rows, strict=True)
    }


def test_a_few_stated_amounts_serve_m_1_too(read):
    rows = "a,10,25% / b,2,1 / a,-5,0.5 / a,10,0.25 / unused,99,1"
    (condition,) = read(PAIR, lotteries=STATED + rows).conditions
    design = condition.offered
    assert lotteries(condition) == {"a": {-5: 0.5, 10: 0.5}, "b": {2: 1}}
    assert (design.prospects.worst, design.prospects.best) == (-5, 10)
    assert design.labels()["consequence"] == ["-5", "2", "10"]
    assert design.lotteries[condition.items.index("a") - 1].tolist() == [0.5, 0, 0.5]


@pytest.mark.parametrize(
    "written",
    [
        ("-5.5", "1,200"),
        ("(5.50)", "1,200.00"),
        ("5,5-", "1.200"),
        ("-5,5", "1 200,0"),
        ("-$5.5", "$1,200"),
        ("-5,50 €", "1.200,00 €"),
        ("-5.5 CHF", "1'200 CHF"),
    ],
)
@pytest.mark.parametrize("mark", ",;")
def test_amounts_as_accounts_write_them(read, written, mark):
    table = STATED + 'a,"{}",1 / b,"{}",1'
    (condition,) = read(PAIR, lotteries=table.replace(",", mark).format(*written)).conditions
    assert lotteries(condition) == {"a": {-5.5: 1}, "b": {1200: 1}}


def test_bounds_make_an_item_ambiguous(read):
    (condition,) = read(PAIR, lotteries=BOUNDED + "a,0,,0.2,0.9 / a,9,,0,0.7 / b,4,1,,").conditions
    assert lotteries(condition, "pessimistic") == {"a": {0: 0.9, 9: 0.1}, "b": {4: 1}}
    assert lotteries(condition, "optimistic")["a"] == {0: 0.3, 9: 0.7}
    assert lotteries(condition)["a"] == {0: 0.6, 9: 0.4}
    with pytest.raises(SeuError, match="needs stated probabilities"):
        seu.fit(condition.choices, seu.AlphaPrior())


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(seed=st.integers(0, 1000), size=st.integers(2, 6))
def test_the_extremes_are_those_of_a_linear_program(seed, size):
    rng = np.random.default_rng(seed)
    centre, outcomes = rng.dirichlet(np.ones(size)), rng.normal(size=size)
    low, high = centre * rng.random(size), centre + (1 - centre) * rng.random(size)
    prospects = Prospects.from_branches(0, outcomes, low, high)
    for sign, weights in ((1, prospects.pessimistic), (-1, prospects.optimistic)):
        found = linprog(sign * np.exp(outcomes), None, None, [np.ones(size)], [1], np.c_[low, high])
        assert weights @ np.exp(prospects.outcome) == pytest.approx(sign * found.fun)


def test_many_lotteries_are_held_by_branch():
    names = [f"l{number}" for number in range(3000)]
    table = pd.DataFrame({"item": names * 2, "outcome": np.arange(6000), "probability": 0.5})
    pairs = pd.DataFrame({"winner": names[::2], "loser": names[1::2]})
    design = seu.read_choices(pairs, lotteries=table).conditions[0].offered
    assert (design.lotteries, design.lottery_count, len(design.prospects.level)) == (
        None,
        3000,
        6000,
    )


def test_hbayesdm_gambles(read, told):
    dataset = read("subjID,gain,loss,cert,gamble / 1,9,4,0,1 / 2,9,-4,0,0 / 2,8,0,3,")
    (condition,) = dataset.conditions
    gamble = "gamble: 50% of 9, else -4"
    assert told(dataset) == [f"{gamble} > sure 0", f"sure 0 > {gamble}"]
    assert lotteries(condition)[gamble] == {-4: 0.5, 9: 0.5}
    assert lotteries(condition)["sure 3"] == {3: 1}
    assert (dataset.subject, condition.offered.subject_count, condition.missing) == ("subjID", 2, 1)


def test_a_sure_loss_written_without_its_sign_is_doubted(read):
    (notice,) = read("gain,loss,cert,gamble / 0,88,40,0 / 0,88,-40,0 / 9,0,4,1").notices
    assert "in 1 rows the gamble can only lose" in notice


def test_hbayesdm_risk_and_ambiguity(read):
    (condition,) = read(
        "subjID,prob,ambig,reward_var,reward_fix,choice / 1,0.5,0.6,20,5,1"
    ).conditions
    chosen = condition.items[condition.choices.chosen[0]]
    worst = lotteries(condition, "pessimistic")
    assert worst.pop(chosen) == {0: 0.8, 20: 0.2}
    assert list(worst.values()) == [{0: 0.5, 5: 0.5}]


def test_hbayesdm_two_gambles(read):
    header = "subjID,opt1hprob,opt2hprob,opt1hval,opt1lval,opt2hval,opt2lval,choice"
    (condition,) = read(header + " / 1,0.9,0.2,3,1,30,-2,2").conditions
    assert lotteries(condition)[condition.items[condition.choices.chosen[0]]] == {-2: 0.8, 30: 0.2}


@pytest.mark.parametrize(
    ("choices", "table", "message"),
    [
        (PAIR, STATED + "b,1,1 / a,5,0.5", "row 3: the probabilities of 'a' sum to 0.5"),
        (PAIR, STATED + "a,5,50 / a,0,50", "row 2.*outside 0 to 1"),
        (PAIR, STATED + "a,5,1 / b,five,1", "row 3: 'outcome' is 'five'"),
        (PAIR, STATED + "a,5,1 / b,5,1", "two different ones"),
        (PAIR, BOUNDED + "a,5,,0.2, / a,0,,0,1", "row 2.*both 'low' and 'high'"),
        (PAIR, BOUNDED + "a,5,,0.8,0.2 / a,0,,0,1", "row 2.*out of order"),
        (PAIR, BOUNDED + "a,5,,0.6,1 / a,0,,0.6,1", "row 2.*runs from 1.2 to 2"),
        (
            PAIR,
            "item" + ",p".join(["", *map(str, range(21))]) + " / a,1" + ",0" * 20,
            "lotteries.csv.*20 consequences.*item,outcome,probability",
        ),
        ("gain,loss,cert,gamble / 9,4,0,2", None, "row 2: 'gamble' is '2'"),
        ("prob,ambig,reward_var,reward_fix,choice / 0.2,0.6,9,5,1", None, "row 2.*outside 0 to 1"),
    ],
)
def test_refusals(read, choices, table, message):
    with pytest.raises(SeuError, match=message):
        read(choices, **({"lotteries": table} if table else {}))
