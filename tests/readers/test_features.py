"""Features in the table of choices, and in a table of items."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

import seu
from seu.data.readers import read_choices, read_menus
from seu.errors import SeuError
from seu.stats.choice_rule import choice_probabilities

LONG = "problem,item,chosen,price / 1,car,1,10 / 1,bus,0,30 / 2,car,0,50 / 2,bus,1,20"
PRICED = {
    "long": LONG,
    "no item column": "task,chosen,price / 1,1,10 / 1,0,30 / 2,0,50 / 2,1,20",
    "a unit": "task,chosen,price / 1,1,$10 / 1,0,$30 / 2,0,$50 / 2,1,$20",
    "a long unit": "task,y,price / 1,1,10 euros / 1,0,30 euros / 2,0,50 euros / 2,1,20 euros",
    "places out of order": "price_b,price_a,choice / 30,10,1 / 20,50,2",
    "depvar": "idcase,depvar,price.gc,price.hp / 1,gc,10,30 / 2,hp,50,20",
    "lists": "menu,choice,price / car|bus,car,10|30 / bus|car,bus,20|50",
    "by item": "menu,choice,price_bus,price_car / car|bus,car,30,10 / bus|car,bus,20,50",
    "by place": "option_1,option_2,price_1,price_2,choice / car,bus,10,30,1 / bus,car,20,50,1",
    "attributes": "price_car,price_bus,choice / 10,30,car / 50,20,Bus",
    "label first": "car_price,bus_price,choice / 10,30,car / 50,20,bus",
    "mlogit": "id,choice,price1,price2 / 1,choice1,10,30 / 1,choice2,50,20",
    "an option that is not there": "mode,price.car,price.air,price.bus / car,10,NA,30 / bus,50,,20",
    "av": "price_a,price_b,price_c,av_c,choice / 10,30,0,0,A / 50,20,0,0,B",
}


@pytest.mark.parametrize("text", PRICED.values(), ids=PRICED)
def test_prices_reach_their_items_in_every_layout(read, text):
    dataset = read(text, features=["Price"])
    choices = dataset.conditions[0].choices
    prices = 4 * choices.design.features[:, 0] * np.std([10, 20, 30, 50]) + 27.5
    assert prices[choices.design.menus] == pytest.approx(np.array([[10, 30], [20, 50]]))
    assert prices[choices.chosen] == pytest.approx([10, 20])
    assert "standardized" in dataset.notices[-1]
    assert "27.5 and 14.79" in dataset.notices[-1]


@pytest.mark.parametrize("text", PRICED.values(), ids=PRICED)
def test_the_fitted_table_gives_the_fitted_menus_to_predict(read, tmp_path, text):
    def offered(design):
        return sorted(sorted(design.features[menu].tolist()) for menu in design.menus)

    dataset = read(text, features="price" if "item" in text or "menu" in text else None)
    again = read_menus(tmp_path / "choices.csv", dataset)[None]
    assert offered(again.design) == offered(dataset.conditions[0].offered)


@pytest.mark.parametrize("stray", ["#DIV/0!", "about 12"])
def test_a_stray_word_does_not_hide_a_column_of_numbers(read, stray):
    prices = [*range(20), stray]
    wide = "price_car,price_bus,choice / " + " / ".join(f"{price},50,car" for price in prices)
    long = "task,chosen,price / " + " / ".join(
        f"{n},0,50 / {n},1,{p}" for n, p in enumerate(prices)
    )
    for text, row in ((wide, 22), (long, 43)):
        with pytest.raises(SeuError, match=f"row {row}: 'price' is '{stray}'"):
            read(text)


@pytest.mark.parametrize("layout", ["long", "lists", "by item", "by place"])
def test_without_the_flag_a_column_that_varies_is_named(read, layout):
    dataset = read(PRICED[layout])
    assert dataset.conditions[0].items == ("car", "bus")
    assert "--features price" in dataset.notices[0]


def test_so_is_a_category_unless_the_item_fixes_it(read):
    rows = "1,a,1,gas,x / 1,b,0,wind,y / 2,a,0,wind,x / 2,b,1,gas,y"
    (notice,) = read("problem,item,chosen,fuel,maker / " + rows).notices
    assert notice.endswith("--features fuel.")


@pytest.mark.parametrize(
    ("text", "features"),
    [
        (PRICED["attributes"], {"price", "item: bus", "item: car"}),
        (PRICED["mlogit"], {"price"}),
        (
            "X,task,y,age,price,tint / 1,1,1,40,5,red / 2,1,0,40,6,tan",
            {"price", "tint: red", "tint: tan"},
        ),
        ("task,choice,x1,x2 / 1,1,5,7 / 1,0,6,8 / 2,0,5,7 / 2,1,5,7", {"x1", "x2"}),
    ],
)
def test_where_nothing_else_describes_the_items_no_flag_is_needed(read, text, features):
    assert set(read(text).conditions[0].offered.labels()["feature"]) == features


def test_conditions_share_one_scale_and_a_table_of_items_may_add_to_it(read):
    dataset = read(
        LONG, features="price,seats", items="item,seats,wheels / car,4,4 / bus,40,6", by="problem"
    )
    designs = [condition.offered for condition in dataset.conditions]
    features = pd.concat(pd.DataFrame(d.features, columns=d.labels()["feature"]) for d in designs)
    assert features.std(ddof=0).to_dict() == pytest.approx(
        dict.fromkeys(["price", "seats"], 0.25 / 2**0.5)
    )
    assert sorted(dataset.conditions[0].items) == ["bus (price 30)", "car (price 10)"]
    assert dataset.columns.ignored == ("wheels",)


def test_a_lottery_needs_no_features(read, told):
    text = "problem,item,chosen,price / 1,a,1,5 / 1,b,0,6 / 2,a,0,5 / 2,bet,1,"
    dataset = read(text, features="price", lotteries="item,p1,p2 / bet,0.5,0.5")
    assert told(dataset) == ["a > b", "bet > a"]
    assert dataset.conditions[0].offered.features.ravel() == pytest.approx([-1, 1])


@pytest.mark.parametrize(
    ("text", "features", "message"),
    [
        (LONG, "cost", "no column 'cost' for --features. Choose from 'price'"),
        (LONG + " / 2,air,0,9k", "price", "row 6: 'price' is '9k'"),
        (LONG + " / 2,air,0,", "price", "row 6: 'price' is ''"),
        (LONG + " / 2,car,0,50", "price", "row 6: item .* is twice"),
        ("menu,choice,price / a|b,a,5", "price", "one value for a whole menu"),
        ("menu,choice,price / a|b,a,5|6 / a|b,a,5|6|7", "price", "row 3.*a value for each item"),
        ("task,chosen / 1,1 / 1,0", None, "nothing tells the items"),
    ],
)
def test_refusals(read, text, features, message):
    with pytest.raises(SeuError, match=message):
        read(text, features=features)


@pytest.mark.parametrize(
    ("header", "kept"),
    [("X,item", 1), ("rownames,item", 1), (",item", 1), ("Unnamed: 0,item", 1), ("x,item", 2)],
)
def test_row_numbers_are_not_a_feature(read, header, kept):
    dataset = read("menu,choice / a|b,a", items=f"{header},size / 1,a,0.5 / 2,b,0.7")
    assert dataset.conditions[0].offered.features.shape[1] == kept
    assert len(dataset.notices) == 2 - kept


def test_a_vector_longer_than_100_is_standardized_in_a_table_and_refused_in_a_design(read):
    at_the_limit = read("menu,choice / a|b,a", items="item,x / a,100 / b,20")
    assert at_the_limit.conditions[0].offered.features.ravel().tolist() == [20, 100]
    past_it = read("menu,choice / a|b,a", items="item,x / a,101 / b,20")
    choices = past_it.conditions[0].choices
    assert choices.design.features.ravel() == pytest.approx([-1, 1])
    assert "standardized" in past_it.notices[0]
    long = replace(choices.design, features=101 * choices.design.features)
    with pytest.raises(SeuError, match="length 101"):
        seu.fit(replace(choices, design=long), seu.AlphaPrior())


def conditional_logit(choices, options, rng):
    """A long table in raw units, from an agent whose utility is linear in them."""
    price, months = rng.uniform(20, 60, (choices, options)), rng.uniform(6, 24, (choices, options))
    value = -0.08 * price + 0.06 * months + rng.gumbel(size=price.shape)
    chosen = value == value.max(axis=1, keepdims=True)
    table = {"task": np.arange(price.size) // options, "chosen": chosen.ravel().astype(int)}
    return pd.DataFrame(table | {"price": price.ravel(), "months": months.ravel()})


def test_every_row_may_be_an_item_in_any_order():
    table = conditional_logit(1200, 4, np.random.default_rng(0))
    one, other = (read_choices(rows).conditions[0].choices for rows in (table, table[::-1]))
    assert one.design.features.shape == (4800, 2)
    assert np.array_equal(one.design.features, other.design.features)
    assert np.array_equal(one.chosen, other.chosen)
    with pytest.raises(SeuError, match=r"4,800 items are too many.*--features price,months"):
        read_choices(table.assign(item=table.index))


def test_the_fitted_probabilities_are_those_of_a_conditional_logit():
    from statsmodels.discrete.conditional_models import ConditionalLogit

    table = conditional_logit(400, 3, np.random.default_rng(1))
    raw = table[["months", "price"]]  # in the order of the items' names
    logit = ConditionalLogit(table["chosen"], raw, groups=table["task"])
    slopes = logit.fit(method="newton", disp=0).params.to_numpy()
    (condition,) = read_choices(table, features=["price", "months"]).conditions
    menus = condition.choices.design.menus
    written = np.array([name.replace(",", "").split()[1::2] for name in condition.items], float)
    theirs = softmax((written @ slopes)[menus], axis=1)

    model, sampler = seu.models.M0(seu.AlphaPrior(3.5, 0.75)), seu.Sampler(1, 200, 500)
    fitted = model.fit(
        condition.choices, sampler=sampler, engine="stanli", monitor=["alpha"], retry=False
    )
    gaps = np.abs(choice_probabilities(fitted.values, menus).mean(axis=0) - theirs)
    assert theirs.max() > 0.8
    assert gaps.mean() < 0.01
    assert gaps.max() < 0.05
