"""The report's tables, as cells of plain text. Each renderer escapes them in its own way."""

import numpy as np
import pandas as pd

from seu.formatting import between, figures, num, pct, prob, span
from seu.measurement.checks.chance import guessers
from seu.measurement.findings import Findings, spelled
from seu.report.standings import alpha_cell, share_cell

_Columns = dict[str, object]


MOST_ITEMS = 200  # of a condition: the best and the worst

_ORIGINS = {
    "given": "as given",
    "calibrated": "calibrated on the menus and features",
    "default": "the theory's own",
}


def alpha_unit(findings: Findings) -> str:
    """The range of amounts whose utility counts as 1."""
    if np.isnan(findings.about.best):
        return "each menu's range"
    ends = (f"{end:,.10g}".replace("-", "−") for end in (findings.about.worst, findings.about.best))
    return f"the range {' to '.join(ends)}"


def model_sentence(findings: Findings) -> str:
    text = f"The theory is {spelled(findings.about.model, findings.about.title)}."
    if findings.is_theory:
        text += f" α is in log odds for {alpha_unit(findings)}."
    if "subjects" in findings.tables:
        text += " Subjects are pooled partially, and α is the median subject's."
    if findings.has("alpha_risky"):
        text += " α is that of the lotteries."
    if "effects" in findings.tables:
        text += " Estimates are at each effect's first level, or its mean."
    if findings.has_prior:
        text += f" The prior on α is {findings.prior}, {_ORIGINS[findings.about.origin]}."
    if "prior_rate" in findings.conditions:
        text += (
            " Before any choice is seen, it expects the best item to be chosen"
            f" {between(findings.conditions['prior_rate'], pct)} of the time."
        )
    return text


def _by_condition(findings: Findings, source: pd.DataFrame, columns: _Columns) -> pd.DataFrame:
    table = pd.DataFrame(columns).astype(str)
    if findings.about.by:
        table.insert(0, findings.about.by, source["condition"], allow_duplicates=True)
    return table


def _spans(table: pd.DataFrame) -> list[str]:
    return list(map(span, table["q05"], table["q95"]))


def _whole(values: "pd.Series[float]") -> "pd.Series[str]":
    return values.map(lambda value: num(value, 0))


def _log_odds(value: float) -> str:
    return num(value, 2)


def estimates(findings: Findings) -> pd.DataFrame:
    """What the menus fix comes first. No figure flatters a rule, and a guesser has no floor."""
    table, ruled = findings.conditions, findings.ruled
    counts: _Columns = {"Choices": _whole(table["choices"]), "Missing": _whole(table["missing"])}
    rates = np.where(ruled, "–", list(map(share_cell, findings.rates)))
    shown: _Columns = {"Best item chosen": rates, "By chance": table["chance_rate"].map(pct)}
    cells = list(map(alpha_cell, table.to_dict("records"), findings.bounded))
    title = f"α, for {alpha_unit(findings)}" if findings.is_theory else "α"
    alpha: _Columns = {title: np.where(ruled, "none: a rule", cells)}
    alpha["Identified"] = table["identified"].where(~ruled, "–")
    if findings.is_theory or (table["identified"] == "yes").all():
        return _by_condition(findings, table, counts | alpha | shown)
    floors = table[["floor_q05", "alpha_floor", "floor_q95"]]
    floors.columns = pd.Index(["q05", "median", "q95"])
    cells = list(map(alpha_cell, floors.to_dict("records")))
    shown["Floor of α"] = np.where(guessers(findings), "–", cells)
    return _by_condition(findings, table, counts | shown | alpha)


def effects(findings: Findings) -> pd.DataFrame:
    if (table := findings.tables.get("effects")) is None:
        return pd.DataFrame()
    columns: _Columns = {"Effect of": table["column"], "Level": table["level"].fillna("per sd")}
    columns |= {"On": table["parameter"], "Ratio": table["median"].map(figures)}
    return _by_condition(findings, table, columns | {"90% interval": _spans(table)})


def parameters(findings: Findings) -> pd.DataFrame:
    table = findings.tables["parameters"].query("parameter != 'alpha'")
    columns: _Columns = {"Parameter": table["parameter"], "Median": table["median"].map(figures)}
    return _by_condition(findings, table, columns | {"90% interval": _spans(table)})


def subjects(findings: Findings) -> pd.DataFrame:
    if (table := findings.tables.get("subjects")) is None:
        return pd.DataFrame()
    cells = table["median"].map(figures) + [f" ({text})" for text in _spans(table)]
    wide = cells.set_axis(pd.MultiIndex.from_frame(table[["condition", "subject", "parameter"]]))
    who = table[table["parameter"] == "alpha"].reset_index(drop=True)
    columns: _Columns = {"Subject": who["subject"], "Choices": _whole(who["choices"])}
    order = pd.MultiIndex.from_frame(who[["condition", "subject"]])
    for name in table["parameter"].unique():
        own = wide.xs(name, level="parameter").reindex(order)
        columns["α" if name == "alpha" else name] = own.fillna("–").to_numpy()
    if "subject_rules" in findings.tables:
        rules = findings.tables["subject_rules"].set_index(["condition", "subject"]).reindex(order)
        columns["Money share"] = rules["money_share"].map(pct).to_numpy()
        if (named := rules["rule"].fillna("").to_numpy()).any():
            columns |= {"α": np.where(named == "", columns["α"], "none: a rule"), "Rule": named}  # type: ignore[call-overload]
    return _by_condition(findings, who, columns)


