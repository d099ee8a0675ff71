"""m_menu: m_shared, where log(alpha) is linear in properties of the menu, such as its size."""

import numpy as np
from numpy.typing import ArrayLike

from seu.choices import Choices, Design, Floats
from seu.errors import SeuError
from seu.extensions.shared_noise import Offers, shared_data
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, sample
from seu.inference.programs import StanData
from seu.model import AlphaPrior

GAMMA_PRIOR_SD = 0.5


def problem_covariates(design: Design, covariates: ArrayLike) -> Floats:
    """One centred row per problem, from a row (or a number) per presentation."""
    rows = np.asarray(covariates, dtype=float)
    rows = rows[:, None] if rows.ndim == 1 else rows
    if rows.ndim != 2 or len(rows) != len(design.menus) or not rows.size:
        raise SeuError(f"Give one row of covariates for each of the {len(design.menus)} choices.")
    if not np.isfinite(rows).all():
        raise SeuError("Covariates must be finite numbers. Drop the choices that lack one.")
    problem = design.distinct_menus()[1]
    by_problem = rows[np.unique(problem, return_index=True)[1]]
    if (differs := ~np.isclose(rows, by_problem[problem]).all(axis=1)).any():
        raise SeuError(
            f"Choice {differs.argmax()} has other covariates than an earlier one from the same"
            " items. A covariate must depend on the menu alone."
        )
    if (constant := np.ptp(by_problem, axis=0) == 0).any():
        raise SeuError(f"Covariate {constant.argmax()} is the same in every menu. Leave it out.")
    return by_problem - by_problem.mean(axis=0)


def menu_effects_data(choices: Choices, prior: AlphaPrior, covariates: ArrayLike) -> StanData:
    x = problem_covariates(choices.design, covariates)
    problem = Offers.of(choices.design).problem + 1
    return shared_data(choices, prior) | {"C": x.shape[1], "x": x, "problem": problem}


def fit_menu_effects(
    choices: Choices,
    prior: AlphaPrior,
    covariates: ArrayLike,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Posterior:
    """As `fit_shared`, with gamma: the change in log(alpha) per unit of each covariate."""
    data = menu_effects_data(choices, prior, covariates)
    return sample("m_menu", data, ("alpha", "rho", "gamma"), sampler, seed, engine)
