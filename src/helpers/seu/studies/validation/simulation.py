"""The one loop behind recovery, SBC and the matched study: draw an agent, simulate, fit."""

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seu import model
from seu.choices import Choices, Design, Flags
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.fitting import fit
from seu.model import M_0_PRIOR, AlphaPrior, Parameters
from seu.store.study import Study, Tables
from seu.studies.validation.designs import DesignSettings, Foundational
from seu.studies.validation.quantities import against_truth, item_errors

RECOVERY_SAMPLER = Sampler(warmup=500, adapt_delta=0.8)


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
    design: DesignSettings = Foundational()  # noqa: RUF009 (it is frozen)
    prior: AlphaPrior = M_0_PRIOR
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
    def count(self) -> int:
        return self.replications

    @property
    def programs(self) -> tuple[str, ...]:
        return ("m_0", "m_1")

    @property
    def data_checksums(self) -> list[str]:
        return self.design.checksums()

    def agent(self, index: int) -> tuple[Parameters, Choices]:
        """A replicate's truth and choices. Other lotteries change the risky choices alone."""
        stream = (zlib.crc32(f"agents of {self.agents_of or self.name}".encode()), index)
        seeds = np.random.SeedSequence(self.seed, spawn_key=stream).spawn(3)
        for_truth, for_uncertain, for_risky = map(np.random.default_rng, seeds)
        design = self.design.build(index)
        truth = model.draw_prior(design, self.prior, for_truth)
        return truth, _choose(design, truth, for_uncertain, for_risky)

    def conditions(self, choices: Choices) -> dict[str, Choices]:
        sliced = {part.name: choices.subset(part.rows(choices.design)) for part in self.slices}
        return sliced or {"all": choices}

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        truth, choices = self.agent(index)
        prior = self.assumed_prior or self.prior
        estimates, fits = [], []
        for name, seen in self.conditions(choices).items():
            counted = seen.subset(np.repeat(np.arange(len(seen)), self.copies))
            fitted = fit(counted, prior, sampler=self.sampler, seed=rng)
            draws = Parameters(fitted["alpha"], fitted["beta"], fitted["delta"])
            estimates.append(against_truth(truth, draws, seen, prior, rng).assign(condition=name))
            fits.append({"condition": name} | fitted.health() | item_errors(truth, draws, seen))
        return {"estimates": pd.concat(estimates), "fits": pd.DataFrame(fits)}


def _choose(
    design: Design,
    truth: Parameters,
    for_uncertain: np.random.Generator,
    for_risky: np.random.Generator,
) -> Choices:
    values, chosen = model.item_values(design, truth), np.empty(len(design.menus), int)
    for block, rng in ((~design.risky, for_uncertain), (design.risky, for_risky)):
        if block.any():  # padding that only the other block needs must not use up random numbers
            menus = design.menus[block, : design.sizes[block].max()]
            chosen[block] = model.draw_choices(values, menus, rng)
    return Choices(design, chosen)
