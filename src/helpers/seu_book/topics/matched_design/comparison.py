"""Paired comparisons between the conditions of a matched study.

Gains are percentages, positive when the second condition is the more precise. Each statistic
reduces the last axis, which runs over agents.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from seu.data.choices import Floats
from seu.formatting import num, prob
from seu.report.style import BLUE, GREY, ORANGE, panels, plain_log_axis, styled
from seu_book.topics.workflow.summaries import (
    BLOCK_NAMES,
    Gain,
    Simulated,
    block_scores,
    bootstrap,
    gain_text,
    present_blocks,
    root_mean,
)


def rmse_gain(before: Floats, after: Floats) -> Floats:
    """The fall in the root of the mean, for squared errors or posterior variances."""
    return 100 * (1 - np.sqrt(after.mean(axis=-1) / before.mean(axis=-1)))


def median_gain(before: Floats, after: Floats) -> Floats:
    """The median of each agent's own percentage fall."""
    with np.errstate(divide="ignore", invalid="ignore"):  # a stored error can round to zero
        return 100 * np.median(np.where(after == before, 0, 1 - after / before), axis=-1)


def share_improved(before: Floats, after: Floats) -> Floats:
    return 100 * (np.sign(before - after).mean(axis=-1) + 1) / 2  # a tie counts as half


def wilcoxon_z(before: Floats, after: Floats) -> Floats:
    """The signed-rank statistic on the normal scale."""
    test = stats.wilcoxon(before - after, alternative="greater", method="asymptotic", axis=-1)
    return test.zstatistic


@dataclass(frozen=True, eq=False)
class Contrast:
    """One block's scores under two conditions, a row for each agent."""

    before: pd.DataFrame
    after: pd.DataFrame

    def pair(self, score: str) -> tuple[Floats, Floats]:
        """The agents that both conditions have, in the same order."""
        before, after = self.before[score].align(self.after[score], join="inner")
        return before.to_numpy(float), after.to_numpy(float)

    @property
    def rmse(self) -> Gain:
        return bootstrap(rmse_gain, *self.pair("squared_error"))

    @property
    def expected_rmse(self) -> Gain:
        """A calibrated posterior's variance is its expected squared error, with less noise."""
        return bootstrap(rmse_gain, *self.pair("variance"))

    @property
    def width(self) -> Gain:
        return bootstrap(median_gain, *self.pair("width"))

    @property
    def narrower(self) -> Gain:
        return bootstrap(share_improved, *self.pair("width"))

    def p_value(self, score: str = "width") -> float:
        """Wilcoxon's two-sided signed-rank test."""
        return float(2 * stats.norm.sf(abs(wilcoxon_z(*self.pair(score)))))


def contrast(scores: pd.DataFrame, before: str, after: str, block: str) -> Contrast:
    """Compare two conditions. The scores of studies that share their agents can be stacked."""
    return Contrast(block_scores(scores, block, before), block_scores(scores, block, after))


@styled
def widths_figure(study: Simulated) -> Figure:
    """Each agent's interval widths under C against those under B."""
    blocks = [block for block in ("alpha", "delta") if study.quantities(block)]
    figure, axes = panels(1, len(blocks), height=2.9)
    for panel, block in zip(axes, blocks, strict=True):
        before, after = contrast(study.scores, "B", "C", block).pair("width")
        ends = np.array([min(before.min(), after.min()), max(before.max(), after.max())])
        panel.plot(ends, ends, color=GREY, linewidth=0.8)
        panel.scatter(before, after, 14, BLUE, alpha=0.6, linewidth=0)
        panel.set(
            title=f"Width of the interval for {BLOCK_NAMES[block]}",
            xlabel="B: uncertain choices only",
            ylabel="C: some risky choices instead",
        )
    plain_log_axis(axes[0], "x", ticks=_round_ticks(*axes[0].dataLim.intervalx))
    plain_log_axis(axes[0], "y", ticks=_round_ticks(*axes[0].dataLim.intervaly))
    return figure


def _round_ticks(low: float, high: float) -> list[float]:
    ticks = np.outer(10.0 ** np.arange(-2, 6), [1, 2, 5]).ravel()
    return ticks[(low <= ticks) & (ticks <= high)].tolist()


@styled
def gains_figure(study: Simulated) -> Figure:
    """Gains in RMSE and in interval width, with bootstrap intervals, for the two contrasts."""
    titles = {
        ("A", "B"): "A to B: more uncertain choices",
        ("B", "C"): "B to C: risky ones instead",
    }
    blocks = [block for block in ("alpha", "delta", "beta_contrast") if study.quantities(block)]
    figure, axes = panels(1, 2, height=2.6, sharex=True, sharey=True)
    for panel, (pair, title) in zip(axes, titles.items(), strict=True):
        for place, block in enumerate(blocks):
            compared = contrast(study.scores, *pair, block)
            for gain, offset, colour, marker in (
                (compared.rmse, -0.14, BLUE, "o"),
                (compared.width, 0.14, ORANGE, "s"),
            ):
                panel.hlines(place + offset, gain.low, gain.high, colour)
                panel.plot(gain.value, place + offset, marker, color=colour)
        panel.axvline(0, color=GREY, linewidth=0.8)
        panel.set(title=title, xlabel="Gain in precision (%)")
    axes[0].set_yticks(range(len(blocks)), [BLOCK_NAMES[block] for block in blocks])
    axes[0].invert_yaxis()
    figure.legend(
        axes[1].lines[:2], ["RMSE", "Interval width"], loc="outside lower center", ncols=2
    )
    return figure


def conditions_table(study: Simulated) -> pd.DataFrame:
    def errors(block: str, condition: str) -> dict[str, str]:
        scores, name = study.block(block, condition), BLOCK_NAMES[block]
        rmse = {f"{name} RMSE": num(root_mean(scores["squared_error"]).value, 3)}
        return rmse if block == "beta" else rmse | {f"{name} width": num(scores["width"].mean(), 3)}

    return pd.DataFrame(
        {"Condition": part.name, "M + N": f"{part.M} + {part.N}"}
        | {
            column: text
            for block in present_blocks(study, ("alpha", "delta", "beta"))
            for column, text in errors(block, part.name).items()
        }
        for part in study.settings.slices
    )


def contrast_table(study: Simulated, pairs: Sequence[str] = ("AB", "BC")) -> pd.DataFrame:
    rows = []
    for before, after in map(tuple, pairs):
        for block in present_blocks(study, ("alpha", "delta", "beta_contrast")):
            compared = contrast(study.scores, before, after, block)
            rows.append(
                {
                    "Contrast": f"{before} to {after}",
                    "For": BLOCK_NAMES[block],
                    "RMSE gain": gain_text(compared.rmse),
                    "Width gain": gain_text(compared.width),
                    "Narrower": f"{num(compared.narrower.value, 0)}%",
                    "Wilcoxon p": prob(compared.p_value(), 3),
                }
            )
    return pd.DataFrame(rows)
