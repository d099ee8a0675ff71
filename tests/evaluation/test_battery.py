import hashlib
import json
import re
import shutil
from collections import Counter

import numpy as np
import pytest

from seu import paths, read_choices
from seu.collect import collect, plan, tables
from seu.collect.anchors import Anchored
from seu.collect.calls import Reply
from seu.evaluation import battery as standard
from seu.evaluation.entrants import battery_for, entrants, study_of
from seu.evaluation.exchange import questions
from seu.evaluation.second import second_battery
from seu.models import Maxmin

BATTERY = standard.battery()
SMOL = "local/HuggingFaceTB/SmolLM2-135M-Instruct"


def test_version_1_never_changes():
    words = [standard.PROMPT, standard.OPTION, *map(str, BATTERY.gambles.values())]
    digest = hashlib.sha256(json.dumps(words).encode()).hexdigest()[:16]
    assert (standard.VERSION, digest) == (1, "6e1fc2d6dbedec4c")


def test_only_the_dominance_checks_have_a_right_answer_and_none_is_a_tie():
    amounts = np.arange(-100, 101)

    def at_least(gamble, percent):
        return percent * (gamble.prize >= amounts) + (100 - percent) * (gamble.rest >= amounts)

    for kind, a, b in BATTERY.pairs:
        gaps = np.array([at_least(a, p) - at_least(b, b.low) for p in (a.low, a.high)])
        assert (gaps.min() >= 0 or gaps.max() <= 0) == (kind == "dominance")
        assert a.mean != b.mean
    kinds = Counter(kind for kind, *_ in BATTERY.pairs)
    assert kinds == {"gains": 30, "losses": 30, "mixed": 30, "urns": 45, "dominance": 15}


@pytest.mark.parametrize(
    ("folder", "model", "structured"),
    [
        (".", "local/google/flan-t5-small", False),
        (".", "local/google/flan-t5-base", False),
        (".", SMOL, False),
        (".", SMOL, True),
        ("battery-2", SMOL.replace("135M", "1.7B"), True),
    ],
)
def test_the_committed_tables_follow_from_the_replies(tmp_path, folder, model, structured):
    out = paths.DATA / "evaluation" / folder
    (entrant,) = entrants([model], out, battery_for(out), structured=structured)
    shutil.copy(entrant.folder / "replies.jsonl", tmp_path)
    collect(entrant.study, tmp_path)
    for name in ("choices.csv", "answers.csv"):
        assert (tmp_path / name).read_bytes() == (entrant.folder / name).read_bytes()


def test_the_simulated_design_is_the_one_that_is_read_from_the_tables():
    table = BATTERY.answered(np.ones((standard.PAIRS, 2), bool))
    read = read_choices(table, lotteries=BATTERY.lotteries).conditions[0].choices.design
    agent = {"alpha": np.array(9.0), "curvature": np.array(0.7), "pessimism": np.array(0.8)}
    ours, theirs = (np.sort(Maxmin().values(agent, d)[d.menus]) for d in (BATTERY.design, read))
    np.testing.assert_allclose(*(np.unique(v.round(8), axis=0) for v in (ours, theirs)))


@pytest.mark.parametrize("gambles", [BATTERY, second_battery()])
def test_a_reply_that_quotes_its_option_is_read_whichever_it_is(gambles):
    study, none = study_of(gambles), Anchored({}, [])
    for shown in plan.presentations(study, none)[:30]:
        prompt = plan.choice_call(study, shown, plan.descriptions(study, none)).prompt
        a, b = prompt.splitlines()[2:4]
        said = {a: 0, f"**{b}**": 1, f"I choose {b}": 1, f"{a}\n{b}": None, f"Not {a}": None}
        for text, position in said.items():
            reply = Reply("", prompt, "", {}, text, "complete", 0, 0)
            assert tables.answer(shown, reply) == position, text


def test_version_2_never_changes_and_its_seed_draws_other_questions():
    first, other = (list(questions(second_battery(seed)).values()) for seed in (0, 1))
    assert hashlib.sha256(json.dumps(first).encode()).hexdigest()[:16] == "bc87a04708c8f679"
    assert len({q["prompt"] for q in first} & {q["prompt"] for q in other}) < 10


def read(text):
    """An option's net outcomes, from its words alone."""
    net = Counter()
    if urn := re.search(
        r"(?:exactly|from) (\d+)(?: to (\d+))? are red.* If (\w+), gain \$(\d+)", text
    ):
        low, high = int(urn[1]), int(urn[2] or urn[1])
        low, high = (low, high) if urn[3] == "red" else (100 - high, 100 - low)
        return {int(urn[4]): (low, high), 0: (100 - high, 100 - low)}
    gift = int(found[1]) if (found := re.search(r"given \$(\d+)", text)) else 0
    if found := re.search(r"nothing (\d+)% of the time", text):
        net[0] = int(found[1])
    reach = 100 - net[0]
    for branch in re.split(r"; |, (?=\d)", text.split(": ")[-1].lower()):
        chance = re.search(r"(\d+)(?:%| of 100)|probability 0\.(\d\d)", branch)
        amount = re.search(r"(gain|lose) \$(\d+)", branch)
        x = gift + (int(amount[2]) * (1 if amount[1] == "gain" else -1) if amount else 0)
        net[x] += int(chance[1] or chance[2]) * reach / 100 if chance else reach
    return {x: (p, p) for x, p in net.items() if p}


@pytest.mark.parametrize("seed", range(8))
def test_battery_2_says_what_it_pays_and_has_no_ties(seed):
    gambles = second_battery(seed)
    for gamble in gambles.gambles.values():
        assert read(str(gamble)) == {x: (low, high) for x, low, high in gamble.outcomes}, gamble
    means = [
        [sum(x * (a + b) / 200 for x, a, b in g.outcomes) for g in p] for _, *p in gambles.pairs
    ]
    gaps = np.abs(np.diff(means))
    assert gaps.min() > 0.01
    assert (gaps < 0.5).sum() > 25
    assert len(gambles.calls) == 400
    assert sum(len(gamble.outcomes) == 4 for gamble in gambles.gambles.values()) > 20
    assert len({prompt for *_, prompt in gambles.asked}) == 3
    assert abs(sum(turned for _, turned, _ in gambles.asked) - 200) <= 14
