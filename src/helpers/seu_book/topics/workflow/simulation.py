"""The one loop behind recovery, SBC and the matched study: draw an agent, simulate, fit."""

import functools
import zlib
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from seu.data.choices import PAD, Choices, Design, Flags, Tables, pad_menus
from seu.data.designs import foundational_design
from seu.data.gambles import gamble_design
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.models import M1, Model
from seu.models.agent import (
    M_0_PRIOR,
    PAPER_PRIORS,
    AgentPriors,
    AlphaPrior,
    Parameters,
    beliefs,
    draw_prior,
    expected_utilities,
    item_values,
    utilities,
)
from seu.models.base import Fit, Variables
from seu.stats import choice_rule
from seu.stats.choice_rule import in_batches
from seu.stats.monte_carlo import Estimate
from seu.validation.recovery import against_truth
from seu_book.store.runner import run
from seu_book.store.study import Study
from seu_book.topics.application.study import cell_named

_drawn_once = functools.lru_cache(maxsize=4)(foundational_design)  # pure


@dataclass(frozen=True, kw_only=True)
class Foundational:
    """The paper's small design, drawn once from `seed`. With N = 0 the model is m_0, else m_1."""

    K: int = 3
    D: int = 5
    R: int = 15
    M: int = 25
    S: int = 15
    N: int = 0
    seed: int = 2026

    def build(self, replicate: int = 0) -> Design:
        if self.seed < 0:
            raise SeuError(f"The seed must be 0 or more, not {self.seed}.")
        return _drawn_once(**asdict(self))

    def checksums(self) -> list[str]:
        return []


@dataclass(frozen=True, kw_only=True)
class OtherLotteries:
    """The uncertain menus of `base`, followed by risky menus of one's own."""

    base: Foundational
    lotteries: tuple[tuple[float, ...], ...]
    menus: tuple[tuple[int, ...], ...]  # lotteries are numbered from 0

    def build(self, replicate: int = 0) -> Design:
        base = self.base.build()
        uncertain = [menu[menu != PAD] for menu in base.menus[~base.risky]]
        risky = [self.base.R + np.array(menu) for menu in self.menus]
        menus = pad_menus(uncertain + risky)
        return Design(base.features, menus, base.consequences, np.array(self.lotteries, float))

    def checksums(self) -> list[str]:
        return []


@dataclass(frozen=True)
class Recorded:
    """The features and menus of the application. Replicates take its conditions in turn."""

    cells: tuple[str, ...]

    def build(self, replicate: int = 0) -> Design:
        conditions = [(c, t) for c in map(cell_named, self.cells) for t in c.temperatures]
        cell, temperature = conditions[replicate % len(conditions)]
        return cell.choices(temperature).design

    def checksums(self) -> list[str]:
        return [checksum for cell in self.cells for checksum in cell_named(cell).checksums()]


@dataclass(frozen=True)
class Gambles:
    """`gamble_design`. Its gambles stand first, unless the sides are `shuffled`."""

    pairs: int = 150
    subjects: int = 0
    seed: int = 2026
    shuffled: bool = False
    covariates: bool = False  # adds a treatment within subjects, and an age between them

    def build(self, replicate: int = 0) -> Design:
        design = gamble_design(self.seed, pairs=self.pairs, subjects=self.subjects)
        rng, who = np.random.default_rng(self.seed), design.subjects
        if self.shuffled:
            design = replace(design, menus=rng.permuted(design.menus, axis=1))
        if self.covariates and who is not None:
            covariates = {"treated": rng.random(len(who)) < 0.5, "age": 20.0 + who}
            design = replace(design, covariates=covariates)
        return design

    def checksums(self) -> list[str]:
        return []


DesignSettings = Foundational | OtherLotteries | Recorded | Gambles


def foundational_for(
    model: str, *, K: int, D: int, R: int, M: int, N: int, seed: int
) -> Foundational:
    """The design for a model given by name. m_0 has no risky menus, whatever N says."""
    if model not in ("m_0", "m_1"):
        raise SeuError(f"There is no model {model!r}. Choose m_0 or m_1.")
    if model == "m_1" and N < 1:
        raise SeuError(f"m_1 needs risky menus. Set N to 1 or more, not {N}.")
    return Foundational(K=K, D=D, R=R, M=M, N=N if model == "m_1" else 0, seed=seed)


