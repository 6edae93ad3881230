"""A row of free text, split into the separate things that it says."""

import re
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, is_number
from labctl.sheets.vocabulary import unit_named

NUMBER = r"(?<![\w.,])(?!2a\b)(?:(?<=[:= ])-)?[0-9]+(?:[.,][0-9]+)*(?:e\+?[0-9]+)?"
_CLAUSES = re.compile(
    r";|\s[-–—|]\s(?=\D)|(?<=\w{4})\.\s|,\s*(?=(?:2a|[^\d\s])[^,]*[:=0-9])|(?<=[0-9zmΩB)])\s+(?=[\wλ]{1,3} ?=)"
    r"|[:(] ?(?=(?:[fh]|2a|λg?) ?=)"
)


class Clause(NamedTuple):
    """One thing that a row says, and the `place` of the cell in which it starts."""

    place: int
    text: str


def clauses(row: GridRow, delimiter: str) -> list[Clause]:
    """The separate things that a row says. A name and a value in two cells become `name: value`."""
    parts: list[str] = []
    places = []
    for place, cell in [each for each in enumerate(row.cells) if each[1] != ""][:40]:
        text = as_text(cell)[:400].lstrip("#!% ")
        last = parts[-1] if parts else ""
        has_value = bool(re.search(f"{NUMBER}$", last))
        is_name = not re.search(f"[:=]|{NUMBER} ?\\w*$", last)
        if delimiter == "," and has_value and text[:1].isdigit():
            parts[-1] += f",{text}"  # a decimal comma that split the value
        elif last and (
            text in ("=", ":") or last[-1] in ":=" or (has_value and unit_named(text.strip("()[]")))
        ):
            parts[-1] += f" {text.strip('()[]')}"
        elif last and is_name and not re.search("[:=].", text):
            parts[-1] += f" ({text})" if unit_named(text) else f": {text}"
        elif last and is_number(text) and not re.search(NUMBER, last):
            parts[-1] += f" {text}"
        elif text:
            parts.append(text)
            places.append(place)
    split = (
        (place, each) for place, part in zip(places, parts, strict=True) for each in _CLAUSES.split(part)
    )
    return [Clause(place, each.strip(" ,")) for place, each in split if each.strip(" ,")]


def key_and_value(clause: str) -> tuple[str, str]:
    """A clause's two parts: either side of its `:` or `=`, else of the start of its first number."""
    key, text = [*re.split("[:=]", clause, maxsplit=1), ""][:2]
    if not text and (number := re.search(NUMBER, clause)):
        key, text = clause[: number.start()], clause[number.start() :]
    return key.strip(", "), text.strip(",;:= ")
