"""Which engine runs, and when CmdStan compiles."""

import cmdstanpy
import pytest

from seu.errors import SeuError
from seu.inference import engines, pilot
from seu.models.m_0 import M0


@pytest.fixture
def installed(monkeypatch):
    def pretend(stanli, cmdstan):
        monkeypatch.delenv("SEU_ENGINE", raising=False)
        monkeypatch.setattr(engines, "stanli_version", lambda: stanli)
        monkeypatch.setattr(engines, "cmdstan_version", lambda: cmdstan)

    return pretend


def test_stanli_is_the_default_beside_cmdstan_which_runs_when_asked(installed, monkeypatch):
    installed("0.24", "2.39")
    assert engines.choose_engine() == "stanli"
    assert engines.choose_engine("cmdstan") == "cmdstan"
    monkeypatch.setenv("SEU_ENGINE", "cmdstan")
    assert engines.choose_engine() == "cmdstan"


def test_without_stanli_cmdstan_runs_with_no_pilot(installed, simulated_choices):
    installed(None, "2.39")
    assert engines.choose_engine() == "cmdstan"
    assert not pilot.pilot("m_0", M0().data(simulated_choices()), 2, 1)
    with pytest.raises(SeuError, match="stanli is not installed"):
        engines.choose_engine("stanli")


def test_with_neither_the_remedy_is_to_install_one(installed):
    installed(None, None)
    with pytest.raises(SeuError, match=r"install_cmdstan.*its folder\.$"):
        engines.choose_engine()


def test_a_compiled_program_outlives_a_move_of_cmdstan_but_not_an_upgrade(monkeypatch):
    compiled = []

    def compile_stan_file(file):
        compiled.append(file)
        return file

    monkeypatch.setattr(cmdstanpy, "compile_stan_file", compile_stan_file)
    monkeypatch.setattr(cmdstanpy, "CmdStanModel", lambda exe_file: exe_file)
    counts = []
    for folder, version in [("here", (2, 39)), ("there", (2, 39)), ("there", (2, 40))]:
        monkeypatch.setattr(cmdstanpy, "cmdstan_path", lambda folder=folder: folder)
        monkeypatch.setattr(cmdstanpy, "cmdstan_version", lambda version=version: version)
        engines._compiled.__wrapped__("model {}")
        counts.append(len(compiled))
    assert counts == [1, 1, 2]
