"""What a model is, and the one way in which any model is fitted."""

import sys
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import log_softmax

from seu import paths
from seu.data.choices import PAD, Choices, Design, Floats, Integers
from seu.errors import SeuError
from seu.inference.diagnostics import ess, rhat
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, generator, sample
from seu.inference.programs import Program, StanData
from seu.models.agent import expected_utilities
from seu.models.agreement import require_agreement
from seu.stats import choice_rule

Axes = dict[str, tuple[str, ...]]  # the names of each variable's axes
Variables = dict[str, Floats]  # by name; all may carry the same leading axes, such as draws
# A `Design` and `Choices`; for a model of several conditions at once, a mapping of them.
Offered = Any
Answers = Any

_CELLS_AT_ONCE = 500_000
_MOST_EXPORTED = 20_000_000


@dataclass(frozen=True)
class Model(ABC):
    """A prior and a rule of choice: in NumPy here, and in `stan` or else `models/<name>.stan`.

    A subclass's fields are its settings. Fitting, recovery, SBC and cross-validation need only
    the methods below. For a rule other than the softmax, override `log_likelihood` alone.

    >>> model, rng = seu.models.M0(), np.random.default_rng(1)
    >>> agent = model.draw_prior(design, rng)
    >>> model.fit(model.simulate(agent, design, rng))
    <Fit: alpha ...; checks passed>
    """

    name: ClassVar[str]
    axes: ClassVar[Axes]  # the variables that a fit keeps
    monitored: ClassVar[tuple[str, ...]]  # those whose chains are checked, the estimand first
    piloted: ClassVar[bool] = False  # whether a pilot and a short warm-up serve it well
    stan: ClassVar[Program | None] = None  # its text, or a path from the subclass's own file

    def __init_subclass__(cls) -> None:
        own = vars(cls)
        renamed = "name" in own and not cls.__module__.startswith("seu.")
        for inherited in {"stan", "title"} - own.keys() if renamed else ():
            setattr(cls, inherited, vars(Model)[inherited])
        if (renamed or "stan" in own) and "program" not in own:  # or its parent's would be fitted
            cls.program = Model.program  # type: ignore[method-assign]
        cls._follow_overrides()

    @classmethod
    def _follow_overrides(cls) -> None:
        own, file = vars(cls), getattr(sys.modules.get(cls.__module__), "__file__", None)
        if file and (isinstance(own.get("stan"), Path) or str(own.get("stan")).endswith(".stan")):
            cls.stan = Path(file).parent / own["stan"]
        if "log_likelihood" in own and "log_probabilities" not in own:
            cls.log_probabilities = _slot_by_slot  # type: ignore[method-assign]

    @property
    def title(self) -> str:
        """The name, in words."""
        return self.name

    @property
    def ours(self) -> bool:
        """If not, its Stan and its NumPy are compared before it is fitted."""
        return type(self).__module__.startswith("seu.")

    def program(self, choices: Answers) -> Program:
        if not (self.stan or (paths.MODELS / f"{self.name}.stan").exists()):
            raise SeuError(
                f"{self.name} has no Stan program. Set `stan` in its class to the program's text or"
                ' its path, or to the name of one of ours, such as "m_0".'
            )
        return self.stan or self.name

    def dense(self, choices: Answers) -> bool:
        """Whether the pilot should measure correlations too."""
        return False

    def suit(self, sampler: Sampler, choices: Answers) -> Sampler:
        """The sampler, with any setting that these choices are known to call for."""
        return sampler

    def fixed_to(self, *designs: Offered) -> Self:
        """The same model, with any scale that it takes from a design taken from these for good."""
        return self

    @abstractmethod
    def data(self, choices: Answers) -> StanData:
        """The Stan program's data. Raises `SeuError` if the model does not suit the design."""

    @abstractmethod
    def draw_prior(self, design: Offered, rng: np.random.Generator) -> Variables:
        """One agent, with every variable in `axes`."""

    def values(self, agent: Variables, design: Offered) -> Floats:
        """Each item's value in log odds, (..., items)."""
        return agent["alpha"][..., None] * agent["eta"]

    def simulate(self, agent: Variables, design: Offered, rng: np.random.Generator) -> Answers:
        return Choices(design, draw_chosen(self.log_probabilities(agent, design), design, rng))

    def log_likelihood(self, agent: Variables, choices: Answers) -> Floats:
        """The log-probability of each row's choices, (..., presentations)."""
        return choice_rule.log_likelihood(self.values(agent, choices.design), choices)

    def log_probabilities(self, agent: Variables, design: Offered) -> Floats:
        values = choice_rule.menu_values(self.values(agent, design), design.menus)
        return log_softmax(values, axis=-1)

    def probabilities(self, agent: Variables, design: Offered) -> Floats:
        """The chance of each item of each menu, (..., presentations, slots); 0 in empty slots."""
        return np.exp(self.log_probabilities(agent, design))

    @abstractmethod
    def quantities(self, agent: Variables, choices: Answers) -> Variables:
        """Scalars to hold against the truth in recovery and SBC. Names count from 1."""

    def on_new_menus(
        self, agent: Variables, design: Offered, rng: np.random.Generator
    ) -> Variables:
        """The same agent before other menus of the same items."""
        return agent

    def unsampled(self, draws: Variables, choices: Answers, rng: np.random.Generator) -> Variables:
        """Variables that the Stan program leaves to be completed from their prior."""
        return {}

    def labels(self, choices: Answers) -> dict[str, Sequence[Any]]:
        return choices.design.labels()

    def fit(
        self,
        choices: Answers,
        *,
        sampler: Sampler = DEFAULT_SAMPLER,
        seed: Seed = 0,
        engine: str | None = None,
        monitor: Sequence[str] = (),
        retry: bool = True,
    ) -> "Fit":
        """Sample the posterior, and check the chains of `monitor` (by default `monitored`).

        A run that fails its checks is repeated once with strict settings, and then flagged.
        Without `retry` it is flagged at once, and in silence.
        """
        rng, monitor = generator(seed), monitor or self.monitored
        model = self if isinstance(choices, Mapping) else self.fixed_to(choices.design)
        if not model.ours:
            require_agreement(model, choices)
        program, data, dense = model.program(choices), model.data(choices), model.dense(choices)
        sampler = model.suit(sampler, choices)
        run = sample(program, data, monitor, sampler, rng, engine, model.piloted, retry, dense)
        kept = replace(run, draws={n: run.draws[n] for n in self.axes if n in run.draws})
        rest = {name: run[name] for name in run.draws if name == "weights"}
        later = int(rng.integers(2**63))
        return Fit(**vars(kept), model=model, choices=choices, _rest=rest, _seed=later)