RECOVERY_SAMPLER = Sampler(adapt_delta=0.8)


@dataclass(frozen=True)
class Slice:
    """The first M uncertain and the first N risky choices of an agent."""

    name: str
    M: int
    N: int = 0

    def rows(self, design: Design) -> Flags:
        risky = design.risky
        if not (0 < self.M <= (~risky).sum() and 0 <= self.N <= risky.sum()):
            raise SeuError(
                f"Condition {self.name} asks for {self.M} uncertain and {self.N} risky choices."
                f" Choose 1 to {(~risky).sum()}, and 0 to {risky.sum()}."
            )
        return np.where(risky, risky.cumsum() <= self.N, (~risky).cumsum() <= self.M)


@dataclass(frozen=True, kw_only=True)
class Simulation(Study):
    name: str
    replications: int
    design: DesignSettings = Foundational()
    prior: AlphaPrior = M_0_PRIOR
    others: AgentPriors = PAPER_PRIORS  # of beta and delta
    sampler: Sampler = RECOVERY_SAMPLER
    slices: tuple[Slice, ...] = ()  # none: one fit to all the choices
    agents_of: str | None = None  # the name of a study whose truths and choices to share
    # Two ways to break the fit on purpose.
    assumed_prior: AlphaPrior | None = None  # the fit's prior, if not the agents' own
    copies: int = 1  # how often the fit counts each choice

    def __post_init__(self) -> None:
        if self.replications < 2 or self.copies < 1:
            raise SeuError("A simulation needs 2 or more replications, and 1 or more copies.")

    @property
    def label(self) -> str:
        return self.name

    @property
    def data_checksums(self) -> list[str]:
        return self.design.checksums()

    @property
    def family(self) -> Model:
        """The agents' model. `M1` is m_0 where no lottery is offered."""
        return M1(self.prior, **asdict(self.others))

    def agent(self, index: int) -> tuple[Parameters, Choices]:
        """A replicate's truth and choices. Other lotteries change the risky choices alone."""
        stream = (zlib.crc32(f"agents of {self.agents_of or self.name}".encode()), index)
        seeds = np.random.SeedSequence(self.seed, spawn_key=stream).spawn(3)
        for_truth, for_uncertain, for_risky = map(np.random.default_rng, seeds)
        design = self.design.build(index)
        truth = draw_prior(design, self.prior, for_truth, others=self.others)
        return truth, _choose(design, truth, for_uncertain, for_risky)

    def conditions(self, choices: Choices) -> dict[str, Choices]:
        sliced = {part.name: choices.subset(part.rows(choices.design)) for part in self.slices}
        return sliced or {"all": choices}

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        truth, choices = self.agent(index)
        model = M1(self.assumed_prior or self.prior, **asdict(self.others))
        estimates, fits = [], []
        for name, seen in self.conditions(choices).items():
            counted = seen.subset(np.repeat(np.arange(len(seen)), self.copies))
            fitted = model.fit(counted, sampler=self.sampler, seed=rng)
            table = _ranked(model, vars(truth), fitted.variables, seen, rng)
            estimates.append(table.assign(condition=name))
            fits.append({"condition": name} | fitted.health() | _item_errors(truth, fitted))
        return {"estimates": pd.concat(estimates), "fits": pd.DataFrame(fits)}


def _ranked(
    model: M1, truth: Variables, draws: Variables, choices: Choices, rng: np.random.Generator
) -> pd.DataFrame:
    """`against_truth`, with ranks in two broken posteriors too, which cost no sampling."""
    unmoved = draw_prior(choices.design, model.prior, rng, len(draws["alpha"]), model)
    broken = {
        "rank_prior": vars(unmoved),
        "rank_shuffled": draws | {"delta": rng.permutation(draws["delta"])},
    }
    table = against_truth(model, truth, draws, choices, rng)
    for name, wrong in broken.items():
        table[name] = against_truth(model, truth, wrong, choices, rng)["rank"]
    # Three decimals are finer than the Monte Carlo error, and halve the stored size.
    small = dict.fromkeys(table.select_dtypes(float), "float32")
    return table.round(3).astype(small | dict.fromkeys(["rank", *broken], "int32"))


