"""How choice probabilities move with alpha: figures for print, and a slider for the browser."""

import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from itertools import cycle
from string import Template

import numpy as np
from IPython.display import Markdown
from matplotlib.figure import Figure
from scipy.special import softmax

from seu.data.choices import Floats
from seu.report.style import GREY, PALETTE, panels, plain_log_axis, styled


@styled
def probability_curves(eta: Mapping[str, float]) -> Figure:
    figure, (axes,) = panels()
    alpha = np.geomspace(0.1, 1000, 300)
    curves = softmax(np.outer(alpha, list(eta.values())), axis=1).T
    for (name, value), curve, dashes in zip(eta.items(), curves, cycle(("-", "--", "-.", ":"))):
        axes.plot(alpha, curve, dashes, label=f"{name}: η = {value:.2f}")
    axes.axhline(1 / len(eta), color=GREY, linewidth=0.5)
    axes.annotate("chance", (alpha[-1], 1 / len(eta)), ha="right", va="bottom", color=GREY)
    axes.set(xlabel="Sensitivity α", ylabel="Probability of being chosen", ylim=(0, 1.02))
    plain_log_axis(axes, "x")
    axes.legend(loc="upper left")
    return figure


def slider(eta: Mapping[str, float]) -> Markdown:
    """Self-contained HTML in which the reader drags alpha."""
    rows = "\n".join(
        f'<div class="row-of-menu"><span>{escape(name)}: η = {value:.2f}</span>'
        f'<span class="track"><span class="bar" style="background:{colour}"></span></span>'
        '<span class="probability"></span></div>'
        for (name, value), colour in zip(eta.items(), PALETTE, strict=False)
    )
    page = Template((files("seu_book.topics") / "slider.html").read_text("utf-8"))
    return Markdown(
        f"```{{=html}}\n{page.substitute(rows=rows, eta=json.dumps([*eta.values()]))}```"
    )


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
