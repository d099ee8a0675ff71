"""The pool: a CSV file of alternatives, with the columns `item` and `description`."""

import codecs
import csv
from pathlib import Path

from seu.errors import SeuError

FORMULA_STARTS = ("=", "+", "-", "@")


def read_pool(path: Path) -> dict[str, str]:
    """Each item's description, in the file's order. Other columns are the user's own.

    The reader of choices would not do: it tidies spaces and line breaks, which a prompt must keep.
    """
    pool: dict[str, str] = {}
    try:
        utf_16 = path.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        with path.open(encoding="utf-16" if utf_16 else "utf-8-sig", newline="") as file:
            first = file.readline()
            rows = csv.reader([first, *file], delimiter=max(",;\t", key=first.count), strict=True)
            header = [name.strip().lower() for name in next(rows, [])]
            if not {"item", "description"} <= set(header):
                raise SeuError(f"{path}: the first line must name the columns item,description.")
            for row in rows:
                if not any(cells := [cell.strip() for cell in row]):
                    continue
                place = f"{path}, line {rows.line_num}"
                if len(cells) != len(header):
                    raise SeuError(
                        f"{place}: {len(cells)} cells under {len(header)} columns. "
                        "Put a description that has commas in double quotes."
                    )
                item, description = cells[header.index("item")], cells[header.index("description")]
                if not item or not description:
                    raise SeuError(f"{place}: an item needs both an id and a description.")
                if item in pool:
                    raise SeuError(f"{place}: {item!r} is there twice. Give each item its own id.")
                # Escaping the id in our tables would change it, so it is refused here.
                if item.startswith(FORMULA_STARTS):
                    raise SeuError(
                        f"{place}: a spreadsheet would take the id {item!r} for a formula. "
                        "Start it with a letter or a digit."
                    )
                pool[item] = description
    except OSError as error:
        raise SeuError(f"{path}: {error.strerror}. `pool` counts from the study file.") from None
    except (UnicodeDecodeError, csv.Error) as error:
        raise SeuError(f"{path}: {error}. Save the pool as CSV in UTF-8.") from None
    return pool
