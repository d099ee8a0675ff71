"""A small book that uses all the supported syntax, and a browser that finds faults in pages."""

import itertools
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlsplit

import pytest
import yaml
from playwright.sync_api import sync_playwright

from seu import paths

HERE = Path(__file__).parent
# The browser is offline. Requests under this address are answered from the book's folder.
ORIGIN = "http://book.invalid/edition/"
UNWANTED = {
    "unresolved reference": r"[?@](sec|fig|tbl|eq|thm|prp|lem|cor|def)-\w|\b[a-z]+\d{4}\?",
    "markup as text": r"\{python\}|\{#|:::|\*\*\w|\| *:?--",
    "TeX as text": r"\$\$|\\[a-zA-Z]{3,}",
    "escape as text": r"\\x[0-9a-f]{2}|\\u[0-9a-f]{4}",
    "warning": r"\w+Warning\b|Traceback \(",
    "progress bar": r"\d+%\||\d(it/s|s/it)",
    "raw object": r"\barray\(\[|\bnp\.\w+\d\(|dtype[:=]|<Figure|<Axes| at 0x",
    "missing number": r"\b(nan|NaN)\b",
}


@pytest.fixture
def small_book(tmp_path):
    """The fixture's chapters under the real book's settings and theme, in an awkward folder."""
    root = tmp_path / "my bøok"
    shutil.copytree(HERE / "fixture", root)
    for folder in "theme", "_extensions":
        shutil.copytree(paths.ROOT / folder, root / folder)
    (root / "theme/preload.py").write_text("import matplotlib.pyplot, seu_book.show")
    shutil.copy(paths.ROOT / "_environment", root)
    settings = yaml.safe_load((paths.ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    part = {"part": "Practice", "chapters": ["chapters/agents.qmd"]}
    settings["book"]["chapters"] = ["index.qmd", "chapters/urns.qmd", part, "references.qmd"]
    settings["book"]["appendices"] = ["chapters/proofs.qmd"]
    (root / "_quarto.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return root


class Reader:
    """Reads a built book in Chromium."""

    def __init__(self, browser):
        self.tab = browser.new_context(offline=True).new_page()
        self.site, self.errors = None, []
        self.tab.route("**/*", self._serve)
        self.tab.on("pageerror", lambda error: self.errors.append(f"script error: {error}"))
        self.tab.on("console", self._note)

    def _note(self, message):
        if message.type == "error":
            self.errors.append(f"console error: {message.text}")

    def _file(self, url):
        name = unquote(urlsplit(url).path).removeprefix(urlsplit(ORIGIN).path)
        return self.site / (name or "index.html")

    def _serve(self, route):
        url = route.request.url
        if url.startswith(ORIGIN) and self._file(url).is_file():
            route.fulfill(path=self._file(url))
        else:
            self.errors.append(f"failed request: {url}")
            route.abort()

    def open(self, site, name, width=1280):
        self.site, self.errors = site, []
        self.tab.set_viewport_size({"width": width, "height": 900})
        self.tab.goto(ORIGIN + name)
        return self.tab

    def faults(self, site):
        """Everything wrong with any page, read at the width of a phone.

        The source pages share one template, so the browser reads every tenth.
        """
        names = sorted(file.relative_to(site).as_posix() for file in site.rglob("*.html"))
        assert "index.html" in names
        found, seen = [], {}
        for turn, name in enumerate(names):
            if name.startswith("source/") and turn % 10:
                anchors = re.findall(r' id="([^"]+)"', (site / name).read_text("utf-8"))
                seen[site / name] = {"links": [], "anchors": anchors}
                continue
            page = self.open(site, name, width=375).evaluate((HERE / "inspect.js").read_text())
            seen[site / name] = page
            found += [f"{name}: {fault}" for fault in self.errors + page["faults"]]
            for fault, pattern in UNWANTED.items():
                for match in re.finditer(f".{{0,30}}({pattern}).{{0,30}}", page["text"]):
                    found.append(f"{name}: {fault}: {match[0]}")
        for source, page in seen.items():
            for link in page["links"]:
                if urlsplit(link).netloc == urlsplit(ORIGIN).netloc:
                    file, anchor = self._file(link), unquote(urldefrag(link).fragment)
                    if not file.is_file() or (anchor and anchor not in seen[file]["anchors"]):
                        found.append(f"{source.name}: dead link: {link}")
        return found

    def faint_text(self, site, names):
        """What is hard to read in either theme, on screen or in print."""
        found, script = [], (HERE / "contrast.js").read_text()
        for name, theme in itertools.product(names, ("light", "dark")):
            self.tab.emulate_media(color_scheme=theme)
            self.open(site, name).add_style_tag(content="* { transition: none !important }")
            for media in "print", "screen":
                self.tab.emulate_media(media=media)
                faults = self.tab.evaluate(script, media == "print")
                found += [f"{name}, {theme}, {media}: {fault}" for fault in faults]
        self.tab.emulate_media(color_scheme="light")
        return found

    def search(self, site, words):
        """The pages and sections that Quarto's search box offers, in order."""
        tab = self.open(site, "index.html")
        tab.locator("#quarto-search input").fill(words)
        results = tab.locator(".aa-Panel a.search-result-link")
        results.first.wait_for()
        links = results.evaluate_all("links => links.map(link => link.href)")
        return [re.sub(r"\?[^#]*", "", link.removeprefix(ORIGIN)) for link in links]

    def preview(self, link):
        link.hover()
        box = self.tab.locator(".tippy-box[data-state=visible]", has_not_text=re.compile("^…$"))
        box.wait_for()
        return box


@pytest.fixture
def reader():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield Reader(playwright.chromium.launch(executable_path=program))


@pytest.fixture
def pdf_text():
    def read(file, *options):
        if not shutil.which("pdftotext"):
            pytest.skip("pdftotext (Poppler) is not on the PATH")
        return subprocess.check_output(["pdftotext", *options, file, "-"], encoding="utf-8")

    return read


@pytest.fixture
def pdf_links():
    def read(file):
        if not shutil.which("pdfinfo"):
            pytest.skip("pdfinfo (Poppler) is not on the PATH")
        listed = subprocess.check_output(["pdfinfo", "-url", file], encoding="utf-8")
        return [line.split()[-1] for line in listed.splitlines()[1:]]

    return read
