"""The model's mathematics in NumPy, written apart from the Stan so that each tests the other.

Parameters may carry any leading axes (draws, say); results carry the same ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax, softmax

from seu.choices import PAD, Choices, Design, Floats, Integers
from seu.errors import SeuError


@dataclass(frozen=True)
class AlphaPrior:
    """Lognormal: log(alpha) has mean `mu` and standard deviation `sigma`."""

    mu: float = 0.0
    sigma: float = 1.0

    def __post_init__(self) -> None:
        if not (abs(self.mu) <= 20 and 0 < self.sigma <= 20):
            raise SeuError(
                "The prior on log(alpha) needs a mean between -20 and 20 and a standard deviation"
                f" above 0 and at most 20, not {self.mu:g} and {self.sigma:g}."
            )

    def __str__(self) -> str:
        return f"Lognormal({self.mu:g}, {self.sigma:g})"


M_0_PRIOR = AlphaPrior(0.0, 1.0)
M_01_PRIOR = AlphaPrior(3.0, 0.75)
M_02_PRIOR = AlphaPrior(3.5, 0.75)


@dataclass(frozen=True, eq=False)
class Parameters:
    alpha: Floats  # (...)
    beta: Floats  # (..., K, D)
    delta: Floats  # (..., K - 1)


def draw_prior(
    design: Design, prior: AlphaPrior, rng: np.random.Generator, size: int | None = None
) -> Parameters:
    shape = () if size is None else (size,)
    return Parameters(
        alpha=np.asarray(rng.lognormal(prior.mu, prior.sigma, shape)),
        beta=rng.normal(size=(*shape, design.consequences, design.features.shape[1])),
        delta=rng.dirichlet(np.ones(design.consequences - 1), shape),
    )


def utilities(delta: Floats) -> Floats:
    """upsilon, (..., K): 0, then the running sum of the steps."""
    return np.cumsum(np.insert(delta, 0, 0.0, axis=-1), axis=-1)


def beliefs(features: Floats, beta: Floats) -> Floats:
    """psi, (..., R, K)."""
    return softmax(features @ np.swapaxes(beta, -1, -2), axis=-1)


def expected_utilities(design: Design, beta: Floats, delta: Floats) -> Floats:
    """eta, (..., R + S): the uncertain items, then the lotteries."""
    upsilon = utilities(delta)
    eta = np.einsum("...rk,...k->...r", beliefs(design.features, beta), upsilon)
    if design.lotteries is None:
        return eta
    return np.concatenate([eta, upsilon @ design.lotteries.T], axis=-1)


def item_values(design: Design, parameters: Parameters) -> Floats:
    """alpha * eta, (..., R + S): all that the choice rule sees."""
    eta = expected_utilities(design, parameters.beta, parameters.delta)
    return np.asarray(parameters.alpha)[..., None] * eta


def menu_values(values: Floats, menus: Integers) -> Floats:
    """Values by slot, (..., menus, slots), with minus infinity in the empty slots."""
    return np.where(menus == PAD, -np.inf, values[..., menus])


def choice_probabilities(values: Floats, menus: Integers) -> Floats:
    """The softmax of `values` (alpha * eta) over each menu, (..., menus, slots)."""
    return softmax(menu_values(values, menus), axis=-1)


def log_likelihood(values: Floats, choices: Choices) -> Floats:
    """The log-probability of each choice, (..., presentations)."""
    menus = choices.design.menus
    slot = (menus == choices.chosen[:, None]).argmax(axis=1)
    return log_softmax(menu_values(values, menus), axis=-1)[..., np.arange(len(menus)), slot]


def draw_choices(values: Floats, menus: Integers, rng: np.random.Generator) -> Integers:
    """One chosen item per menu, (..., menus), by adding Gumbel noise and taking the best."""
    offered = menu_values(values, menus)
    slot = (offered + rng.gumbel(size=offered.shape)).argmax(axis=-1)
    return menus[np.arange(len(menus)), slot]


def simulate(design: Design, parameters: Parameters, rng: np.random.Generator) -> Choices:
    """The choices of one simulated agent."""
    return Choices(design, draw_choices(item_values(design, parameters), design.menus, rng))


def best_slots(values: Floats, menus: Integers) -> np.ndarray:
    """Which slots hold an item of the highest value in their menu, ties included."""
    offered = menu_values(values, menus)
    return offered >= offered.max(axis=-1, keepdims=True) - 1e-9


def maximizer_rate(values: Floats, menus: Integers) -> Floats:
    """The expected share of choices that go to a best item of their menu, (...)."""
    on_best = choice_probabilities(values, menus) * best_slots(values, menus)
    return on_best.sum(axis=-1).mean(axis=-1)


def chance_rate(design: Design) -> float:
    """The maximizer rate of an agent that ignores the items, where no two are tied."""
    return float(np.mean(1 / design.sizes))
