"""What both renderers add to their pages: the chapters' notebooks, and links to the helpers."""

import re
from pathlib import Path

import nbformat

from seu.files import write_atomically
from seu_book.render.chapter import find_code
from seu_book.render.export import chapter_notebooks
from seu_book.render.helpers import HelperLinks
from seu_book.render.outline import Outline, read_outline
from seu_book.render.search import keep_to_prose

TITLE = re.compile(r"<main\b.*?</h1>", re.DOTALL)
LINK = '<p class="notebook-link"><a href="{}.ipynb" download>This chapter as a notebook</a></p>'


def finish(root: Path, site: Path) -> None:
    """Complete the pages that are in `site`. Those that are complete stay so."""
    outline = read_outline(root)
    pages = {page.source: (site / page.source).with_suffix(".html") for page in outline.pages}
    pages = {source: file for source, file in pages.items() if file.is_file()}
    if pages:
        write_notebooks(root, outline, site)
    keep_to_prose(site, list(pages.values()))
    helpers = HelperLinks(site)
    for source, file in pages.items():
        page = file.read_text("utf-8")
        if source in outline.chapters and (link := LINK.format(file.stem)) not in page:
            page = TITLE.sub(rf"\g<0>{link}", page, count=1)
        codes = find_code((root / source).read_text("utf-8-sig"), source)
        cells = [code.cell.source for code in codes if not code.inline]
        write_atomically(file, helpers.add(page, cells, "../" * source.count("/")))


def write_notebooks(root: Path, outline: Outline, site: Path) -> None:
    for source, notebook in chapter_notebooks(root, outline).items():
        write_atomically((site / source).with_suffix(".ipynb"), nbformat.writes(notebook))
