"""A user's Stan, as text or as a file outside the checkout."""

import numpy as np
import pytest

from seu.errors import SeuError
from seu.inference.engines import Sampler
from seu.inference.pilot import pilot
from seu.inference.posterior import sample
from seu.inference.programs import source

PROGRAM = """
functions {
  #include "shared/functions.stan"  // ours
}
data { real centre; }
parameters{ real x, y; vector<lower=0, upper=1>[0] unused; simplex[2] delta; }
transformed parameters { vector[3] upsilon = utilities(delta); }
model { x ~ normal(centre, 1); y ~ normal(0, 1); }
"""


def test_text_and_file_give_the_same_right_draws(tmp_path):
    file = tmp_path / "with space.stan"
    file.write_text(PROGRAM, "utf-8-sig")
    runs = [
        sample(program, {"centre": 5.0}, ["x"], Sampler(chains=1), piloted=True)
        for program in (PROGRAM, file, str(file))
    ]
    assert runs[0]["x"].mean() == pytest.approx(5, abs=0.15)
    assert runs[0]["upsilon"][:, 2] == pytest.approx(1)
    assert all(np.array_equal(run["x"], runs[0]["x"]) for run in runs)
    assert pilot(PROGRAM, {"centre": 5.0}, 1, 1) is not None


def test_an_include_is_sought_beside_its_file_first(tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/repeats.stan").write_text("mine")
    (tmp_path / "a.stan").write_text("#include shared/repeats.stan\n#include shared/functions.stan")
    assert source(tmp_path / "a.stan") == "mine\n" + source("shared/functions")


def test_a_faulty_program_gets_one_clear_error(tmp_path):
    (tmp_path / "loop.stan").write_text("#include loop.stan")
    (tmp_path / "latin.stan").write_bytes(b"// \xe9")
    for program, cause in [
        ("m_9", "m_9.stan cannot be read: No such file"),
        ("functions {\n#include nothing.stan\n}", "nothing.stan cannot be read"),
        (tmp_path / "loop.stan", "includes itself"),
        (tmp_path / "latin.stan", "not UTF-8"),
        ("model { x ~ normal(0, 1); }", '(?s)does not compile.*"x" not in scope'),
    ]:
        with pytest.raises(SeuError, match=cause):
            sample(program, {}, ["x"], piloted=True)
