"""Small tables whose reading can be checked by eye."""

import numpy as np
import pandas as pd
import pytest

from seu.data.choices import PAD
from seu.data.readers import read_choices
from seu.data.readers.limits import LIMITS
from seu.errors import SeuError


def answers(condition):
    names = condition.items
    return sorted(
        (sorted(names[item] for item in menu if item != PAD), names[chosen])
        for menu, chosen in zip(
            condition.choices.design.menus, condition.choices.chosen, strict=True
        )
    )


def test_ids_are_text(read):
    (condition,) = read("menu,choice / 007|7|NA,007 / 7|NA,NA / 7|7.0,7.0").conditions
    assert answers(condition) == [
        (["007", "7", "NA"], "007"),
        (["7", "7.0"], "7.0"),
        (["7", "NA"], "NA"),
    ]


def test_ids_that_look_alike_stay_apart_with_a_notice(read):
    dataset = read("menu,choice / Beta|c,c / BETA.|c,c")
    assert len(dataset.conditions[0].items) == 3
    assert "'BETA.' and 'Beta' look alike" in dataset.notices[0]


def test_whole_numbers_that_gained_a_point_beside_a_gap():
    frame = pd.DataFrame({"menu": ["1|2", "2|3"], "choice": [2, None]})
    (condition,) = read_choices(frame).conditions
    assert (answers(condition), condition.missing) == ([(["1", "2"], "2")], 1)


@pytest.mark.parametrize(
    "text",
    [
        "menu,choice / a|b,a / a|c, / b|c,NA",
        "problem,item,chosen / 1,a,x / 1,b, / 2,a, / 2,c, / 3,b,0 / 3,c,0",
    ],
)
def test_an_empty_choice_is_missing_and_its_menu_is_still_part_of_the_design(read, text):
    (condition,) = read(text).conditions
    assert (answers(condition), condition.missing) == ([(["a", "b"], "a")], 2)
    assert len(condition.offered.menus) == 3


def test_unavailable_items_and_menus_of_one_item_are_left_out(read):
    dataset = read(
        "problem,item,chosen,available / 1,a,1,1 / 1,b,0,0 / 1,c,0,yes / 2,a,0,no / 2,b,1,1"
    )
    assert answers(dataset.conditions[0]) == [(["a", "c"], "a")]
    assert "menus of one item" in dataset.notices[0]
    assert "row 6" in dataset.notices[0]


def test_without_features_each_item_has_an_indicator(read):
    features = read("menu,choice / a|b|c,a").conditions[0].offered.features
    assert np.array_equal(features @ features.T, np.eye(3))


def test_features_may_differ_by_condition(read):
    dataset = read(
        "menu,choice,T / a|b,a,0.50 / a|b,b,10 / b|a,b,2 / a|b,a,.5",
        items="Item,t,x,note / a,0.5,1,good / b,0.5,2, / a,2,4, / b,2,3, / a,10,5, / b,10,6,",
        by="T",
    )
    assert [condition.label for condition in dataset.conditions] == [0.5, 2, 10]
    assert [
        dict(zip(condition.items, condition.offered.features[:, 0], strict=True))
        for condition in dataset.conditions
    ] == [{"a": 1, "b": 2}, {"a": 4, "b": 3}, {"a": 5, "b": 6}]
    assert "'note'" in dataset.notices[0]


def test_padded_numbers_are_names_and_a_silent_condition_is_noticed(read):
    dataset = read("menu,choice,who / a|b,a,010 / a|b,a,007 / a|b,,002", by="who")
    assert [condition.label for condition in dataset.conditions] == ["007", "010"]
    assert "'002' is left out: all 1 of its answers are missing" in dataset.notices[0]


def test_lotteries_follow_the_uncertain_items_and_set_k(read):
    (condition,) = read(
        "menu,choice / a|b,a / sure|bet,bet",
        lotteries="item,p4,p3,p2,p1 / sure,0,0,100%,0 / bet,0.333,0.333,0,0.333",
    ).conditions
    design = condition.offered
    assert (design.consequences, design.risky.tolist()) == (4, [False, True])
    stated = dict(zip(condition.items[2:], design.lotteries, strict=True))
    assert stated["sure"] == pytest.approx([0, 1, 0, 0])
    assert stated["bet"] == pytest.approx([1 / 3, 0, 1 / 3, 1 / 3])


def test_other_column_names_can_be_mapped(read):
    dataset = read(
        "Trial,Option,Picked,item / 1,a,0,z / 1,b,1,z",
        items="item,x / a,1 / b,2",
        columns={"problem": "trial", "item": "Option", "chosen": "Picked"},
    )
    assert answers(dataset.conditions[0]) == [(["a", "b"], "b")]


def test_a_wide_menu_gives_positions_only_if_its_order_varies(read):
    assert (read("menu,choice / a|b,a / a|b|c,c").conditions[0].positions == PAD).all()
    (condition,) = read("menu,choice / a|b,a / b|a,a").conditions
    picked = condition.choices.design.menus == condition.choices.chosen[:, None]
    assert sorted(condition.positions[picked]) == [0, 1]


