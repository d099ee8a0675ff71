"""What a simulation says about recovery and calibration, as numbers and as tables."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from seu.data.choices import Floats
from seu.formatting import interval, num, pct, prob
from seu.stats import monte_carlo
from seu.stats.monte_carlo import Estimate
from seu.stats.ranks import Uniformity, detectable_faults, uniformity
from seu_book.store.archive import Result
from seu_book.store.memory import remembered
from seu_book.store.runner import run
from seu_book.topics.workflow.simulation import Simulation

RESAMPLES = 10_000

Paired = Callable[[Floats, Floats], Floats]


class Gain(NamedTuple):
    value: float
    se: float
    low: float
    high: float


def bootstrap(statistic: Paired, before: Floats, after: Floats) -> Gain:
    """A statistic with its central 90% over resamples of whole agents."""
    picks = np.random.default_rng(0).integers(len(before), size=(RESAMPLES, len(before)))
    again = statistic(before[picks], after[picks])
    low, high = np.quantile(again, [0.05, 0.95], method="inverted_cdf").tolist()
    with np.errstate(invalid="ignore"):
        return Gain(float(statistic(before, after)), float(again.std(ddof=1)), low, high)


def block_scores(scores: pd.DataFrame, block: str, condition: str) -> pd.DataFrame:
    return pd.DataFrame(scores.xs(block).xs(condition))


PARAMETERS = ("alpha", "delta", "beta")

BLOCK_NAMES = {
    "alpha": "α",
    "log_alpha": "log α",
    "delta": "δ",
    "beta": "β",
    "beta_contrast": "β contrasts",
    "eta_contrast": "η contrasts",
    "log_spread": "log spread",
    "log_likelihood": "log-likelihood",
}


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
    mean, se = monte_carlo.mean(squares)
    return Estimate(mean**0.5, se / (2 * mean**0.5))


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

    @property
    def blocks(self) -> list[str]:
        return list(block_of(self.estimates["quantity"]).unique())

    @property
    def of_the_paper(self) -> bool:
        """Whether the model is m_0 or m_1, whose quantities the tables and figures know."""
        return type(self.settings) is Simulation

    def quantities(self, *blocks: str) -> list[str]:
        return [name for name in self._by_quantity if name.partition("[")[0] in blocks]

    def of(self, quantity: str, condition: str = "all") -> pd.DataFrame:
        """A row for each replicate."""
        rows = self._by_quantity[quantity]
        return rows[rows["condition"] == condition].set_index("replicate")

    def block(self, block: str, condition: str = "all") -> pd.DataFrame:
        """The scores of a block, a row for each replicate."""
        return block_scores(self.scores, block, condition)

    def prior_sd(self, block: str) -> float:
        """The RMSE of guessing the prior mean: exact for the paper's blocks, else the truths'."""
        if not self.of_the_paper:
            return float(
                np.sqrt(np.mean([self.of(q)["truth"].var() for q in self.quantities(block)]))
            )
        prior, others, steps = (
            self.settings.prior,
            self.settings.others,
            len(self.quantities("delta")),
        )
        total = steps * others.delta_concentration
        variances = {
            "alpha": np.expm1(prior.sigma**2) * np.exp(2 * prior.mu + prior.sigma**2),
            "log_alpha": prior.sigma**2,
            "delta": (steps - 1) / (steps**2 * (total + 1)) if steps else 0,
            "beta": others.beta_sd**2,
            "beta_contrast": 2 * others.beta_sd**2,
        }
        return float(np.sqrt(variances[block]))

    def sd_left(self, block: str, condition: str = "all") -> Estimate:
        """The posterior's root-mean variance as a share of the prior's: 1 if nothing is learnt."""
        posterior, prior = root_mean(self.block(block, condition)["variance"]), self.prior_sd(block)
        return Estimate(posterior.value / prior, posterior.se / prior)

    def uniformity(self, quantity: str, column: str = "rank") -> Uniformity:
        return uniformity(self.of(quantity)[column], self.draws)

    def first_of_each_block(self) -> dict[str, Uniformity]:
        """The ranks of a few quantities that stand for the rest, under their printed names."""
        shown = {
            "α": "alpha",
            "δ₁": "delta[1]",
            "β₁₁": "beta[1,1]",
            "η₁ − η₂": "eta_contrast[1,2]",
            "Log-likelihood": "log_likelihood",
        }
        if not self.of_the_paper:
            shown = {block: self.quantities(block)[0] for block in self.blocks}
        return {title: self.uniformity(q) for title, q in shown.items() if q in self._by_quantity}

    def rejected(self, *blocks: str) -> list[str]:
        """The quantities whose ranks are not uniform, at 5% for all of them together."""
        names = self.quantities(*blocks)
        return [name for name in names if self.uniformity(name).p_value * len(names) < 0.05]


@remembered
def simulated(settings: Simulation) -> Simulated:
    return Simulated(settings, run(settings))


def present_blocks(study: Simulated, blocks: Sequence[str]) -> list[str]:
    """Those of the paper's `blocks` that the study has; or for another model, all of its own."""
    return (
        [block for block in blocks if study.quantities(block)]
        if study.of_the_paper
        else study.blocks
    )


