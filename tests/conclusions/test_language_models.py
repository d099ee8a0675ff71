"""What the chapter on the battery says in words."""

import pytest

from seu.evaluation import scoring
from seu.evaluation.second import second_battery
from seu_book.store.runner import run
from seu_book.topics import language_models as topic


def sittings(*players):
    return run(topic.TRIALS)["agents"].query("player in @players")


def test_it_parts_calculators_that_differ_and_not_agents_that_are_alike():
    assert topic.TRIALS.replications >= 40
    assert topic.outranks("Misjudges by 1%", "Misjudges by 5%").diagonal().mean() >= 0.9
    assert max(topic.parted("1% of lapses"), topic.parted("3% of lapses")) <= 0.1
    assert set(sittings("1% of lapses", "3% of lapses")["status"]) == {"ranked"}


def test_the_study_ranks_as_the_command_does():
    players = ["Maxmin", "3% of lapses", "Misjudges by 1%"]
    agents = sittings(*players).query("instance == 0").set_index("player").loc[players]
    records = [row | {"steadiness": row} for row in agents.to_dict("records")]
    above = [sum(topic.outranks(other, one)[0, 0] for other in players) for one in players]
    assert scoring.ranks(records) == [1 + count for count in above]


def test_maxmin_is_at_the_ceiling_with_one_departure_and_odd_beliefs_are_none():
    maxmin = sittings("Maxmin")
    assert maxmin["at_ceiling"].all()
    assert set(maxmin["departures"]) == {"ambiguity"}
    for player in "Odd beliefs", "Odd beliefs, noisy":
        assert (sittings(player)["departures"] != "").mean() <= 0.1


@pytest.mark.parametrize(
    ("player", "rule"), [("Ignores amounts", "signs"), ("Lowest value", "lowest expected value")]
)
def test_a_rule_is_named_and_gets_no_rank(player, rule):
    assert set(sittings(player)["status"] + ": " + sittings(player)["rule"]) == {f"rule: {rule}"}


def test_departures_are_found_unless_noise_hides_them():
    found = topic.outcomes().set_index("Agent")
    assert min(found["Weighting"]["Prospect theory"], found["Framing"]["Framed"]) >= 36
    assert found["Weighting"]["Prospect theory, noisy"] < 30


def test_no_local_model_is_ranked_or_told_from_a_guesser():
    smol = scoring.screen(topic.answers(topic.SMOL), second_battery())
    assert (smol["status"], smol["departures"], smol["missing"]) == ("chance", [], 0)
    assert smol["money_share"] <= 0
    earlier = [scoring.screen(topic.answers(name))["status"] for name in topic.FOLDERS]
    assert earlier == ["chance", "chance", "unanswered", "position"]
