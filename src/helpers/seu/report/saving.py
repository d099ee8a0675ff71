"""A measurement as plain tables, and as files for other programs."""

from pathlib import Path

import numpy as np
import pandas as pd

from seu.data.choices import PAD
from seu.data.readers.dataset import Menus
from seu.files import replacing, write_atomically
from seu.measurement.case import quantiles
from seu.measurement.findings import Findings
from seu.models.base import Fit

FORMAT = 1
_DRAWS = 500  # of each prediction
_CELLS_AT_ONCE = 10_000  # in menus


def predictions(fitted: Fit, menus: Menus | None) -> pd.DataFrame:
    """A row for each item of each menu, with its chance of being chosen.

    New `menus` keep their rows in the user's file. Without any, each fitted menu is listed once.
    """
    design = menus.design if menus else fitted.choices.design
    count, names = len(design.menus), np.array(design.labels()["item"], dtype=str)
    parts = []
    for some in np.array_split(np.arange(count), 1 + design.menus.size // _CELLS_AT_ONCE):
        part = design.subset(some) if len(some) < count else design
        draws = fitted.predict(part, draws=_DRAWS)[:, part.menus != PAD]
        ends = {name: x for name, x in quantiles(draws).items() if name != "median"}
        parts.append(pd.DataFrame({"probability": draws.mean(axis=0)} | ends))
    about = pd.DataFrame({"menu": ["|".join(names[menu[menu != PAD]]) for menu in design.menus]})
    if design.subjects is not None:
        about.insert(0, "subject", np.array(design.labels()["subject"], dtype=str)[design.subjects])
    for column, values in design.covariates.items():
        about.insert(0, column, values, allow_duplicates=True)
    if menus:
        about.insert(0, "row", menus.rows, allow_duplicates=True)
    row, slot = np.nonzero(design.menus != PAD)
    about = about.iloc[row].assign(item=names[design.menus[row, slot]]).reset_index(drop=True)
    table = pd.concat([about, pd.concat(parts, ignore_index=True)], axis=1)
    return table if menus else table.drop_duplicates(ignore_index=True)


def estimates(findings: Findings) -> pd.DataFrame:
    """Every estimate, one to a row. `bound` marks those of which only one end is the data's."""
    found, table = findings.tables, findings.conditions
    draws = {"best_rate": findings.rates}
    if "steadiness" in found:
        draws["threshold"] = findings.steadiness("threshold")
        if not findings.has("lapse"):
            draws["lapse"] = findings.steadiness("lapse")
    parts = [table[["condition", "median", "q05", "q95"]].assign(parameter="alpha")]
    parts += [
        pd.DataFrame({"condition": findings.names, "parameter": name} | quantiles(each.T))
        for name, each in draws.items()
    ]
    if "money_share" in table:
        parts.append(
            table[["condition"]].assign(parameter="money_share", median=table["money_share"])
        )
    parts += [found[k] for k in ("parameters", "effects", "subjects") if k in found]
    keys = ["condition", "subject", "column", "level", "parameter"]
    rows = pd.concat(parts).reindex(columns=[*keys, "median", "q05", "q95"]).drop_duplicates(keys)
    own = table.set_index("condition").reindex(rows["condition"], columns=["rule", "bound"])
    whole = (rows["subject"].isna() & rows["column"].isna()).to_numpy()
    limited = whole & rows["parameter"].isin(["alpha", "threshold"]).to_numpy()
    rows = rows.assign(
        bound=limited & (own["bound"] == 1).to_numpy(), rule=own["rule"].where(whole).to_numpy()
    )
    return rows.replace(np.inf, np.nan).assign(format=FORMAT)


def destinations(folder: Path, conditions: int) -> list[Path]:
    """The two tables, and then each condition's draws."""
    draws = [f"draws-{n + 1}.nc" for n in range(conditions)] if conditions > 1 else ["draws.nc"]
    return [folder / name for name in ("estimates.csv", "predictions.csv", *draws)]


def save(folder: Path, findings: Findings, fits: list[Fit], predicted: pd.DataFrame) -> None:
    for_estimates, for_predictions, *for_draws = destinations(folder, len(fits))
    files = dict(zip(findings.names, (path.name for path in for_draws), strict=True))
    table = estimates(findings)
    write_atomically(for_estimates, _csv(table.assign(draws=table["condition"].map(files))))
    write_atomically(for_predictions, _csv(predicted))
    for path, fitted in zip(for_draws, fits, strict=True):
        with replacing(path) as scratch:
            fitted.to_arviz().to_netcdf(str(scratch))


def _csv(table: pd.DataFrame) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe. A number does not."""
    formula = r"^(?![-+]?[\d.]+(?:e[-+]?\d+)?$)(?=[-+=@\t\r])"
    header = table.columns.str.replace(formula, "'", regex=True)
    return table.replace(formula, "'", regex=True).to_csv(index=False, header=list(header))
