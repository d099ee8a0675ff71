"""Plain `quarto render`: each chapter runs once, and no old result is shown."""

import os
import shutil
import socket
import subprocess
import sys
import time
from urllib.error import URLError
from urllib.request import urlopen

import psutil
import pytest

pytestmark = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on the PATH")

COUNTED = """# {name} {{#sec-{name}}}

```{{python}}
#| tags: [parameters]
balls: int = 30
```

```{{python}}
import helper
from seu_book import show

show.chapter()
print("{name}", file=open("runs.txt", "a"), flush=True)
```

In {name}, `{{python}} balls` balls weigh `{{python}} balls * helper.WEIGHT`.
"""
LIGHT = """# {name} {{#sec-{name}}}

```{{python}}
import helper

print("{name}", file=open("runs.txt", "a"), flush=True)
```

In {name}, 30 balls weigh `{{python}} 30 * helper.WEIGHT`.
"""
VARIABLES = {"QUARTO_PYTHON": sys.executable}


@pytest.fixture
def book(small_book):
    (small_book / "index.qmd").write_text("# Preface {.unnumbered}\n")
    (small_book / "chapters/proofs.qmd").write_text("# Proofs\n")
    (small_book / "helper.py").write_text("WEIGHT = 2\n")
    for name in "urns", "agents":
        (small_book / f"chapters/{name}.qmd").write_text(COUNTED.format(name=name))
    return small_book


def render(book, *words):
    """The chapters that ran."""
    (book / "runs.txt").write_text("")
    subprocess.run(["quarto", "render", *words], cwd=book, env=os.environ | VARIABLES, check=True)
    return sorted((book / "runs.txt").read_text().split())


def test_each_chapter_runs_once_and_a_render_of_one_leaves_none_stale(book, pdf_text):
    assert render(book) == ["agents", "urns"]
    assert "In agents, 30 balls weigh 60." in pdf_text(book / "_book/seu-book.pdf")

    (book / "helper.py").write_text("WEIGHT = 100\n")
    assert render(book, "chapters/urns.qmd", "-P", "balls:40") == ["agents", "urns"]
    paper = pdf_text(book / "_book/seu-book.pdf")
    assert "In urns, 40 balls weigh 4000." in paper
    assert "In agents, 30 balls weigh 3000." in paper
    assert "balls is 40, not 30" in (book / "_book/chapters/urns.html").read_text("utf-8")


def test_a_quarto_that_cannot_use_the_engine_renders_slowly_and_freshly(book, pdf_text):
    engine = book / "_extensions/once/engine.js"
    engine.write_text(engine.read_text().replace('"jupyter.assets"', '"jupyter.renamed"'))
    (book / "chapters/urns.qmd").write_text("# Urns\n")
    (book / "chapters/agents.qmd").write_text(LIGHT.format(name="agents"))
    assert render(book) == ["agents", "agents"]
    (book / "helper.py").write_text("WEIGHT = 100\n")
    render(book, "chapters/urns.qmd")
    assert "In agents, 30 balls weigh 3000." in pdf_text(book / "_book/seu-book.pdf")


def test_a_parameter_changes_one_render_only(book, capfd):
    stray = book / "tests/notebooks/stray.ipynb"
    stray.parent.mkdir(parents=True)
    stray.touch()
    one = "chapters/urns.qmd", "--to", "html"
    assert render(book, *one, "-P", "balls:40") == ["urns"]
    assert "40 balls weigh 80" in (book / "_book/chapters/urns.html").read_text("utf-8")
    render(book, *one)
    plain = (book / "_book/chapters/urns.html").read_text("utf-8")
    assert "30 balls weigh 60" in plain
    assert "parameters differ" not in plain
    assert (book / "_book/chapters/urns.ipynb").is_file()
    assert not (book / "_book/tests").exists()
    with pytest.raises(subprocess.CalledProcessError):
        render(book, *one, "-P", "bals:40")
    assert "urns.qmd, line 8: there is no parameter bals" in capfd.readouterr().err


def test_a_preview_follows_an_edit(book):
    def wait_for(words):
        for _ in range(600):
            try:
                if words in urlopen(f"http://127.0.0.1:{port}/chapters/urns.html").read().decode():
                    return
            except (URLError, ConnectionError):
                assert preview.poll() is None
            time.sleep(0.3)
        pytest.fail(f"The preview never said {words!r}.")

    (book / "chapters/agents.qmd").write_text("# Agents\n")
    (chapter := book / "chapters/urns.qmd").write_text(LIGHT.format(name="urns"))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["quarto", "preview", "--no-browser", "--port", str(port)]
    preview = psutil.Popen(command, cwd=book, env=os.environ | VARIABLES)
    try:
        wait_for("weigh 60")
        (book / "helper.py").write_text("WEIGHT = 100\n")
        chapter.write_text(chapter.read_text().replace("weigh", "now weigh"))
        wait_for("now weigh 3000")
    finally:
        for process in [*preview.children(recursive=True), preview]:
            process.kill()
