"""Interrupted collections."""

import random
import signal
import subprocess
import sys

import pytest

from seu.collect import collect, load_study

CONCURRENCY = 3


@pytest.fixture
def path(server, study_file):
    address = {"provider": "openai", "name": "model", "base_url": f"{server.url}/v1"}
    return study_file(model=address, embedding=address, requests={"concurrency": CONCURRENCY})


@pytest.fixture
def whole(server, path, tmp_path):
    """An uninterrupted collection."""
    collect(load_study(path), tmp_path / "whole")
    server.requests.clear()
    return tmp_path / "whole"


def tables(folder):
    found = {path.name: path.read_bytes() for path in folder.glob("*.csv")}
    assert len(found) == 4
    return found


def logged(folder):
    log = folder / "replies.jsonl"
    return log.read_bytes().count(b"\n") - 1 if log.exists() else 0


def interrupt(server, path, out, at_request, by):
    process = subprocess.Popen(
        [sys.executable, "-m", "seu", "collect", path, "--out", out],
        # A shell's background jobs ignore Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )

    def strike(request):
        if any(request is due for due in server.requests[at_request - 1 : at_request]):
            process.send_signal(by)

    server.intercept = strike
    status = process.wait(timeout=300)
    server.script()
    return status


posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@posix
def test_kills_at_random_points_repeat_only_the_calls_in_flight(server, path, whole, tmp_path):
    folder, dice, calls = tmp_path / "killed" / "study", random.Random(1), logged(whole)
    for _ in range(4):
        sent, kept = len(server.requests), logged(folder)
        moment = sent + dice.randint(6, 11)
        assert interrupt(server, path, folder.parent, moment, signal.SIGKILL) == -signal.SIGKILL
        assert (len(server.requests) - sent) - (logged(folder) - kept) <= CONCURRENCY
    sent, kept = len(server.requests), logged(folder)
    collect(load_study(path), folder)
    assert len(server.requests) - sent == calls - kept
    assert tables(folder) == tables(whole)


@posix
def test_ctrl_c_loses_no_call(server, path, whole, tmp_path):
    assert interrupt(server, path, tmp_path / "stopped", 5, signal.SIGINT) == 130
    collect(load_study(path), tmp_path / "stopped" / "study")
    assert len(server.requests) == logged(whole)


@posix
@pytest.mark.parametrize("provider", ["openai", "anthropic"])
def test_ctrl_c_ends_a_long_wait_starts_no_retry_and_twice_leaves_a_call_that_hangs(
    server, study_file, tmp_path, provider
):
    url = server.url + "/v1" * (provider == "openai")
    model = {"provider": provider, "name": "model", "base_url": url}
    path = study_file(model=model, embedding=(), requests={"concurrency": 2})
    server.script("hang", (429, {}, {"retry-after": "600"}))
    with subprocess.Popen(
        [sys.executable, "-m", "seu", "collect", path, "--out", tmp_path],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert "wait 600 seconds" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Waiting for the calls in flight" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "seu: interrupted.\n"
    assert (process.returncode, len(server.requests)) == (130, 2)


def test_a_log_cut_at_any_byte_resumes(server, path, whole, tmp_path):
    log = (whole / "replies.jsonl").read_bytes()
    replies_start, dice = log.index(b"\n") + 1, random.Random(2)
    for cut in [replies_start, len(log) - 1, *dice.sample(range(replies_start, len(log)), 6)]:
        folder = tmp_path / f"cut at {cut}"
        folder.mkdir()
        (folder / "replies.jsonl").write_bytes(log[:cut])
        server.requests.clear()
        for _ in range(2):  # the second run shows that the first left a sound log
            collect(load_study(path), folder)
        assert len(server.requests) == log[cut + 1 :].count(b"\n")
        assert tables(folder) == tables(whole)
