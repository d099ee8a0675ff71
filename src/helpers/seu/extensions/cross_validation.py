"""Does m_0 predict new problems better than the Luce model, which has no features?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from seu import model, monte_carlo
from seu.choices import Choices, Design, Floats, Integers
from seu.errors import SeuError
from seu.extensions.luce import luce_data
from seu.extensions.shared_noise import require_uncertain
from seu.inference.diagnostics import ess
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, generator, sample
from seu.inference.programs import tuned_data
from seu.model import AlphaPrior
from seu.monte_carlo import Estimate


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """`scores` has each choice's held-out log-probability under `m_0`, `luce` and `chance`.

    `fits` has the sampler's checks for each fold and model, and `mcse`, the Monte Carlo error
    of that fold's total score.
    """

    scores: pd.DataFrame
    fits: pd.DataFrame

    @property
    def advantage(self) -> Estimate:
        """m_0's total score less Luce's, with a standard error over problems."""
        totals = self.scores.groupby("problem").sum()
        value, se = monte_carlo.mean(totals["m_0"] - totals["luce"])
        return Estimate(value * len(totals), se * len(totals))


def problem_folds(design: Design, folds: int, rng: np.random.Generator) -> Integers:
    """Each presentation's fold. Presentations of the same items share one."""
    menus, problem = design.distinct_menus()
    if not 2 <= folds <= len(menus):
        raise SeuError(f"{len(menus)} problems allow 2 to {len(menus)} folds, not {folds}.")
    return (rng.permutation(len(menus)) % folds)[problem]


def held_out_scores(values: Floats, choices: Choices, chains: int) -> tuple[Floats, float]:
    """The log of each choice's mean probability, and the delta-method error of their sum."""
    log_likelihood = model.log_likelihood(values, choices)
    scores = logsumexp(log_likelihood, axis=0) - np.log(len(values))
    linear = np.exp(log_likelihood - scores).sum(axis=1).reshape(chains, -1)
    return scores, float(linear.std() / np.sqrt(ess(linear, "mean")))


def cross_validate(
    choices: Choices,
    prior: AlphaPrior,
    *,
    folds: int = 5,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> CrossValidation:
    """Hold out whole problems, so that no choice is predicted from a repeat of itself."""
    design, rng = choices.design, generator(seed)
    require_uncertain(design)
    fold_of = problem_folds(design, folds, rng)

    def both_models(training: Choices) -> Iterator[tuple[str, Posterior, Floats]]:
        seu = sample("m_0", tuned_data(training, prior), ("alpha",), sampler, rng, engine)
        yield "m_0", seu, seu["alpha"][:, None] * seu["eta"]
        luce = sample("luce", luce_data(training), ("spread",), sampler, rng, engine)
        yield "luce", luce, luce["value"]

    scores = {"m_0": np.empty(len(choices)), "luce": np.empty(len(choices))}
    fits = []
    for fold in range(folds):
        held = fold_of == fold
        for name, posterior, values in both_models(choices.subset(~held)):
            scores[name][held], mcse = held_out_scores(values, choices.subset(held), sampler.chains)
            fits.append({"fold": fold, "model": name, "mcse": mcse} | posterior.health())
    columns = {"problem": design.distinct_menus()[1], "chance": -np.log(design.sizes)}
    return CrossValidation(pd.DataFrame(columns | scores), pd.DataFrame(fits))
