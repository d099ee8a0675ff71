"""Do the choices depend on the items at all? A test that needs no prior and no fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.stats import chi2

from seu.data.choices import PAD, Choices, Design, Floats, Integers
from seu.formatting import between
from seu.measurement.checks.base import ALARM, Case, Check, Findings, Generator, Remark, Statistics
from seu.validation.cross_validation import problem_numbers

FEW_PROBLEMS = 20  # with fewer, even an agent that never errs may not be told from a guesser
_CELLS_AT_ONCE = 1_000_000


def chance_p_value(choices: Choices, shuffles: int = 1999) -> float:
    """The p-value of the hypothesis that, within each problem, no item is favoured.

    A problem is a set of items put to one subject. Its wins are shuffled among its items, all
    its repeats together, so the level holds however much the repeats depend on one another.
    Each item's wins beyond chance are scored singly, and pooled along whatever describes the
    items, which has power where each is seldom offered. The best of these scores is the statistic.
    """
    design, rng = choices.design, np.random.default_rng(0)
    menus, wins, first = _problems(choices)
    offered, shown = menus != PAD, wins.sum(axis=1, keepdims=True)
    excess = (wins - shown * offered / offered.sum(axis=1, keepdims=True)) / np.sqrt(shown)
    variance = np.broadcast_to((excess**2).sum(axis=1) / offered.sum(axis=1), menus.T.shape).T

    def totals(owner: Integers) -> csr_array:
        return csr_array((np.ones(len(owner)), (np.arange(len(owner)), owner)))

    # Each item, and each item for each subject, in units of its standard deviation.
    owners = [menus[offered]]
    if design.subjects is not None:
        codes = (design.subjects[first, None] * design.item_count + menus)[offered]
        owners.append(np.unique(codes, return_inverse=True)[1])
    singly = [(totals(own), np.bincount(own, variance[offered]).clip(1e-12)) for own in owners]
    described = [block[: owners[0].max() + 1] for block in _descriptions(design)]

    single, pooled = [], []
    for batch in _shuffled(excess, offered, shuffles, rng):
        sums = [batch @ total for total, _ in singly]
        single.append([s**2 @ (1 / v) for s, (_, v) in zip(sums, singly, strict=True)])
        pooled.append([sums[0] @ block for block in described])
    scores = list(np.concatenate(single, axis=1))
    for block in map(np.concatenate, zip(*pooled, strict=True)):
        scores.append(block**2 @ (1 / (block**2).mean(axis=0).clip(1e-12)))
    best = np.min([_log_tail(score) for score in scores], axis=0)
    return float(np.mean(best <= best[0] + 1e-9))


def _problems(choices: Choices) -> tuple[Integers, Floats, Integers]:
    """Each problem's items, how often each of them won, and the row that first shows it."""
    problem = problem_numbers(choices.design)
    first = np.unique(problem, return_index=True)[1]
    menus = -np.sort(-choices.design.menus[first], axis=1)
    wins = np.zeros(menus.shape)
    slot = (menus[problem] == choices.chosen[:, None]).argmax(axis=1)
    np.add.at(wins, (problem, slot), choices.times)
    return menus, wins, first


def _shuffled(
    excess: Floats, offered: np.ndarray, shuffles: int, rng: Generator
) -> Iterator[Floats]:
    """Batches of rows over the filled slots: first the data as they are, and then shuffles."""
    sizes, flat = offered.sum(axis=1), excess[offered]
    starts = sizes.cumsum() - sizes
    places = [starts[sizes == size, None] + np.arange(size) for size in np.unique(sizes)]
    yield flat[None]
    at_once = max(1, _CELLS_AT_ONCE // len(flat))
    for count in np.diff([*range(0, shuffles, at_once), shuffles]):
        batch = np.empty((count, len(flat)))
        for slots in places:
            batch[:, slots] = rng.permuted(
                np.broadcast_to(flat[slots], (count, *slots.shape)), axis=2
            )
        yield batch


def _descriptions(design: Design) -> Iterator[Floats]:
    """Blocks of columns, (items, columns): the features, a lottery's mean, and its shape."""
    uncertain = len(design.features)
    yield np.pad(design.features, [(0, design.lottery_count), (0, 0)])
    if (stakes := design.prospects) is not None:
        x, rank = stakes.amounts / np.abs(stakes.amounts).max(), np.arange(len(stakes.amounts))
        doubt = stakes.matrix(stakes.optimistic - stakes.pessimistic) @ x
        shapes = np.column_stack([x, np.sign(x) * np.sqrt(np.abs(x)), x**2, np.sign(x), rank])
        stated = np.column_stack([stakes.matrix() @ shapes, doubt])
    elif design.lotteries is not None:
        stated = np.column_stack(
            [design.lotteries @ np.arange(design.consequences), design.lotteries]
        )
    else:
        return
    stated = np.pad(stated - stated.mean(axis=0), [(uncertain, 0), (0, 0)])
    yield from (stated[:, :1], stated[:, 1:])


def _log_tail(scores: Floats) -> Floats:
    """Puts scores on one scale, by the chi-square with their mean and variance."""
    mean, variance = scores.mean(), scores.var()
    if variance <= 1e-12 * max(1, mean**2):
        return np.zeros(len(scores))
    return chi2.logsf(2 * mean * scores / variance, 2 * mean**2 / variance)


def pearson_p_value(choices: Choices) -> float:
    """Pearson's test of the same hypothesis, which takes each repeat for an independent choice."""
    menus, wins, _ = _problems(choices)
    sizes = (menus != PAD).sum(axis=1)
    pearson = np.sum((wins**2).sum(axis=1) * sizes / wins.sum(axis=1)) - wins.sum()
    return float(chi2.sf(pearson, np.sum(sizes - 1)))


def statistics(case: Case, rng: Generator) -> Statistics:
    return {
        "chance_p": chance_p_value(case.choices),
        "problems": problem_numbers(case.choices.design).max() + 1,
        "independent_p": pearson_p_value(case.choices),
    }


def guessers(findings: Findings) -> "pd.Series[bool]":
    """The conditions that cannot be told from chance, and not merely for want of menus."""
    table = findings.conditions
    few = (table["problems"] < FEW_PROBLEMS) & (table["independent_p"] <= ALARM)
    return (table["chance_p"] > ALARM) & ~few


def judge(findings: Findings) -> Remark:
    table = findings.conditions
    if not (untold := table["chance_p"] > ALARM).any():
        return (
            "ok",
            f"The choices depend on the items (p ≤ {max(table['chance_p'].max(), 0.01):.2f}).",
        )
    if (few := untold & ~guessers(findings)).equals(untold):
        return "note", (
            f"The items' shares are uneven{findings.where(few)} (p ≤ "
            f"{max(table['independent_p'][few].max(), 0.01):.2f}) if the repeats of a menu are "
            f"independent. It takes about {FEW_PROBLEMS} different menus to tell that from a "
            f"guesser that repeats itself, and this design has "
            f"{between(table['problems'][few], str)}."
        )
    text = (
        f"The choices cannot be told from chance{findings.where(untold & ~few)}, counting the "
        "repeats of a menu as one problem. Do not read α as evidence of sensitivity: the prior "
        "keeps it above zero even for an agent that picks at random or by position."
    )
    return "warning", text, untold & ~few


CHECK = Check("Chance", judge, statistics, doubt="The choices may be guesses")
