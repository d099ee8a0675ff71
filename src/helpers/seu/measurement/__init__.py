"""Fit each condition of a dataset and check it. The result is a set of tidy tables."""

import json
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from seu.data.choices import Floats, Tables
from seu.data.readers import Dataset, label_text
from seu.inference.engines import choose_engine, engine_version
from seu.inference.posterior import generator
from seu.measurement.case import Case, parameter_table, quantiles
from seu.measurement.checks import CHECKS, COMPARISONS
from seu.measurement.checks.base import Check
from seu.measurement.plan import Plan
from seu.measurement.progress import Progress
from seu.models import Model, Pooled, Theory
from seu.models.agent import AlphaPrior
from seu.models.base import Fit
from seu.parallel import as_finished, default_jobs
from seu.stats.choice_rule import best_slots, chance_rate

logger = logging.getLogger(__name__)

_WORTH_A_PROCESS = 5.0  # seconds for one condition: a worker takes about 3 to start


def fit_and_check(
    dataset: Dataset,
    prior: AlphaPrior | None = None,
    *,
    model: str | Model | None = None,
    compare: bool | Sequence[str | Model] = False,
    seed: int = 0,
    engine: str | None = None,
    jobs: int | None = None,
    sampling: Mapping[str, int] | None = None,
    keep: Callable[[int, Fit], None] = lambda number, fit: None,
) -> Tables:
    """One model and one prior serve all conditions. `keep` is handed each one's fit.

    A fit's chains run side by side. So do slow conditions, if there are `jobs` to spare.
    """
    sampled_with = engine_version(choose_engine(engine))
    for_prior, *streams = generator(seed).spawn(1 + len(dataset.conditions))
    plan = Plan.of(dataset, model, prior, compare, engine, for_prior, **sampling or {})
    cases = [Case(plan, *each) for each in zip(dataset.conditions, streams, strict=True)]
    fits = [1 + sum(check.refits(case) for check in _applicable(case)) for case in cases]
    done: dict[int, Tables] = {}

    def record(number: int, part: Tables, fitted: Fit) -> int:
        done[number] = part
        keep(number, fitted)
        return fits[number]

    logger.info("Fitting and checking %s.", plan.name)
    with Progress(*fits) as progress:
        started = time.monotonic()
        record(*_tables(cases.pop(0), progress.advance))
        slow = time.monotonic() - started > _WORTH_A_PROCESS
        workers = min((jobs or default_jobs()) // plan.sampler.chains, len(cases))
        if slow and workers > 1:  # processes, since stanli crashes off the main thread
            for outcome in as_finished(_tables, cases, workers):
                progress.advance(record(*outcome))
        else:  # each case is let go when it is done, and its draws with it
            while cases:
                record(*_tables(cases.pop(0), progress.advance))
    parts = [done[index] for index in sorted(done)]
    names = dict.fromkeys(name for part in parts for name in part)
    tables = {n: pd.concat([p[n] for p in parts if n in p], ignore_index=True) for n in names}
    about = {
        "source": dataset.name,
        "by": dataset.by or "",
        "numeric": isinstance(dataset.conditions[0].label, float),
        "has_features": dataset.has_features,
        "consequences": dataset.conditions[0].offered.consequences,
        "model": plan.name,
        "title": plan.single.title,
        "variables": " ".join(plan.single.axes),
        **_scale(plan),
        **vars(plan.prior),
        "origin": plan.origin,
        "calibrated": plan.origin == "calibrated",
        "seed": seed,
        "engine": sampled_with,
        "columns": json.dumps(dataset.columns.to_dict(), ensure_ascii=False),
    }
    notices = pd.DataFrame({"notice": pd.Series(dataset.notices, dtype=str)})
    return tables | {"about": pd.DataFrame([about]), "notices": notices}


def _applicable(case: Case) -> list[Check]:
    return [check for check in CHECKS + COMPARISONS if check.applies(case)]


def _tables(case: Case, advance: Callable[[int], None] = lambda _: None) -> tuple[int, Tables, Fit]:
    """The condition's number, all that is found in it, and its fit."""
    case.start()
    advance(1)
    found: dict[str, Any] = case.fitted.alpha_summary() | {
        "choices": case.choices.total,
        "missing": case.condition.missing,
        "ties": case.condition.ties,
        "checked": len(case.rows),
        "chance_rate": chance_rate(case.condition.offered, case.condition.offered_counts),
        "rates": pd.DataFrame({"rate": _best_rates(case)}),
        "parameters": parameter_table(case.fitted),
    }
    if case.plan.pooled:
        found["subjects"] = _subject_table(case, found["parameters"]["parameter"])
    for check in _applicable(case):
        found |= check.statistics(case, case.rng.spawn(1)[0])
        advance(check.refits(case))
    tables = {name: part for name, part in found.items() if isinstance(part, pd.DataFrame)}
    tables["conditions"] = pd.DataFrame([{k: v for k, v in found.items() if k not in tables}])
    label = label_text(case.condition.label)
    number = case.plan.dataset.conditions.index(case.condition)
    return number, {name: t.assign(condition=label) for name, t in tables.items()}, case.fitted


def _best_rates(case: Case) -> Floats:
    """Draws of the chance of a best item, which is a likeliest one unless position counts."""
    best = case.chances >= case.chances.max(axis=-1, keepdims=True) - 1e-9
    if case.plan.has("position"):
        best = best_slots(case.values, case.flat.design.subset(case.rows).menus)
    return np.sum(case.chances, axis=-1, where=best).mean(axis=-1)


def _scale(plan: Plan) -> dict[str, Any]:
    """What alpha is measured against: for a theory, each menu's range or one range of amounts."""
    model = plan.model()
    if not isinstance(theory := model.model if isinstance(model, Pooled) else model, Theory):
        return {"is_theory": False, "worst": np.nan, "best": np.nan}
    worst, best = (np.nan, np.nan) if theory.has("contextual") or not theory.ends else theory.ends
    return {"is_theory": True, "worst": worst, "best": best}


def _subject_table(case: Case, parameters: "pd.Series[str]") -> pd.DataFrame:
    design = case.choices.design
    counts = np.bincount(np.asarray(design.subjects), case.choices.times, design.subject_count)
    who = {
        "subject": [str(name) for name in design.labels()["subject"]],
        "choices": counts.astype(int),
    }
    return pd.concat(
        pd.DataFrame(who | {"parameter": name} | quantiles(case.fitted[f"subject_{name}"]))
        for name in parameters
        if f"subject_{name}" in case.fitted.draws
    )
