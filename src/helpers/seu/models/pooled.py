"""Partial pooling: each subject is an agent of one model, drawn from a common population."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import log_softmax, softmax

from seu.data.choices import PAD, Choices, Design, Floats, Integers
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.programs import Program, StanData
from seu.models.agent import AlphaPrior, expected_utilities
from seu.models.base import Axes, Fit, Model, Variables, of_chosen
from seu.models.information import guesses
from seu.models.m_0 import M0, M1
from seu.models.m_anchored import SCALE_DATA, SCALE_PRIOR, MAnchored, standardized
from seu.models.parts import ALPHA
from seu.models.stan_data import belief_data
from seu.models.theories import Theory, with_long_steps
from seu.models.theory_program import theory_data
from seu.stats import choice_rule

LIKENESS_PRIOR = (2, 2)  # a beta distribution
_INFORMATION_PER_CHOICE = 0.1  # a guess, which only tunes the sampler: see shared/pooling.stan
_LARGE_PANEL = 20  # subjects: with fewer, the sd between them has a long tail
_MOST_BELIEFS = 20_000  # over all subjects: at the default 4,000 draws, some 2 GB


@dataclass(frozen=True)
class Pooled(Model):
    """`model` for choices whose design has `subjects`: a theory, m_0, m_1 or m_anchored.

    For each of `parameters`, `alpha` say, a fit has the median subject's `alpha`, the sd between
    subjects of its logarithm, `alpha_sd`, and each one's own, `subject_alpha`. Where there are
    beliefs, `likeness` is the share of the variance of beta that subjects have in common.

    >>> people = seu.models.Pooled(seu.models.EU()).fit(gambles, sampler=brief)
    >>> people["subject_curvature"].shape
    (1000, 3)
    """

    piloted = True

    model: Model

    def __post_init__(self) -> None:
        model = self.model
        own = {
            name
            for kind in type(model).__mro__
            if not kind.__module__.startswith("seu.")
            for name in vars(kind)
        }
        # Pooling has its own program and likelihood, which would silently replace a subclass's.
        plain = isinstance(model, Theory) and not own & {"stan", "log_likelihood", "values"}
        if not (plain or type(model) in (M0, M1, MAnchored)):
            raise SeuError(
                f"{model.name} cannot be pooled over subjects. Choose another model, or fit"
                " each subject apart with --by."
            )
        if getattr(model, "delta_concentration", 1) != 1:
            raise SeuError(
                "Pooled utility steps are not Dirichlet, so leave delta_concentration at 1."
            )

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.model.name

    @property
    def title(self) -> str:
        return self.model.title

    @property
    def ours(self) -> bool:
        return self.model.ours

    @property
    def prior(self) -> AlphaPrior:
        """On the median subject's alpha."""
        return self.model.prior  # type: ignore[attr-defined]

    @property
    def axes(self) -> Axes:  # type: ignore[override]
        theory = isinstance(self.model, Theory)
        names = (
            [name for name in self.model.axes if not self.model.axes[name]] if theory else ["alpha"]
        )
        axes: Axes = {name + ending: () for ending in ("", "_sd") for name in names}
        axes |= {f"subject_{name}": ("subject",) for name in names}
        if isinstance(self.model, MAnchored):
            axes["scale"] = ()
        return (
            axes | self.model.axes
            if theory
            else axes | {"likeness": (), "subject_eta": ("subject", "item")}
        )

    @property
    def monitored(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(name for name in self.axes if name != "subject_eta")

    def parameters(self, design: Design) -> tuple[str, ...]:
        return self.model.parameters(design) if isinstance(self.model, Theory) else ("alpha",)

    def program(self, choices: Choices) -> Program:
        return self.model.program(choices) if isinstance(self.model, Theory) else "pooled"

    def suit(self, sampler: Sampler, choices: Choices) -> Sampler:
        large = choices.design.subject_count >= _LARGE_PANEL and isinstance(self.model, Theory)
        smooth = large and "slip" not in getattr(self.model, "parts", ())
        return with_long_steps(sampler, choices) if smooth else sampler

    def fixed_to(self, *designs: Design) -> Self:
        return type(self)(self.model.fixed_to(*designs))

    def labels(self, choices: Choices) -> dict[str, Sequence[Any]]:
        return self.model.labels(choices)

    def data(self, choices: Choices) -> StanData:
        subjects, count = _subjects(choices.design), choices.design.subject_count
        theory = self.model.fixed_to(choices.design)
        if not isinstance(theory, Theory):
            return self._belief_data(choices, 1 + _INFORMATION_PER_CHOICE * choices.total / count)
        data = theory_data(theory, choices, subjects, count)
        return data | {"pooled": 1} | guesses(theory, choices, subjects, count)

    def draw_prior(self, design: Design, rng: np.random.Generator) -> Variables:
        mean, sd, between_scale = self._priors(design)
        population, between = rng.normal(mean, sd), np.abs(rng.normal(0, between_scale))
        own = rng.normal(population, between, (design.subject_count, len(mean)))
        if not isinstance(theory := self.model, Theory):
            alphas = {"alpha": np.exp(population[0]), "subject_alpha": np.exp(own[:, 0])}
            beliefs = self._draw_beliefs(design, softmax(own[:, 1:], axis=1), rng)
            return beliefs | alphas | {"alpha_sd": np.asarray(between[0])}
        spread = dict(zip(self.parameters(design), between, strict=True))
        return (
            theory.from_real(population, design)
            | {f"{name}_sd": np.asarray(spread.get(name, 0.0)) for name in theory.declared}
            | {f"subject_{name}": x for name, x in theory.from_real(own, design).items()}
            | theory.draw_effects(design, rng)
        )

    def values(self, agent: Variables, design: Design) -> Floats:
        """Alpha times the value of each offer of an item to a subject: the items of `unpooled`."""
        (subject, item), _ = _offers(design)
        if not isinstance(self.model, Theory):
            return agent["subject_alpha"][..., subject] * agent["subject_eta"][..., subject, item]
        theory, agents = self.model.fixed_to(design), _own(agent)
        prospects, parts = theory.prospects(design), []
        for one in np.unique(subject):
            own = {name: agents[name][..., one] for name in theory.declared if name in agents}
            offered = prospects.take(item[subject == one] - len(design.features))
            parts.append(theory.lottery_values(own, offered))
        return np.concatenate(parts, axis=-1)

    def unpooled(self, choices: Choices) -> Choices:
        """The same choices as if one agent had made them, with an item for each offer."""
        offers, menus = _offers(choices.design)
        design = Design(np.zeros((offers.shape[1], 1)), menus, choices.design.consequences)
        return Choices(
            design, menus[choices.design.menus == choices.chosen[:, None]], choices.counts
        )

    def log_probabilities(self, agent: Variables, design: Design) -> Floats:
        if isinstance(self.model, Theory):
            return self.model.by_subject(_own(agent), design, _subjects(design))
        values = choice_rule.menu_values(self.values(agent, design), _offers(design)[1])
        return log_softmax(values, axis=-1)

    def log_likelihood(self, agent: Variables, choices: Choices) -> Floats:
        if isinstance(self.model, Theory):
            return of_chosen(self.log_probabilities(agent, choices.design), choices)
        values = self.values(agent, choices.design)
        return choice_rule.log_likelihood(values, self.unpooled(choices))

    def quantities(self, agent: Variables, choices: Choices) -> Variables:
        names, theory = self.parameters(choices.design), isinstance(self.model, Theory)
        free = [getattr(self.model, "declared", {"alpha": ALPHA})[name] for name in names]
        return (
            (
                self.model.quantities(agent, choices)
                if theory
                else {"log_alpha": np.log(agent["alpha"])}
            )
            | {f"{name}_sd": agent[f"{name}_sd"] for name in names}
            | {f"{p.real_name}[1]": p.to_real(agent[f"subject_{p.name}"][..., 0]) for p in free}
            | {
                name: agent[name]
                for name in ("likeness", "scale")
                if name in self.axes and not theory
            }
        )

    def _priors(self, design: Design) -> Floats:
        """As `Theory.priors`. With beliefs, they are for log(alpha) and the log of each step."""
        if isinstance(self.model, Theory):
            return self.model.priors(design)
        alpha = self.prior.mu, self.prior.sigma, ALPHA.sd
        return np.array([alpha, *[(0.0, 1.0, 1.0)] * (design.consequences - 1)]).T

    def _draw_beliefs(self, design: Design, delta: Floats, rng: np.random.Generator) -> Variables:
        agent = {"likeness": np.asarray(rng.beta(*LIKENESS_PRIOR))}
        if isinstance(self.model, MAnchored):
            design = standardized(design)
            agent["scale"] = np.asarray(rng.lognormal(*SCALE_PRIOR))
        shape = 1 + len(delta), design.consequences, design.features.shape[1]
        z = self.model.draw_beta(shape, rng)  # type: ignore[attr-defined]
        beta = np.sqrt(agent["likeness"]) * z[0] + np.sqrt(1 - agent["likeness"]) * z[1:]
        eta = expected_utilities(design, agent.get("scale", 1) * beta, delta)
        return agent | {"subject_eta": eta}

    def _belief_data(self, choices: Choices, guess: float) -> StanData:
        self.model.data(choices)  # refuses what does not suit it
        design, anchored = choices.design, isinstance(self.model, MAnchored)
        count, data = (
            design.subject_count,
            belief_data(standardized(design) if anchored else design, None, self.model),  # type: ignore[arg-type]
        )
        if (size := count * (data["P"] * (data["K"] - 1) + design.item_count)) > _MOST_BELIEFS:
            raise SeuError(
                f"Pooling {count} subjects over these items takes {size:,} numbers a draw, and the"
                f" limit is {_MOST_BELIEFS:,}. Describe the items by fewer features, or fit groups"
                " of subjects apart."
            )
        (subject, taken, rival), rivals = _rivalries(choices)
        stated = np.zeros((design.item_count, data["K"]))
        stated[data["R"] :] = data.pop("lotteries", 0)
        priors = zip(("prior_mean", "prior_sd", "between_scale"), self._priors(design), strict=True)
        return (
            (data | rivals | dict(priors) | SCALE_DATA)
            | {"S": design.lottery_count, "stated": stated, "N": count, "anchored": int(anchored)}
            | {"information": guess * np.eye(data["K"])[0]}
            | {"rival": rival * count + subject + 1, "taken": taken * count + subject + 1}
        )


def effects(fitted: Fit) -> list[tuple[str, Any, str, Floats]]:
    """Each effect's column, level and parameter, and the draws of its ratio.

    The ratio is against the first level, or for a number, whose level is None, per standard
    deviation. For a share it is of odds, and for a parameter with no link it is e to the shift.

    >>> seu.models.effects(seu.models.EV().fit(gambles, sampler=brief))
    []
    """
    theory = fitted.model.model if isinstance(fitted.model, Pooled) else fitted.model
    if not isinstance(theory, Theory):
        return []
    return [
        (column, level, name, np.exp(fitted[f"{name}_effect"][:, at]))
        for at, (column, level) in enumerate(theory.terms(fitted.choices.design))
        for name in theory.parameters(fitted.choices.design)
    ]


def _own(agent: Variables) -> Variables:
    """The subjects' parameters under their plain names, and the effects."""
    kept = (name for name in agent if name.startswith("subject_") or name.endswith("_effect"))
    return {name.removeprefix("subject_"): np.asarray(agent[name]) for name in kept}


def _rivalries(choices: Choices) -> tuple[Integers, StanData]:
    """Rows of subject, item taken and rival item, and the data of `rivals_log_prob`.

    Where a menu has run out of rivals, the item taken stands in.
    """
    menus = choices.design.menus
    others = -np.sort(-np.where(menus == choices.chosen[:, None], PAD, menus), axis=1)[:, :-1]
    rows = np.column_stack([_subjects(choices.design), choices.chosen, others])
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    rival, times = distinct[:, 2:].T.ravel(), np.bincount(which, choices.times)
    subject, taken = np.tile(distinct[:, :2].T, others.shape[1])
    data = {"C": len(times), "G": len(rival), "times": times, "present": 1.0 * (rival != PAD)}
    return np.array([subject, taken, np.where(rival == PAD, taken, rival)]), data


def _subjects(design: Design) -> Integers:
    if design.subjects is None:
        raise SeuError(
            "Pooling needs to know whose each choice is. Name the column with --subject."
        )
    return design.subjects


def _offers(design: Design) -> tuple[Integers, Integers]:
    """Rows of each offer's subject and item, subject by subject, and the menus of offers."""
    filled, menus = design.menus != PAD, design.menus.astype(int)
    codes = _subjects(design)[:, None] * design.item_count + design.menus
    offers, menus[filled] = np.unique(codes[filled], return_inverse=True)
    return np.array(np.divmod(offers, design.item_count)), menus
