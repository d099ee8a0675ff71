"""Each notebook runs with changed parameters, which keep it quick.

Their cells run in this process. The manual's commands go through a kernel.
"""

import nbformat
import pytest

from seu import paths
from seu_book import paper_data
from seu_book.render.notebooks import parse_parameters

CHANGES = {
    "application": "cell claude-ellsberg",
    "battery": "calls 40, theories eu, replications 1",
    "collect": "out elsewhere",
    "designed-lotteries": "K 4, N 10, replications 2",
    "units": "scales [], components []",
    "hierarchy": "cell claude-insurance",
    "ranks": "R 8, D 10",
    "joint-sbc": "M 60, replications 6",
    "local-study": "arm choice, temperatures 0",
    "structure": "folds 2",
    "matched": "M 5, N 5, replications 2",
    "menus": "replications 200",
    "own-agent": "file few.csv",
    "people": "model maxmin",
    "planning": "problems 20, replications 2",
    "calibration": "cell local, mus 2, replications 100",
    "prior-predictive": "model m_1, replications 200",
    "recovery": "model m_1, M 5, N 5, replications 2",
    "repeats": "cell claude-ellsberg",
    "sbc": "K 2, M 5, replications 4",
    "theory-picks": "pairs 20, marked false, replications 1",
    "two-alphas": "M 30, N 30, replications 1",
}
REFIT_THE_PAPERS_DATA = {"units", "structure", "menus"}


def test_none_is_left_out_and_none_holds_output():
    files = sorted(paths.NOTEBOOKS.glob("*.ipynb"))
    assert [file.stem for file in files] == sorted(CHANGES)
    assert not any(c.get("outputs") for file in files for c in nbformat.read(file, 4).cells)


@pytest.mark.parametrize("name", CHANGES)
def test_it_runs_with_changed_parameters(name, tmp_path, monkeypatch):
    if name in REFIT_THE_PAPERS_DATA and not all(map(paper_data.is_intact, paper_data.registry())):
        pytest.skip("needs the paper's data: set SEU_DATA_DIR")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "few.csv").write_text("menu,choice\nA|B,A\nB|C,B\nA|C,A\nA|B|C,B\n")
    monkeypatch.setenv("MPLBACKEND", "agg")
    notebook = nbformat.read(paths.NOTEBOOKS / f"{name}.ipynb", 4)
    changes = parse_parameters(notebook, map(str.split, CHANGES[name].split(", ")))
    parameters, *cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    assert "parameters" in parameters.metadata.tags

    names = {"display": repr}
    exec(parameters.source, names)
    assert any(names[parameter] != value for parameter, value in changes.items())
    names.update(changes)
    for cell in cells:
        exec(cell.source, names)
