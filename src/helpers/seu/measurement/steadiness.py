"""The threshold: an agent's noise in points of chance, which no study's amounts rescale."""

import numpy as np

from seu.data.choices import Floats
from seu.measurement.rules import money_share, offers_amounts
from seu.models.base import Fit

_ROWS_AT_ONCE = 100


def threshold(fit: Fit) -> Floats:
    """Draws, from a theory with `contextual` and `lapse`. See `points`."""
    return points(fit["alpha"], fit["lapse"])


def points(alpha: Floats, lapse: Floats) -> Floats:
    """The extra chance of the better prize, in points, that wins three choices in four.

    It is infinite where no chance would do.
    """
    with np.errstate(divide="ignore"):
        needed = 100 * np.log((1.5 - lapse) / np.maximum(0.5 - lapse, 0)) / alpha
    return np.where(needed <= 100, needed, np.inf)


def never_errs(fit: Fit) -> bool:
    """Whether some agent of the theory would have made all these choices with no noise."""
    choices = fit.choices
    if offers_amounts(choices.design) and money_share(choices) > 1 - 1e-9:
        return True
    agents = {name: x for name, x in fit.sampled.items() if "position" not in name}  # no excuse
    # The first few menus usually settle it, so a draw meets more only while it is still flawless.
    rows = np.arange(len(choices))
    for some in np.array_split(rows, 1 + len(rows) // _ROWS_AT_ONCE):
        part = choices.subset(some)
        chances = fit.model.log_probabilities(agents, part.design)
        taken = chances[:, part.design.menus == part.chosen[:, None]]
        if not (flawless := (taken >= chances.max(axis=-1) - 1e-9).all(axis=1)).any():
            return False
        agents = {name: draws[flawless] for name, draws in agents.items()}
    return True