def recovery_table(study: Simulated) -> pd.DataFrame:
    rows = []
    for block in present_blocks(study, ("alpha", "log_alpha", "delta", "beta", "beta_contrast")):
        scores = study.block(block)
        # The steps sum to 1, so their errors cancel: take the first alone.
        first = study.of(study.quantities(block)[0])
        error = first["mean"] - first["truth"] if block == "delta" else scores["error"]
        rows.append(
            {
                "Parameter": BLOCK_NAMES.get(block, block),
                "Bias": " ± ".join(num(part, 2) for part in monte_carlo.mean(error)),
                "RMSE": num(root_mean(scores["squared_error"]).value, 2),
                "Prior sd": num(study.prior_sd(block), 2),
                "Coverage": pct(scores["covered"].mean()),
                "Mean width": num(scores["width"].mean(), 2),
            }
        )
    return pd.DataFrame(rows)


def sbc_table(study: Simulated) -> pd.DataFrame:
    """For each block, its worst quantity by each test, adjusted for the size of the block."""
    rows = []
    for block in present_blocks(
        study, ("alpha", "delta", "beta", "eta_contrast", "log_likelihood")
    ):
        checks = [study.uniformity(name) for name in study.quantities(block)]
        rows.append(
            {
                "Block": BLOCK_NAMES.get(block, block),
                "Inside the band": f"{sum(check.inside for check in checks)} of {len(checks)}",
                "p, band": prob(min(1, len(checks) * min(c.p_value for c in checks))),
                "p, histogram": prob(
                    min(1, len(checks) * min(c.histogram_p_value for c in checks))
                ),
                "Largest KS distance": num(max(check.ks_distance for check in checks), 3),
            }
        )
    return pd.DataFrame(rows).replace("> 0.99", "1.00")


def power_table(sizes: Sequence[int], draws: int) -> pd.DataFrame:
    faults = {size: detectable_faults(size, draws) for size in sizes}
    return pd.DataFrame(
        {"Simulations": size, "Bias, in posterior sds": num(bias, 2), "Too narrow by": pct(narrow)}
        for size, (bias, narrow) in faults.items()
    )


def gain_text(gain: Gain) -> str:
    return f"{num(gain.value)}% {interval(gain.low, gain.high)}"


def rate_text(rate: float, se: float) -> str:
    return f"{pct(rate)} ± {num(100 * se, 0)}"


def with_error(p: Estimate) -> str:
    return prob(p.value, 3) + (f" ± {num(p.se, 3)}" if p.se >= 0.0005 else "")


def with_interval(draws: Floats, decimals: int = 2) -> str:
    low, median, high = np.quantile(draws, [0.05, 0.5, 0.95])
    return f"{num(median, decimals)} {interval(low, high, decimals)}"
