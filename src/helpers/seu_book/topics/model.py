"""How choice probabilities move with alpha: a figure for print, and a slider for the browser."""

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
