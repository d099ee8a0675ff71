"""A worked example of measuring an agent, the chance test's level, and planning."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.stats import binomtest

from seu import paths
from seu.data.choices import PAD, Choices, Design, Floats, Integers, Tables, pad_menus
from seu.data.designs import random_menus
from seu.data.readers import read_choices
from seu.data.readers.dataset import Dataset
from seu.errors import SeuError
from seu.formatting import num, pct
from seu.inference.diagnostics import ess
from seu.inference.engines import Sampler
from seu.measurement import fit_and_check
from seu.measurement.checks.base import ALARM
from seu.measurement.checks.chance import chance_p_value, pearson_p_value
from seu.measurement.findings import Findings
from seu.models import M0, MShared
from seu.models.agent import AlphaPrior, expected_utilities
from seu.report.style import BLUE, GREY, ORANGE, PALETTE, panels, plain_log_axis, styled
from seu.stats import choice_rule, monte_carlo
from seu.stats.trends import CRITERION
from seu.validation import calibration
from seu.validation.calibration import prior_eta
from seu_book.claims.rule import Finding
from seu_book.store.catalog import Entry
from seu_book.store.loaded import fingerprint, loader
from seu_book.store.runner import run
from seu_book.store.study import Study

CHOICES_FILE = paths.DATA / "example" / "simulated-choices.csv"
ITEMS_FILE = paths.DATA / "example" / "simulated-items.csv"

TRUE_ALPHA = {0.0: 24.0, 0.5: 14.0, 1.0: 8.0}  # by temperature
AGENTS = ("sound", "by position", "repeats itself")

_SUPPLIERS = (
    "Alder Birch Cedar Damson Elm Fir Gorse Hazel Ivy Juniper Larch Maple Nettle Oak Pine Rowan"
)
_BELIEF_WEIGHTS = {  # towards a late, a timely and an early delivery
    "price": (-0.3, 0.0, 0.3),
    "distance": (1.0, 0.0, -1.0),
    "backlog": (0.8, 0.2, -1.0),
    "stock": (-0.8, 0.3, 0.5),
    "record": (-1.2, 0.4, 0.8),
    "size": (0.0, 0.0, 0.0),
}
_UTILITY_STEPS = (0.6, 0.4)
_UNANSWERED = 0.01


@dataclass(frozen=True)
class Scenario:
    alphas: tuple[float, ...] = tuple(TRUE_ALPHA.values())
    problems: int = 80
    repeats: int = 3
    seed: int = 2026

    def __post_init__(self) -> None:
        if len(self.alphas) != len(TRUE_ALPHA) or min(self.alphas) < 0:
            raise SeuError("alphas needs three numbers of 0 or more, one for each temperature.")
        if min(self.problems, self.repeats) < 1:
            raise SeuError("problems and repeats must each be 1 or more.")


SHIPPED = Scenario()


def example_tables(agent: str = "sound", scenario: Scenario = SHIPPED) -> Tables:
    """Simulated choices among invented suppliers. data/example/ holds the sound agent's."""
    rng, repeats = np.random.default_rng(scenario.seed), scenario.repeats
    names = np.array(_SUPPLIERS.split())
    features = (rng.normal(size=(len(names), len(_BELIEF_WEIGHTS))) / 2.5).round(2)
    problems = random_menus(rng, len(names), scenario.problems, largest=4)
    shown = pad_menus(rng.permutation(menu) for menu in problems for _ in range(repeats))
    beta = np.array(list(_BELIEF_WEIGHTS.values())).T
    eta = expected_utilities(Design(features, shown, 3), beta, np.array(_UTILITY_STEPS))
    conditions = [
        pd.DataFrame(
            {
                "temperature": temperature,
                "problem": np.arange(len(shown)) // repeats + 1,
                "menu": ["|".join(names[menu[menu != PAD]]) for menu in shown],
                "choice": np.where(
                    rng.random(len(shown)) < _UNANSWERED,
                    "",
                    names[_choose(agent, alpha * eta, shown, repeats, rng)],
                ),
            }
        )
        for temperature, alpha in zip(TRUE_ALPHA, scenario.alphas, strict=True)
    ]
    items = pd.DataFrame({"item": names} | dict(zip(_BELIEF_WEIGHTS, features.T, strict=True)))
    return {"choices": pd.concat(conditions, ignore_index=True), "items": items}