def _slot_by_slot(self: Model, agent: Variables, design: Design) -> Floats:
    """`log_probabilities` for a model that has a `log_likelihood` of its own."""
    filled = np.where(design.menus == PAD, design.menus.max(axis=1, keepdims=True), design.menus)
    logs = [self.log_likelihood(agent, Choices(design, items)) for items in filled.T]
    return np.where(design.menus == PAD, -np.inf, np.stack(logs, axis=-1))


def _with_items_of(fitted: Design, new: Design) -> Design:
    """The new menus, in the item numbers of the fit."""
    names, filled = np.array(new.labels()["item"], object), new.menus != PAD
    numbers = pd.Index(fitted.labels()["item"]).get_indexer(pd.Index(names))
    if len(unknown := new.menus[filled & (numbers[new.menus] < 0)]):
        raise SeuError(f"This model cannot value {names[unknown[0]]!r}, which was not fitted.")
    menus, shown = np.where(filled, numbers[new.menus], PAD), new.positions
    return replace(fitted, menus=menus, subjects=new.subjects, positions=shown, covariates={})


def draw_chosen(log_probabilities: Floats, design: Design, rng: np.random.Generator) -> Integers:
    """One item of each menu, (..., presentations), by adding Gumbel noise and taking the best."""
    slot = (log_probabilities + rng.gumbel(size=log_probabilities.shape)).argmax(axis=-1)
    return design.menus[np.arange(len(design.menus)), slot]


def of_chosen(log_probabilities: Floats, choices: Choices) -> Floats:
    """The log-likelihood of each row, from the log-probabilities of its menu."""
    return log_probabilities[..., choices.design.menus == choices.chosen[:, None]] * choices.times


