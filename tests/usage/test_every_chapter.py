"""Each chapter that has parameters runs with cheap new ones, and they reach its results.

They run in this process, since kernels cost more than the chapters do. One also goes through
`seu run` and papermill's own command, and SEU_PAPERMILL=1 sends them all.
"""

import ast
import os
import re
import subprocess
import sys
import warnings

import nbformat
import pytest
from matplotlib.figure import Figure

from seu import paths
from seu.cli import main
from seu.errors import SeuError
from seu_book import show
from seu_book.render.chapter import find_code, spliced
from seu_book.render.export import chapter_notebooks
from seu_book.render.outline import read_outline
from seu_book.render.parameters import parse

# The parameters, and what must then be true of the chapter's own variables.
CHANGES = {
    "02-model": ("values 0.9,0.1, size 8, replications 50", "eta.shape == (50, 8)"),
    "03-identifiability": (
        "R 8, D 10, replications 5, seed 1",
        "J.shape == (7, 22) and kept['alpha'] < 1e-9",
    ),
    "04-workflow": (
        "M 10, alpha_mu 1, replications 2, simulations 5, seed 1",
        "{(s.settings.design.M, s.settings.prior.mu, s.settings.seed)"
        " for s in (sbc, recovery, *broken.values())} == {(10, 1, 1)} and len(test.ranks) == 5",
    ),
    "05-risky-choices": ("K 4, N 40, alphas 2, seed 1", "rank == 3"),
    "06-matched-design": (
        "M 6, N 4, replications 3, designs 2, simulations 5",
        "gains['gain-bc-delta-width'].value == delta.width.value and len(study.fits) == 12",
    ),
    "07-application": (
        "cell gpt4o-ellsberg, criterion 0.975, checked claude-ellsberg",
        "abs(effect / gpt_urns.slopes.std() - 1.96) < 0.01 and len(strict) == 5",
    ),
    "09-application-validation": (
        "cell gpt4o-insurance, replications 2",
        "[len(study.fits) for study in cells.values()] == [2]",
    ),
    "12-own-agent": (
        "problems 12, repeats 1, trial_problems 8, batches 2, sizes 20, studies 1, agents 1,"
        " seed 1",
        "len(example['choices']) == 36 and result.alpha['choices'].max() <= 12"
        " and set(guessers['agents']) == {40} and detected['studies'].tolist() == [1]",
    ),
    "13-anchors": (
        "alpha 5, R 6, D 2, M 30, scales 2, replications 1",
        "len(choices) == 30 and set(draws) == {('m_1', 2), ('m_anchored', 2)} and len(swing) == 1",
    ),
    "14-theories": (
        "truth ev, pairs 20, replications 1",
        "len(choices) == 40 and len(marked) == len(drawn) == 4 and found.preferred == 'ev'",
    ),
    "15-people": (
        "model prospect, weightings 0.6,1.5",
        "len(curves) == 2 and np.ptp(curves, axis=0).max() < 0.05",
    ),
    "16-local-study": ("project Rome, temperature 1.5", "len(fit.choices) == 158"),
    "17-language-models": (
        "model SmolLM2, alpha 30, seed 1",
        "place['pairs'] < 50 and steady['q95'] < 0.7",
    ),
    "10-stress-tests": ("temperature 1.5", "len(shared.choices) == 158"),
    "11-agenda": ("ratio 0.25", "np.median(two['ratio']) < 1"),
    "18-urns": ("pessimism 0.3, urn E10", "gap < 1e-9 and agent['pessimism'] == 0.3"),
    "19-own-model": ("D 2, M 60, bend 0.5", "len(choices) == 60 and agent['bend'] == 0.5"),
    "a-softmax-proofs": ("replications 50, seed 1", "P.shape[1] == 50"),
    "b-identifiability-proofs": (
        "replications 2, seed 1",
        "(v == np.random.default_rng(1).normal(size=5)).all()",
    ),
}
# For each rerun that a chapter suggests: what makes it cheap, and words that it puts in doubt, with
# what must be true if their sentence is printed and not marked.
DOUBTED = {
    "02-model": ("", {"takes the best item": "spread[2, 3] > spread[0, 3]"}),
    "03-identifiability": (
        "replications 5",
        {
            "is full": "np.linalg.matrix_rank(J) == J.shape[1]",
            "falls short": "np.linalg.matrix_rank(J) < J.shape[1]",
            "weakly informed": "kept['delta'] > 1e-9",
        },
    ),
    "04-workflow": (
        "replications 2, simulations 5",
        {
            "s = 1 and c = 1": "beta_sd == delta_concentration == 1",
            "s = 2 and c = 4": "(beta_sd, delta_concentration) == (2, 4)",
            "measure it better": "agents > replications > 20",
            "though not by much": "sbc.sd_left('log_alpha').value > 0.7",
        },
    ),
    "05-risky-choices": ("", {"To see it work": "rank == K - 1"}),
    "06-matched-design": (
        "M 6, N 4, replications 3, simulations 5",
        {
            "The fault is not in the fit": "m_1.uniformity(suspect, 'rank_prior').p_value < 0.01",
            "almost the whole range": "delta.width.value < 5",
            "reveals little": "rates.mean('risky').value < 0.5",
        },
    ),
    "07-application": ("", {"fallen short of": "-gpt.slope['median'] < effect"}),
    "09-application-validation": ("replications 2", {"exceeds the paper's 10%": "False"}),
    "10-stress-tests": ("", {"Here they agree": "len(choices) > 290"}),
    "11-agenda": ("", {"times the other": "np.median(two['ratio']) < 1"}),
    "12-own-agent": ("", {"*weakly*": "set(result.alpha['identified']) == {'weakly'}"}),
    "13-anchors": (
        "",
        {
            "by construction": "0.9 < np.median(draws['m_anchored', 4] / draws['m_anchored', 0.5])"
            " < 1.1"
        },
    ),
    "14-theories": (
        "",
        {"understates": "found.fits['ev']['alpha'].mean() < found.fits[truth]['alpha'].mean()"},
    ),
    "15-people": ("", {"Their curves differ by": "np.ptp(curves, axis=0).max() < 0.05"}),
    "16-local-study": ("", {"a coin would manage half": "in_order > 0.5"}),
    "17-language-models": ("", {"SmolLM2-1.7B cannot be told": "len(smol) == 400"}),
    "18-urns": ("", {"the same choice probabilities": "gap < 1e-9"}),
    "19-own-model": ("M 60", {"Here the linear model": "len(fits) == 2"}),
}
REFIT_THE_PAPERS_DATA = {"09-application-validation"}
HIDDEN = PendingDeprecationWarning, ResourceWarning  # Python shows these to nobody
BY_PAPERMILL = CHANGES if os.environ.get("SEU_PAPERMILL") else ["02-model"]


