"""The paper's application: alpha at each temperature of a cell, from the recorded choices."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from seu.data.choices import Choices, Floats, Tables
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, strict
from seu.models.agent import AlphaPrior
from seu.models.m_0 import fit
from seu.stats import trends
from seu.validation import calibration
from seu.validation.predictive import predictive_checks
from seu_book.paper_data import CELLS, Cell
from seu_book.store.archive import Result
from seu_book.store.catalog import Entry
from seu_book.store.runner import run
from seu_book.store.study import Study
from seu_book.topics.local_study import TEMPERATURES, LocalStudy, calibrated_prior, conditions

LOCAL = "local"
_ARM = "both"  # temperature acts on both stages, as in the paper


class _LocalCell(Cell):
    @property
    def prior(self) -> AlphaPrior:
        return calibrated_prior(_ARM)

    def choices(self, temperature: float) -> Choices:
        return conditions(_ARM)[temperature].choices

    def checksums(self) -> list[str]:
        return LocalStudy(arm=_ARM).data_checksums


def cell_named(name: str) -> Cell:
    if name == LOCAL:
        return _LocalCell(LOCAL, "FLAN-T5", "projects", _ARM, 3, TEMPERATURES)
    if name not in CELLS:
        raise SeuError(f"There is no cell {name!r}. Choose from {', '.join([*CELLS, LOCAL])}.")
    return CELLS[name]


@dataclass(frozen=True, kw_only=True)
class CellStudy(Study):
    """A study of one cell's data. Unless it says otherwise, a replicate is a temperature."""

    stem: ClassVar[str]  # of its label
    cell: str = "gpt4o-insurance"

    @classmethod
    def in_each(cls, cells: Iterable[str] = CELLS) -> tuple[Self, ...]:
        return tuple(cls(cell=cell) for cell in cells)

    @property
    def label(self) -> str:
        return f"{self.stem}-{self.cell}"

    @property
    def recorded(self) -> Cell:
        return cell_named(self.cell)

    @property
    def count(self) -> int:
        return len(self.recorded.temperatures)

    @property
    def data_checksums(self) -> list[str]:
        return self.recorded.checksums()


@dataclass(frozen=True, kw_only=True)
class Application(CellStudy):
    prior: AlphaPrior | None = None  # None: the paper's prior for the cell
    sampler: Sampler = DEFAULT_SAMPLER
    purpose: str = "application"

    @property
    def label(self) -> str:
        return f"{self.purpose}-{self.cell}"

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        temperature = self.recorded.temperatures[index]
        choices = self.recorded.choices(temperature)
        fitted = fit(choices, self.prior or self.recorded.prior, sampler=self.sampler, seed=rng)
        tables = {
            "alpha": fitted.alpha_table(),
            "fits": pd.DataFrame([{"choices": len(choices)} | fitted.health()]),
            "checks": predictive_checks(fitted.values, choices, rng),
        }
        return {name: table.assign(temperature=temperature) for name, table in tables.items()}


@dataclass(frozen=True, eq=False)
class CellFits:
    """The fits of one cell, a temperature to a row."""

    cell: Cell
    temperatures: Floats
    alpha: Floats  # (temperatures, draws)
    result: Result

    @property
    def slopes(self) -> Floats:
        return trends.slope_draws(self.temperatures, self.alpha)

    @property
    def slope(self) -> dict[str, float]:
        return trends.slope_summary(self.slopes)

    @property
    def p_monotone(self) -> float:
        return float(trends.falls_at_every_step(self.alpha).mean())

    @property
    def fits(self) -> pd.DataFrame:
        """Alpha's quantiles and the sampler's checks."""
        low, median, high = np.quantile(self.alpha, [0.05, 0.5, 0.95], axis=1)
        log_sd = np.log(self.alpha).std(axis=1, ddof=1)
        return self.result["fits"].assign(median=median, q05=low, q95=high, log_sd=log_sd)

    @property
    def checks(self) -> pd.DataFrame:
        return self.result["checks"]

    def slopes_up_to(self, ceiling: float) -> Floats:
        kept = self.temperatures <= ceiling
        return trends.slope_draws(self.temperatures[kept], self.alpha[kept])


