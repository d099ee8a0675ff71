"""The theories and pooling: NumPy against sums done by hand, and Stan against NumPy."""

from dataclasses import replace

import numpy as np
import pytest
import stanli
from scipy import stats

import seu
from seu.data.choices import pad_menus
from seu.data.designs import foundational_design, random_menus
from seu.data.gambles import gamble_design
from seu.data.prospects import Prospects
from seu.inference.posterior import sample
from seu.inference.programs import source
from seu.models import EU, EV, M0, M1, Luce, MAnchored, Maxmin, Pooled, Prospect, rivals
from seu.validation import inseparable

MIXED = [
    {-16: 0.1, -4: 0.2, 0: 0.1, 9: 0.4, 25: 0.2},
    {0: (0.2, 0.7), 25: (0.3, 0.8)},
    {4: 1},
    {0: 1},
    {-4: 0.7, -1: 0.2, 1: 0.1},
]
TABLES = {
    "mixed": MIXED,
    "gains": [{4: 0.5, 25: 0.5}, {9: 1}, {4: (0, 1), 16: (0, 1)}],
    "losses": [{-4: 0.5, -25: 0.5}, {-9: 1}, {-4: (0, 1), -16: (0, 1)}],
}
AGENT = {"alpha": 7.0, "curvature": 0.5, "loss_aversion": 2.0, "weighting": 0.6, "pessimism": 0.9}


def offered(lotteries, subjects=None):
    menus = pad_menus(random_menus(np.random.default_rng(0), len(lotteries), 30))
    return seu.Design.of_prospects(Prospects.of(lotteries), menus, subjects)


def w(chance):
    return np.exp(-((-np.log(chance)) ** 0.6))


GAINS, LOSSES = 5 * w(0.2) + 3 * (w(0.6) - w(0.2)), 4 * w(0.1) + 2 * (w(0.3) - w(0.1))


@pytest.mark.parametrize(
    ("theory", "lottery", "utility"),
    [
        (EV(), 0, (6.2 + 16) / 41),
        (EU(), 0, (2.2 - 2 * 0.8 + 8) / 13),  # the table runs from -2 * 4 to 5
        (EU(), 1, (0.55 * 5 + 8) / 13),
        (Prospect(), 0, (GAINS - 2 * LOSSES + 8) / 13),
        (Prospect(), 2, (2 + 8) / 13),
        (Maxmin(), 1, ((0.9 * 0.3 + 0.1 * 0.8) * 5 + 8) / 13),
    ],
)
def test_values_agree_with_sums_done_by_hand(theory, lottery, utility):
    assert theory.values(AGENT, offered(MIXED))[1 + lottery] == pytest.approx(7 * utility)


def assert_stan_has_the_likelihood(model, design, rng):
    choices = model.simulate(model.draw_prior(design, rng), design, rng)
    code, data = source(model.program(choices)), model.data(choices)
    posterior, prior = (
        stanli.Model(stan_code=code, data=each)
        for each in (data, data | {n: 0 * data[n] for n in ("times", "against") if n in data})
    )
    where = rng.normal(size=posterior.n_unconstrained)
    standing_still = {"adapt_engaged": False, "step_size": 1e-14, "max_depth": 1, "warmup": 0}
    draw = posterior.sample(chains=1, samples=1, inits=where, refresh=0, **standing_still)
    expected = model.log_likelihood(
        {name: draw[name][0] for name in model.axes if name in draw.variables}, choices
    ).sum()
    found = posterior.log_prob_grad(where)[0] - prior.log_prob_grad(where)[0]
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(
    "theory", ["ev", "eu", "prospect", "maxmin", "eu+cara+tk+pessimism+contextual+position+lapse"]
)
def test_stan_and_numpy_give_a_theory_one_likelihood(theory, table, rng):
    theory = seu.models.model_named(theory)
    assert_stan_has_the_likelihood(theory, offered(TABLES[table]), rng)
    assert_stan_has_the_likelihood(Pooled(theory), offered(TABLES[table], np.arange(30) % 3), rng)


@pytest.mark.parametrize(("model", "K", "N"), [(M0(), 2, 0), (M1(), 4, 10), (MAnchored(), 3, 10)])
def test_stan_and_numpy_give_pooled_beliefs_one_likelihood(model, K, N, rng):
    design = replace(foundational_design(1, K=K, R=6, N=N), subjects=np.arange(25 + N) % 3)
    assert_stan_has_the_likelihood(Pooled(model), design, rng)


