"""Numbers as sheets hold them: either decimal mark, digit groups, and perhaps a unit."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from labctl.errors import InputError
from labctl.language import Message

Cell = str | float
"""A workbook's number, or text without surrounding space. A blank cell is the empty string."""

Mark = Literal[".", ","]

_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑－", "-")
    | dict.fromkeys("\xa0\u202f\u2009'’", " ")
    | dict(zip("０１２３４５６７８９．，＋", "0123456789.,+", strict=True))
)
_QUANTITY = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9](?:[0-9., ]{0,60}[0-9])?[.,]?)(?P<exponent>[eE][+-]?[0-9]{1,4})?"
    r" *(?P<unit>[^\W\d_]{1,12}|[°%]|: ?1|)"
)
_PLUS_MINUS = re.compile(
    r"\(?([^±()]+?) *(?:(?:±|\+ ?/? ?-) *[0-9][0-9.,]* *%?\)?|\([0-9]{1,2}\)) *([^\W\d_]*)\)?"
)
_BOUND = re.compile(
    r"(?:[>≥]=?|(?:over|above|more than|acima de|maior que|mais de) ) *(.+)|(.*[0-9B]) ?\+", re.IGNORECASE
)
_FORMS: dict[Mark, re.Pattern[str]] = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([, ])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([. ])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]*)?"),
}
_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}
_NOTHING = frozenset(
    {"", "-", "--", "---", "–", "—", "na", "n/a", "n/d", "nan", "none", "null", "#n/a", "#n/d"}
)


class Spelling(NamedTuple):
    """What a cell is worth under each decimal mark that it allows, and the unit written after it.

    It `is_bound` if written like `>40`.
    """

    values: dict[Mark, float]
    unit: str
    is_bound: bool = False


@lru_cache(maxsize=2**16)
def spelling(cell: Cell) -> Spelling | None:
    """A cell's number, without any `± 0.05` after it. None if it is no finite number under either mark."""
    if not isinstance(cell, str):
        return Spelling({".": cell, ",": cell}, "") if math.isfinite(cell) else None
    text = cell.translate(_SIGNS).strip()
    if bound := _BOUND.fullmatch(text[:80]):
        text = bound[1] or bound[2]
    if len(text) < 80 and (uncertain := _PLUS_MINUS.fullmatch(text)):
        text = uncertain[1] + ("" if uncertain[1][-1].isalpha() else uncertain[2])
    match = _QUANTITY.fullmatch(text)
    if match is None:
        return None
    values: dict[Mark, float] = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(match["digits"]) and not (match["exponent"] and _OTHER[mark] in match["digits"]):
            digits = match["digits"].replace(_OTHER[mark], "").replace(" ", "").replace(mark, ".")
            value = float(match["sign"] + digits + (match["exponent"] or ""))
            if math.isfinite(value):
                values[mark] = value
    return Spelling(values, match["unit"].replace(" ", ""), bool(bound)) if values else None


def is_number(cell: Cell) -> bool:
    return spelling(cell) is not None


def has_uncertainty(cell: Cell) -> bool:
    """Whether a cell is written like `12.3 ± 0.05` or `12.30(5)`."""
    return isinstance(cell, str) and is_number(cell) and bool(_PLUS_MINUS.fullmatch(cell.translate(_SIGNS)))


def is_blank(cell: Cell) -> bool:
    """Empty, or a dash or word that stands for no value."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@dataclass(frozen=True)
class Notation:
    """How one file writes numbers: its decimal mark, if settled, and whether it groups thousands.

    Only a cell such as `1.024` or `1,024` needs either: any other can be read in one way alone.
    """

    mark: Mark | None = None
    grouped: bool = False

    @classmethod
    def of(cls, cells: Iterable[Cell], stated: Mark | None = None, usual: Mark | None = None) -> "Notation":
        """The stated mark, else the one on which all telling cells agree, else (none tells) the usual one."""
        if stated:
            return cls(stated, grouped=True)
        marks: set[Mark] = set()
        grouped = False
        for cell in set(cells):
            if isinstance(cell, str) and (found := spelling(cell)) and len(found.values) == 1:
                (mark,) = found.values
                marks.add(mark)
                grouped = grouped or _OTHER[mark] in cell
        if len(marks) > 1:
            return cls()
        return cls(marks.pop() if marks else usual, grouped)

    def quantity(self, cell: Cell, name: Message | str) -> tuple[float, str]:
        """The cell's number and the unit after it. `name` says which cell, in the error."""
        found = spelling(cell)
        if found is None or found.is_bound:
            raise InputError(Message("sheets.not_a_number", name=name, text=as_text(cell)[:40]))
        values = set(found.values.values())
        if len(values) == 1:
            return values.pop(), found.unit
        if self.mark and (self.grouped or self.mark in as_text(cell)):
            return found.values[self.mark], found.unit
        raise InputError(Message("sheets.two_ways", name=name, text=cell, large=max(values, key=abs)))


def last_digit(number: float) -> float:
    """The worth of a number's last decimal: 0.1 for 40.4, and 1 for a whole number."""
    return 10.0 ** -next((places for places in range(12) if round(number, places) == number), 12)


def rough(cell: Cell) -> float:
    """A cell's number, good enough to sort or compare by; 0 if it has none."""
    return max(found.values.values()) if (found := spelling(cell)) else 0.0
