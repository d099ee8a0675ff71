"""One figure for each question that the paper leaves for later."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from seu.plots.sbc import draw_ecdf_difference
from seu.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    interval_marker,
    panels,
    plain_log_axis,
    styled,
)
from seu.studies.agenda.designed_lotteries import CONDITION_NAMES, LotteryComparison
from seu.studies.agenda.hierarchy import CRITERION, CellTrend
from seu.studies.agenda.joint_sbc import POSTERIORS
from seu.studies.agenda.two_alphas import TAIL
from seu.studies.validation.summaries import Simulated


def _rate_axis(axes: Axes, label: str, nominal: float) -> None:
    axes.axhline(nominal, color=GREY, linestyle=":", linewidth=1)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylim=(0, 1.03), ylabel=label)


@styled
def slopes_and_power(cells: Mapping[str, CellTrend], power: pd.DataFrame) -> Figure:
    """Each cell's slope by the two methods, and how often each method detects a decline."""
    figure, (left, right) = panels(1, 2, height=3.1)
    for row, cell in enumerate(cells.values()):
        names = [None, None] if row else ["Draw-wise", "h_m01"]
        interval_marker(left, row - 0.13, cell.drawwise_slopes, color=ORANGE, label=names[0])
        interval_marker(left, row + 0.13, cell.slopes, color=BLUE, fmt="s", label=names[1])
    titles = [cell.independent.cell.title.replace(", ", "\n") for cell in cells.values()]
    left.axvline(0, color=GREY, linewidth=0.8)
    left.set_yticks(range(len(cells)), titles)
    left.set(ylim=(len(cells) - 0.5, -0.5), xlabel="Slope of log α on T", title="Recorded choices")
    figure.legend(loc="outside lower left", ncols=2)

    for method, colour, marker, shift in (
        ("draw-wise, α", ORANGE, "o", -0.01),
        ("h_m01", BLUE, "s", 0.01),
    ):
        for scatter, rows in power[power["method"] == method].groupby("scatter"):
            look: dict[str, Any] = (
                {"linestyle": "--", "markerfacecolor": "white"} if scatter else {}
            )
            place = shift - rows["slope"] + (0.004 if scatter else -0.004)
            right.errorbar(place, rows["rate"], rows["se"], color=colour, marker=marker, **look)
    for scatter in power["scatter"].unique():
        right.plot([], [], "--" if scatter else "-", color=GREY, label=f"Scatter {scatter:g}")
    _rate_axis(right, "Declines detected", 1 - CRITERION)
    right.set(xlabel="True fall in log α per unit of T", title="Simulated studies")
    right.set_xticks(power["slope"].abs().unique())
    right.legend(loc="upper left")
    return figure


@styled
def alarms_by_ratio(designs: Mapping[str, pd.DataFrame]) -> Figure:
    """Each test's rate of alarms against the true ratio of the alphas, a panel for each design."""
    figure, axes = panels(1, len(designs), height=3.1, sharey=True)
    looks = ((BLUE, "o", 0.96), (ORANGE, "s", 1.0), (GREEN, "^", 1.04))
    for panel, (title, rates) in zip(axes, designs.items(), strict=True):
        tests = rates[rates["beta_scale"] == 1].groupby("test")
        for (test, rows), (colour, marker, shift) in zip(tests, looks, strict=True):
            place = shift * rows["ratio"]
            panel.errorbar(place, rows["rate"], rows["se"], color=colour, marker=marker, label=test)
        plain_log_axis(panel, "x", rates["ratio"].unique().tolist())
        _rate_axis(panel, "Alarms" if panel is axes[0] else "", 2 * TAIL)
        panel.set(title=title, xlabel="Risky α over uncertain α")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@styled
def lotteries_and_widths(comparison: LotteryComparison) -> Figure:
    """The two sets of lotteries, and each agent's interval for delta.

    With more than three consequences, the triangle's top stands for all the middle ones.
    """
    figure, (left, right) = panels(1, 2, height=3.1, width_ratios=(2, 3))
    corners = np.array([[0, 0], [0.5, np.sqrt(0.75)], [1, 0]])
    left.fill(*corners.T, facecolor="none", edgecolor=GREY, linewidth=0.8)
    for name, (x, y) in zip(("Worst", "Middle", "Best"), corners, strict=True):
        left.text(x, y + (0.07 if y else -0.09), name, ha="center", va="center")
    left.set(aspect="equal", title="The lotteries", xlim=(-0.12, 1.12), ylim=(-0.2, 1.05))
    left.set_axis_off()
    for (condition, name), colour, marker in zip(
        CONDITION_NAMES.items(), (GREY, ORANGE, BLUE), "x^o", strict=True
    ):
        widths = comparison.widths(condition)
        right.plot(widths["alpha"], widths["width"], marker, color=colour, ms=3.5, label=name)
        design = comparison.study_of(condition).settings.design.build()
        if condition != "B" and design.lotteries is not None:
            chances = np.add.reduceat(design.lotteries, [0, 1, design.consequences - 1], axis=1)
            left.plot(*(chances @ corners).T, marker, color=colour)
    plain_log_axis(right, "x")
    right.set(xlabel="The agent's true α", ylabel="Width of δ's 90% interval", ylim=(0, 1))
    right.set_title("What they teach")
    right.legend(loc="lower left")
    return figure


@styled
def who_catches_what(study: Simulated) -> Figure:
    """ECDF differences for one quantity of each kind, with a row for each posterior."""
    shown = {
        "δ₁": "delta[1]",
        "η₁ − η₂": "eta_contrast[1,2]",
        "Log-likelihood": "log_likelihood",
    }
    figure, axes = panels(len(POSTERIORS), len(shown), height=4.6, sharex=True)
    for panel, (posterior, title) in zip(axes, product(POSTERIORS, shown), strict=True):
        draw_ecdf_difference(panel, study.uniformity(shown[title], POSTERIORS[posterior]))
        panel.set(title=title if posterior == "correct" else "")
        panel.set(ylabel=posterior.capitalize() if title == "δ₁" else "")
    figure.supxlabel("Rank of the truth, as a share of the draws")
    return figure
