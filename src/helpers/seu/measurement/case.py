"""One condition and its fit, as the checks see them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from seu.data.choices import Choices, Floats, Integers
from seu.data.readers import Condition
from seu.inference.diagnostics import NUISANCE_RHAT_LIMIT
from seu.inference.engines import Sampler
from seu.measurement.plan import MANY_ITEMS, Plan
from seu.models import Model, Pooled
from seu.models.base import Fit, Variables, few_at_a_time
from seu.stats.contrasts import alpha_floor
from seu.validation.cross_validation import (
    FEWEST_PROBLEMS,
    Comparison,
    compare,
    problem_numbers,
    score_problems,
)
from seu.validation.predictive import replicate

MOST_CHECKED = 3_000  # choices: past this, the checks' cost would grow with every repeat
_MOST_REPEATS = 30
_CHECK_DRAWS = (200, 500)  # the fewest and the most
_MOST_VALUES = 5_000_000  # draws times items
_MOST_SLOTS = 50_000  # in the checked menus, each of which gets a chance in every draw
_ENOUGH, _DIVERGENCES = 50, 10  # for a refit: its fewest effective draws, and most divergences


@dataclass(eq=False)
class Case:
    plan: Plan
    condition: Condition
    rng: np.random.Generator
    # The rest is set by `start`.
    fitted: Fit = field(init=False)
    flat: Choices = field(init=False)  # with subjects, an item for each subject and item
    values: Floats = field(init=False)  # some draws of its items' values, in log odds
    problems: Integers = field(init=False)  # for each choice, a number that its repeats share
    rows: Integers = field(init=False)  # a row for each single choice that is checked
    checked: Choices = field(init=False)
    chances: Floats = field(init=False)  # of those menus' slots, in the same draws
    replicated: Integers = field(init=False)  # choices made with those chances, (draws, rows)
    _fits: dict[str, Fit] = field(init=False, default_factory=dict)

    @property
    def choices(self) -> Choices:
        return self.condition.choices

    def start(self) -> None:
        self.fitted = self.fit(self.plan.single)
        model, design, rng = self.fitted.model, self.choices.design, self.rng.spawn(1)[0]
        self.flat = model.unpooled(self.choices) if isinstance(model, Pooled) else self.choices
        ids = self.condition.problems  # unless they mark repeats, a menu is a problem
        marked = ids is not None and np.bincount(ids).max() > 1
        self.problems = ids if marked and ids is not None else problem_numbers(design)
        single = self.choices.single_rows(rng)
        self.rows = single[rows_to_check(self.problems[single], rng)]
        if len(self.rows) > (most := _MOST_SLOTS // design.sizes[self.rows].max()):
            self.rows = rng.permutation(self.rows)[:most]
        self.checked = Choices(design.subset(self.rows), self.choices.chosen[self.rows])
        batches = self._batches(self.fitted)
        self.values = np.concatenate([model.values(agents, design) for agents in batches])
        self.chances = self.chances_under(self.fitted)
        self.replicated = replicate(self.chances, self.checked.design, rng)

    def chances_under(self, fitted: Fit) -> Floats:
        """The choice probabilities in the checked menus, (draws, rows, slots)."""
        model, some = fitted.model, self.checked.design

        def chances(agents: Variables) -> Floats:
            if model.on_new_menus(agents, some, np.random.default_rng(0)) is agents:
                return model.probabilities(agents, some)
            # Some of its variables belong to the menus, which must then all be there.
            whole = model.probabilities(agents, self.choices.design)
            return whole[:, self.rows, : some.menus.shape[1]]

        return np.concatenate([chances(agents) for agents in self._batches(fitted)])

    def _batches(self, fitted: Fit) -> Iterator[Variables]:
        designs = [condition.offered for condition in self.plan.dataset.conditions]
        largest = max(each.menus.size if self.plan.pooled else each.item_count for each in designs)
        count = np.clip(_MOST_VALUES // largest, *_CHECK_DRAWS)
        return few_at_a_time(fitted.sampled, self.choices.design, count)

    def fit(self, single: Model) -> Fit:
        """The full fit of the plan's model or a rival, made once."""
        if single.name not in self._fits:
            model, rng = self.plan.model(single), self.rng.spawn(1)[0]
            many = len(self.choices.design.features) > MANY_ITEMS  # too many to check each
            is_rival = single.name != self.plan.name
            fitted = model.fit(
                self.choices,
                sampler=self.plan.for_rivals if is_rival else self.plan.sampler,
                seed=rng,
                engine=self.plan.engine,
                monitor=model.monitored[:1] if many else (),
            )
            self._fits[single.name] = _with_alpha(fitted)
        return self._fits[single.name]

    def brief_fit(
        self,
        model: Model,
        choices: Choices,
        rng: np.random.Generator,
        sampler: Sampler | None = None,
    ) -> Fit:
        """With no retry. A check needs no more, unless it is `rough`."""
        sampler, engine, monitor = sampler or self.plan.brief, self.plan.engine, model.monitored[:1]
        run = model.fit(
            choices, sampler=sampler, seed=rng, engine=engine, monitor=monitor, retry=False
        )
        return _with_alpha(run)

    def refit(
        self, model: Model, choices: Choices, rng: np.random.Generator, *others: str
    ) -> pd.DataFrame:
        """Draws of alpha and `others` from a `brief_fit`."""
        fitted = self.brief_fit(model, choices, rng)
        draws = {name: fitted[name].astype(np.float32) for name in ("alpha", *others)}
        return pd.DataFrame(draws).assign(flagged=rough(fitted))

    @cached_property
    def lapsing(self) -> dict[str, Fit]:
        """The fits of `Plan.lapsing`: full ones if they are wanted anyway."""
        wanted = {model.name for model in (self.plan.single, *self.plan.compared)}
        fits = {}
        for noise, single in self.plan.lapsing.items():
            if single.name in wanted:
                fits[noise] = self.fit(single)
            else:
                model, rng = self.plan.model(single), self.rng.spawn(1)[0]
                sampler = self.plan.for_scoring if noise == "fixed" else self.plan.brief
                fits[noise] = self.brief_fit(model, self.choices, rng, sampler)
        return fits

    @cached_property
    def comparison(self) -> Comparison:
        """Of the plan's rivals."""
        plan, fits = self.plan, [self.fit(single) for single in self.plan.compared]
        models, rng = [fitted.model for fitted in fits], self.rng.spawn(1)[0]
        return compare(
            self.choices, models, fits=fits, sampler=plan.brief, seed=rng, engine=plan.engine
        )

    @cached_property
    def held_out(self) -> pd.DataFrame:
        """Each problem's score under each of those, or else under the fit. Empty if too few."""
        if problem_numbers(self.choices.design).max() + 1 < FEWEST_PROBLEMS:
            return pd.DataFrame()
        fits, sampler = self.lapsing or {"fitted": self.fitted}, self.plan.sampler
        scores = {k: score_problems(fit, sampler, self.rng, refit=False) for k, fit in fits.items()}
        return pd.DataFrame({noise: found[0] for noise, found in scores.items()})


