"""What `seu fit` prints: a summary for people, or JSON for programs."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from seu.measurement import checks
from seu.measurement.case import quantiles
from seu.measurement.findings import Findings
from seu.report import tables
from seu.report.standings import THRESHOLD, Standings

JSON_FORMAT = 1
ALPHA_KEYS = ["median", "q05", "q95", "ess_bulk", "rhat"]
_QUANTILES = ALPHA_KEYS[:3]
_ANSWERS = (
    "Chance",
    "Bound",
    "Noise",
    "Dominance",
    "Transitivity",
    "Theories",
)  # whose notes are printed too
_MOST_ROWS = 12  # of items or subjects, on a terminal


def summary(findings: Findings, predictions: pd.DataFrame | None = None) -> str:
    standings, shown = Standings.of(findings), [tables.estimates(findings)]
    amounts = "money_share" in findings.conditions
    if amounts:
        shown.insert(0, standings.table)
    elif (findings.conditions["identified"] == "no").any():
        shown.append(tables.items(findings, max(2, _MOST_ROWS // len(findings.names))))
    shown += [tables.parameters(findings), tables.effects(findings), tables.subjects(findings)]
    shown += [tables.theories(findings), *([] if predictions is None else [predictions.round(3)])]
    parts = [t.to_string(index=False, max_rows=2 * _MOST_ROWS) for t in shown if not t.empty]

    answers = {*_ANSWERS, *(check.topic for check in checks.COMPARISONS)}
    paragraphs = [str(findings.columns), tables.model_sentence(findings), checks.headline(findings)]
    if standings.sentence and (amounts or len(findings.names) > 1):
        paragraphs.append(standings.sentence + f" {THRESHOLD}" * (standings.measure == "Threshold"))
    paragraphs += [
        f"{verdict.topic}: {verdict.text}"
        for verdict in checks.verdicts(findings)
        if verdict.status == "warning" or (verdict.status == "note" and verdict.topic in answers)
    ]
    return "\n\n".join([*parts, *(textwrap.fill(text, 88) for text in paragraphs)])


def as_json(findings: Findings) -> dict[str, Any]:
    """Keys are only ever added: tests/released holds those of the first release."""
    alpha, compared = findings.alpha(), findings.comparison()
    prior = vars(findings.prior) | {"calibrated": findings.about.calibrated}
    return {
        "format": JSON_FORMAT,
        "headline": checks.headline(findings),
        "answer": Standings.of(findings).answer,
        "fits": [_fit(findings, index) for index in range(len(findings.names))],
        "slope": findings.slope(alpha),
        "log_slope": findings.slope(np.log(alpha)),
        "minimum_detectable_slope": findings.detectable_slope(),
        "contrasts": findings.contrasts().to_dict("records"),
        "comparison": compared.table.to_dict("records") if compared else None,
        "preferred": compared.preferred if compared else None,
        "subjects": _subjects(findings),
        "effects": _effects(findings),
        "prior": prior if findings.has_prior else None,
        "model": findings.about.model,
        "engine": findings.about.engine,
        "verdicts": [verdict._asdict() for verdict in checks.verdicts(findings)],
        "notices": findings.notices,
        "columns": findings.columns.to_dict(),
    }


def _fit(findings: Findings, index: int) -> dict[str, Any]:
    row, name = findings.conditions.to_dict("records")[index], findings.names[index]
    items, about = tables.ends(findings.rows("items", name), tables.MOST_ITEMS), findings.about
    return {
        "condition": findings.labels[index],
        **{key: row[key] for key in ("choices", "missing", "ties", "divergences", "seconds")},
        "alpha": {key: _finite(row[key]) for key in ALPHA_KEYS},
        "identified": row["identified"] != "no",
        "weakly_identified": row["identified"] == "weakly",
        "best_rate": float(np.median(findings.rates[index])),
        "flagged": bool(row["sampler_problems"]),
        **{k: _finite(row[k]) for k in ("alpha_floor", "chance_rate", "chance_p", "agreement_p")},
        "parameters": _parameters(findings.rows("parameters", name)),
        "items": items[["item", "offered", "chosen", *_QUANTILES]].to_dict("records"),
        "dominance": {key: row[f"dominance_{key}"] for key in ("menus", "violations")},
        "transitivity": {key: row[key] for key in ("triples", "cycles")},
        "comparison": _rivals(findings, name),
        "amount_range": [about.worst, about.best] if np.isfinite(about.best) else None,
        "bound": bool(row.get("bound")),
        **_steadiness(findings, index, row),
        **_conduct(row),
    }


def _steadiness(findings: Findings, index: int, row: Mapping[Any, Any]) -> dict[str, Any]:
    found: dict[str, Any] = dict.fromkeys(["threshold", "lapse", "noise"])
    if "steadiness" not in findings.tables:
        return found
    for name in ("threshold", "lapse"):
        if np.isfinite((ends := quantiles(findings.steadiness(name)[index]))["median"]):
            found[name] = {key: _finite(float(ends[key])) for key in _QUANTILES}
    noise = {"difference": _finite(row["noise_lead"]), "se": _finite(row["noise_se"])}
    return found | {"noise": noise | {"preferred": row["noise"] or None}}


def _conduct(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {"money_share": _finite(row.get("money_share", np.nan)), "rule": row.get("rule") or None}


def _effects(findings: Findings) -> list[dict[str, Any]] | None:
    if "effects" not in findings.tables:
        return None
    return [
        {key: None if pd.isna(row[key]) else row[key] for key in ("column", "level", "parameter")}
        | {"ratio": {key: row[key] for key in _QUANTILES}}
        | ({"condition": label} if findings.about.by else {})
        for name, label in zip(findings.names, findings.labels, strict=True)
        for row in findings.rows("effects", name).to_dict("records")
    ]


def _rivals(findings: Findings, condition: str) -> list[dict[Any, Any]] | None:
    if not (found := findings.comparison(condition)):
        return None
    rows, own = found.table.to_dict("records"), findings.rows("rivals", condition)
    for row in rows:
        name = row["model"]
        row |= {"contender": name in found.contenders, "preferred": name == found.preferred}
        row["parameters"] = _parameters(own[own["model"] == name])
    return rows


def _subjects(findings: Findings) -> list[dict[str, Any]] | None:
    if "subjects" not in findings.tables:
        return None
    found, rules = [], {}
    if "subject_rules" in findings.tables:
        rules = (
            findings.tables["subject_rules"].set_index(["condition", "subject"]).to_dict("index")
        )
    for name, label in zip(findings.names, findings.labels, strict=True):
        for subject, rows in findings.rows("subjects", name).groupby("subject", sort=False):
            own = _parameters(rows)
            who: dict[str, Any] = {"subject": subject, "choices": int(rows["choices"].iloc[0])}
            who |= {"condition": label} if findings.about.by else {}
            who |= {"alpha": own.pop("alpha"), "parameters": own}
            found.append(who | _conduct(rules.get((name, subject), {})))
    return found


def _parameters(rows: pd.DataFrame) -> dict[Any, Any]:
    return rows.set_index("parameter")[_QUANTILES].to_dict("index")


def _finite(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if np.isfinite(value) else None