LONG = "problem,item,chosen / "
PAIR = "menu,choice / a|b,a"


@pytest.mark.parametrize(
    ("choices", "options", "message"),
    [
        (PAIR + " / a|b,c", {}, "choices.csv, row 3: the choice 'c' is not in its menu"),
        (PAIR + " / a|b,a|b", {}, "row 3: the choice 'a.b' is not in its menu"),
        ("menu,choice / a|b|a,a", {}, "row 2: an item is twice"),
        (LONG + "1,a,1 / 1,b,0 / 1,a,0", {}, r"row 4: item 'a' is twice.*first in row 2"),
        (LONG + "1,a,1 /  / 1,b,1", {}, "row 4: two choices.*row 2"),
        (LONG + "1,a,1 / 1,b,2", {}, "row 3: 'chosen' is '2'"),
        (LONG + "1,a,1 / ,b,0", {}, "row 3: 'problem' is empty"),
        (LONG + "1,a,1 / 2,b,1", {}, "no menu of two or more items"),
        ("problem,item,chosen,T / 1,a,1,0 / 1,b,0,0 / 1,a,1,1 / 1,b,0,1", {}, "give --by t"),
        ("problem,item,chosen,available / 1,a,0,1 / 1,b,1,0", {}, "row 3.*chosen but unavailable"),
        ("problem,item,chosen,position / 1,a,0,1 / 1,b,1,1", {}, "row 3.*have position '1'"),
        ("problem,item,chosen,position / 1,a,0,1 / 1,b,1,", {}, "row 3: 'position' is ''"),
        ("", {}, "choices.csv: the file is empty"),
        ("menu,choice", {}, "a header but no rows"),
        ("options,answer / a|b,a", {}, "found 'options', 'answer'.*--column"),
        ("menu,choice,Choice / a|b,a,b", {}, "2 columns are called 'choice'"),
        (PAIR + ' / "a|b,a / a|b,b', {}, "row 3: a quotation mark is never closed"),
        (PAIR, {"by": "model"}, "no column 'model'"),
        (PAIR, {"columns": {"position": "slot"}}, "no column 'slot'"),
        (PAIR, {"columns": {"slot": "menu"}}, "no column 'slot' to map"),
        ("menu,choice,t / a|b,a,1 / a|b,a,n/a", {"by": "t"}, "row 3: 't' is 'n/a', among numbers"),
        ("menu,choice / 007|b,b", {"items": "item,x / 7,1 / b,2"}, "row 2.*no features.*has '7'"),
        (PAIR, {"items": "item,x / a,1 / b,inf"}, "items.csv, row 3: 'x' is 'inf'.*not a finite"),
        (PAIR, {"items": "item,x / a,1 / b,"}, "row 3: 'x' is ''"),
        (PAIR, {"items": "item,x,y / a,1,$5 / b,2,€6"}, "row 2 .*'y' is '.5'"),
        (PAIR, {"items": "item,x / a,800 / b,5k"}, "row 3: 'x' is '5k'"),
        (PAIR, {"items": 'item,x / a,0.5 / b,"12,34.5"'}, "row 3: 'x' is '12,34.5'"),
        (PAIR, {"items": "item,x / a,1 / b,2 / a,3"}, "row 4: item 'a' is listed twice"),
        (PAIR, {"items": "item,x / a,1,5 / b,2"}, "row 2: 3 cells under a header of 2"),
        (PAIR, {"items": 'item,x / a,"1,500" / b,2'}, "decimals or thousands"),
        (PAIR, {"items": "item;x / a;1.500 / b;2"}, "decimals or thousands"),
        (PAIR, {"items": "item;x / a;1.5 / b;2,5"}, "row 2.*one decimal mark"),
        (PAIR, {"lotteries": "item,p1,p2 / a,0.5,0.5 / b,0.5,0.6"}, "row 3.*sum to 1.1, not 1"),
        (PAIR, {"lotteries": "item,p1,p2 / a,1.5,-0.5"}, "row 2.*negative"),
        (PAIR, {"lotteries": "item,p1,p2 / A,1,0"}, "none of these lotteries"),
        (PAIR, {"lotteries": "item,p1,p2 / a,1,0", "consequences": 3}, "2 consequences, not 3"),
        (PAIR, {"lotteries": "item,p,q / a,1,0", "items": "item,x / a,1"}, "also a lottery"),
    ],
)
def test_refusals_name_the_place_and_the_cause(read, choices, options, message):
    with pytest.raises(SeuError, match=message):
        read(choices, **options)


@pytest.mark.parametrize("limit", LIMITS)
def test_each_limit_is_enforced(read, monkeypatch, limit):
    monkeypatch.setitem(LIMITS, limit, 0)
    with pytest.raises(SeuError, match="past the limit of 0 " + limit[:10]):
        read("menu,choice,count / a|b,a,1", items="item,x,y / a,1,2 / b,3,4")
