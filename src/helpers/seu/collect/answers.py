"""Read a choice from a reply. A wrong reading is worse than none, so doubt gives `None`."""

import re
from collections.abc import Sequence

_THINKING = re.compile(r"<think>.*?(?:</think>|\Z)", re.DOTALL)
_DECORATION = re.compile(r"""</?answer>|\\(?:boxed|text|textbf|mathrm)\b|[*_`$#"“”()\[\]{}\\]""")
_DECLARATION = re.compile(
    r"(?:^|(?<=[.!] ))(?:(?:so|therefore|thus),? )?"
    r"(?:(?:(?:my|the) )?(?:final )?(?:answer|choice)(?: ?:| is\b:?)"
    r"|I(?: would| will|['’]d|['’]ll)? (?:choose|pick|select)\b:?) ?",
    re.IGNORECASE,
)
_NOUN = "(?:option|alternative|choice|item|number|claim|gamble|project|urn)"


def parse_answer(text: str, labels: Sequence[str | int]) -> int | None:
    """The index from 0 of the label that `text` chooses, or `None` if it does not choose one.

    A choice is a label that stands alone on the first or last line, or follows words such as
    "Answer:" or "I choose". A label merely mentioned is no choice, and nor are two that disagree.
    """
    names = [plain(str(label)) for label in labels]
    lines = [line for raw in _THINKING.sub("", text).splitlines() if (line := plain(raw))]
    readings: set[int | None] = set()
    for number, line in enumerate(lines):
        if (alone := _read(line, names, ending="[.!]?")) is not None:
            # A label alone further in may be a heading, or one of a list.
            readings.add(alone)
            if number not in (0, len(lines) - 1):
                continue
        for declaration in _DECLARATION.finditer(line):
            rest = line[declaration.end() :] or " ".join(lines[number + 1 : number + 2])
            readings.add(_read_declared(rest, names))
    if len(readings) != 1:
        return None
    (reading,) = readings
    if reading is None or any(_DECLARATION.search(line) for line in lines):
        return reading
    # Without a declaration, a label under which other labels are discussed may be a heading.
    if _read(lines[-1], names, ending="[.!]?") == reading and not _mentions_other(
        " ".join(lines[-2:-1]), names, reading
    ):
        return reading
    opens = _read(lines[0], names, ending="[.!]?") == reading
    return reading if opens and not _mentions_other(" ".join(lines), names, reading) else None


def plain(text: str) -> str:
    """The text without Markdown, TeX, brackets or quotation marks."""
    return " ".join(_DECORATION.sub(" ", text).split()).replace(" .", ".").replace(" ,", ",")


def _read(text: str, names: list[str], ending: str) -> int | None:
    """The one label that makes up `text`, apart from a noun such as "option" and the ending."""
    for noun in ("", f"(?:the )?(?:{_NOUN} )?"):
        for flags in (re.NOFLAG, re.IGNORECASE):
            after = f"(?: {_NOUN})?" if noun else ""
            found = [
                index
                for index, name in enumerate(names)
                if name
                and re.fullmatch(
                    f"(?i:{noun})'?{re.escape(name)}'?(?i:{after}{ending})", text, flags
                )
            ]
            if found:
                return found[0] if len(found) == 1 else None
    return None


def _read_declared(text: str, names: list[str]) -> int | None:
    if (index := _read(text, names, ending=r"(?:[.!]?|[.,]? because .*)")) is not None:
        return index
    index = _read(text, names, ending=r"[.!] .*")
    return None if index is None or _mentions_other(text, names, index) else index


def _mentions_other(text: str, names: list[str], index: int) -> bool:
    others = (re.escape(name) for name in names if name != names[index])
    return any(re.search(rf"(?<!\w){other}(?!\w)", text) for other in others)
