"""Posterior predictive checks, from draws of the item values alpha * eta."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seu import model
from seu.choices import Choices, Floats, Integers

_CELLS_AT_ONCE = 1_000_000


def in_batches(values: Floats, menus: Integers) -> Iterator[Floats]:
    """A few draws at a time, so that memory does not grow with draws times menus."""
    size = max(1, _CELLS_AT_ONCE // menus.size)
    return (values[start : start + size] for start in range(0, len(values), size))


def predictive_checks(values: Floats, choices: Choices, rng: np.random.Generator) -> pd.DataFrame:
    """The paper's checks: three for m_0; for m_1, three per block and the joint log-likelihood.

    `observed` and `replicated` are means per choice, and `p` is P(replicated >= observed).
    """
    design, risky = choices.design, choices.design.risky
    blocks = {name: rows for name, rows in (("uncertain", ~risky), ("risky", risky)) if rows.any()}
    if len(blocks) == 2:
        blocks["both"] = np.ones_like(risky)
    means: dict[tuple[str, str], list[Floats]] = {}
    for batch in in_batches(values, design.menus):
        for statistic, scores in _scores(batch, choices, rng).items():
            for block, rows in blocks.items():
                if block != "both" or statistic == "log-likelihood":
                    means.setdefault((block, statistic), []).append(scores[..., rows].mean(axis=-1))
    return pd.DataFrame(
        {"block": block, "statistic": statistic} | _compare(*np.concatenate(batches, axis=1))
        for (block, statistic), batches in means.items()
    )


def agreement(chosen: Integers, problems: Integers) -> Floats:
    """The share of pairs of presentations of one problem that got the same answer, (...).

    `problems` numbers each presentation's problem from 0.
    """
    sizes = np.bincount(problems)
    answers = problems * (chosen.max() + 1) + chosen

    def agreeing_pairs(row: Integers) -> int:
        counts = np.unique(row, return_counts=True)[1]
        return int(counts @ (counts - 1))

    return np.apply_along_axis(agreeing_pairs, -1, answers) / (sizes @ (sizes - 1))


def agreement_check(
    values: Floats, choices: Choices, rng: np.random.Generator, problems: ArrayLike | None = None
) -> dict[str, float] | None:
    """Do repeats of a problem agree more often than independent choices would?

    A small `p` says that they do. Without `problems`, presentations of one menu count as one
    problem. Returns None where nothing is repeated.
    """
    menus = choices.design.menus
    labels = choices.design.distinct_menus()[1] if problems is None else problems
    numbers = np.unique(labels, return_inverse=True)[1]
    if np.bincount(numbers).max() < 2:
        return None
    replicated = [
        agreement(model.draw_choices(batch, menus, rng), numbers)
        for batch in in_batches(values, menus)
    ]
    return _compare(agreement(choices.chosen, numbers), np.concatenate(replicated))


def _scores(values: Floats, choices: Choices, rng: np.random.Generator) -> dict[str, Floats]:
    """Each statistic's term for the observed and a replicated choice, (2, draws, presentations)."""
    menus = choices.design.menus
    probabilities = model.choice_probabilities(values, menus)
    answers = np.stack(np.broadcast_arrays(choices.chosen, model.draw_choices(values, menus, rng)))
    of_answer = (probabilities * (menus == answers[..., None])).sum(axis=-1)
    return {
        "log-likelihood": np.log(np.maximum(of_answer, np.finfo(float).tiny)),
        "modal choice": (of_answer >= probabilities.max(axis=-1) - 1e-9).astype(float),
        "chosen probability": of_answer,
    }


def _compare(observed: Floats, replicated: Floats) -> dict[str, float]:
    return {
        "observed": float(np.mean(observed)),
        "replicated": float(np.mean(replicated)),
        "p": float(np.mean(replicated >= observed - 1e-12)),
    }