def rough(fitted: Fit) -> bool:
    checks = fitted.diagnostics
    sound = checks.estimand_rhat <= NUISANCE_RHAT_LIMIT and checks.estimand_ess >= _ENOUGH
    return not sound or checks.divergences > _DIVERGENCES


def _with_alpha(fitted: Fit) -> Fit:
    """Of two alphas, that of the lotteries. For a model with none, its floor stands in."""
    if "alpha" in fitted.draws:
        return fitted
    alpha = fitted.draws.get("alpha_risky")
    if alpha is None:
        alpha = alpha_floor(fitted.values, fitted.choices.design)
    return replace(fitted, draws=fitted.draws | {"alpha": alpha.reshape(fitted.stats["lp"].shape)})


def quantiles(draws: Floats) -> dict[str, Floats]:
    method = "linear" if np.isfinite(draws).all() else "nearest"  # nothing lies halfway to infinity
    low, median, high = np.quantile(draws, [0.05, 0.5, 0.95], axis=0, method=method)  # type: ignore[call-overload]
    return {"median": median, "q05": low, "q95": high}


def parameter_table(fitted: Fit) -> pd.DataFrame:
    """A model's single numbers, but for those that the design leaves fixed."""
    names = [name for name, axes in fitted.model.axes.items() if not axes and name in fitted.draws]
    return pd.DataFrame({"parameter": n} | quantiles(fitted[n]) for n in names if np.ptp(fitted[n]))


def rows_to_check(groups: Integers, rng: np.random.Generator) -> Integers:
    """Every choice, or in a large study a random sample that keeps repeats together."""
    if len(groups) <= MOST_CHECKED:
        return np.arange(len(groups))
    shuffled = rng.permutation(len(groups))
    repeat = pd.Series(shuffled).groupby(groups[shuffled]).cumcount().to_numpy()
    turn = rng.permutation(groups.max() + 1)[groups[shuffled]]
    return shuffled[np.lexsort([turn, repeat // _MOST_REPEATS])[:MOST_CHECKED]]
