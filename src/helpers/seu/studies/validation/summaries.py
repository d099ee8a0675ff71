"""What a simulation says about recovery and about calibration."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seu.monte_carlo import Estimate
from seu.ranks import Uniformity, uniformity
from seu.store.archive import Result
from seu.store.runner import run
from seu.studies.validation.simulation import Simulation

PARAMETERS = ("alpha", "delta", "beta")


def block_of(quantity: pd.Series) -> pd.Series:
    """`beta[2,1]` belongs to the block `beta`."""
    return quantity.map({name: name.partition("[")[0] for name in quantity.unique()})


def scores(estimates: pd.DataFrame) -> pd.DataFrame:
    """How well each block was recovered in each replicate, as means over the block's entries."""
    numbers = estimates[["truth", "mean", "sd", "q05", "q95"]].astype(float)
    error = numbers["mean"] - numbers["truth"]
    rows = estimates[["condition", "replicate"]].assign(
        block=block_of(estimates["quantity"]),
        error=error,
        squared_error=error**2,
        variance=numbers["sd"] ** 2,
        width=numbers["q95"] - numbers["q05"],
        covered=numbers["truth"].between(numbers["q05"], numbers["q95"]),
    )
    return rows.groupby(["block", "condition", "replicate"]).mean()


def root_mean(squares: pd.Series) -> Estimate:
    """The root of a mean of squares, with its standard error by the delta method."""
    root = float(np.sqrt(squares.mean()))
    return Estimate(root, float(squares.sem()) / (2 * root))


@dataclass(frozen=True, eq=False)
class Simulated:
    """A finished simulation. Unless a condition is named, it is taken to have only one."""

    settings: Simulation
    result: Result

    @property
    def estimates(self) -> pd.DataFrame:
        return self.result["estimates"]

    @property
    def fits(self) -> pd.DataFrame:
        return self.result["fits"]

    @property
    def draws(self) -> int:
        """How many draws each rank is among."""
        return self.settings.sampler.chains * self.settings.sampler.draws

    @functools.cached_property
    def scores(self) -> pd.DataFrame:
        return scores(self.estimates)

    @functools.cached_property
    def _by_quantity(self) -> dict[str, pd.DataFrame]:
        return {str(name): rows for name, rows in self.estimates.groupby("quantity", sort=False)}

    def quantities(self, *blocks: str) -> list[str]:
        return [name for name in self._by_quantity if name.partition("[")[0] in blocks]

    def of(self, quantity: str, condition: str = "all") -> pd.DataFrame:
        """A row for each replicate."""
        rows = self._by_quantity[quantity]
        return rows[rows["condition"] == condition].set_index("replicate")

    def block(self, block: str, condition: str = "all") -> pd.DataFrame:
        """The scores of a block, a row for each replicate."""
        return self.scores.loc[block].loc[condition]

    def uniformity(self, quantity: str, column: str = "rank") -> Uniformity:
        return uniformity(self.of(quantity)[column], self.draws)

    def rejected(self, *blocks: str) -> list[str]:
        """The quantities whose ranks are not uniform, at 5% for all of them together."""
        names = self.quantities(*blocks)
        return [name for name in names if self.uniformity(name).p_value * len(names) < 0.05]


@functools.lru_cache(maxsize=32)
def simulated(settings: Simulation) -> Simulated:
    return Simulated(settings, run(settings))
