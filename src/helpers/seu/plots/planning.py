"""The power to detect a change in alpha, by the size of the study."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from seu.plots.style import BLUE, GREY, ORANGE, panels, plain_log_axis, styled


@styled
def power_curve(table: pd.DataFrame, target: float = 0.8) -> Figure:
    figure, (axes,) = panels(height=2.8)
    sizes = table["problems"]
    axes.axhline(target, color=GREY, linestyle=":", linewidth=1)
    axes.fill_between(sizes, table["low"], table["high"], color=BLUE, alpha=0.15, linewidth=0)
    axes.plot(sizes, table["power"], "o-", color=BLUE, label="by α, with 90% simulation error")
    axes.plot(sizes, table["rate_power"], "s--", color=ORANGE, label="by the rate of best choices")
    plain_log_axis(axes, "x", sizes.tolist())
    axes.set(xlabel="problems in each condition", ylabel="studies that detect it", ylim=(0, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=2)
    return figure
