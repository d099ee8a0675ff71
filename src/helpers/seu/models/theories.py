"""Theories of choice among lotteries with amounts: a base, and any further parts.

Amounts are taken in units of the largest, and value is on a scale from 0 at the worst amount on
offer to 1 at the best. The Stan is `models/shared/theory.stan`, with the parts filled in.
"""

import contextlib
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import log_softmax

from seu.data.choices import PAD, Choices, Design, Flags, Floats, Integers
from seu.data.prospects import Prospects
from seu.errors import SeuError
from seu.inference.engines import Sampler, in_process
from seu.inference.programs import Program, StanData
from seu.models import parts as built_in
from seu.models.agent import AlphaPrior
from seu.models.base import Model, Variables, of_chosen
from seu.models.covariates import Coding
from seu.models.m_anchored import WIDE_PRIOR
from seu.models.parts import ALPHA, PARTS, ROLES, SPLIT, SPLIT_ROLES, Parameter, Part, parameters_of
from seu.models.theory_data import Cases, Offers, cumulative_chances, distinct, places
from seu.models.theory_program import theory_data, theory_program
from seu.stats.choice_rule import menu_values

_NO_DOUBT = -1e-6  # a log-probability, which the median choice passes if the agent hardly ever errs
_MANY_CHOICES = (5000, 100)  # in all, and for each subject