def application(settings: Application) -> CellFits:
    result = run(settings)
    groups = result["alpha"].groupby("temperature")["alpha"]
    alpha = np.stack([draws.to_numpy(float) for _, draws in groups])
    return CellFits(settings.recorded, np.array(list(groups.groups)), alpha, result)


def strict_settings(cell: str) -> Application:
    return Application(cell=cell, sampler=strict(DEFAULT_SAMPLER), purpose="strict")


def sweep_settings(cell: str) -> dict[str, Application]:
    """The paper's three alternatives to a cell's calibrated prior."""
    base = CELLS[cell].prior
    priors = {
        "lower": AlphaPrior(base.mu - 0.5, base.sigma),
        "higher": AlphaPrior(base.mu + 0.5, base.sigma),
        "wider": AlphaPrior(base.mu, 1.25),
    }
    return {
        name: Application(cell=cell, prior=prior, purpose=f"{name}-prior")
        for name, prior in priors.items()
    }


def all_cells() -> dict[str, CellFits]:
    return {cell: application(Application(cell=cell)) for cell in CELLS}


def strict_refits() -> dict[str, CellFits]:
    return {cell: application(strict_settings(cell)) for cell in CELLS}


def prior_sweep() -> dict[str, dict[AlphaPrior, CellFits]]:
    """Each cell under its calibrated prior, and then under the alternatives."""
    return {
        cell: {
            settings.prior or CELLS[cell].prior: application(settings)
            for settings in (Application(cell=cell), *sweep_settings(cell).values())
        }
        for cell in CELLS
    }


@dataclass(frozen=True, kw_only=True)
class PriorCalibration(CellStudy):
    stem = "calibration"
    priors: tuple[AlphaPrior, ...] = calibration.CANDIDATES
    replications: int = 2000  # simulated agents for each prior and temperature

    def __post_init__(self) -> None:
        if self.replications < 10 or not self.priors:
            raise SeuError("Calibration needs a prior, and 10 or more replications.")

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        temperature = self.recorded.temperatures[index]
        design = self.recorded.choices(temperature).design
        facts = calibration.design_diagnostics(design, rng, self.replications) | {
            "choices": len(design.menus),
            "distinct_menus": len(design.distinct_menus()[0]),
            "items": len(design.features),
            "features": design.features.shape[1],
            "feature_length": np.linalg.norm(design.features, axis=1).mean(),
        }
        tables = {
            "rates": calibration.compare_priors(design, rng, self.priors, self.replications),
            "designs": pd.DataFrame([facts]),
        }
        return {
            name: table.assign(cell=self.cell, temperature=temperature)
            for name, table in tables.items()
        }


def prior_calibration(settings: PriorCalibration) -> pd.DataFrame:
    """The SEU-maximizer rate under each prior, averaged over the cell's temperatures."""
    rates = run(settings)["rates"].groupby(["cell", "mu", "sigma"], as_index=False)
    table = rates.agg(
        rate=("rate", "mean"),
        sd=("sd", "mean"),
        q05=("q05", "mean"),
        q95=("q95", "mean"),
        agents=("draws", "sum"),
    )
    return table.assign(se=table["sd"] / np.sqrt(table["agents"]))


def all_calibrations(seed: int = PriorCalibration.seed) -> pd.DataFrame:
    studies = (replace(study, seed=seed) for study in _AT_PAPER_SCALE)
    return pd.concat(map(prior_calibration, studies), ignore_index=True)


def application_designs(seed: int = PriorCalibration.seed) -> pd.DataFrame:
    """Size, feature rank and prior eta gap of each of the twenty conditions."""
    studies = (replace(study, seed=seed) for study in _AT_PAPER_SCALE)
    return pd.concat([run(study)["designs"] for study in studies], ignore_index=True)


_AT_PAPER_SCALE = PriorCalibration.in_each()


CATALOG = [
    Entry(
        "application",
        "paper",
        ("fig-app-alpha", "fig-app-checks", "fig-app-forest", "fig-app-power"),
        Application.in_each(),
    ),
    Entry("strict-refit", "paper", (), tuple(map(strict_settings, CELLS))),
    Entry(
        "prior-sweep",
        "paper",
        ("fig-app-sweep",),
        tuple(settings for cell in CELLS for settings in sweep_settings(cell).values()),
    ),
    Entry("calibration", "paper", ("fig-app-calibration",), _AT_PAPER_SCALE),
]
