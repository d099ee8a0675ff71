"""Paired comparisons between the conditions of a matched study.

Gains are percentages, positive when the second condition is the more precise. Each statistic
reduces the last axis, which runs over agents.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import log_softmax

from seu.data.choices import PAD, Design, Flags, Floats, Integers, Tables
from seu.formatting import num, prob
from seu.models.agent import AlphaPrior, Parameters, draw_prior, item_values
from seu.report.style import BLUE, GREY, ORANGE, panels, plain_log_axis, styled
from seu.stats import choice_rule, monte_carlo
from seu.stats.choice_rule import in_batches
from seu.stats.monte_carlo import Estimate
from seu_book.claims.rule import Finding
from seu_book.store.catalog import Entry
from seu_book.store.runner import run
from seu_book.store.study import Study
from seu_book.topics.workflow import summaries
from seu_book.topics.workflow.simulation import Foundational, Simulation, Slice
from seu_book.topics.workflow.studies import SBC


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

    @cached_property
    def rmse(self) -> summaries.Gain:
        return summaries.bootstrap(rmse_gain, *self.pair("squared_error"))

    @property
    def expected_rmse(self) -> summaries.Gain:
        """A calibrated posterior's variance is its expected squared error, with less noise."""
        return summaries.bootstrap(rmse_gain, *self.pair("variance"))

    @cached_property
    def width(self) -> summaries.Gain:
        return summaries.bootstrap(median_gain, *self.pair("width"))

    @property
    def narrower(self) -> summaries.Gain:
        return summaries.bootstrap(share_improved, *self.pair("width"))

    def p_value(self, score: str = "width") -> float:
        """Wilcoxon's two-sided signed-rank test."""
        return float(2 * stats.norm.sf(abs(wilcoxon_z(*self.pair(score)))))


def contrast(scores: pd.DataFrame, before: str, after: str, block: str) -> Contrast:
    """Compare two conditions. The scores of studies that share their agents can be stacked."""
    return Contrast(
        summaries.block_scores(scores, block, before), summaries.block_scores(scores, block, after)
    )