@pytest.fixture(scope="module")
def notebooks():
    """What the built book links from each page."""
    made = chapter_notebooks(paths.ROOT, read_outline(paths.ROOT))
    return {(paths.ROOT / source).stem: notebook for source, notebook in made.items()}


def test_none_is_left_out():
    chapters = paths.CHAPTERS.glob("*.qmd")
    assert CHANGES.keys() == {c.stem for c in chapters if "[parameters]" in c.read_text("utf-8")}


def value_of(source, names):
    """Run a cell, and return what it would show."""
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    return (eval if isinstance(last, ast.Expr) else exec)(ast.unparse(last), names)


@pytest.mark.parametrize("name", CHANGES)
def test_it_runs_with_changed_parameters(name, request, tmp_path, monkeypatch):
    if name in REFIT_THE_PAPERS_DATA:
        request.getfixturevalue("needs_paper_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    changes, consequence = CHANGES[name]
    text, names = (paths.CHAPTERS / f"{name}.qmd").read_text("utf-8"), {"display": repr}
    parameters, *cells = (code.cell.source for code in find_code(text, name))
    assert "show.chapter()" in cells[0]  # which tells the reader that the parameters differ

    exec(parameters, names)
    names |= parse(parameters, [change.split() for change in changes.split(", ")])
    with warnings.catch_warnings(record=True) as warned:
        for cell in cells:
            if isinstance(shown := value_of(cell, names), Figure):
                shown.draw_without_rendering()

    assert eval(consequence, names)
    assert [str(w.message) for w in warned if not issubclass(w.category, HIDDEN)] == []


def suggested_reruns():
    for chapter in sorted(paths.CHAPTERS.glob("[0-9]*.qmd")):
        for words in re.findall(rf"(?m)^seu run {chapter.stem} (.*)", chapter.read_text("utf-8")):
            yield chapter.stem, words


@pytest.mark.parametrize(("name", "words"), list(suggested_reruns()))
def test_a_suggested_rerun_prints_no_false_sentence(name, words, request, tmp_path, monkeypatch):
    if name in ("09-application-validation", "10-stress-tests"):
        request.getfixturevalue("needs_paper_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    cheaper, doubted = DOUBTED[name]
    text, names = (paths.CHAPTERS / f"{name}.qmd").read_text("utf-8"), {"display": str}
    parameters, *codes = find_code(text, name)
    settings = dict(re.findall(r"(\w+) ([\w.-]+)", f"{words.replace('-p ', '')}, {cheaper}"))
    changed = parse(parameters.cell.source, settings.items())
    monkeypatch.setattr(show, "changed", changed)
    exec(parameters.cell.source, names)
    names |= changed
    shown = [(code, value_of(code.cell.source, names)) for code in codes]
    prose = spliced(text, [(code, value if code.inline else "") for code, value in shown])

    sentences = re.split(r"(?<=\.)\s", prose)
    printed = [(part, s) for part in doubted for s in sentences if part in s]
    assert printed
    for part, sentence in printed:
        assert "written for the default" in sentence or eval(doubted[part], names), sentence


@pytest.mark.parametrize("name", BY_PAPERMILL)
def test_it_runs_in_a_kernel_and_says_what_was_changed(name, notebooks, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    changes, consequence = CHANGES[name]
    words = [word for change in changes.split(", ") for word in ("-p", *change.split())]
    notebooks[name].cells.append(nbformat.v4.new_code_cell(f"assert {consequence}"))
    nbformat.write(notebooks[name], "chapter.ipynb")

    assert main(["run", "chapter.ipynb", *words]) == 0

    page = (tmp_path / "runs/chapter.html").read_text("utf-8")
    assert "The parameters differ" in page
    assert "▢" not in page
    assert "Warning: " not in page
    command = [sys.executable, "-m", "papermill", "chapter.ipynb", "plain.ipynb", *words]
    subprocess.run(command, check=True)
    assert "The parameters differ" in (tmp_path / "plain.ipynb").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("04-workflow", {"simulations": 2}, "5 or more simulations"),
        ("06-matched-design", {"designs": 1}, "2 or more designs"),
        ("07-application", {"cell": "gpt5"}, "The cells are"),
        ("09-application-validation", {"cell": "gpt5"}, "no cell 'gpt5'"),
        ("16-local-study", {"project": "Troy"}, "no project 'Troy'"),
        ("10-stress-tests", {"temperature": 0.4}, "was run at the temperatures"),
        ("11-agenda", {"ratio": 0}, "must be above 0"),
    ],
)
def test_a_value_that_cannot_work_is_refused_at_once(name, changes, message, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    parameters, setup, *_ = find_code((paths.CHAPTERS / f"{name}.qmd").read_text("utf-8"), name)
    names = {}
    exec(parameters.cell.source, names)
    with pytest.raises(SeuError, match=message):
        exec(setup.cell.source, names | changes)
