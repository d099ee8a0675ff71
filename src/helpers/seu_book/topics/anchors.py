"""Whether anchors free alpha from the units of the features.

The plan. An agent from m_1's prior makes as many choices with anchors as without. Its features
are then multiplied by each of `scales`, and fitted afresh. The estimands are the largest median of
alpha over the smallest, and the median over the truth.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from seu.data.anchors import anchor_menus
from seu.data.choices import Design, Tables, pad_menus
from seu.data.designs import random_menus
from seu.inference.engines import Sampler
from seu.models import M0, M1, MAnchored
from seu.models.agent import M_01_PRIOR
from seu.report.style import BLUE, GREY, panels, plain_log_axis, styled
from seu.stats import monte_carlo
from seu_book.claims.rule import Finding
from seu_book.store.catalog import Entry
from seu_book.store.runner import run
from seu_book.store.study import Study

AIM = 1.15
ARMS = {"m_0": "m_0, no anchors", "m_1": "m_1, anchors", "m_anchored": "m_anchored, anchors"}
SAMPLER = Sampler(chains=1, draws=1500)


@dataclass(frozen=True, kw_only=True)
class Anchoring(Study):
    R: int = 30
    D: int = 32
    M: int = 300
    scales: tuple[float, ...] = (0.5, 1.0, 4.0)
    replications: int = 24
    sampler: Sampler = SAMPLER

    @property
    def label(self) -> str:
        return "anchoring"

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        features, third = rng.normal(size=(self.R, self.D)) / np.sqrt(self.D), self.M // 3
        menus = random_menus(rng, self.R, self.M, largest=4)
        lotteries, anchors = anchor_menus(self.R, 3, pairs=third, mixed=third, seed=index)
        design = Design(features, pad_menus([*menus, *anchors]), 3, lotteries)
        agent = M1(M_01_PRIOR).draw_prior(design, rng)
        answers, rows = M1().simulate(agent, design, rng), np.arange(len(design.menus))
        plain, anchored = answers.subset(rows[: self.M]), answers.subset(rows[-self.M :])
        estimates, fits = [], []
        for kind, choices in (M0, plain), (M1, anchored), (MAnchored, anchored):
            for scale in self.scales:
                rescaled = replace(choices.design, features=scale * features)
                fitted = kind(M_01_PRIOR).fit(
                    replace(choices, design=rescaled), sampler=self.sampler, seed=rng
                )
                row = {"model": kind.name, "scale": scale, "truth": float(agent["alpha"])}
                estimates.append(row | fitted.alpha_summary())
                fits.append(fitted.health())
        return {"estimates": pd.DataFrame(estimates), "fits": pd.DataFrame(fits)}


STUDY = Anchoring()


def swings(study: Anchoring = STUDY) -> pd.DataFrame:
    """The largest median of alpha over the smallest, agents by models."""
    medians = run(study)["estimates"].groupby(["replicate", "model"])["median"]
    return (medians.max() / medians.min()).unstack()


def recovery(study: Anchoring = STUDY) -> pd.DataFrame:
    """By model and scale: the typical factor of `error`, and how many intervals are `covering`."""
    rows = run(study)["estimates"].copy()
    rows["covering"] = rows["truth"].between(rows["q05"], rows["q95"])
    rows["error"] = np.exp(np.abs(np.log(rows["median"] / rows["truth"])))
    return rows.groupby(["model", "scale"]).agg({"error": "median", "covering": "sum"})


@styled
def estimates_by_scale(study: Anchoring = STUDY) -> Figure:
    """A line for each agent, and a panel for each model."""
    rows = run(study)["estimates"].assign(ratio=lambda own: own["median"] / own["truth"])
    figure, axes = panels(1, len(ARMS), height=2.7, sharey=True)
    for panel, (model, title) in zip(axes, ARMS.items(), strict=True):
        lines = rows[rows["model"] == model].pivot(index="scale", columns="replicate")["ratio"]
        panel.plot(lines, color=BLUE, marker="o", markersize=2.5, linewidth=0.8, alpha=0.7)
        panel.axhline(1, color=GREY, linestyle=":")
        plain_log_axis(panel, "x", study.scales)
        plain_log_axis(panel, "y", (0.25, 0.5, 1, 2, 4))
        panel.set(title=title)
    axes[0].set(ylabel="Estimate of α over the truth")
    figure.supxlabel("Factor on the features")
    return figure


CATALOG = [Entry("anchoring", "agents", ("fig-anchors-scales",), (STUDY,))]


def findings() -> Iterator[Finding]:
    for model, each in swings().items():
        statement = f"Factor by which the features' units move α: {ARMS[str(model)]}"
        yield Finding(f"anchors-{model}", "8.5", statement, monte_carlo.mean(each))
