"""Tables for the questions that the paper leaves for later."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from seu import monte_carlo, trends
from seu.choices import Floats
from seu.extensions.lotteries import LotteryMenus
from seu.monte_carlo import from_draws
from seu.show import interval, num, pct, prob
from seu.studies.agenda.designed_lotteries import CONDITION_NAMES, LotteryComparison
from seu.studies.agenda.hierarchy import SCATTER_SCALES, CellTrend
from seu.studies.agenda.joint_sbc import LEVEL, family_p_values
from seu.studies.validation.simulation import Simulation
from seu.studies.validation.summaries import root_mean
from seu.tables.validation import gain_text


def rate_text(rate: float, se: float) -> str:
    return f"{pct(rate)} ± {num(100 * se, 0)}"


def slope_table(cells: Mapping[str, CellTrend]) -> pd.DataFrame:
    def columns(method: str, slopes: Floats) -> dict[str, str]:
        slope, p = trends.slope_summary(slopes), from_draws(np.mean, 1.0 * (slopes < 0))
        return {
            f"Slope, {method}": f"{num(slope['median'], 2)} "
            + interval(slope["q05"], slope["q95"], 2),
            f"P(< 0), {method}": f"{prob(p.value, 3)} ± {num(p.se, 3)}",
        }

    return pd.DataFrame(
        {"Cell": cell.independent.cell.title}
        | columns("draw-wise", cell.drawwise_slopes)
        | columns("h_m01", cell.slopes)
        for cell in cells.values()
    )


def scatter_table(cells: Mapping[str, CellTrend]) -> pd.DataFrame:
    """P(slope < 0) from Stan, and in two stages under each prior on the scatter."""
    return pd.DataFrame(
        {
            "Cell": cell.independent.cell.title,
            f"Stan, {cell.settings.trend_prior.scatter:g}": prob(float(np.mean(cell.slopes < 0))),
        }
        | {
            f"Two stages, {scale:g}": prob(float(cell.two_stage(scale).p_negative))
            for scale in SCATTER_SCALES
        }
        for cell in cells.values()
    )


def power_table(power: pd.DataFrame) -> pd.DataFrame:
    titles = {
        "draw-wise, α": "Draw-wise, α",
        "draw-wise, log α": "Draw-wise, log α",
        "h_m01": "h_m01",
        "difference": "h_m01 less draw-wise α",
    }
    return pd.DataFrame(
        {"Scatter": f"{rows['scatter'].iloc[0]:g}", "True slope": num(rows["slope"].iloc[0], 2)}
        | {titles[row["method"]]: rate_text(row["rate"], row["se"]) for _, row in rows.iterrows()}
        for _, rows in power.groupby(["scatter", -power["slope"]])
    )


def alarm_table(rates: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Ratio of the αs": f"{rows['ratio'].iloc[0]:g}",
            "Scale of β": f"{rows['beta_scale'].iloc[0]:g}",
            "Agents": rows["agents"].iloc[0],
        }
        | {row["test"]: rate_text(row["rate"], row["se"]) for _, row in rows.iterrows()}
        for _, rows in rates.groupby([-rates["beta_scale"], "ratio"])
    )


def menu_table(design: LotteryMenus) -> pd.DataFrame:
    """Each distinct pair of lotteries, worst consequence first, and how often it is asked."""
    names = [f"({', '.join(f'{p:g}' for p in lottery)})" for lottery in design.lotteries]
    pairs, counts = np.unique(design.menus, axis=0, return_counts=True)
    return pd.DataFrame(
        {"One lottery": names[one], "The other": names[other], "Times asked": count}
        for (one, other), count in zip(pairs, counts, strict=True)
    )


def lottery_table(comparison: LotteryComparison) -> pd.DataFrame:
    rows = []
    for condition, name in CONDITION_NAMES.items():
        delta = comparison.study_of(condition).block("delta", condition)
        error, covered = root_mean(delta["squared_error"]), delta["covered"]
        rows.append(
            {
                "Condition": name,
                "δ width": num(delta["width"].mean(), 3),
                "δ RMSE": f"{num(error.value, 2)} ± {num(error.se, 2)}",
                "δ covered": rate_text(*monte_carlo.mean(covered)),
            }
            | {
                title: "–"
                if condition == "B"
                else gain_text(comparison.width_gain(condition, block))
                for title, block in (("Gain, δ", "delta"), ("Gain, log α", "log_alpha"))
            }
        )
    return pd.DataFrame(rows)


def joint_table(designs: Mapping[str, Simulation]) -> pd.DataFrame:
    """Adjusted p-values, with a star on each alarm."""
    return pd.DataFrame(
        {"Design": f"{title} ({settings.count})", "Posterior": posterior}
        | {
            str(family): prob(p, 3).replace("> 0.999", "1.000") + ("*" if p < LEVEL else "")
            for family, p in row.items()
        }
        for title, settings in designs.items()
        for posterior, row in family_p_values(settings).iterrows()
    )