def _choose(
    agent: str, values: Floats, shown: Integers, repeats: int, rng: np.random.Generator
) -> Integers:
    chosen = choice_rule.draw_choices(values, shown, rng)
    if agent == "repeats itself":
        return np.repeat(chosen[::repeats], repeats)
    return shown[:, 0] if agent == "by position" else chosen


@dataclass(frozen=True, kw_only=True)
class Example(Study):
    """The sound agent at every temperature, or a faulty one at the highest."""

    agent: str = "sound"
    scenario: Scenario = SHIPPED

    @property
    def label(self) -> str:
        return f"own-agent-{self.agent.replace(' ', '-')}"

    @property
    def count(self) -> int:
        return 1

    @property
    def data_checksums(self) -> list[str]:
        return [fingerprint(_read(self.agent, self.scenario).conditions)]

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        return fit_and_check(_read(self.agent, self.scenario), seed=self.seed, jobs=1)


@loader
@functools.cache  # pure
def _read(agent: str, scenario: Scenario) -> Dataset:
    tables = example_tables(agent, scenario)
    choices, by = tables["choices"], "temperature" if agent == "sound" else None
    if by is None:
        choices = choices[choices["temperature"] == max(TRUE_ALPHA)]
    return read_choices(choices, items=tables["items"], by=by)


def example_findings(agent: str = "sound", scenario: Scenario = SHIPPED) -> Findings:
    return Findings(run(Example(agent=agent, scenario=scenario, seed=0)).tables)


SHARED = (0.0, 0.3, 0.6, 0.9)
_ITEMS, _FEATURES, _CONSEQUENCES = 20, 5, 3
_GUESSERS, _CHOOSERS = 20, 4  # for each design and share of the noise, in one replicate


@dataclass(frozen=True, kw_only=True)
class Guessers(Study):
    """Each replicate draws three designs, and tests guessers and agents of sensitivity `alpha`."""

    problems: int = 60
    repeats: int = 3
    alpha: float = 3.0
    replications: int = 50

    def __post_init__(self) -> None:
        if min(self.problems, self.repeats) < 1 or self.replications < 2:
            raise SeuError("It takes 1 or more problems and repeats, and 2 or more replications.")

    @property
    def label(self) -> str:
        return "guessers"

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        rows, model = [], MShared()
        alphas = np.repeat([0, self.alpha], [_GUESSERS, _CHOOSERS])
        for name, once in designs(self.problems, rng).items():
            design = replace(once, menus=once.menus.repeat(self.repeats, axis=0))
            eta = prior_eta(design, rng, len(alphas))
            rates = choice_rule.maximizer_rate(alphas[:, None] * eta, design.menus)
            for rho in SHARED:
                agents = {"alpha": alphas, "eta": eta, "rho": np.full(len(alphas), rho)}
                answers = model.draw_chosen(model.on_new_menus(agents, design, rng), design, rng)
                for alpha, rate, chosen in zip(alphas, rates, answers, strict=True):
                    choices = Choices(design, chosen)
                    rows.append(
                        {"design": name, "rho": rho, "guesses": alpha == 0, "rate": rate}
                        | {"alarm": chance_p_value(choices) <= ALARM}
                        | {"pearson": pearson_p_value(choices) <= ALARM}
                    )
        agents_alike = pd.DataFrame(rows).groupby(["design", "rho", "guesses"], sort=False)
        return {"shares": agents_alike.mean().assign(agents=agents_alike.size()).reset_index()}


