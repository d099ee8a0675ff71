import os
import re

import numpy as np
import pytest
from hypothesis import settings

from seu.data.designs import foundational_design
from seu.inference.engines import cmdstan_version
from seu.models.agent import AlphaPrior, draw_prior, simulate
from seu_book import paper_data

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Test files run side by side, so each keeps to one core.
os.environ.setdefault("SEU_JOBS", "1")
os.environ.setdefault("SEU_ENGINE", "stanli")
os.environ["STANLI_NO_INTERPRETER"] = "1"  # its fallback is correct but far too slow


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A skip fails if its reason matches `SEU_REQUIRE`, which names what CI has installed."""
    report, required = (yield), os.environ.get("SEU_REQUIRE")
    if required and report.skipped and re.search(required, str(report.longrepr)):
        report.outcome, report.longrepr = "failed", f"May not skip: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SEU_CACHE_DIR", str(tmp_path_factory.mktemp("seu cache")))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def needs_paper_data():
    if not all(map(paper_data.is_intact, paper_data.registry())):
        pytest.skip("needs the paper's data: set SEU_DATA_DIR")


@pytest.fixture
def needs_cmdstan():
    if not cmdstan_version():
        pytest.skip("CmdStan is not installed")


@pytest.fixture
def simulated_choices():
    """A maker of choices by one simulated agent, in a design with these dimensions."""

    def make(alpha=3.0, **dimensions):
        design, rng = foundational_design(7, **dimensions), np.random.default_rng(7)
        agent = draw_prior(design, AlphaPrior(np.log(alpha), 1e-9), rng)
        return simulate(design, agent, rng)

    return make