def few_at_a_time(agents: Variables, design: Design, most: int | None) -> Iterator[Variables]:
    """At `most` so many of the draws, evenly spaced, in batches that take little memory."""
    count = len(next(iter(agents.values())))
    rows = np.linspace(0, count - 1, min(count, most or count)).round().astype(int)
    cells = len(rows) * max(design.menus.size, design.item_count)
    for batch in np.array_split(rows, min(len(rows), 1 + cells // _CELLS_AT_ONCE)):
        yield {name: x[batch] for name, x in agents.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Posterior):
    """A checked posterior. `fit["alpha"]` gives plain draws, and `to_arviz` labelled ones.

    >>> fitted = seu.fit(choices, seu.AlphaPrior(2.6, 0.75))
    >>> fitted["alpha"].shape, fitted.flagged
    ((4000,), False)
    >>> beta = fitted.to_arviz().posterior["beta"]
    >>> beta.sel(feature="price").dims
    ('chain', 'draw', 'consequence')
    """

    model: Model
    choices: Answers
    _rest: Variables
    _seed: int

    def __getitem__(self, name: str) -> Floats:
        return super().__getitem__(name) if name in self.draws else self.variables[name]

    def __repr__(self) -> str:
        name = self.model.monitored[0]
        low, median, high = np.quantile(self[name], [0.05, 0.5, 0.95])
        verdict = "; ".join(self.diagnostics.problems) or "checks passed"
        return f"<Fit: {name} {median:.3g} (90%: {low:.3g} to {high:.3g}); {verdict}>"

    @property
    def sampled(self) -> Variables:
        """The draws that Stan gave, with the chains end to end: all that choices depend on."""
        return {name: self[name] for name in self.draws}

    @cached_property
    def variables(self) -> Variables:
        """`sampled`, and the rest. Made on first use, since beta can be large."""
        rng = np.random.default_rng(self._seed)
        return self.sampled | self.model.unsampled(self._rest, self.choices, rng)

    @property
    def prior(self) -> Any:
        return getattr(self.model, "prior", None)

    @property
    def values(self) -> Floats:
        """Each item's value in log odds, (draws, items)."""
        return self.model.values(self.sampled, self.choices.design)

    def predict(self, design: Design | None = None, draws: int | None = None) -> Floats:
        """The chance of each item of each menu, (draws, presentations, slots), on the fit's scale.

        The menus are by default those fitted. A theory takes any lotteries with amounts, and a
        model with beta any features. Others take the fitted items, which they know by name.
        `draws` thins the draws to so many.
        """
        model, own, rng = self.model, self.choices.design, np.random.default_rng(self._seed)
        if design is None or design is own:
            some = few_at_a_time(self.sampled, own, draws)
            return np.concatenate([model.probabilities(each, own) for each in some])
        described = {"beta", "delta", "eta"} <= model.axes.keys() and design.prospects is None
        if not described and any("item" in axes for axes in model.axes.values()):
            design = _with_items_of(own, design)
        parts = []
        for each in few_at_a_time(self.variables if described else self.sampled, design, draws):
            if described:
                each["eta"] = expected_utilities(design, each["beta"], each["delta"])
            parts.append(model.probabilities(model.on_new_menus(each, design, rng), design))
        return np.concatenate(parts)

    def alpha_summary(self) -> dict[str, float]:
        alpha = self.draws["alpha"]
        low, median, high = np.quantile(alpha, [0.05, 0.5, 0.95]).tolist()
        checks = {"ess_bulk": float(ess(alpha)), "rhat": float(rhat(alpha))}
        return {"median": median, "q05": low, "q95": high} | checks

    def alpha_table(self) -> pd.DataFrame:
        """The draws of alpha, chain after chain, in single precision for storing."""
        return pd.DataFrame({"alpha": self["alpha"].astype(np.float32)})

    def to_arviz(self) -> Any:
        """An ArviZ container with the labelled posterior, log-likelihood and sampler statistics.

        The log-likelihood is left out if it would be more than 20 million numbers.
        """
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces its successor
            import arviz

        def by_chain(variables: Variables) -> Variables:
            chains = self.stats["energy"].shape
            return {name: x.reshape(*chains, *x.shape[1:]) for name, x in variables.items()}

        parts = self.choices.values() if isinstance(self.choices, Mapping) else [self.choices]
        groups = {
            "posterior": by_chain(self.variables),
            "sample_stats": self.stats | {"diverging": self.stats["diverging"].astype(bool)},
            "observed_data": {"choice": np.concatenate([part.chosen for part in parts])},
        }
        if self.stats["energy"].size * sum(map(len, parts)) <= _MOST_EXPORTED:
            some = few_at_a_time(self.sampled, max(parts, key=len).design, None)
            each = np.concatenate([self.model.log_likelihood(x, self.choices) for x in some])
            groups["log_likelihood"] = by_chain({"choice": each})
        dims = {name: list(axes) for name, axes in self.model.axes.items()}
        coords = {axis: list(labels) for axis, labels in self.model.labels(self.choices).items()}
        labelled = {"dims": dims | {"choice": ["presentation"]}, "coords": coords}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(**groups, **labelled)
        return arviz.from_dict(groups, **labelled)