def designs(problems: int, rng: np.random.Generator) -> dict[str, Design]:
    """In the last two no item is in two problems, so only what describes it can give power."""
    recurring = pad_menus(random_menus(rng, _ITEMS, problems, largest=4))
    pairs = np.arange(2 * problems).reshape(-1, 2)
    features = rng.normal(size=(pairs.size, _FEATURES)) / np.sqrt(_FEATURES)
    lotteries = rng.dirichlet(np.ones(_CONSEQUENCES), pairs.size)
    return {
        "recurring items": Design(np.eye(_ITEMS), recurring, _CONSEQUENCES),
        "features": Design(features, pairs, _CONSEQUENCES),
        "lotteries": Design(np.eye(1), pairs + 1, _CONSEQUENCES, lotteries),
    }


def alarms(settings: Guessers) -> pd.DataFrame:
    """The share of agents that each test tells from chance, with an `se` over replicates."""
    groups = run(settings)["shares"].groupby(["guesses", "design", "rho"], sort=False)
    table = groups[["alarm", "pearson", "rate"]].mean()
    return table.assign(se=groups["alarm"].sem(), agents=groups["agents"].sum()).reset_index()


@styled
def alarms_figure(table: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(1, 2, height=2.8, sharey=True)
    for axes, guesses in ((left, True), (right, False)):
        designed = table[table["guesses"] == guesses].groupby("design", sort=False)
        for colour, (name, rows) in zip(PALETTE, designed, strict=False):
            points, label = (rows["rho"], rows["alarm"]), str(name) if guesses else None
            axes.errorbar(*points, 2 * rows["se"], fmt="o-", color=colour, label=label)
        axes.set(xlabel="share of the noise that repeats", xticks=SHARED, ylim=(0, 1.03))
    pearson = table[table["guesses"]].groupby("rho")["pearson"].mean()
    left.plot(pearson, "s--", color=GREY, label="Pearson's test")
    left.set(title="Guessers", ylabel="told from chance")
    right.set_title("Agents with some sensitivity")
    left.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


# A replicate needs only one tail probability, so one chain will do.
_SHORT_RUN = Sampler(chains=1, adapt_delta=0.85)
LEAST_DRAWS = 50  # effective draws of alpha, below which a replicate is counted as rough


@dataclass(frozen=True, kw_only=True)
class Planning(Study):
    """One agent answers the same problems twice, at `alpha` and at `alpha * ratio`.

    Each replicate draws new features, menus, beliefs and utilities. Both conditions are then
    fitted apart under a calibrated prior, as `seu fit --by` would.
    """

    alpha: float = 20.0
    ratio: float = 0.5
    problems: tuple[int, ...] = (50, 100, 200, 400)  # in each condition, each shown once
    items: int = 20
    features: int = 20
    largest_menu: int = 4
    consequences: int = 3
    replications: int = 60

    def __post_init__(self) -> None:
        if not (0 < self.alpha < math.inf and 0 < self.ratio < math.inf):
            raise SeuError("alpha and ratio must be positive numbers.")
        if min(self.problems, default=0) < 1 or self.features < 1:
            raise SeuError("problems needs one or more positive sizes, and features at least 1.")
        if min(self.items, self.largest_menu, self.consequences) < 2:
            raise SeuError("items, largest_menu and consequences must each be 2 or more.")

    @property
    def label(self) -> str:
        return "planning"

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        features = rng.normal(size=(self.items, self.features)) / np.sqrt(self.features)
        menus = random_menus(rng, self.items, max(self.problems), largest=self.largest_menu)
        design = Design(features, pad_menus(menus), self.consequences)
        prior = calibration.calibrate_prior([design], rng)
        eta = calibration.prior_eta(design, rng, 1)[0]
        values = [self.alpha * eta, self.alpha * self.ratio * eta]
        answers = [Choices(design, choice_rule.draw_choices(v, design.menus, rng)) for v in values]
        true_rates = [choice_rule.maximizer_rate(v, design.menus) for v in values]
        rows = []
        for size in sorted(set(self.problems)):
            (before, rate_before), (after, rate_after) = (
                _sample(choices.subset(np.arange(size)), prior, rng) for choices in answers
            )
            rows.append(
                {
                    "problems": size,
                    "p_lower": np.mean(after < before[:, None]),
                    "p_rate_lower": np.mean(rate_after < rate_before[:, None]),
                    "ratio": np.median(after / before),
                    "ess": min(ess(before[None]), ess(after[None])),
                    "rate_before": true_rates[0],
                    "rate_after": true_rates[1],
                }
            )
        return {"replicates": pd.DataFrame(rows).astype({"ess": float})}


def _sample(choices: Choices, prior: AlphaPrior, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draws of alpha and of the rate of best choices."""
    fitted = M0(prior).fit(choices, sampler=_SHORT_RUN, seed=rng, monitor=["alpha"])
    return fitted["alpha"], calibration.maximizer_rates(fitted.values[::2], choices.design.menus)


def power(settings: Planning) -> pd.DataFrame:
    """For each size, the share of studies that detect the change, with a 90% Wilson interval.

    With a ratio of 1 there is no change, and this is the share of false alarms of a fall.
    """
    result = run(settings)
    rows = []
    for size, runs in result["replicates"].groupby("problems"):
        p = runs[["p_lower", "p_rate_lower"]]
        detected = ((1 - p) if settings.ratio > 1 else p).ge(CRITERION).sum()
        low, high = binomtest(detected["p_lower"], len(runs)).proportion_ci(0.9, "wilson")
        rows.append(
            {
                "problems": size,
                "power": detected["p_lower"] / len(runs),
                "low": low,
                "high": high,
                "rate_power": detected["p_rate_lower"] / len(runs),
                "ratio": runs["ratio"].median(),
                "rate_before": runs["rate_before"].mean(),
                "rate_after": runs["rate_after"].mean(),
                "studies": len(runs),
                "rough": (runs["ess"] < LEAST_DRAWS).sum(),
            }
        )
    return pd.DataFrame(rows)


def problems_needed(table: pd.DataFrame, target: float = 0.8) -> int | None:
    """The smallest size tried from which on the power reaches `target`, if there is one."""
    enough = (table["power"] >= target)[::-1].cummin()
    return int(table["problems"][enough[::-1]].min()) if enough.any() else None


@styled
def power_curve(table: pd.DataFrame, target: float = 0.8) -> Figure:
    figure, (axes,) = panels(height=2.8)
    sizes = table["problems"]
    axes.axhline(target, color=GREY, linestyle=":", linewidth=1)
    axes.fill_between(sizes, table["low"], table["high"], color=BLUE, alpha=0.15, linewidth=0)
    axes.plot(sizes, table["power"], "o-", color=BLUE, label="by α, with 90% simulation error")
    axes.plot(sizes, table["rate_power"], "s--", color=ORANGE, label="by the rate of best choices")
    plain_log_axis(axes, "x", sizes.tolist())
    axes.set(xlabel="problems in each condition", ylabel="studies that detect it", ylim=(0, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def power_table(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Problems": row["problems"],
            "Power": pct(row["power"]),
            "90% interval": f"{pct(row['low'])} to {pct(row['high'])}",
            "Power by rate": pct(row["rate_power"]),
            "Estimated ratio": num(row["ratio"], 2),
            "Studies": row["studies"],
            "Rough": row["rough"],
        }
        for row in table.to_dict("records")
    )


CATALOG = [
    Entry(
        "own-agent",
        "agents",
        ("fig-own-forest",),
        tuple(Example(agent=agent, seed=0) for agent in AGENTS),  # the seed of `seu fit`
    ),
    Entry("guessers", "agents", ("fig-own-chance",), (Guessers(),)),
    Entry("planning", "agents", ("fig-own-planning",), (Planning(),)),
]


def findings() -> Iterator[Finding]:
    shares = run(Guessers())["shares"]
    for rho in SHARED:
        runs = shares[shares["guesses"] & (shares["rho"] == rho)]
        statement = f"False alarms of the chance test, when repeats share {rho:g} of their noise"
        yield Finding(f"chance-alarms-{rho:g}", "8.5", statement, monte_carlo.mean(runs["alarm"]))
