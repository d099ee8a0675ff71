"""Which model to fit, under which prior, and against which rivals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from seu.data.choices import PAD, Design
from seu.data.readers import Dataset
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER
from seu.measurement.rules import offers_amounts
from seu.models import MODELS, Model, Pooled, Theory, model_named, rivals
from seu.models.agent import AlphaPrior
from seu.validation.calibration import calibrate_prior
from seu.validation.cross_validation import FEWEST_PROBLEMS, problem_numbers

MANY_ITEMS = 2_000
_FEWEST_DRAWS = 250  # from each chain, in a check's own fit
_SAMPLED_MENUS = 1_000


@dataclass(frozen=True, eq=False)
class Plan:
    dataset: Dataset
    single: Model  # of one agent, before any pooling
    prior: AlphaPrior
    origin: Literal["given", "calibrated", "default", "unused"]
    engine: str | None
    sampler: Sampler  # alike in every condition, so that their draws can be paired
    compared: tuple[Model, ...] = ()  # the models to score, simplest first

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        model: str | Model | None,
        prior: AlphaPrior | None,
        compare: bool | Sequence[str | Model],
        engine: str | None,
        rng: np.random.Generator,
        **sampling: int,
    ) -> "Plan":
        """A model that does not suit some condition is refused here, before any fit.

        `compare` may list the rivals, and `sampling` has settings of the `Sampler`.
        """
        designs = [condition.offered for condition in dataset.conditions]
        single = model_named(model or _default_model(designs))
        if isinstance(single, Pooled):
            raise SeuError("Give the model of one agent, and name the subjects with `subject`.")
        own, sampler = getattr(single, "prior", None), DEFAULT_SAMPLER
        if max(len(design.features) for design in designs) > MANY_ITEMS:
            sampler = replace(sampler, draws=250, thin=2)  # a fit keeps every draw of each item
        elif designs[0].subjects is None and min(d.lottery_count for d in designs) > MANY_ITEMS:
            sampler = replace(sampler, draws=500)  # few parameters, so draws are nearly independent
        origin: Literal["given", "default"] = "given" if prior else "default"
        sampler = replace(sampler, **sampling)  # type: ignore[arg-type]
        plan = cls(dataset, single, prior or own or AlphaPrior(), origin, engine, sampler)
        compared = plan._rivals(() if compare is True else compare) if compare else ()
        for each in compared or [single]:
            plan._refuse_unsuited(each)
        open_prior = plan.rests_on_features and (
            model is None or str(model) in MODELS
        )  # not a user's
        if prior is None and (open_prior or (not own and compared)):
            calibrated = calibrate_prior([few_items(design, rng) for design in designs], rng)
            plan = replace(plan, prior=calibrated, origin="calibrated")
        return replace(plan, compared=compared, origin=plan.origin if own else "unused")

    @property
    def name(self) -> str:
        return self.single.name

    @property
    def for_rivals(self) -> Sampler:
        return replace(self.sampler, chains=min(2, self.sampler.chains))

    @property
    def brief(self) -> Sampler:
        """For the fits that only a check needs: by default, a quarter of the draws."""
        return _halved(self.for_rivals)

    @property
    def for_scoring(self) -> Sampler:
        """For a fit that is only scored. Pooled draws are dear, and a mean needs few."""
        return _halved(self.brief) if self.pooled else self.brief

    @property
    def pooled(self) -> bool:
        return self.dataset.conditions[0].offered.subjects is not None

    def has(self, variable: str) -> bool:
        return variable in self.single.axes

    @property
    def has_alpha(self) -> bool:
        return self.has("alpha") or self.has("alpha_risky")

    @property
    def rests_on_features(self) -> bool:
        """Whether there are beliefs whose prior, with the features' unit, helps to scale alpha."""
        return self.has("eta") and self.has("delta") and not self.has("scale")

    @property
    def has_amounts(self) -> bool:
        return all(offers_amounts(condition.offered) for condition in self.dataset.conditions)

    @property
    def lapsing(self) -> dict[str, Model]:
        """A theory with lapses, under each rule of noise. Other models have neither."""
        if not isinstance(self.single, Theory):
            return {}
        scaled = self.single.with_parts("contextual", "lapse")
        return {"contextual": scaled, "fixed": scaled.without("contextual")}

    def model(self, single: Model | None = None, prior: AlphaPrior | None = None) -> Model:
        """As it is fitted: under the one prior, on the one scale, with effects and subjects."""
        designs = [condition.offered for condition in self.dataset.conditions]
        model = model_named(single or self.single, prior or self.prior)
        if columns := designs[0].covariates:
            if not isinstance(model, Theory):
                raise SeuError(
                    f"--effect shifts the parameters of a theory of amounts, which {model.name} is"
                    " not. Compare the levels with --by."
                )
            model = model.with_effects(*columns)
        return (Pooled(model) if self.pooled else model).fixed_to(*designs)

    def _refuse_unsuited(self, single: Model) -> None:
        try:
            model = self.model(single)
            if isinstance(model, Pooled) and isinstance(single, Theory):
                model = model.model  # pooling a theory refuses nothing more, and its data are dear
            for condition in self.dataset.conditions:
                model.data(condition.choices)
        except SeuError as error:
            raise SeuError(f"{self.dataset.name}: {error}") from None

    def _rivals(self, named: Sequence[str | Model]) -> tuple[Model, ...]:
        conditions = self.dataset.conditions
        fewest = min(problem_numbers(c.choices.design).max() + 1 for c in conditions)
        if fewest < FEWEST_PROBLEMS:
            raise SeuError(
                f"{self.dataset.name}: --compare holds out whole problems, so each fit needs"
                f" {FEWEST_PROBLEMS} or more different menus, not {fewest}."
            )
        if not (listed := named):
            suited = [[model.name for model in rivals(c.choices)] for c in conditions]
            listed = [name for name in suited[0] if all(name in each for each in suited)]
        models = list({m.name: m for m in [*map(model_named, listed), self.single]}.values())
        if len(models) < 2:
            cause = "is the only rival named" if named else "alone suits these choices"
            raise SeuError(
                f"{self.dataset.name}: {self.name} {cause}, so there is nothing to compare. Leave"
                " out --compare, or name another with --rival."
            )
        if all(isinstance(model, Theory) for model in models):
            models.sort(key=lambda model: len(model.axes))
        return tuple(models)


def _default_model(designs: list[Design]) -> str:
    amounts = [design.prospects for design in designs if design.prospects is not None]
    if all(map(offers_amounts, designs)):
        return "maxmin" if all(each.ambiguous.any() for each in amounts) else "eu"
    return "m_1" if any(design.lottery_count for design in designs) else "m_0"


def offers_uncertain(design: Design) -> bool:
    return bool(design.menus[design.menus != PAD].min() < len(design.features))


def few_items(design: Design, rng: np.random.Generator) -> Design:
    """The design, or for averages over a large one, some of its menus with their items alone."""
    if design.item_count <= MANY_ITEMS:
        return design
    menus = rng.permutation(design.menus)[:_SAMPLED_MENUS]
    kept, count = np.union1d(0, menus[menus != PAD]), len(design.features)
    lotteries = None if design.lotteries is None else design.lotteries[kept[kept >= count] - count]
    menus = np.where(menus == PAD, PAD, np.searchsorted(kept, menus))
    return Design(design.features[kept[kept < count]], menus, design.consequences, lotteries)


def _halved(sampler: Sampler) -> Sampler:
    return replace(sampler, draws=max(_FEWEST_DRAWS, sampler.draws // 2))
