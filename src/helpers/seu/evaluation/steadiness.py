"""Steadiness: how often an agent takes the gamble that is better by its own lights."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import expit

from seu.data.choices import Choices, Floats
from seu.evaluation.battery import Battery
from seu.inference.engines import in_process
from seu.models import Model, model_named
from seu.models.base import Fit

# Two utilities by two weightings, all with the same number of parameters. Expected value and
# expected utility are special cases, and so is maxmin wherever the chances are stated.
FORMS = ("prospect", "prospect+tk", "prospect+cara", "prospect+cara+tk")
GAPS = np.array([0.5, 1, 2, 4, 8, 16]) / 100  # in chance, over which steadiness is a mean
NOISE = ("alpha", "lapse", "position")  # all that it depends on
_SEARCHES = 3
_SHORTCUTS: dict[str, tuple[str, Callable[[Floats, Floats], float]]] = {
    "chance of a gain": ("takes the best chance of any gain", lambda x, p: p[x > 0].sum()),
    "likeliest amount": ("looks only at the likeliest amount", lambda x, p: x[p.argmax()]),
    "worst amount": ("looks only at the worst amount", lambda x, _: x.min()),
    "best amount": ("looks only at the best amount", lambda x, _: x.max()),
    "extremes": ("adds the best amount to the worst", lambda x, _: x.min() + x.max()),
    "average amount": ("averages the amounts, whatever their chances", lambda x, _: x.mean()),
    "fewest outcomes": ("takes the gamble with the fewest outcomes", lambda x, _: -len(x)),
    "most outcomes": ("takes the gamble with the most outcomes", lambda x, _: len(x)),
}


def own_theory(choices: Choices) -> Model:
    """The form with the highest posterior mode. A wrong form would pass for noise."""
    models = (model_named(f"{form}+split+contextual+lapse+position") for form in FORMS)
    return max(models, key=lambda model: max(_heights(model, choices), default=-np.inf))


def steadiness(fit: Fit) -> Floats:
    """Draws of the chance of taking the better of two gambles, over `GAPS` and both orders.

    The gaps are the same for all agents, whose own tastes make different questions hard.
    """
    alpha, lapse, lean = (fit[name][:, None] for name in NOISE)
    attentive = (expit(alpha * GAPS + lean) + expit(alpha * GAPS - lean)) / 2
    return np.asarray((lapse / 2 + (1 - lapse) * attentive).mean(axis=1))


def shortcuts(gambles: Battery) -> Iterator[tuple[str, str, Floats]]:
    """More simple rules, which a theory this supple would pass off as steady tastes.

    A small table could not tell them from a theory, so `seu fit` does not try them.
    """
    branches = [np.array(gamble.outcomes, float).T for gamble in gambles.gambles.values()]
    for name, (habit, worth) in _SHORTCUTS.items():
        yield name, habit, np.array([worth(x, (low + high) / 2) for x, low, high in branches])


def _heights(model: Model, choices: Choices) -> Iterator[float]:
    with contextlib.suppress(RuntimeError):  # without stanli, the first form must do
        density = in_process(model.program(choices), model.data(choices))
        for seed in range(1, _SEARCHES + 1):
            with contextlib.suppress(RuntimeError):
                yield density.optimize(seed=seed, iter=300, init_radius=1).lp
