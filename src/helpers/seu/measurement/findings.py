"""The tables of a measurement, with the comparisons that follow from them."""

import itertools
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from seu.data.choices import Floats, Tables
from seu.data.readers.dataset import Columns
from seu.models.agent import AlphaPrior
from seu.stats import trends
from seu.validation.cross_validation import Comparison

_ALL_PAIRS_UP_TO = 6  # conditions


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    tables: Tables

    @cached_property
    def about(self) -> Any:
        return next(self.tables["about"].itertuples())

    @property
    def conditions(self) -> pd.DataFrame:
        return self.tables["conditions"]

    @property
    def names(self) -> list[str]:
        return self.conditions["condition"].tolist()

    @property
    def labels(self) -> list[str | float | None]:
        """The conditions as their column held them."""
        kind = float if self.about.numeric else str
        return [kind(name) if self.about.by else None for name in self.names]

    def rows(self, table: str, condition: str) -> pd.DataFrame:
        return self.tables[table][self.tables[table]["condition"] == condition]

    @property
    def notices(self) -> list[str]:
        return self.tables["notices"]["notice"].tolist()

    @property
    def columns(self) -> Columns:
        return Columns(**json.loads(self.about.columns))

    @property
    def prior(self) -> AlphaPrior:
        return AlphaPrior(self.about.mu, self.about.sigma)

    @property
    def has_prior(self) -> bool:
        return self.about.origin != "unused"

    @property
    def priors(self) -> dict[str, AlphaPrior]:
        return {"used": self.prior} | (other_priors(self.prior) if self.has_prior else {})

    @property
    def is_theory(self) -> bool:
        return bool(self.about.is_theory)

    def has(self, variable: str) -> bool:
        """Whether the fitted model has it."""
        return variable in self.about.variables.split()

    def column(self, name: str, default: Any = np.nan) -> "pd.Series[Any]":
        """For each condition, the statistic of a check that may not apply."""
        return self.conditions.get(name, pd.Series(default, self.conditions.index))

    @property
    def ruled(self) -> "pd.Series[bool]":
        """The conditions that a simple rule explains, whose alpha is no sensitivity."""
        return self.column("rule", "") != ""

    @property
    def ruled_subjects(self) -> pd.DataFrame:
        empty = pd.DataFrame(columns=["condition", "subject", "rule"])
        return self.tables.get("subject_rules", empty).query("rule != ''")

    @property
    def bounded(self) -> "pd.Series[bool]":
        """The conditions with no error, whose alpha has no upper bound but the prior's."""
        return self.column("bound", False)

    def steadiness(self, quantity: str) -> Floats:
        """Draws of `threshold` or `lapse`, (conditions, draws). A rule has no threshold."""
        draws = self.tables["steadiness"][quantity].to_numpy().reshape(len(self.names), -1)
        return np.where(self.ruled.to_numpy()[:, None] & (quantity == "threshold"), np.inf, draws)

    def comparison(self, condition: str | None = None, titled: bool = False) -> Comparison | None:
        """The rival models' held-out scores, in one condition or in all together."""
        if "scores" not in self.tables:
            return None
        rows = self.tables["scores"] if condition is None else self.rows("scores", condition)
        titles = dict(self.tables["rivals"][["model", "title"]].to_numpy())
        scores = rows[list(titles)]
        if titled:
            scores = scores.rename(columns=lambda name: spelled(name, titles[name]))
        return Comparison(scores, {}, {}, ())

    def agent(self, name: str) -> str:
        """Who chose in a condition, as the subject of a sentence."""
        one = "the median subject" if "subjects" in self.tables else "the agent"
        if self.about.numeric and self.about.by:
            return f"{one} at {self.about.by} = {name}"
        return name if self.about.by else one

    def capitalized(self, sentence: str) -> str:
        """For a sentence that begins with `agent`: a name stays as it is written."""
        named = self.about.by and not self.about.numeric
        return sentence if named else sentence[0].upper() + sentence[1:]

    def where(self, failing: ArrayLike) -> str:
        """The conditions flagged, as the end of a clause; nothing if the table was not split."""
        names = pd.Series(self.names)[np.asarray(failing)].tolist()
        if len(names) == len(self.names) > 1:
            return " in every condition"
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        return f" at {self.about.by} = {', '.join(names[:5])}{more}" if self.about.by else ""

    def at(self, name: str) -> str:
        return self.where(self.conditions["condition"] == name)

    def each(self, failing: ArrayLike, phrases: Iterable[str]) -> str:
        """The flagged conditions' own phrases, each with the conditions of which it is true."""
        said = pd.Series(list(phrases)).where(np.asarray(failing))
        clauses = [phrase + self.where(said == phrase) for phrase in said.dropna().unique()]
        return "; ".join(clauses[:5]) + "; and so on" * (len(clauses) > 5)

    def among(self, rows: pd.DataFrame) -> "pd.Series[bool]":
        """Which conditions have any of these rows."""
        return self.conditions["condition"].isin(rows["condition"])

    @property
    def levels(self) -> Floats | None:
        """The conditions as numbers, if a slope can be taken over them."""
        ordered = self.about.numeric and len(self.names) > 1
        return np.array(self.names, dtype=float) if ordered else None

    def alpha(self, prior: str = "used") -> Floats:
        """Draws under one of `priors`, (conditions, draws)."""
        return self._alpha_by_prior[prior].reshape(len(self.names), -1).copy()

    @cached_property
    def _alpha_by_prior(self) -> dict[Any, Floats]:
        return {name: x.to_numpy() for name, x in self.tables["draws"].groupby("prior")["alpha"]}

    def refit(self, kind: Literal["shared", "rescaled"], quantity: str = "alpha") -> Floats | None:
        """Draws with shared noise or rescaled features, if every condition has that refit."""
        draws = self.tables.get(kind)
        if draws is None or draws["condition"].nunique() < len(self.names):
            return None
        return draws[quantity].to_numpy().reshape(len(self.names), -1)

    @property
    def refits(self) -> dict[str, Floats]:
        """Alpha under each other model that was fitted, by a phrase that describes it."""
        found = {"repeats share their noise": self.refit("shared")}
        if (factor := self.refit("rescaled", "factor")) is not None:
            found[f"the features are multiplied by {factor[0, 0]:g}"] = self.refit("rescaled")
        return {phrase: alpha for phrase, alpha in found.items() if alpha is not None}

    @property
    def rates(self) -> Floats:
        """Draws of the rate of choosing a menu's best item, (conditions, draws)."""
        return self.tables["rates"]["rate"].to_numpy().reshape(len(self.names), -1)

    def contrasts(self, alpha: Floats | None = None) -> pd.DataFrame:
        """Each later condition against each earlier one, or with many, against the first."""
        names, alpha, rates = self.names, self.alpha() if alpha is None else alpha, self.rates
        pairs, rows = list(itertools.combinations(range(len(names)), 2)), []
        for first, second in pairs if len(names) <= _ALL_PAIRS_UP_TO else pairs[: len(names) - 1]:
            ratio, change = alpha[second] / alpha[first], rates[second] - rates[first]
            low, median, high = np.quantile(ratio, [0.05, 0.5, 0.95])
            detectable = np.exp(-ndtri(trends.CRITERION) * np.log(ratio).std(ddof=1))
            rows.append(
                {"from": names[first], "to": names[second], "ratio": median}
                | {"q05": low, "q95": high, "difference": np.median(alpha[second] - alpha[first])}
                | {"p_lower": np.mean(ratio < 1), "detectable_ratio": detectable}
                | {"rate_change": np.median(change), "p_rate_lower": np.mean(change < 0)}
            )
        return pd.DataFrame(rows)

    def fair_contrasts(self) -> pd.DataFrame:
        """Those in which both alphas are measurements: neither a rule's, nor a mere bound."""
        table, void = self.contrasts(), self.conditions["condition"][self.ruled | self.bounded]
        return table[~table["from"].isin(void) & ~table["to"].isin(void)] if len(table) else table

    def slope(self, draws: Floats) -> dict[str, float] | None:
        if self.levels is None:
            return None
        return trends.slope_summary(trends.slope_draws(self.levels, draws))

    def calls(self, alpha: Floats) -> list[int]:
        """The `direction` of the slope, or else of each contrast."""
        if slope := self.slope(alpha):
            return [direction(slope["p_negative"])]
        return [direction(p) for p in self.contrasts(alpha)["p_lower"]]

    def detectable_slope(self) -> float | None:
        if self.levels is None:
            return None
        return trends.minimum_detectable_effect(self.levels, self.alpha())["gaussian"]

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """Alpha in each condition under each prior."""
        groups = self.tables["draws"].groupby(["condition", "prior", "method"], sort=False)["alpha"]
        quantiles = {"median": 0.5, "q05": 0.05, "q95": 0.95}
        return pd.DataFrame({k: groups.quantile(q) for k, q in quantiles.items()}).reset_index()


def spelled(name: str, title: str) -> str:
    return name if title == name else f"{title} ({name})"


def direction(p_negative: float) -> int:
    """-1 for a detected fall, 1 for a detected rise, and 0 for neither."""
    return int(1 - p_negative >= trends.CRITERION) - int(p_negative >= trends.CRITERION)


def other_priors(prior: AlphaPrior) -> dict[str, AlphaPrior]:
    """The paper's sweep: shifted by a half each way, and widened as 0.75 is to 1.25."""
    return {
        "lower": AlphaPrior(max(prior.mu - 0.5, -20), prior.sigma),
        "higher": AlphaPrior(min(prior.mu + 0.5, 20), prior.sigma),
        "wider": AlphaPrior(prior.mu, min(round(prior.sigma * 5 / 3, 6), 20)),
    }