@dataclass(frozen=True)
class Theory(Model):
    """A softmax over alpha times each lottery's value, as its parts make and change it.

    A fit keeps the parameters alone. One that the design gives no part stays at its neutral value.

    >>> seu.models.Prospect().with_parts("lapse", "tk").monitored
    ('alpha', 'curvature', 'loss_aversion', 'weighting', 'lapse')
    """

    name = "theory"
    base: ClassVar[tuple[Part, ...]] = ()
    base_title: ClassVar[str] = ""
    piloted = True

    prior: AlphaPrior = WIDE_PRIOR
    added: tuple[Part, ...] = field(default=(), repr=False)
    split: bool = field(default=False, repr=False)
    effects: tuple[str, ...] = field(default=(), repr=False)  # columns that shift every parameter
    # `fixed_to` sets these: the worst and the best amount, and what stands for each covariate.
    ends: tuple[float, float] | None = field(default=None, repr=False, compare=False)
    coding: tuple[Coding, ...] = field(default=(), repr=False, compare=False)

    def __init_subclass__(cls) -> None:
        cls.axes = dict.fromkeys(parameters_of(cls.base, split=False), ())
        cls.monitored = tuple(cls.axes)
        cls._follow_overrides()

    def __post_init__(self) -> None:
        early = [part.name for part in self.added if part.role in SPLIT_ROLES]
        late = [part.name for part in self.added if part.role not in SPLIT_ROLES]
        axes = dict.fromkeys(self.declared, tuple[str, ...]())
        axes |= {f"{name}_effect": ("effect",) for name in self.declared if self.effects}
        name = "+".join([type(self).name, *early, *[SPLIT] * self.split, *late])
        vars(self).update(name=name, axes=axes, monitored=tuple(axes))
        names = ["alpha", *(each.name for part in self.parts.values() for each in part.parameters)]
        if twice := [each for each in names if names.count(each) > 1]:
            raise SeuError(f"Two parameters of {name} are named {twice[0]}. Rename one.")
        if self.split and len(self.declared) == len(names):
            raise SeuError(f"{name} has no curvature or weighting to split. Try eu+split.")

    @functools.cached_property
    def parts(self) -> dict[str, Part]:
        """By role. An added part takes the place of the base's."""
        by_role = {part.role: part for part in (*self.base, *self.added)}
        return {role: by_role[role] for role in ROLES if role in by_role}

    @functools.cached_property
    def declared(self) -> dict[str, Parameter]:
        return parameters_of(self.parts.values(), self.split)

    @property
    def title(self) -> str:
        extras = [part.title or part.name for part in self.added]
        *most, last = [*extras, "separate parameters for losses"] if self.split else extras or [""]
        listed = f"{', '.join(most)} and {last}" if most else last
        own = vars(type(self)).get("base_title", type(self).name)
        return f"{own}, with {listed}" if listed else own

    @property
    def ours(self) -> bool:
        return super().ours and all(part in PARTS.values() for part in self.added)

    def has(self, name: str) -> bool:
        return self.split if name == SPLIT else any(p.name == name for p in self.parts.values())

    def with_parts(self, *parts: Part | str) -> Self:
        """With these parts, or built-in ones by name. Each replaces any other in its role."""
        added = {part.role: part for part in self.added}
        for given in parts:
            if isinstance(given, str) and given not in (*PARTS, SPLIT):
                known = ", ".join([*PARTS, SPLIT])
                raise SeuError(f"There is no part {given!r}. Choose from {known}.")
            if given != SPLIT:
                part = PARTS[given] if isinstance(given, str) else given
                added[part.role] = part
        ordered = tuple(added[r] for r in ROLES if r in added and added[r] not in self.base)
        return replace(self, added=ordered, split=self.split or SPLIT in parts)

    def without(self, *names: str) -> Self:
        """Without these of the added parts."""
        added = tuple(part for part in self.added if part.name not in names)
        return replace(self, added=added, split=self.split and SPLIT not in names)

    def with_effects(self, *columns: str) -> Self:
        """Each of these among `design.covariates` shifts every parameter, on its link's scale."""
        return replace(self, effects=tuple(dict.fromkeys(columns)), coding=())

    def fixed_to(self, *designs: Design) -> Self:
        coding = self.coding or tuple(Coding.of(column, designs) for column in self.effects)
        if self.ends:
            return self if coding == self.coding else replace(self, coding=coding)
        amounts = np.concatenate([self._offered(design).outcome for design in designs])
        if not np.ptp(amounts):
            raise SeuError(f"{self.name} needs menus that offer two different amounts at least.")
        return replace(self, ends=(float(amounts.min()), float(amounts.max())), coding=coding)

    def terms(self, design: Design) -> list[tuple[str, Any]]:
        """The column of each effect, and its level if it has one."""
        return [term for each in self.fixed_to(design).coding for term in each.terms]

    def parameters(self, design: Design) -> tuple[str, ...]:
        """Those that are free here. Loss aversion only sets losses against gains."""
        worst, best = self._ends(design)
        lacking = {
            "an ambiguous lottery, whose probabilities are bounded by low and high": (
                "ambiguity" in self.parts and not self.prospects(design).ambiguous.any()
            ),
            "both gains and losses on the menus": self.split and not worst < 0 < best,
            "to know where each item stood": "bias" in self.parts and not places(design).any(),
        }
        for need in filter(lacking.get, lacking):
            raise SeuError(f"{self.name} needs {need}. Choose a theory without that part.")
        losses = None if worst < 0 < best else self.parts.get("losses")
        idle = losses.parameters if losses else ()
        return tuple(name for name, each in self.declared.items() if each not in idle)

    def priors(self, design: Design) -> Floats:
        """Three rows over `parameters`: the mean, the sd, and the scale of effects and subjects."""
        rows = {name: (each.mean, each.sd, each.sd) for name, each in self.declared.items()}
        rows["alpha"] = self.prior.mu, self.prior.sigma, ALPHA.sd
        return np.array([rows[name] for name in self.parameters(design)], float).T

    def draw_prior(self, design: Design, rng: np.random.Generator) -> Variables:
        mean, sd, _ = self.priors(design)
        return self.from_real(rng.normal(mean, sd), design) | self.draw_effects(design, rng)

    def draw_effects(self, design: Design, rng: np.random.Generator) -> Variables:
        scales = dict(zip(self.parameters(design), self.priors(design)[2], strict=True))
        count = len(self.terms(design))
        return {
            f"{n}_effect": rng.normal(0, scales.get(n, 0), count) for n in self.declared if count
        }

    def from_real(self, points: Floats, design: Design) -> Variables:
        """The agents at `points`, (..., parameters), which are on the scales of the priors."""
        free = dict(zip(self.parameters(design), np.moveaxis(points, -1, 0), strict=True))
        neutral = {n: np.full(points.shape[:-1], each.resting) for n, each in self.declared.items()}
        return neutral | {name: self.declared[name].from_real(x) for name, x in free.items()}

    def quantities(self, agent: Variables, choices: Choices) -> Variables:
        free = [self.declared[name] for name in self.parameters(choices.design)]
        return {each.real_name: each.to_real(agent[each.name]) for each in free} | {
            f"{each.name}_effect[{at + 1}]": agent[f"{each.name}_effect"][..., at]
            for each in free
            for at in range(len(self.terms(choices.design)))
        }

    def labels(self, choices: Choices) -> dict[str, Sequence[Any]]:
        terms = self.terms(choices.design)
        names = [column if level is None else f"{column}: {level}" for column, level in terms]
        return super().labels(choices) | ({"effect": names} if names else {})

    def values(self, agent: Variables, design: Design) -> Floats:
        """Alpha times each item's value: before the rule of choice, and before any effect."""
        stated = self.fixed_to(design).lottery_values(agent, self.prospects(design))
        return np.pad(stated, [(0, 0)] * (stated.ndim - 1) + [(len(design.features), 0)])

    def lottery_values(self, agent: Variables, prospects: Prospects) -> Floats:
        """In log odds, (..., lotteries). A parameter that `agent` lacks is neutral."""
        own = self._complete(_as_subject(agent))
        ends = self.ends or (prospects.worst, prospects.best)
        worst, best = (self._worth(own, np.zeros(1, int), end, ends) for end in ends)
        total = self._totals(
            own, Offers(**vars(prospects), case=np.zeros(len(prospects), int)), ends
        )
        return own["alpha"] * (total - worst) / (best - worst)

    def log_probabilities(self, agent: Variables, design: Design) -> Floats:
        return self.by_subject(_as_subject(agent), design, np.zeros(len(design.menus), int))

    def log_likelihood(self, agent: Variables, choices: Choices) -> Floats:
        return of_chosen(Theory.log_probabilities(self, agent, choices.design), choices)

    def by_subject(self, agents: Variables, design: Design, subjects: Integers) -> Floats:
        """`log_probabilities`, where the last axis of each parameter runs over the subjects."""
        cases, sizes = self.cases(design, subjects), 1.0 * design.sizes[:, None]
        own, ends = _among(self._complete(agents), cases.subject), cases.ends
        for name, each in self.declared.items():
            if self.effects and (effect := agents.get(f"{name}_effect")) is not None:
                own[name] = each.from_real(each.to_real(own[name]) + effect @ cases.covariates.T)
        total, row = self._totals(own, cases.offers, ends), _among(own, cases.of_row)
        worst, best = (self._worth(own, cases.of_row, end, ends) for end in ends)
        unit: Floats = best - worst
        if noise := self.parts.get("noise"):
            worst, best = (self._worth(own, cases.of_row, x, ends) for x in cases.extremes())
            unit = noise(row, unit, best - worst)
        by_slot = {name: value[..., None] for name, value in row.items()}
        odds = menu_values(total, cases.menus) * (row["alpha"] / unit)[..., None]
        if bias := self.parts.get("bias"):
            odds = odds + bias(by_slot, 1.0 * (places(design) == 1), 1.0 * places(design), sizes)
        logs = log_softmax(odds, axis=-1)
        if slip := self.parts.get("slip"):
            with np.errstate(divide="ignore"):
                logs = np.log(slip(by_slot, np.exp(logs), sizes))
        return np.where(design.menus == PAD, -np.inf, logs)

    def program(self, choices: Choices) -> Program:
        return super().program(choices) if self.stan else theory_program(self)

    def dense(self, choices: Choices) -> bool:
        return True

    def suit(self, sampler: Sampler, choices: Choices) -> Sampler:
        """An agent that never errs walls its parameters in, and long steps diverge at the walls."""
        with contextlib.suppress(RuntimeError):
            mode = in_process(self.program(choices), self.data(choices)).optimize(seed=1)
            agent = {name: np.asarray(mode[name]) for name in self.declared}
            if np.median(self.log_likelihood(agent, choices) / choices.times) > _NO_DOUBT:
                return replace(sampler, adapt_delta=max(sampler.adapt_delta, 0.995))
        return with_long_steps(sampler, choices)

    def data(self, choices: Choices) -> StanData:
        return theory_data(self.fixed_to(choices.design), choices, np.zeros(len(choices), int), 1)

    def cases(self, design: Design, subjects: Integers) -> Cases:
        columns = [each.matrix(design) for each in self.fixed_to(design).coding]
        effects = np.hstack([np.empty((len(subjects), 0)), *columns])
        return Cases.of(design, self.prospects(design), subjects, effects, self._ends(design))

    def prospects(self, design: Design) -> Prospects:
        if design.prospects is None:
            raise SeuError(
                f"{self.name} needs lotteries with amounts. Give --lotteries a table with the"
                " columns item, outcome and probability, or choose another model."
            )
        if ((design.menus != PAD) & (design.menus < len(design.features))).any():
            raise SeuError(
                f"{self.name} needs the amounts of every item, and some items have none. Add them"
                " to the lotteries, with low and high for unknown probabilities, or fit m_1."
            )
        return design.prospects

    def _offered(self, design: Design) -> Prospects:
        items = np.unique(design.menus[design.menus != PAD])
        return self.prospects(design).take(items - len(design.features))

    def _ends(self, design: Design) -> tuple[float, float]:
        return self.ends or self.fixed_to(design)._ends(design)

    def _complete(self, agents: Variables) -> Variables:
        """What is lacking is neutral, or for losses, as it is for gains."""
        own: Variables = {}
        for name, each in self.declared.items():
            for_gains = own.get(name.removeprefix("loss_"), np.array([each.resting]))
            own[name] = agents.get(name, for_gains)
        return own

    def _sided(self, own: Variables, loss: Flags) -> Variables:
        twins = (name for name in own if self.split and f"loss_{name}" in own)
        return own | {name: np.where(loss, own[f"loss_{name}"], own[name]) for name in twins}

    def _worth(
        self, own: Variables, case: Integers, amounts: Floats | float, ends: tuple[float, float]
    ) -> Floats:
        """The utility of each amount to its `case`. Each distinct pair is worked out once."""
        number, (case, x) = distinct(*np.broadcast_arrays(case, amounts))
        own, worth = _among(own, case), x / max(-ends[0], ends[1])
        if utility := self.parts.get("utility"):
            worth = utility(self._sided(own, x < 0), worth)
        if losses := self.parts.get("losses"):
            worth = losses(own, worth, 1.0 * (x < 0))
        return worth[..., number]

    def _weights(self, agent: Variables, prospects: Offers) -> Floats:
        """What each branch counts for."""
        if not (weighting := self.parts.get("weighting")):
            return prospects.probability
        sides = np.tile(prospects.case[prospects.lottery], 2), np.tile(prospects.outcome < 0, 2)
        number, (case, loss, p) = distinct(*sides, np.concatenate(cumulative_chances(prospects)))
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = weighting(self._sided(_among(agent, case), loss), p)
        reached, passed = np.split(
            np.where((p == 0) | (p == 1), p, weights)[..., number], 2, axis=-1
        )
        return reached - passed

    def _totals(self, own: Variables, offers: Offers, ends: tuple[float, float]) -> Floats:
        """Each offer's weighted sum of utilities."""
        worth = self._worth(own, offers.case[offers.lottery], offers.outcome, ends)

        def under(chances: Floats) -> Floats:
            weighted = worth * self._weights(own, replace(offers, probability=chances))
            return np.add.reduceat(weighted, offers.start[:-1], axis=-1)

        if not (ambiguity := self.parts.get("ambiguity")):
            return under(offers.probability)
        worst, best = under(offers.pessimistic), under(offers.optimistic)
        return np.where(offers.ambiguous, ambiguity(_among(own, offers.case), worst, best), worst)