def test_the_sampler_s_units_leave_the_population_its_prior(rng):
    model, design = Pooled(EV(seu.AlphaPrior(1, 0.5))), gamble_design(1, pairs=3, subjects=4)
    data = model.data(model.simulate({"subject_alpha": np.ones(4)}, design, rng))
    data |= {"times": 0 * data["times"], "guess_information": np.full((1, 1, 4), 4.0)}
    run = sample(model.program(None), data, ["alpha"], seu.Sampler(chains=1, warmup=500, thin=10))
    own = np.log(run["subject_alpha"][:, 0] / run["alpha"]) / run["alpha_sd"]
    assert stats.kstest(np.log(run["alpha"]), stats.norm(1, 0.5).cdf).pvalue > 0.001
    assert stats.kstest(run["alpha_sd"], stats.halfnorm.cdf).pvalue > 0.001
    assert stats.kstest(own, stats.norm.cdf).pvalue > 0.001


@pytest.mark.parametrize(("sure_gains", "guessed"), [(0, False), (10, True)])
def test_no_guess_holds_the_sampler_to_a_curved_ridge(sure_gains, guessed, rng):
    """Even bets against nothing leave curvature free. A few against sure gains fix it."""
    bets = [{gain: 0.5, -loss: 0.5} for gain in range(10, 41, 3) for loss in range(5, 21, 2)]
    bets += [{gain: 0.5, 0: 0.5} for gain in range(18, 18 + 2 * sure_gains, 2)]
    menus = np.array([[int(at >= 88), at + 2] for at in range(len(bets))])
    design = seu.Design.of_prospects(Prospects.of([{0: 1}, {10: 1}, *bets]), np.tile(menus, (8, 1)))
    design = replace(design, subjects=np.arange(8).repeat(len(menus)))
    own = {"alpha": (60, 0.3), "curvature": (0.7, 0.2), "loss_aversion": (1.5, 0.2)}
    people = {f"subject_{name}": rng.lognormal(np.log(m), sd, 8) for name, (m, sd) in own.items()}
    model = Pooled(EU())
    data = model.data(model.simulate(people, design, rng))
    assert data["guess_information"].any() == guessed


def test_loss_aversion_is_free_only_between_gains_and_losses():
    free = {table: EU().parameters(offered(TABLES[table])) for table in TABLES}
    assert [table for table in free if "loss_aversion" in free[table]] == ["mixed"]


def test_rivals_are_those_that_suit(simulated_choices, rng):
    def names(design):
        return [model.name for model in rivals(EV().simulate(AGENT, design, rng))]

    assert names(gamble_design(1)) == ["ev", "eu", "prospect", "maxmin"]
    assert names(gamble_design(1, urns=0)) == ["ev", "eu", "prospect"]
    plain = simulated_choices()
    assert [model.name for model in rivals(plain)] == ["m_0", "luce"]
    people = replace(plain, design=replace(plain.design, subjects=np.arange(25) % 2))
    assert rivals(people) == [Pooled(M0())]


def test_a_model_that_does_not_suit_says_why(simulated_choices):
    for model, cause in (EU(), "amounts"), (MAnchored(), "anchor_menus"), (Pooled(M0()), "whose"):
        with pytest.raises(seu.SeuError, match=cause):
            model.data(simulated_choices())
    with pytest.raises(seu.SeuError, match="cannot be pooled"):
        Pooled(Luce())


def test_a_design_s_confounded_parameters_are_named():
    def pairs(*lotteries):
        menus = np.arange(len(lotteries)).reshape(-1, 2)
        return seu.Design.of_prospects(Prospects.of(lotteries), menus)

    assert inseparable(Prospect(), gamble_design(1)) == []
    assert inseparable(Maxmin(), gamble_design(1)) == []
    assert inseparable(EU(), pairs({5: 1}, {0: 0.4, 13: 0.6})) == [("alpha", "curvature")]
    chances_alone = pairs(*({0: 1 - p, 13: p} for p in (0.2, 0.4, 0.5, 0.6)))
    assert inseparable(Pooled(EU()), chances_alone) == [("curvature",)]
    one_prize = pairs(
        *(side for p in range(1, 10) for side in ({5: 1}, {0: 1 - p / 10, 13: p / 10}))
    )
    assert inseparable(EU(), one_prize) == []
    (group,) = inseparable(Prospect(), one_prize)
    assert {"curvature", "weighting"} <= set(group)
