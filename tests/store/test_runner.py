import logging
import shutil
import zipfile
from dataclasses import dataclass

import pandas as pd
import pytest

from seu import paths
from seu.errors import SeuError
from seu.inference.engines import SamplingError
from seu.store import archive, runner
from seu.store.study import Study
from seu.studies import catalog
from seu.studies.reproduce import reproduce

calls, faults = [], {}


@dataclass(frozen=True, kw_only=True)
class Dice(Study):
    sides: float = 6
    name: str = "dice"

    count = 4
    programs = ("m_0",)

    @property
    def label(self):
        return self.name

    def replicate(self, index, rng):
        if (self.name, index) in faults:
            raise faults[self.name, index]
        calls.append(index)
        return {"rolls": pd.DataFrame({"roll": rng.uniform(0, self.sides, 3)})}


@pytest.fixture(autouse=True)
def private_project(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(paths, "RESULTS", tmp_path / "results")
    monkeypatch.setattr(paths, "MODELS", shutil.copytree(paths.MODELS, tmp_path / "models"))
    entry = catalog.Entry("dice", "paper", "", (), (Dice(), Dice(name="more")))
    monkeypatch.setattr(catalog, "entries", lambda names: [entry])
    caplog.set_level(logging.INFO, "seu")
    calls.clear()
    faults.clear()


def test_a_result_is_computed_once_and_only_reproduce_publishes_it():
    first = runner.run(Dice())["rolls"]
    assert runner.run(Dice(sides=6.0))["rolls"].equals(first)
    assert not paths.RESULTS.exists()
    reproduce()
    assert archive.read(paths.RESULTS / "dice.zip")["rolls"].equals(first)
    assert len(calls) == 8  # four for each of the two studies
    assert first["roll"].is_unique


def test_a_changed_setting_recomputes_says_why_and_leaves_the_published_result(caplog):
    reproduce()
    published = (paths.RESULTS / "dice.zip").read_bytes()
    assert runner.run(Dice(sides=60, seed=1))["rolls"]["roll"].max() > 6
    assert "differs from the stored result in seed, sides" in caplog.text
    assert (paths.RESULTS / "dice.zip").read_bytes() == published


def test_the_key_covers_stan_code_and_revision_but_not_comments(monkeypatch):
    key, included = Dice().key, paths.MODELS / "shared" / "functions.stan"
    included.write_text(included.read_text() + "\n// a remark\n")
    assert Dice().key == key
    with monkeypatch.context() as patch:
        patch.setattr(Dice, "revision", 2)
        assert Dice().key != key
    included.write_text(included.read_text().replace("600", "500"))
    assert Dice().key != key


@pytest.mark.parametrize("fresh_again", [True, False])
def test_an_interrupted_fresh_run_resumes(fresh_again):
    reproduce()
    whole = runner.run(Dice(name="more"))["rolls"]
    faults["more", 2] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        reproduce(fresh=True)
    faults.clear()
    calls.clear()
    reproduce(fresh=fresh_again)
    assert calls == [2, 3]
    assert runner.run(Dice(name="more"))["rolls"].equals(whole)
    reproduce(fresh=True)
    assert len(calls) == 10


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-40], lambda b: b[:900] + b[901:]])
def test_a_damaged_entry_is_named_and_repaired(caplog, damage):
    whole, path = runner.run(Dice())["rolls"], runner.cached_path(Dice())
    path.write_bytes(damage(path.read_bytes()))
    assert runner.run(Dice())["rolls"].equals(whole)
    assert f"{path} is damaged" in caplog.text
    assert archive.read(path)["rolls"].equals(whole)


def test_a_failed_replicate_is_counted():
    faults["dice", 1] = SamplingError("no start")
    result = runner.run(Dice())
    assert result.failures == [{"replicate": 1, "error": "no start"}]
    assert set(result["rolls"]["replicate"]) == {0, 2, 3}


def test_a_later_format_is_refused_and_kept(tmp_path):
    with zipfile.ZipFile(tmp_path / "later.zip", "w") as later:
        later.writestr("manifest.json", '{"format": 2}')
    with pytest.raises(SeuError, match="later release"):
        archive.read(tmp_path / "later.zip")
