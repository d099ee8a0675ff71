"""What the chapters on measuring an agent say in words."""

from seu import Measurement
from seu_book.topics.own_agent import (
    TRUE_ALPHA,
    Guessers,
    Planning,
    alarms,
    example_findings,
    power,
    problems_needed,
)


def warned(agent):
    verdicts = Measurement(example_findings(agent)).verdicts
    return {verdict.topic for verdict in verdicts if verdict.status == "warning"}


def test_the_sound_example_is_recovered_and_the_faulty_ones_are_caught():
    result = Measurement(example_findings("sound"))
    truth = list(TRUE_ALPHA.values())
    assert ((result.alpha["q05"] < truth) & (truth < result.alpha["q95"])).all()
    assert result.slope["p_negative"] > 0.95
    assert warned("sound") == {"Identification"}
    assert {"Chance", "Position"} <= warned("by position")
    assert {"Repeats", "Shared noise"} <= warned("repeats itself")


def test_the_chance_test_keeps_its_level_and_has_power():
    table = alarms(Guessers())
    guessers, choosers = table[table["guesses"]], table[~table["guesses"]]
    assert len(guessers) == 12
    assert guessers["alarm"].between(0.03, 0.07).all()
    assert guessers.query("rho >= 0.6")["pearson"].min() > 0.9
    found = choosers.pivot(index="design", columns="rho", values="alarm")
    assert (found[0] > 0.6).all()
    assert (found[0] > found[0.9]).all()


def test_power_grows_with_the_problems_and_the_rate_does_better():
    table = power(Planning())
    assert table["power"].is_monotonic_increasing
    assert (table["rate_power"] >= table["power"]).all()
    assert problems_needed(table) > 100
