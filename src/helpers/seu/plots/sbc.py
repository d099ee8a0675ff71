"""Ranks from simulation-based calibration, against what uniform ranks would do."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import binom

from seu.plots.style import BLUE, GREY, PALE, PALETTE, RED, panels, styled
from seu.ranks import Uniformity, ks_limit
from seu.studies.validation.summaries import Simulated

_RANK_TICKS = ([0, 0.5, 1], ["0", "½", "1"])


def draw_histogram(axes: Axes, ranks: Uniformity) -> None:
    """The grey strip holds a single bin's count with probability 99%."""
    counts, shares = ranks.histogram
    edges = np.insert(shares.cumsum(), 0, 0)
    low, high = binom.interval(0.99, len(ranks.ranks), shares)
    axes.stairs(high, edges, baseline=low, fill=True, color=PALE)
    axes.stairs(counts, edges, color=BLUE if ranks.inside else RED, linewidth=1.3)
    axes.set_xticks(*_RANK_TICKS)


def draw_ecdf_difference(axes: Axes, ranks: Uniformity) -> None:
    """The ECDF less the diagonal, in its 95% simultaneous band. It is red if it leaves the band."""
    band = ranks.band
    points = np.insert(band.points, 0, 0)
    low, ecdf, high = (
        np.insert(counts, 0, 0) / band.simulations - points
        for counts in (band.lower, ranks.counts, band.upper)
    )
    axes.fill_between(points, low, high, color=PALE, linewidth=0)
    axes.plot(points, ecdf, color=BLUE if ranks.inside else RED, linewidth=1.2)
    axes.set_xticks(*_RANK_TICKS)


@styled
def rank_figure(quantities: Mapping[str, Uniformity]) -> Figure:
    """A column for each quantity: its rank histogram above its ECDF difference."""
    count = len(quantities)
    figure, axes = panels(2, count, height=3.5, sharex=True, sharey="row")
    for top, bottom, (title, ranks) in zip(axes, axes[count:], quantities.items(), strict=False):
        draw_histogram(top, ranks)
        draw_ecdf_difference(bottom, ranks)
        top.set_title(title)
    axes[0].set_ylabel("Simulations")
    axes[count].set_ylabel("ECDF difference")
    figure.supxlabel("Rank of the truth, as a share of the draws")
    return figure


@styled
def ecdf_grid(rows: Mapping[str, Mapping[str, Uniformity]]) -> Figure:
    """ECDF differences, with a row for each study and a column for each quantity."""
    columns = len(next(iter(rows.values())))
    figure, axes = panels(len(rows), columns, 0.5 + 1.35 * len(rows), sharex=True, sharey=True)
    for row, (name, quantities) in enumerate(rows.items()):
        axes[row * columns].set_ylabel(name)
        for panel, (title, ranks) in zip(axes[row * columns :], quantities.items(), strict=False):
            draw_ecdf_difference(panel, ranks)
            panel.set_title("" if row else title)
    figure.supxlabel("Rank of the truth, as a share of the draws")
    return figure


@styled
def calibrated_but_uninformed(models: Mapping[str, Simulated]) -> Figure:
    """The first utility step in each model: uniform ranks, and intervals as wide as the prior's."""
    figure, (left, right) = panels(1, 2, height=2.8)
    for (name, study), colour in zip(models.items(), PALETTE, strict=False):
        ranks, delta = study.uniformity("delta[1]"), study.of("delta[1]")
        shares = (ranks.ranks + 1) / (ranks.draws + 1)
        left.ecdf(shares, color=colour, linewidth=1, label=name)
        widths = delta["q95"] - delta["q05"]
        right.hist(widths, 50, range=(0, 1), histtype="step", color=colour, label=name)
    limit, ends = ks_limit(len(delta)), np.array([0, 1])
    left.fill_between(ends, ends - limit, ends + limit, color=PALE, zorder=0, label="KS band")
    left.set(xlim=ends, ylim=ends, xlabel="Rank of the true δ₁, as a share", ylabel="ECDF")
    left.set_title("Calibrated")
    left.legend()
    right.axvline(0.9, color=GREY, linestyle=":", label="The prior's")
    right.set(xlim=ends, xlabel="Width of the 90% interval for δ₁", ylabel="Simulations")
    right.set_title("And barely informed")
    right.legend(loc="upper left")
    return figure
