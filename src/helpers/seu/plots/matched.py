"""The matched study: the same agents under each condition."""

import numpy as np
from matplotlib.figure import Figure

from seu.plots.style import BLUE, GREY, ORANGE, panels, plain_log_axis, styled
from seu.studies.validation.matched import contrast
from seu.studies.validation.summaries import BLOCK_NAMES, Simulated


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
