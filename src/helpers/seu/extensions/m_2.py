"""m_2, which gives lotteries an alpha of their own, and a check of whether m_1 needs that."""

from dataclasses import replace

import numpy as np

from seu import model
from seu.choices import PAD, Choices, Design, Floats
from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.posterior import DEFAULT_SAMPLER, Posterior, Seed, sample
from seu.inference.programs import tuned_data
from seu.model import AlphaPrior
from seu.predictive import in_batches

MONITORED = ("ratio", "alpha_uncertain", "alpha_risky", "delta", "eta")


def has_two_blocks(design: Design) -> bool:
    """Whether some menus hold only uncertain items, and all the others only lotteries."""
    risky_menus = design.menus[design.risky]
    mixed = (risky_menus != PAD) & (risky_menus < len(design.features))
    return 0 < len(risky_menus) < len(design.menus) and not mixed.any()


def fit_m_2(
    choices: Choices,
    prior: AlphaPrior,
    *,
    sampler: Sampler = DEFAULT_SAMPLER,
    seed: Seed = 0,
    engine: str | None = None,
) -> Posterior:
    """Fit `alpha_uncertain` and `alpha_risky`, each under `prior`.

    The result also has their `ratio`, risky to uncertain, and `delta` and `eta`.
    """
    if not has_two_blocks(choices.design):
        raise SeuError(
            "m_2 needs some menus of uncertain items and some of lotteries, and none that"
            " mixes the two. Use `fit` for these choices."
        )
    posterior = sample("m_2", tuned_data(choices, prior), MONITORED, sampler, seed, engine)
    return replace(posterior, draws={name: posterior.draws[name] for name in MONITORED})


def item_values(
    design: Design, alpha_uncertain: Floats, alpha_risky: Floats, eta: Floats
) -> Floats:
    """Each item's expected utility times the alpha of its kind, (..., R + S)."""
    uncertain = np.arange(design.item_count) < len(design.features)
    return np.where(uncertain, alpha_uncertain[..., None], alpha_risky[..., None]) * eta


def single_alpha_check(values: Floats, choices: Choices, rng: np.random.Generator) -> float | None:
    """A posterior predictive p-value for m_1's single alpha, from its draws of alpha * eta.

    Near 0, the risky choices are sharper than the uncertain ones allow; near 1, they are
    blunter. Returns None unless the design has two separate blocks.
    """
    design = choices.design
    if not has_two_blocks(design):
        return None
    risky, as_large = design.risky, []
    for batch in in_batches(values, design.menus):
        probabilities = model.choice_probabilities(batch, design.menus)
        offered = batch[:, design.menus]
        centred = offered - (probabilities * offered).sum(axis=-1, keepdims=True)
        information = (probabilities * centred**2).sum(axis=-1)
        # A choice's score for log(alpha) is its value less a constant, which cancels here.
        replicated = model.draw_choices(batch, design.menus, rng)
        excess = np.take_along_axis(batch, replicated, axis=1) - batch[:, choices.chosen]
        # Score over information, risky less uncertain, multiplied through by both informations.
        gap = excess[:, risky].sum(axis=1) * information[:, ~risky].sum(axis=1)
        gap -= excess[:, ~risky].sum(axis=1) * information[:, risky].sum(axis=1)
        as_large.append((np.sign(gap) + 1) / 2)  # a tie counts half, or perfect choices would alarm
    return float(np.concatenate(as_large).mean())