def _item_errors(truth: Parameters, fitted: Fit) -> dict[str, float]:
    """Mean squared errors of the posterior means of psi and eta, over the uncertain items."""
    features = fitted.choices.design.features
    psi, true_psi = beliefs(features, fitted["beta"]), beliefs(features, truth.beta)
    eta, true_eta = fitted["eta"][:, : len(features)], true_psi @ utilities(truth.delta)
    return {
        "psi_mse": float(np.mean((psi.mean(axis=0) - true_psi) ** 2)),
        "eta_mse": float(np.mean((eta.mean(axis=0) - true_eta) ** 2)),
    }


def _choose(
    design: Design,
    truth: Parameters,
    for_uncertain: np.random.Generator,
    for_risky: np.random.Generator,
) -> Choices:
    values, chosen = item_values(design, truth), np.empty(len(design.menus), int)
    for block, rng in ((~design.risky, for_uncertain), (design.risky, for_risky)):
        if block.any():  # padding that only the other block needs must not use up random numbers
            menus = design.menus[block, : design.sizes[block].max()]
            chosen[block] = choice_rule.draw_choices(values, menus, rng)
    return Choices(design, chosen)


NEARLY_ALWAYS = 0.9  # our reading of "near-deterministic"


@dataclass(frozen=True, kw_only=True)
class PriorPredictive(Study):
    """A replicate is a design: `design` itself, and then others drawn in the same way."""

    design: Foundational
    prior: AlphaPrior = M_0_PRIOR
    others: AgentPriors = PAPER_PRIORS
    replications: int = 4000  # agents for each design
    designs: int = 10

    def __post_init__(self) -> None:
        if self.replications < 10:
            raise SeuError("A prior predictive check needs 10 or more replications.")

    @property
    def label(self) -> str:
        return "prior-predictive"

    @property
    def count(self) -> int:
        return self.designs

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        design = replace(self.design, seed=self.design.seed + index).build()
        menus, risky = design.menus, design.risky
        agents = draw_prior(design, self.prior, rng, self.replications, self.others)
        eta = expected_utilities(design, agents.beta, agents.delta)
        values = agents.alpha[:, None] * eta
        chosen = np.concatenate(
            [choice_rule.draw_choices(v, menus, rng) for v in in_batches(values, menus)]
        )
        best = np.concatenate([choice_rule.best_slots(e, menus) for e in in_batches(eta, menus)])
        hit = (best & (menus == chosen[..., None])).any(axis=-1)
        # The paper's lotteries repeat, so a menu can have several best items.
        by_chance = (best.sum(axis=-1) / (menus != PAD).sum(axis=-1)).mean(axis=0)
        blocks = {"uncertain": ~risky} | (
            {"risky": risky, "all": risky | ~risky} if risky.any() else {}
        )
        rates = {name: hit[:, rows].mean(axis=1) for name, rows in blocks.items()}
        return {
            "rates": pd.DataFrame({"alpha": agents.alpha.round(2)} | rates).astype(np.float32),
            "chance": pd.DataFrame(
                [{name: by_chance[rows].mean() for name, rows in blocks.items()}]
            ),
        }


@dataclass(frozen=True, eq=False)
class PriorRates:
    """SEU-maximizer rates among the `uncertain` menus, the `risky` ones, and `all` of them."""

    rates: pd.DataFrame
    chances: pd.DataFrame

    @property
    def blocks(self) -> list[str]:
        return list(self.chances.columns.drop("replicate"))

    @property
    def agents(self) -> pd.DataFrame:
        """Those of the first design."""
        return self.rates[self.rates["replicate"] == 0]

    def chance(self, block: str) -> float:
        return float(self.chances[block].iloc[0])

    def mean(self, block: str) -> Estimate:
        return self._in_first_design(self.rates[block])

    def nearly_always(self, block: str) -> Estimate:
        """The share of agents who choose a best item nine times in ten, or more."""
        return self._in_first_design(self.rates[block] >= NEARLY_ALWAYS - 1e-6)

    def _in_first_design(self, values: pd.Series) -> Estimate:
        """The spread between designs stands for the error, and includes that of the agents."""
        means = values.groupby(self.rates["replicate"]).mean()
        return Estimate(float(means.iloc[0]), float(means.std()))


def prior_predictive(settings: PriorPredictive) -> PriorRates:
    result = run(settings)
    return PriorRates(result["rates"], result["chance"])
