"""X5 to X8: the work that the paper leaves for later."""

from collections.abc import Iterator

import numpy as np

from seu.ledger.claims import Finding
from seu.monte_carlo import Estimate, from_draws
from seu.studies.agenda import joint_sbc
from seu.studies.agenda.designed_lotteries import CONDITION_NAMES, compare_lotteries
from seu.studies.agenda.hierarchy import all_trends
from seu.studies.agenda.trend_power import trend_power
from seu.studies.agenda.two_alphas import INFORMATIVE, alarm_rates


def findings() -> list[Finding]:
    return [*_hierarchy(), *_two_alphas(), *_lotteries(), *_joint_sbc()]


def _hierarchy() -> Iterator[Finding]:
    for name, cell in all_trends().items():
        title = cell.independent.cell.title
        slope, p = from_draws(np.median, cell.slopes), from_draws(np.mean, 1.0 * (cell.slopes < 0))
        yield Finding(f"X5-{name}-slope", "8.5", f"{title}: slope of log α under h_m01", slope)
        yield Finding(f"X5-{name}-p", "8.5", f"{title}: P(slope < 0) under h_m01", p)
    power = trend_power().set_index(["slope", "scatter", "method"])
    for short, method in (("drawwise", "draw-wise, α"), ("hierarchical", "h_m01")):
        for kind, slope_and_scatter, statement in (
            ("power", (-0.5, 0.0), "Power for a slope of −0.5 in log α"),
            ("false-alarms", (0.0, 0.3), "False declines when conditions scatter by 0.3"),
        ):
            rate = Estimate(*power.loc[(*slope_and_scatter, method), ["rate", "se"]])
            yield Finding(f"X5-{kind}-{short}", "8.5", f"{statement}: {method}", rate)


def _two_alphas() -> Iterator[Finding]:
    rates = alarm_rates(INFORMATIVE).query("beta_scale == 1")
    for short, test in (("check", "single-α check"), ("interval", "m_2 interval")):
        for row in rates[rates["test"] == test].to_dict("records"):
            statement = f"Alarms of the {test}, when the αs differ by a factor of {row['ratio']:g}"
            rate = Estimate(row["rate"], row["se"])
            yield Finding(f"X6-{short}-ratio-{row['ratio']:g}", "8.5", statement, rate)


def _lotteries() -> Iterator[Finding]:
    comparison = compare_lotteries()
    for short, condition in (("paper", "C"), ("designed", "C*")):
        gain = comparison.width_gain(condition)
        statement = f"Mean narrowing of δ's interval from B, %. {CONDITION_NAMES[condition]}"
        yield Finding(f"X7-{short}", "8.5", statement, Estimate(gain.value, gain.se))


def _joint_sbc() -> Iterator[Finding]:
    for design, settings in joint_sbc.DESIGNS.items():
        alarms = (joint_sbc.family_p_values(settings) < joint_sbc.LEVEL).sum(axis=1)
        for posterior, count in alarms.items():
            yield Finding(
                f"X8-{design}-{posterior}".replace(" ", "-"),
                "8.3",
                f"Kinds of test quantity, of 3, that raise an alarm: {design}, {posterior}",
                Estimate(count),
            )
