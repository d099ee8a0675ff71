"""Make Quarto's search look at what a page says, and not at its code, tables and hidden parts."""

import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lxml.html

from seu.files import write_atomically

_UNSAID = (
    ".//pre | .//details | .//annotation | .//script | .//style | .//header"
    " | .//section//table | .//*[contains(@style, 'display: none')]"
)


def keep_to_prose(site: Path, pages: list[Path]) -> None:
    """Replace these pages' entries in the index that Quarto has made, if there is one."""
    if not (index := site / "search.json").is_file():
        return
    by_page: dict[str, list[dict[str, Any]]] = {}
    for entry in json.loads(index.read_bytes()):
        by_page.setdefault(entry["href"].partition("#")[0], []).append(entry)
    for file in pages:
        if entries := by_page.get(name := file.relative_to(site).as_posix()):
            by_page[name] = [
                entries[0] | {"objectID": name + anchor, "href": name + anchor} | found
                for anchor, found in _sections(file.read_text("utf-8"))
            ]
    write_atomically(index, json.dumps([entry for each in by_page.values() for entry in each]))


def _sections(page: str) -> Iterator[tuple[str, dict[str, str]]]:
    """The anchor, heading and words of each section, and last of what comes before them."""
    main: Any = lxml.html.fromstring(page).find(".//main")
    for element in main.xpath(_UNSAID):
        element.drop_tree()
    for section in main.xpath(".//section[@id][h2]"):
        heading = section.find("h2")
        heading.drop_tree()
        # A term is bold where it is defined. In the heading, it puts that section first.
        bold = (_words(each) for each in section.xpath(".//p/strong"))
        terms = ", ".join(term for term in bold if term[-1:].isalnum())
        title = f"{_words(heading)} ({terms})" if terms else _words(heading)
        yield f"#{section.get('id')}", {"section": title, "text": html.escape(_words(section))}
        section.drop_tree()
    yield "", {"section": "", "text": html.escape(_words(main))}


def _words(element: Any) -> str:
    return " ".join(element.text_content().split())
