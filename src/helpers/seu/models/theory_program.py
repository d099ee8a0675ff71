"""A theory as Stan takes it: `models/shared/theory.stan` with the parts filled in, and its data."""

import functools
from typing import TYPE_CHECKING

import jinja2
import numpy as np

from seu.data.choices import Choices, Integers
from seu.inference.programs import StanData, source
from seu.models.parts import PARTS, Part, parameters_of
from seu.models.theory_data import choice_data

if TYPE_CHECKING:
    from seu.models.theories import Theory


def theory_program(theory: "Theory") -> str:
    parts = _compiled(theory)
    every, plain = (parameters_of(parts, split) for split in (True, False))
    return _frame().render(parts=parts, parameters=every.values(), twins=every.keys() - plain)


def theory_data(theory: "Theory", choices: Choices, subjects: Integers, count: int) -> StanData:
    """For `count` subjects, with no guess at their likelihoods."""
    design, parts = choices.design, _compiled(theory)
    names, every = theory.parameters(design), parameters_of(parts, split=True)
    idle = {n: p.to_real(p.resting) for n, p in theory.declared.items() if n not in names}
    cases, (mean, sd, shift) = theory.cases(design, subjects), theory.priors(design)
    own_mean = np.zeros((count, cases.covariates.shape[1]))
    share = 1 / np.bincount(cases.subject)[cases.subject, None]
    np.add.at(own_mean, cases.subject, share * cases.covariates)
    return {
        **{f"uses_{part.name}": int(theory.has(part.name)) for part in parts},
        "by_menu": int("noise" in theory.parts),
        "slips": int("slip" in theory.parts),
        "P": len(names),
        "free": 1.0 * np.equal.outer(names, list(every)),
        "fixed": np.array([idle.get(name, 0) for name in every], float),
        "prior_mean": mean,
        "prior_sd": sd,
        "shift_scale": shift,
        "pooled": 0,
        "N": count,
        "E": own_mean.shape[1],
        "A": len(cases.subject),
        "case_subject": cases.subject + 1,
        "mean_covariates": own_mean.mean(axis=0),
        "subject_covariates": own_mean - own_mean.mean(axis=0),
        "case_covariates": cases.covariates - own_mean[cases.subject],
        "guess_information": np.zeros((len(names), len(names), count)),
        "guess_score": np.zeros((len(names), count)),
        "guess_centre": mean,
        "guess_error": sd**2,
        **choice_data(cases, choices, theory.parts, theory.split),
    }


def _compiled(theory: "Theory") -> tuple[Part, ...]:
    """The parts in the program: all that are built in, unless some part is not."""
    own = tuple(theory.parts.values())
    return tuple(PARTS.values()) if all(part in PARTS.values() for part in own) else own


@functools.cache
def _frame() -> jinja2.Template:
    return jinja2.Template(source("shared/theory"), undefined=jinja2.StrictUndefined)
