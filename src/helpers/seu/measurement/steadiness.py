"""The threshold: an agent's noise in points of chance, which no study's amounts rescale."""

import numpy as np

from seu.data.choices import Floats
from seu.measurement.rules import money_share, offers_amounts
from seu.models.base import Fit
from seu.stats.choice_rule import best_slots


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
    taken = choices.design.menus == choices.chosen[:, None]
    return bool(best_slots(fit.values, choices.design.menus)[:, taken].all(axis=1).any())