@styled
def widths_figure(study: summaries.Simulated) -> Figure:
    """Each agent's interval widths under C against those under B."""
    blocks = [block for block in ("alpha", "delta") if study.quantities(block)]
    figure, axes = panels(1, len(blocks), height=2.9)
    for panel, block in zip(axes, blocks, strict=True):
        before, after = contrast(study.scores, "B", "C", block).pair("width")
        ends = np.array([min(before.min(), after.min()), max(before.max(), after.max())])
        panel.plot(ends, ends, color=GREY, linewidth=0.8)
        panel.scatter(before, after, 14, BLUE, alpha=0.6, linewidth=0)
        panel.set(
            title=f"Width of the interval for {summaries.BLOCK_NAMES[block]}",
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
def gains_figure(study: summaries.Simulated) -> Figure:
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
    axes[0].set_yticks(range(len(blocks)), [summaries.BLOCK_NAMES[block] for block in blocks])
    axes[0].invert_yaxis()
    figure.legend(
        axes[1].lines[:2], ["RMSE", "Interval width"], loc="outside lower center", ncols=2
    )
    return figure


def conditions_table(study: summaries.Simulated) -> pd.DataFrame:
    def errors(block: str, condition: str) -> dict[str, str]:
        scores, name = study.block(block, condition), summaries.BLOCK_NAMES[block]
        rmse = {f"{name} RMSE": num(summaries.root_mean(scores["squared_error"]).value, 3)}
        return rmse if block == "beta" else rmse | {f"{name} width": num(scores["width"].mean(), 3)}

    return pd.DataFrame(
        {"Condition": part.name, "M + N": f"{part.M} + {part.N}"}
        | {
            column: text
            for block in summaries.present_blocks(study, ("alpha", "delta", "beta"))
            for column, text in errors(block, part.name).items()
        }
        for part in study.settings.slices
    )


def contrast_table(study: summaries.Simulated, pairs: Sequence[str] = ("AB", "BC")) -> pd.DataFrame:
    rows = []
    for before, after in map(tuple, pairs):
        for block in summaries.present_blocks(study, ("alpha", "delta", "beta_contrast")):
            compared = contrast(study.scores, before, after, block)
            rows.append(
                {
                    "Contrast": f"{before} to {after}",
                    "For": summaries.BLOCK_NAMES[block],
                    "RMSE gain": summaries.gain_text(compared.rmse),
                    "Width gain": summaries.gain_text(compared.width),
                    "Narrower": f"{num(compared.narrower.value, 0)}%",
                    "Wilcoxon p": prob(compared.p_value(), 3),
                }
            )
    return pd.DataFrame(rows)


@dataclass(frozen=True, eq=False)
class Weighted:
    """A posterior for each of several agents, as weights on shared draws."""

    weights: Floats  # (agents, draws), each row summing to 1

    @property
    def ess(self) -> Floats:
        return 1 / np.einsum("ad,ad->a", self.weights, self.weights)

    def mean(self, values: Floats) -> Floats:
        return self.weights @ values.reshape(len(values), -1).astype(np.float32)

    def quantiles(self, values: Floats, shares: Sequence[float]) -> Floats:
        """(agents, shares)."""
        order = np.argsort(values)
        places = [np.searchsorted(row[order].cumsum(), shares) for row in self.weights]
        return values[order][np.minimum(places, len(values) - 1)]


class PriorPool:
    """Prior draws, with the log-probability that each gives to every choice in a design."""

    def __init__(self, design: Design, prior: AlphaPrior, size: int, rng: np.random.Generator):
        self.menus = design.menus
        self.draws: Parameters = draw_prior(design, prior, rng, size)
        values = item_values(design, self.draws).astype(np.float32)
        self._log_probability = np.concatenate(
            [
                log_softmax(choice_rule.menu_values(batch, self.menus), axis=-1)[
                    :, self.menus != PAD
                ]
                for batch in in_batches(values, self.menus)
            ]
        )

    def posterior(self, chosen: Integers, seen: Flags) -> Weighted:
        """Given each agent's chosen items, (agents, menus), in the menus marked as `seen`."""
        picked = ((self.menus == chosen[..., None]) & seen[:, None])[:, self.menus != PAD]
        weights = picked.astype(np.float32) @ self._log_probability.T
        weights -= weights.max(axis=1, keepdims=True)
        np.exp(np.maximum(weights, -50, out=weights), out=weights)  # denormals are slow
        weights /= weights.sum(axis=1, keepdims=True)
        return Weighted(weights)


@dataclass(frozen=True, kw_only=True)
class DesignVariation(Study):
    """How far the matched study's results move when its design is drawn again.

    The same agents meet each of many designs, the book's own first. Stan would need hours, so a
    posterior is one pool of prior draws, weighted by their likelihood. That works only while the
    choices say little. For the few agents with a large alpha, `ess` shows the weight on few draws.
    """

    matched: Simulation
    designs: int = 20
    batches: int = 3  # each of as many agents as the matched study has
    pool: int = 60_000

    @property
    def label(self) -> str:
        return "design-variation"

    @property
    def count(self) -> int:
        return self.designs

    def replicate(self, index: int, rng: np.random.Generator) -> Tables:
        ours = self.matched.design
        assert isinstance(ours, Foundational)
        study = replace(self.matched, design=replace(ours, seed=ours.seed + index))
        design = study.design.build()
        pool = PriorPool(design, study.prior, self.pool, rng)
        tables = []
        for agents in np.arange(self.batches * study.count).reshape(self.batches, -1):
            truths, choices = zip(*map(study.agent, agents.tolist()), strict=True)
            chosen = np.stack([each.chosen for each in choices])
            for part in study.slices:
                found = _scores(pool.posterior(chosen, part.rows(design)), pool.draws, truths)
                tables.append(found.assign(condition=part.name, agent=agents))
        return {"scores": pd.concat(tables)}


def _scores(posterior: Weighted, draws: Parameters, truths: tuple[Parameters, ...]) -> pd.DataFrame:
    blocks: dict[str, Callable[[Parameters], Floats]] = {
        "alpha": lambda p: p.alpha,
        "delta": lambda p: p.delta,
        "beta": lambda p: p.beta,
        "beta_contrast": lambda p: p.beta[..., 1:, :] - p.beta[..., :1, :],
    }
    columns = {"ess": posterior.ess.round(-1)}
    for name, pick in blocks.items():
        errors = posterior.mean(pick(draws)) - np.stack([np.ravel(pick(t)) for t in truths])
        columns[f"{name} error"] = np.sqrt(np.mean(errors**2, axis=1))
    # With three consequences the two steps sum to 1, so their intervals are equally wide.
    for name, values in (("alpha", draws.alpha), ("delta", draws.delta[:, 0])):
        columns[f"{name} width"] = np.ptp(posterior.quantiles(values, (0.05, 0.95)), axis=1)
    return pd.DataFrame(columns).round(3).astype(np.float32)


@dataclass(frozen=True, eq=False)
class AcrossDesigns:
    settings: DesignVariation
    table: pd.DataFrame

    def scores(self, block: str, condition: str, score: str) -> Floats:
        """`width` or `squared_error`, shaped (designs, batches, agents)."""
        column = f"{block} {score.removeprefix('squared_')}"
        values = self.table[column].to_numpy(float)[self.table["condition"] == condition]
        shaped = values.reshape(self.settings.designs, self.settings.batches, -1)
        return shaped**2 if score == "squared_error" else shaped


def across_designs(settings: DesignVariation) -> AcrossDesigns:
    return AcrossDesigns(settings, run(settings)["scores"].astype({"condition": "category"}))


def design_sd(statistics: Floats) -> float:
    """The part of a statistic's spread that is due to the design, from (designs, batches).

    Design means also vary through the luck of the choices. A two-way analysis of variance
    measures that by the residuals, and takes it out.
    """
    designs, batches = statistics.shape
    centred = statistics - statistics.mean(axis=0)
    effects = centred.mean(axis=1, keepdims=True)
    noise = np.sum((centred - effects) ** 2) / ((designs - 1) * (batches - 1))
    return float(np.sqrt(max(0, effects.var(ddof=1) - noise / batches)))


def matched_slices(M: int = 25, N: int = 25) -> tuple[Slice, ...]:
    """B and C have the same number of choices: B adds uncertain ones to A, and C risky ones."""
    return Slice("A", M), Slice("B", M + N), Slice("C", M, N), Slice("D", M + N, 2 * N)


MATCHED = Simulation(
    name="matched", replications=100, design=Foundational(M=50, N=50), slices=matched_slices()
)

DESIGN_VARIATION = DesignVariation(matched=MATCHED)

# One parameter fails in m_1's run. This repeats it on new agents, and does not replace it.
SBC_AGAIN = replace(SBC["m_1"], name="sbc-m_1-again")


_STATISTICS: dict[str, tuple[summaries.Paired, str]] = {
    "rmse": (rmse_gain, "squared_error"),
    "width": (median_gain, "width"),
    "narrower": (share_improved, "width"),
    "wilcoxon": (wilcoxon_z, "width"),
}
# Each contrast of the paper, with the statistics that it gives. A star adds the interval's ends.
_REPORTED = {
    ("B", "C", "alpha"): ("rmse*", "width", "narrower", "wilcoxon"),
    ("A", "B", "alpha"): ("rmse*", "width", "narrower"),
    ("B", "C", "delta"): ("rmse*", "width*", "narrower", "wilcoxon"),
}


def gains(study: summaries.Simulated, designs: AcrossDesigns) -> dict[str, Estimate]:
    scores, found = study.scores, {}
    for (before, after, block), names in _REPORTED.items():
        for name in names:
            statistic, score = _STATISTICS[name.rstrip("*")]
            pair = contrast(scores, before, after, block).pair(score)
            gain = summaries.bootstrap(statistic, *pair)
            elsewhere = statistic(*(designs.scores(block, c, score) for c in (before, after)))
            se = float(np.hypot(gain.se, design_sd(elsewhere)))
            claim = f"gain-{before}{after}-{block}-{name.rstrip('*')}".lower()
            found[claim] = Estimate(gain.value, se)
            if name.endswith("*"):
                found[f"{claim}-low"] = Estimate(gain.low, se)
                found[f"{claim}-high"] = Estimate(gain.high, se)
    beta = contrast(scores, "B", "C", "beta_contrast").expected_rmse
    errors = (designs.scores("beta_contrast", c, "squared_error") for c in "BC")
    se = float(np.hypot(beta.se, design_sd(rmse_gain(*errors))))
    return found | {"gain-bc-beta": Estimate(beta.value, se)}


def _levels(study: summaries.Simulated, designs: AcrossDesigns) -> dict[str, Estimate]:
    found = {}
    for condition in (part.name for part in study.settings.slices):
        for block in summaries.PARAMETERS:
            scores, claim = study.block(block, condition), f"level-{condition.lower()}-{block}"
            rmse = summaries.root_mean(scores["squared_error"])
            elsewhere = np.sqrt(designs.scores(block, condition, "squared_error").mean(axis=-1))
            found[f"{claim}-rmse"] = Estimate(rmse.value, np.hypot(rmse.se, design_sd(elsewhere)))
            if block != "beta":
                width = monte_carlo.mean(scores["width"])
                between = design_sd(designs.scores(block, condition, "width").mean(axis=-1))
                found[f"{claim}-width"] = Estimate(width.value, np.hypot(width.se, between))
    return found


def estimates() -> dict[str, Estimate]:
    """The paper's design was another random draw, so our errors include that between designs."""
    study, designs = summaries.simulated(MATCHED), across_designs(DESIGN_VARIATION)
    return gains(study, designs) | _levels(study, designs)


CATALOG = [
    Entry("matched", "paper", ("fig-matched-widths", "fig-matched-gains"), (MATCHED,)),
    Entry("design-variation", "paper", (), (DESIGN_VARIATION,)),
    Entry("sbc-again", "beyond", (), (SBC_AGAIN,)),
]


def findings() -> Iterator[Finding]:
    added = contrast(summaries.simulated(MATCHED).scores, "A", "C", "beta_contrast").rmse
    statement = "A to C: gain in the RMSE of β's contrasts from adding lotteries, %"
    yield Finding("gain-ac-beta", "6.4.3", statement, Estimate(added.value, added.se))
