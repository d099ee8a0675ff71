"""The real book, as a reader meets it. Set SEU_BUILT_BOOK to check one that is already built."""

import json
import os
import re
from pathlib import Path

import pytest

from seu import paths
from seu_book import render as book
from seu_book.render.outline import read_outline

TEXT_RIGHT_EDGE = 185 / 25.4 * 72  # A4 less the margin, in points
OVERHANG = 6  # Typst lets punctuation hang into the margin
EXPLAINED = {
    "simulation-based calibration": "04-workflow.html#sec-workflow-sbc",
    "Ellsberg": "07-application.html#sec-app-experiment",
}


@pytest.fixture(params=["builtin", "quarto"])
def renderer(request):
    return request.param


@pytest.fixture
def site(renderer, tmp_path, monkeypatch):
    if built := os.environ.get("SEU_BUILT_BOOK"):
        by_quarto = Path(built, "site_libs").is_dir()
        if by_quarto == (renderer == "quarto"):
            return Path(built).resolve()
    if renderer not in book.renderers():
        pytest.skip("Quarto is not on the PATH")
    monkeypatch.delenv("SEU_DATA_DIR", raising=False)
    monkeypatch.setenv("SEU_CACHE_DIR", str(tmp_path / "cache"))
    book.build(paths.ROOT, tmp_path / "site", renderer=renderer)
    return tmp_path / "site"


def probabilities_at(tab, end):
    tab.locator("input#alpha-slider").press(end)
    shown = tab.locator("#alpha-widget .probability").all_inner_texts()
    return [float(text.strip().removesuffix("%")) for text in shown]


# One test with subtests, so that parallel workers do not each build the book.
def test_the_book(site, renderer, subtests, request, pdf_text, pdf_links):
    outline = read_outline(paths.ROOT)
    names = [page.source.replace(".qmd", ".html") for page in outline.pages]
    for name in names:
        assert "may be out of date" not in (site / name).read_text("utf-8")
    assert (site / outline.pdf).read_bytes().startswith(b"%PDF")

    with subtests.test("no page has a fault"):
        faults = request.getfixturevalue("reader").faults(site)
        assert not faults, "\n".join(faults)

    with subtests.test("all text stands out in both themes, and in print"):
        source = min(site.glob("source/*.html")).relative_to(site).as_posix()
        faults = request.getfixturevalue("reader").faint_text(site, [*names, source])
        assert not faults, "\n".join(faults)

    if renderer == "quarto":
        with subtests.test("search leads to the section that explains a term"):
            check_search(request.getfixturevalue("reader"), site)
        with subtests.test("previews show a chapter's opening, and a whole table"):
            check_previews(request.getfixturevalue("reader"), site)

    with subtests.test("the PDF links to no file, since it travels alone"):
        assert {link.partition(":")[0] for link in pdf_links(site / outline.pdf)} == {"https"}

    with subtests.test("the slider moves choice from near chance to the best item"):
        reader = request.getfixturevalue("reader")
        tab = reader.open(site, "chapters/02-model.html")
        assert tab.locator("math").count() > 10
        low, high = probabilities_at(tab, "Home"), probabilities_at(tab, "End")
        assert low == pytest.approx([100 / len(low)] * len(low), abs=5)
        assert max(high) > 90
        assert sum(high) == pytest.approx(100, abs=2)
        assert reader.errors == []

    with subtests.test("nothing runs off a page of the PDF"):
        pages = pdf_text(site / outline.pdf, "-bbox").split("<page ")[1:]
        assert len(pages) > len(outline.pages)
        outside = [
            (number, word)
            for number, page in enumerate(pages, start=1)
            for right, word in re.findall(r'xMax="([\d.]+)"[^>]*>([^<]*)', page)
            if float(right) > TEXT_RIGHT_EDGE + OVERHANG
        ]
        assert outside == []


def check_search(reader, site):
    for words, explained in EXPLAINED.items():
        assert reader.search(site, words)[0].endswith(explained)
    said = " ".join(entry["text"] for entry in json.loads((site / "search.json").read_bytes()))
    assert "show.chapter" not in said
    assert said.count("Foundations of Statistics") == 1  # in the references, and in no hidden copy


def check_previews(reader, site):
    tab = reader.open(site, "chapters/08-discussion.html")
    chapter = tab.locator("main a.quarto-xref[href$='06-matched-design.html']").first
    shown = reader.preview(chapter).inner_text()
    assert "Question" in shown
    assert "Parameters" not in shown
    clipped = (
        "box => [box, ...box.querySelectorAll('*')].some(e => e.scrollWidth > e.clientWidth + 1 \
        && getComputedStyle(e).overflowX != 'visible')"
    )
    tab = reader.open(site, "chapters/10-stress-tests.html")
    links = tab.locator("main p > a.quarto-xref[href*='#tbl-']").all()
    assert len(links) > 2
    for link in links:
        box = reader.preview(link)
        assert not box.evaluate(clipped)
        assert 0 <= box.bounding_box()["x"] <= 1280 - box.bounding_box()["width"]
        tab.mouse.move(0, 0)
        box.wait_for(state="detached")


def test_faint_text_is_noticed(reader, tmp_path):
    (tmp_path / "index.html").write_text(
        """<!DOCTYPE html><style>@media (prefers-color-scheme: dark) {
        body { background: #111; color: #eee } }</style>
        <p>plain<details><summary></summary><pre style="color: #000">output</pre></details>"""
    )
    assert reader.faint_text(tmp_path, ["index.html"]) == [
        "index.html, dark, print: 1.2 in p.: plain",
        "index.html, dark, screen: 1.1 in pre.: output",
    ]


def test_each_kind_of_fault_is_noticed(reader, tmp_path):
    (tmp_path / "index.html").write_text(
        """<!DOCTYPE html><main>
        <a href="gone.html">a</a> <a href="#nowhere">b</a> <img src="gone.png">
        <p>?@fig-gone<p>::: proof<p>RuntimeWarning<p>40%|##<p>array([1, 2])<p>nan<p>\\xa0
        <p><span class="math">\\alpha</span><div style="width: 900px">wide</div>
        <script>missing()</script></main>"""
    )
    faults = reader.faults(tmp_path)
    assert sum("dead link" in fault for fault in faults) == 2
    assert {fault.split(": ")[1] for fault in faults} == {
        *("dead link", "failed request", "console error", "script error", "broken image"),
        *("no alt text", "not typeset", "scrolls sideways", "unresolved reference", "warning"),
        *("markup as text", "TeX as text", "progress bar", "raw object", "missing number"),
        "escape as text",
    }
