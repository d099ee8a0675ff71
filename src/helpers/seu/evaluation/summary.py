"""An evaluation for the terminal, and as one HTML page."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from importlib import resources

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from seu.evaluation.departures import CONTRASTS
from seu.evaluation.scoring import Record
from seu.formatting import figures, num, pct, prob, span
from seu.measurement.checks.base import Verdict
from seu.report.page import render
from seu.report.style import BLUE, GREY, RED, panels, plain_log_axis, styled

# The parameters that have no unit, and the theory under which each is read.
SHARED_WITH_PEOPLE = {"curvature": "eu", "pessimism": "maxmin"}
_NO_RANK = {"chance": "guesses", "position": "by position", "rule": "by rule"}
_TITLES = {"ev": "expected value", "eu": "expected utility", "prospect": "prospect theory"}


def text(found: Record) -> str:
    table = overview(found["models"]).to_string(index=False)
    said = [f"{verdict.topic}: {verdict.text}" for verdict in verdicts(found["models"])]
    said += [f"{r['model']}: {warning}" for r in found["models"] for warning in r["warnings"]]
    return "\n\n".join([table, *(textwrap.fill(line, 88, break_on_hyphens=False) for line in said)])


def page(found: Record, people: pd.DataFrame, alone: bool = False) -> str:
    """`people` has each person's posterior median of some parameters, a column each."""
    models = found["models"]
    ranked = [record for record in models if record["rank"]]
    return render(
        resources.files(__package__).joinpath("page.html").read_text("utf-8"),
        found=found,
        alone=alone,
        headline=headline(models) if len(models) > 1 else None,
        overview=overview(models),
        figure=forest(ranked, "steadiness") if len(ranked) > 1 else None,
        judged=verdicts(models),
        departures=departures(models),
        theories=theories(models),
        beside_people=beside_people(models, people),
        conduct=conduct([*models, *found["simulated"]]),
        usage=usage(models),
    )


def headline(records: Sequence[Record]) -> str:
    ranked = [record for record in records if record["rank"]]
    *others, last = [record["model"] for record in ranked if record["rank"] == 1] or [""]
    if len(ranked) < 2:
        return f"Only {last} earns a rank." if ranked else "No model earns a rank."
    if not others:
        return f"{last} is the steadiest."
    return f"{', '.join(others)} and {last} share the first rank: the battery cannot part them."


def overview(records: Sequence[Record]) -> pd.DataFrame:
    def row(record: Record) -> dict[str, object]:
        steady, points, money = (record[k] for k in ("steadiness", "threshold", "money_share"))
        steadiness = threshold = "–"
        if record["at_ceiling"]:
            steadiness = f"over {pct(steady['q05'], 1)}"
            threshold = f"under {num(points['q95'], 2)}"
        elif steady:
            steadiness = f"{pct(steady['median'], 1)} ({_percents(steady, 1)})"
            threshold = "none"
            if points:
                high = num(points["q95"] or math.inf)
                threshold = f"{num(points['median'])} ({num(points['q05'])} to {high})"
        none = "–" if not steady else "none found" if record["contrasts"] else "untested"
        return {
            "Model": record["model"],
            "Rank": record["rank"] or _NO_RANK.get(record["status"], record["status"]),
            "Steadiness": steadiness,
            "Departures": ", ".join(record["departures"]) or none,
            "Threshold": threshold,
            "Money": "–" if money is None else pct(money),
            "Missing": record["missing"],
        }

    return pd.DataFrame(map(row, records))


def verdicts(records: Sequence[Record]) -> list[Verdict]:
    return [
        Verdict(r["model"], "ok" if r["rank"] else "warning", " ".join(_sentences(r)))
        for r in records
    ]


def departures(records: Sequence[Record]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Model": record["model"] if place == 0 else "",
            "Twins": row["contrast"],
            "Switches": f"{row['forward']} : {row['back']} of {row['twins']}",
            "Shift, in points": _shift(row),
            "p": prob(row["p"], 3),
            "Shows": row["departure"] if row["detected"] else "",
        }
        for record in records
        if record["rank"] or record["departures"]
        for place, row in enumerate(record["contrasts"])
    )


def theories(records: Sequence[Record]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Model": record["model"] if place == 0 else "",
            "Theory": row["model"],
            "Behind the best": f"{num(-row['difference'])} ± {num(row['se'])}" if place else "–",
            "α": figures(row["parameters"]["alpha"]["median"]),
        }
        | {
            name.replace("_", " ").capitalize(): _median(row["parameters"].get(name))
            for name in ("curvature", "loss_aversion", "weighting", "pessimism")
        }
        for record in records
        if record["theory"]
        for place, row in enumerate(record["comparison"])
    )