def with_long_steps(sampler: Sampler, choices: Choices) -> Sampler:
    """Many choices make a posterior nearly normal, and then the default's caution only costs."""
    many = choices.total >= max(_MANY_CHOICES[0], _MANY_CHOICES[1] * choices.design.subject_count)
    usual = sampler.adapt_delta == Sampler.adapt_delta
    return replace(sampler, adapt_delta=0.8) if many and usual else sampler


def _as_subject(agent: Variables) -> Variables:
    return {n: x if n.endswith("_effect") else np.asarray(x)[..., None] for n, x in agent.items()}


def _among(own: Variables, which: Integers) -> Variables:
    """Entries of each last axis. One of length 1 is left to broadcast."""
    return {name: x if x.shape[-1] == 1 else x[..., which] for name, x in own.items()}


class EV(Theory):
    """Expected value: utility is linear in the amount.

    >>> seu.models.EV().fit(gambles, sampler=brief)
    <Fit: alpha ...; checks passed>
    """

    name = "ev"
    base_title = "expected value"


class EU(Theory):
    """Expected utility, with `curvature`, and `loss_aversion` if there are gains and losses.

    A gain x is worth x ** curvature, and a loss -loss_aversion * (-x) ** curvature.

    >>> model, rng = seu.models.EU(), np.random.default_rng(1)
    >>> cautious = model.simulate({"alpha": 30, "curvature": 0.5}, gambles.design, rng)
    >>> bool(model.fit(cautious, sampler=brief)["curvature"].max() < 1)
    True
    """

    name = "eu"
    base_title = "expected utility"
    base = (built_in.POWER, built_in.LOSSES)


class Prospect(Theory):
    """Cumulative prospect theory: `EU`, with a chance p weighted exp(-(-log p) ** `weighting`).

    That is Prelec's function. Below 1, it gives too much weight to rare extremes.

    >>> seu.models.Prospect().fit(gambles, sampler=brief)["weighting"].shape
    (1000,)
    """

    name = "prospect"
    base_title = "prospect theory"
    base = (*EU.base, built_in.PRELEC)


class Maxmin(Theory):
    """α-MEU: the least expected utility that the bounds allow, by `pessimism`, and else the most.

    >>> seu.models.Maxmin().fit(gambles, sampler=brief)["pessimism"].shape
    (1000,)
    """

    name = "maxmin"
    base_title = "maxmin expected utility"
    base = (*EU.base, built_in.PESSIMISM)
