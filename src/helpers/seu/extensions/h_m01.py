"""h_m01: log(alpha) as a line in the conditions' level, with scatter between conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seu.choices import Choices, Floats
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, sample
from seu.inference.programs import StanData, belief_data, menu_data, prior_data
from seu.model import AlphaPrior

MONITORED = ("slope", "height", "scatter", "alpha", "delta")


@dataclass(frozen=True)
class TrendPrior:
    """Scales, in units of log(alpha), of two normal priors centred on zero."""

    change: float = 1.0  # of the line, from the lowest level to the highest
    scatter: float = 0.3  # of the standard deviation about the line

    def __post_init__(self) -> None:
        if not (0 < self.change <= 20 and 0 < self.scatter <= 20):
            raise SeuError(
                "The scales of the priors on change and scatter must be above 0 and at most 20,"
                f" not {self.change:g} and {self.scatter:g}."
            )

    def slope_scale(self, levels: Floats) -> float:
        return self.change / float(np.ptp(levels))


DEFAULT_TREND_PRIOR = TrendPrior()


def fit_h_m01(
    conditions: Mapping[float, Choices],
    prior: AlphaPrior,
    trend_prior: TrendPrior = DEFAULT_TREND_PRIOR,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Posterior:
    """Fit all `conditions`, keyed by their numeric level, at once.

    `prior` is for the line's `height`, its log(alpha) at the mean level. The result also has
    `slope` and `scatter`, and `alpha` and `delta` by condition in the order given.
    """
    data = tuned_data(conditions, prior, trend_prior)
    posterior = sample("h_m01", data, MONITORED, sampler, seed, engine)
    return replace(posterior, draws={name: posterior.draws[name] for name in MONITORED})


def tuned_data(
    conditions: Mapping[float, Choices], prior: AlphaPrior, trend_prior: TrendPrior
) -> StanData:
    levels = _levels(conditions)
    parts = [belief_data(choices.design) | menu_data(choices) for choices in conditions.values()]
    if len(counts := {part["K"] for part in parts}) > 1:
        raise SeuError(f"All conditions need the same number of consequences: {sorted(counts)}.")
    sizes = {name: max(part.get(name, 1) for part in parts) for name in "KRPSUW"}
    padded = [_padded(part, sizes) for part in parts]
    return (
        sizes
        | {name: np.stack([part[name] for part in padded]) for name in padded[0]}
        | {"C": len(levels), "level": levels, "contrasts": parts[0]["contrasts"]}
        | {"slope_scale": trend_prior.slope_scale(levels), "scatter_scale": trend_prior.scatter}
        | prior_data(prior)
    )


def _levels(conditions: Mapping[float, Choices]) -> Floats:
    try:
        levels = np.array(list(conditions), dtype=float)
    except (TypeError, ValueError):
        levels = np.array([np.nan])
    if levels.ndim != 1 or not np.isfinite(levels).all() or len(set(levels)) < 2:
        raise SeuError(
            "h_m01 needs two or more conditions, each keyed by a finite number such as its"
            f" temperature, not {list(conditions)}."
        )
    return levels


def _padded(part: StanData, sizes: dict[str, int]) -> StanData:
    """One condition's arrays, with items that are never offered and menus never shown."""
    K, R, P, S, U, W = (sizes[name] for name in "KRPSUW")
    place = np.concatenate([np.arange(part["R"]), R + np.arange(part.get("S", 0)), [R + S]])
    picked = np.zeros(R + S)
    picked[place[:-1]] = part["picked"]
    slots = _grown(place[part["slots"] - 1].reshape(part["W"], -1), (W, U), R + S)
    slots[:, part["U"] :] = slots[:, :1]  # an empty menu would have no normalizer
    return {
        "scores": _grown(part["scores"], (R, P)),
        "lotteries": _grown(part.get("lotteries", np.zeros((0, K))), (S, K)),
        "slots": slots.ravel() + 1,
        "shown": _grown(part["shown"], (U,)),
        "picked": picked,
    }


def _grown(array: Any, shape: Sequence[int], fill: int = 0) -> Any:
    room = [(0, wanted - held) for wanted, held in zip(shape, array.shape, strict=True)]
    return np.pad(array, room, constant_values=fill)
