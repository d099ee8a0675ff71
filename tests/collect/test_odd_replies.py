"""Providers' habits, over a whole study."""

import json
import threading

import pandas as pd
import pytest

from seu.collect import collect, load_study
from seu.collect.calls import Call
from seu.collect.providers import open_writer
from seu.collect.retries import Halted
from seu.errors import SeuError

PLAIN = {"assessment": (), "embedding": (), "temperatures": (), "requests": {"concurrency": 1}}
THOUGHT = "Let me think in secret"


def prompts(server):
    bodies = [request["body"] for request in server.requests]
    return [body.get("input") or body["messages"][-1]["content"] for body in bodies]


@pytest.mark.parametrize(
    "body",
    [
        {"choices": []},
        {"choices": [{"finish_reason": "content_filter: OTHER", "index": 0}]},
        {"choices": [{"message": None}], "usage": None},
        {"choices": [{"message": {"content": "\ud83d"}}], "model": "\ud83d"},
        b"<html>Bad gateway</html>",
    ],
)
def test_one_odd_reply_is_one_missing_answer_in_every_run(server, study_file, tmp_path, body):
    study = load_study(study_file(**PLAIN))
    server.script(None, (200, body, {}))
    assert collect(study, tmp_path)["answered"].item() == 11
    server.script((200, body, {}))
    assert collect(study, tmp_path)["answered"].item() == 11


def test_half_an_emoji_in_an_assessment_blocks_nothing(server, study_file, tmp_path):
    server.script(server.completion("Worth 1 \ud83d"))
    assert collect(load_study(study_file()), tmp_path)["answered"].sum() == 24


def test_the_empty_replies_of_an_outage_are_asked_again(server, study_file, tmp_path):
    study = load_study(study_file(**PLAIN))
    server.intercept = lambda request: server.completion("")
    for run in 1, 2:
        with pytest.raises(SeuError, match="The service may be down"):
            collect(study, tmp_path)
        assert len(server.requests) == 10 * run
    server.script()
    assert collect(study, tmp_path)["answered"].item() == 12


@pytest.mark.parametrize(
    ("name", "cut_off", "whole"),
    [
        ("deepseek-r1-distill", THOUGHT, "Worth 1"),
        ("another", THOUGHT, f"{THOUGHT}</think>Worth 1"),
        ("gpt-oss", f"analysis{THOUGHT}", f"analysis{THOUGHT}assistantfinalWorth 1"),
    ],
)
def test_thinking_reaches_no_later_prompt(server, study_file, tmp_path, name, cut_off, whole):
    said = [server.completion(cut_off, "length"), server.completion(whole)]
    server.script(*((200, body | {"model": name}, {}) for _, body, _ in said))
    study = load_study(study_file(requests={"concurrency": 1}))
    assert collect(study, tmp_path)["answered"].sum() == 24
    assert not any(THOUGHT in prompt for prompt in prompts(server))
    server.requests.clear()
    collect(study, tmp_path)
    assert not server.requests


def test_an_earlier_log_whose_choices_saw_thinking_still_resumes(
    server, study_file, tmp_path, caplog
):
    server.script(server.completion("SOON Worth 1"))
    study = load_study(study_file(embedding=()))
    collect(study, tmp_path)
    log = tmp_path / "replies.jsonl"
    log.write_text(log.read_text().replace("SOON ", "analysisHmm.assistantfinal"))
    server.requests.clear()
    collect(study, tmp_path)
    assert not server.requests
    assert "with their thinking" in caplog.text


def test_mixed_hosts_draw_a_warning(server, study_file, tmp_path, caplog):
    server.script(*((200, server.completion("1")[1] | {"provider": h}, {}) for h in ("X", "Y")))
    collect(load_study(study_file(**PLAIN)), tmp_path)
    assert "Several hosts served writer: 'X', 'Y'" in caplog.text


@pytest.mark.parametrize(
    ("reply", "missing", "warned"),
    [("2: Do not take it", 0, False), ("2, or not", 10, True), ("Hmm", 10, False)],
)
def test_an_option_that_refrains_is_read_and_losing_one_option_is_noticed(
    server, study_file, tmp_path, caplog, reply, missing, warned
):
    choice = {"prompt": "{options}", "option": "{label}: {description}", "max_tokens": 9}
    fields = {"problems": (), "menus": [["buy", "pass"]] * 20, "presentations": 1, "choice": choice}
    path = study_file(**PLAIN, **fields)
    (tmp_path / "pool.csv").write_text("item,description\nbuy,Take it\npass,Do not take it\n")
    server.script(*[server.completion("1: Take it"), server.completion(reply)] * 10)
    assert collect(load_study(path), tmp_path)["unparsed"].item() == missing
    assert (
        pd.read_csv(tmp_path / "choices.csv").query("item == 'pass'")["chosen"].sum()
        == 10 - missing
    )
    assert ("10 of 10 mention only option 'pass'" in caplog.text) == warned
    assert ("mostly on one option" in caplog.text) == warned


def test_refusals_that_follow_one_item_are_noticed(server, study_file, tmp_path, caplog):
    refusal = server.completion(None, "content_filter")
    server.intercept = lambda r: refusal if "6 coins" in json.dumps(r["body"]) else None
    collect(load_study(study_file(**PLAIN, problems=20, menu_sizes=[2])), tmp_path)
    assert "are to menus with '006'" in caplog.text


def test_no_retry_starts_once_a_study_is_stopping(server, study_file):
    study, stop = load_study(study_file()), threading.Event()
    server.intercept = lambda request: stop.set() or (503, {}, {"retry-after": "600"})
    with pytest.raises(Halted):
        open_writer(study.model, study.requests, stop).write([Call("a", "1", None, 9, 0)])
    assert len(server.requests) == 1


def test_problems_take_a_lists_wordings_in_turn(server, study_file, tmp_path):
    choice = {"prompt": ["{options}\nOne?", "{options}\nTwo?"], "max_tokens": 5}
    collect(load_study(study_file(**PLAIN, choice=choice, presentations=1)), tmp_path)
    assert [prompt[-4:] for prompt in prompts(server)] == ["One?", "Two?"] * 2