def theories(findings: Findings) -> pd.DataFrame:
    if not (found := findings.comparison(titled=True)):
        return pd.DataFrame()
    titles = {"elpd": "Held-out score", "difference": "Difference", "se": "Standard error"}
    return (
        found.table.set_index("model").map(num).rename(columns=titles).reset_index(names="Theory")
    )


def slopes(findings: Findings) -> pd.DataFrame:
    alpha = findings.alpha()
    quantities = {"α": alpha, "log α": np.log(alpha), "best item chosen, %": 100 * findings.rates}
    quantities |= {
        f"α, under {prior}": findings.alpha(name)
        for name, prior in findings.priors.items()
        if name != "used"
    }
    quantities |= {f"α, if {phrase}": draws for phrase, draws in findings.refits.items()}
    return pd.DataFrame(
        {
            "Slope of": name,
            "Median": figures(slope["median"]),
            "90% interval": span(slope["q05"], slope["q95"]),
            "P(slope < 0)": prob(slope["p_negative"]),
        }
        for name, draws in quantities.items()
        if (slope := findings.slope(draws))
    )


def contrasts(findings: Findings) -> pd.DataFrame:
    table = findings.fair_contrasts()
    return pd.DataFrame(
        {
            "From": table["from"],
            "To": table["to"],
            "Ratio of α": table["ratio"].map(figures),
            "90% interval": _spans(table),
            "P(α falls)": table["p_lower"].map(prob),
            "Detectable fall": (1 - table["detectable_ratio"]).map(pct),
            "P(rate falls)": table["p_rate_lower"].map(prob),
        }
    )


def sampler(findings: Findings) -> pd.DataFrame:
    table = findings.conditions
    passed = table["retried"].map({False: "passed", True: "passed on a retry"})
    columns: _Columns = {
        "R-hat of α": table["rhat"].map(lambda value: num(value, 3)),
        "Effective draws of α": _whole(table["ess_bulk"]),
        "Divergences": _whole(table["divergences"]),
        "All parameters": passed.where(table["sampler_problems"] == "", "failed"),
    }
    return _by_condition(findings, table, columns)


def predictive(findings: Findings) -> pd.DataFrame:
    repeats = findings.conditions.rename(columns=lambda name: name.removeprefix("agreement_"))
    repeats = repeats.dropna(subset="p").assign(statistic="agreement of repeats")
    table = findings.tables["predictive"]
    if table["block"].nunique() > 1:
        table = table.assign(statistic=table["statistic"] + ", " + table["block"])
    table = pd.concat([table, repeats]).set_index("condition").loc[findings.names].reset_index()
    columns: _Columns = {
        "Statistic": table["statistic"],
        "Observed": table["observed"].map(lambda value: num(value, 2)),
        "Simulated": table["replicated"].map(lambda value: num(value, 2)),
        "p": table["p"].map(prob),
    }
    return _by_condition(findings, table, columns)


def design(findings: Findings) -> pd.DataFrame:
    table = findings.conditions
    columns: _Columns = {"Items": _whole(table["item_count"]), "Menus": _whole(table["menus"])}
    if "saturation" in table:
        columns["Feature rank"] = _whole(table["feature_rank"]) + " of " + _whole(table["features"])
        columns["η gap"] = table["eta_gap"].map(figures)
        columns["Saturated beliefs"] = table["saturation"].map(pct)
    if findings.has_prior:
        columns["Width left"] = (table["log_sd"] / findings.prior.sigma).map(pct)
    return _by_condition(findings, table, columns | {"Chance p": table["chance_p"].map(prob)})


def sensitivity(findings: Findings) -> pd.DataFrame:
    table = findings.sensitivity
    table = table[table["condition"].isin(findings.conditions["condition"][~findings.ruled])]
    columns: _Columns = {
        "Prior": table["prior"].map(lambda name: f"{findings.priors[name]}, {name}"),
        "α": table["median"].map(figures),
        "90% interval": _spans(table),
        "Method": table["method"],
    }
    return _by_condition(findings, table, columns)


def ends(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """The first rows and the last, `most` in all."""
    return rows if len(rows) <= most else pd.concat([rows.head(most // 2), rows.tail(most // 2)])


def items(findings: Findings, most: int = MOST_ITEMS) -> pd.DataFrame:
    table = pd.concat(ends(findings.rows("items", name), most) for name in findings.names)
    columns: _Columns = {
        "Item": table["item"],
        "Offered": _whole(table["offered"]),
        "Chosen": _whole(table["chosen"]),
        "Value in log odds": table["median"].map(_log_odds),
        "90% interval": table["q05"].map(_log_odds) + " to " + table["q95"].map(_log_odds),
    }
    return _by_condition(findings, table, columns)
