"""The softmax's three properties, on one menu."""

import numpy as np
from matplotlib.figure import Figure
from scipy.special import softmax

from seu.data.choices import Floats
from seu.report.style import GREY, panels, plain_log_axis, styled


@styled
def softmax_rates(values: Floats) -> Figure:
    """One menu's choice probabilities against alpha, and their approach to each limit."""
    figure, (curves, small, large) = panels(1, 3, height=2.5)
    alphas = np.geomspace(0.01, 100, 200)
    chances = softmax(np.outer(alphas, values), axis=1)
    curves.plot(alphas, chances, label=[f"V = {value:g}" for value in values])
    curves.set(title="Choice probabilities", xlabel="α", ylim=(0, 1))
    curves.legend(handlelength=1, borderaxespad=0)

    lead = np.abs(values - values.mean()).max() / len(values)
    small.loglog(alphas, np.abs(chances - 1 / len(values)).max(axis=1), color="black")
    small.loglog(alphas, lead * alphas, "--", color=GREY, label="first order")
    small.set(title="Distance from uniform", xlabel="α", ylim=(1e-3, 1))
    small.legend(loc="lower right", handlelength=1.5, borderaxespad=0)

    best = values == values.max()
    bound = (~best).sum() / best.sum() * np.exp(-alphas * (values.max() - values[~best].max()))
    large.semilogy(alphas, chances[:, ~best].sum(axis=1), color="black")
    large.semilogy(alphas, bound, "--", color=GREY, label="bound")
    large.set(title="Chance of a worse item", xlabel="α")
    large.legend(handlelength=1.5)
    for axes in (curves, small):
        plain_log_axis(axes, "x", [0.01, 1, 100])
    return figure
