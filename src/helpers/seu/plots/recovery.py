"""Simulated agents: what the prior makes them do, and what a fit recovers of them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from seu.plots.style import BLUE, GREY, RED, panels, plain_log_axis, styled
from seu.studies.validation.prior_predictive import PriorRates
from seu.studies.validation.summaries import Simulated

_BLOCK_TITLES = {"uncertain": "Uncertain menus", "risky": "Risky menus", "all": "Both together"}
_RATE = "SEU-maximizer rate"


def _draw_rates(axes: Axes, prior: PriorRates, block: str) -> None:
    shares = prior.agents[block].value_counts(normalize=True)
    axes.vlines(shares.index, 0, shares.to_numpy(), color=BLUE, linewidth=2)
    axes.axvline(prior.chance(block), color=GREY, linestyle=":", label="Chance")
    axes.set(xlim=(-0.02, 1.02), xlabel=_RATE)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))


@styled
def prior_figure(prior: PriorRates, block: str = "uncertain") -> Figure:
    """The distribution of the maximizer rate, and the rate against alpha."""
    figure, (left, right) = panels(1, 2, height=2.7)
    _draw_rates(left, prior, block)
    left.set(ylabel="Share of agents", ylim=(0, None))
    left.legend()
    agents = prior.agents
    right.scatter(agents["alpha"], agents[block], 5, BLUE, alpha=0.2, lw=0, rasterized=True)
    right.axhline(prior.chance(block), color=GREY, linestyle=":")
    right.set(xlabel="True α", ylabel=_RATE, ylim=(-0.02, 1.02))
    right.yaxis.set_major_formatter(PercentFormatter(1))
    plain_log_axis(right, "x")
    return figure


@styled
def prior_blocks_figure(prior: PriorRates) -> Figure:
    """The distribution of the maximizer rate for each kind of menu."""
    figure, axes = panels(1, len(prior.blocks), height=2.3, sharey=True)
    for panel, block in zip(axes, prior.blocks, strict=True):
        _draw_rates(panel, prior, block)
        panel.set_title(_BLOCK_TITLES[block])
    axes[0].set(ylabel="Share of agents", ylim=(0, None))
    axes[0].legend()
    return figure


def _draw_recovery(axes: Axes, rows: pd.DataFrame, logarithmic: bool) -> None:
    """Posterior means and 90% intervals against the truth. Misses are red crosses."""
    covered = rows["truth"].between(rows["q05"], rows["q95"])
    for part, colour, marker in ((rows[covered], BLUE, "o"), (rows[~covered], RED, "x")):
        axes.vlines(part["truth"], part["q05"], part["q95"], colour, alpha=0.45, linewidth=0.9)
        axes.plot(part["truth"], part["mean"], marker, color=colour, markersize=3.2)
    ends = np.array([rows[["truth", "q05"]].min(axis=None), rows[["truth", "q95"]].max(axis=None)])
    axes.plot(ends, ends, color=GREY, linewidth=0.8, zorder=0)
    if logarithmic:
        plain_log_axis(axes, "x")
        plain_log_axis(axes, "y")


@styled
def recovery_figure(study: Simulated) -> Figure:
    """Alpha, the first utility step if it is free, and a contrast of beta."""
    best = study.settings.design.build().consequences
    titles = {
        "alpha": "Sensitivity α",
        "delta[1]": "Utility step δ₁",
        f"beta_contrast[{best},1]": "A contrast of β",
    }
    shown = [name for name in titles if name in study.quantities("alpha", "delta", "beta_contrast")]
    figure, axes = panels(1, len(shown), height=2.6)
    for panel, name in zip(axes, shown, strict=True):
        _draw_recovery(panel, study.of(name), logarithmic=name == "alpha")
        panel.set(title=titles[name], xlabel="Truth")
    axes[0].set_ylabel("Posterior mean and 90% interval")
    return figure


@styled
def alpha_recovery_figure(studies: Mapping[str, Simulated]) -> Figure:
    """Alpha in each of four studies."""
    figure, axes = panels(2, 2, height=4.4, sharex=True, sharey=True)
    for panel, (title, study) in zip(axes, studies.items(), strict=True):
        _draw_recovery(panel, study.of("alpha"), logarithmic=True)
        panel.set_title(title)
    for which in "xy":
        plain_log_axis(axes[0], which, ticks=(3, 10, 30, 100))
    figure.supxlabel("True α")
    figure.supylabel("Posterior mean and 90% interval")
    return figure
