"""The one call that `seu fit` makes, and what it returns."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from seu.data.choices import Floats
from seu.data.readers import Source, read_choices
from seu.errors import SeuError
from seu.files import write_atomically
from seu.measurement import fit_and_check
from seu.measurement.checks import verdicts
from seu.measurement.checks.base import Verdict
from seu.measurement.findings import Findings
from seu.models.agent import AlphaPrior
from seu.report import printed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def measure(
    choices: Source | Sequence[Source],
    *,
    features: str | Sequence[str] | None = None,
    items: Source | None = None,
    lotteries: Source | None = None,
    consequences: int | None = None,
    alpha_prior: AlphaPrior | tuple[float, float] | None = None,
    gambles: Sequence[str] | None = None,
    model: str | None = None,
    compare: bool = False,
    by: str | None = None,
    subject: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    seed: int = 0,
    engine: str | None = None,
    report: str | os.PathLike[str] | None = None,
) -> "Measurement":
    """Estimate alpha from a table of choices, check it, and compare the conditions in `by`.

    Each table is a path or a DataFrame. The options are those of `seu fit`, and
    docs/choices.md describes them. Bad input raises `SeuError`.

    >>> seu.measure(pd.DataFrame({"menu": ["tea|milk"] * 12, "choice": "tea"})).draws.shape
    (1, 4000)
    """
    if report is not None:
        tables_given = choices if isinstance(choices, list | tuple) else [choices]
        _check_destination(Path(report), [*tables_given, items, lotteries])
    if alpha_prior is not None and not isinstance(alpha_prior, AlphaPrior):
        alpha_prior = AlphaPrior(*alpha_prior)
    dataset = read_choices(
        choices,
        features=features,
        items=items,
        lotteries=lotteries,
        consequences=consequences,
        gambles=gambles,
        by=by,
        subject=subject,
        columns=columns,
        encoding=encoding,
    )
    found = fit_and_check(
        dataset, alpha_prior, model=model, compare=compare, seed=seed, engine=engine
    )
    measurement = Measurement(Findings(found))
    if report is not None:
        measurement.write_report(report)
    return measurement


def _check_destination(report: Path, inputs: list[object]) -> None:
    """Refuse before the fit, and not after it."""
    if report.is_dir():
        raise SeuError(f"{report} is a folder. Give the report a file name, such as report.html.")
    for source in inputs:
        if isinstance(source, str | os.PathLike) and Path(source).resolve() == report.resolve():
            raise SeuError(f"{report} is one of the input files. Give the report another name.")
    folder = next(parent for parent in report.resolve().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise SeuError(f"{report}: cannot write in {folder}. Choose another folder.")


class Measurement:
    """Alpha in each condition, with verdicts. Printing it gives the terminal's summary.

    >>> seu.measure(pd.DataFrame({"menu": ["tea|milk"] * 2, "choice": "tea"}))
    Choices Missing ...This design does not identify α: ...
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @property
    def prior(self) -> AlphaPrior:
        return self._findings.prior

    @property
    def alpha(self) -> pd.DataFrame:
        """A row for each condition: counts, alpha's median and interval, and its diagnostics."""
        table = self._findings.conditions[["choices", "missing", *printed.ALPHA_KEYS]]
        table = table.assign(
            best_rate=np.median(self._findings.rates, axis=1),
            identified=self._findings.conditions["identified"] != "no",
            floor=self._findings.conditions["alpha_floor"],
        )
        return table.set_axis(pd.Index(self._findings.labels, name="condition"))

    @property
    def comparison(self) -> pd.DataFrame | None:
        """With `compare`, each model's held-out `elpd`, and its `difference` from the best."""
        found = self._findings.comparison()
        return found.table if found else None

    @property
    def subjects(self) -> pd.DataFrame | None:
        """With `subject`, the median and interval of each parameter for each subject."""
        return self._findings.tables.get("subjects")

    @property
    def draws(self) -> Floats:
        """Posterior draws of alpha, (conditions, draws)."""
        return self._findings.alpha()

    @property
    def contrasts(self) -> pd.DataFrame:
        return self._findings.contrasts()

    @property
    def slope(self) -> dict[str, float] | None:
        return self._findings.slope(self.draws)

    @property
    def verdicts(self) -> list[Verdict]:
        return verdicts(self._findings)

    def to_dict(self) -> dict[str, Any]:
        """What `seu fit --json` prints."""
        return printed.as_json(self._findings)

    def plot(self) -> "Figure":
        """The report's forest plot: of the subjects, if there are any, or of the conditions."""
        from seu.report import figures  # Matplotlib is slow to import

        return (figures.forest if self.subjects is None else figures.subjects)(self._findings)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report as one self-contained HTML file."""
        from seu.report.page import page

        write_atomically(Path(path), page(self._findings))

    def __repr__(self) -> str:
        return printed.summary(self._findings)
