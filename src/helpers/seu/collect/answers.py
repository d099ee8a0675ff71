"""Read a choice from a reply. A wrong reading is worse than none, so doubt gives `None`."""

import re
from collections.abc import Sequence

_THINKING = re.compile(r"<think>.*?(?:</think>|\Z)", re.DOTALL)
_MATHEMATICS = re.compile(r"\$+([^$]+)\$+")  # in pairs only: "$2" is money
_DECORATION = re.compile(r"""</?answer>|\\(?:boxed|text|textbf|mathrm)\b|[*_`#"“”()\[\]{}\\]""")
_DECLARATION = re.compile(
    r"(?:^|(?<=[.!] ))(?:(?:so|therefore|thus),? )?"
    r"(?:(?:(?:my|the) )?(?:(?:final|correct|best) )?(?:answer|choice)(?::| is\b:?)"
    r"|I(?: would| will|['’]d|['’]ll)? (?:choose|pick|select)\b:?) ?",
    re.IGNORECASE,
)
_NOUN = "(?:option|alternative|choice|item|number|claim|gamble|project|urn)"


def parse_answer(text: str, labels: Sequence[str | int]) -> int | None:
    """The index from 0 of the label that `text` chooses, or `None` if it does not choose one.

    A choice is a label that follows words such as "Answer:" or "I choose", or stands alone on the
    first or last line. A label merely mentioned is no choice, and nor are two that disagree.
    """
    names = [plain(str(label)) for label in labels]
    lines = [line for raw in _THINKING.sub("", text).splitlines() if (line := plain(raw))]
    alone = [_read(line, names) for line in lines]
    standing = set(alone) - {None}
    declared = {
        _read_declared(line[declaration.end() :] or following, names)
        for line, following in zip(lines, [*lines[1:], ""], strict=False)
        for declaration in _DECLARATION.finditer(line)
    }
    # Several labels on lines of their own are headings or a list, and choose nothing.
    readings = declared if len(standing) > 1 else declared | standing
    reading = next(iter(readings)) if len(readings) == 1 else None
    if reading is None or declared:
        return reading
    opens = alone[0] == reading and not _mentions_other(" ".join(lines), names, reading)
    closes = alone[-1] == reading and (len(lines) == 1 or lines[-2].endswith((".", "!")))
    return reading if opens or closes else None


def plain(text: str) -> str:
    """The text without Markdown, TeX, brackets or quotation marks."""
    words = _DECORATION.sub(" ", _MATHEMATICS.sub(r" \1 ", text)).split()
    return re.sub(r" (?=[.,:!](?: |$))", "", " ".join(words))


def _read(text: str, names: list[str], ending: str = "[.!]?") -> int | None:
    """The label that makes up `text`. An exact match goes before one with a noun or other case."""
    for before, after in [("", ""), (f"(?:the )?(?:{_NOUN} )?", f"(?: {_NOUN})?")]:
        for case in (re.NOFLAG, re.IGNORECASE):
            found = [
                index
                for index, name in enumerate(map(re.escape, names))
                if re.fullmatch(f"(?i:{before})'?{name}'?(?i:{after}{ending})", text, case)
            ]
            if found:
                return found[0] if len(found) == 1 else None
    return None


def _read_declared(text: str, names: list[str]) -> int | None:
    if (index := _read(text, names, ending="(?:[.!]?|[.,]? because .*)")) is not None:
        return index
    index = _read(text, names, ending="[.!] .*")
    return None if index is None or _mentions_other(text, names, index) else index


def _mentions_other(text: str, names: list[str], index: int) -> bool:
    others = (re.escape(name) for name in names if name != names[index])
    return any(re.search(rf"(?<!\w){other}(?!\w)", text) for other in others)