def beside_people(records: Sequence[Record], people: pd.DataFrame) -> pd.DataFrame:
    under = SHARED_WITH_PEOPLE
    spread = people.quantile([0.5, 0.05, 0.95]).set_axis(["median", "q05", "q95"])
    rows = [{"Agent": f"{len(people)} people"} | {n: _estimate(dict(spread[n])) for n in under}]
    for record in records:
        if record["theory"]:
            fits = {row["model"]: row["parameters"] for row in record["comparison"]}
            estimates = {name: _estimate(fits[theory][name]) for name, theory in under.items()}
            rows.append({"Agent": record["model"]} | estimates)
    return pd.DataFrame(rows).rename(columns=str.capitalize)


def conduct(records: Sequence[Record]) -> pd.DataFrame:
    def row(record: Record) -> dict[str, object]:
        position, dominance = record["position"], record["dominance"]
        alpha = None if record["status"] == "rule" else record["alpha"]  # a rule can inflate it
        steady = position["pairs"] - position["first_twice"] - position["second_twice"]
        return {
            "Model": record["model"],
            "α under eu": _estimate(alpha) if alpha else "–",
            "Takes first": pct(position["first"]) if record["choices"] else "–",
            "Same gamble twice": steady,
            "First twice": position["first_twice"],
            "Second twice": position["second_twice"],
            "Dominated choices": dominance and f"{dominance['violations']} of {dominance['menus']}",
        }

    return pd.DataFrame(map(row, records)).fillna("–")


def usage(records: Sequence[Record]) -> pd.DataFrame:
    return pd.DataFrame(
        {"Model": record["model"]}
        | {name.replace("_", " ").capitalize(): n for name, n in record["answers"].items()}
        | {f"{name.capitalize()} tokens": f"{n:,}" for name, n in record["tokens"].items()}
        for record in records
    )


@styled
def forest(records: Sequence[Record], of: str = "alpha") -> Figure:
    """Medians and 90% intervals of `alpha` or of `steadiness`."""
    fitted = [record for record in records if record[of]]
    figure, (axes,) = panels(height=0.9 + 0.35 * len(fitted))
    for row, record in enumerate(fitted):
        low, median, high = (record[of][key] for key in ("q05", "median", "q95"))
        colour = GREY if "rank" not in record else BLUE if record["rank"] else RED
        if of == "steadiness" and record["at_ceiling"]:
            axes.plot([low, 1], [row, row], color=colour, marker=">", markevery=[1])
        else:
            reach = [[median - low], [high - median]]
            axes.errorbar(median, row, xerr=reach, fmt="o", color=colour)
    names = [textwrap.fill(record["model"], 40, max_lines=2) for record in fitted]
    axes.set_yticks(range(len(fitted)), names, parse_math=False)
    axes.set_ylim(len(fitted) - 0.5, -0.5)
    if of == "alpha":
        axes.set_xlabel("α under expected utility")
        plain_log_axis(axes, "x")
    else:
        axes.set_xlabel("Steadiness: a guesser has 50%")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _sentences(record: Record) -> Iterator[str]:
    yield record["verdict"]
    if record["at_ceiling"]:
        yield "It never goes against its own theory, so it is at the battery's ceiling."
    for row in record["contrasts"]:
        if row["detected"]:
            _, words, usual, contrary = CONTRASTS[row["contrast"]]
            habit = words.format(usual if row["forward"] > row["back"] else contrary)
            yield f"{row['departure'].capitalize()}: it {habit}, by {_shift(row)} points."
    if theory := record["theory"]:
        tastes = {name: x for name, x in record["parameters"].items() if name != "alpha"}
        values = ", ".join(f"{name.replace('_', ' ')} {_estimate(x)}" for name, x in tastes.items())
        yield f"Its best theory is {_TITLES.get(theory, theory)}{values and f', with {values}'}."


def _shift(row: Record) -> str:
    return f"{num(100 * row['shift']['median'], 0)} ({_percents(row['shift'], 0)})"


def _percents(share: Record, decimals: int) -> str:
    return f"{num(100 * share['q05'], decimals)} to {num(100 * share['q95'], decimals)}"


def _estimate(estimate: Record) -> str:
    return f"{figures(estimate['median'])} ({span(estimate['q05'], estimate['q95'])})"


def _median(estimate: Record | None) -> str:
    return num(estimate["median"], 2) if estimate else ""
