"""The results that a sheet's author wrote beside the readings: R and X, Z in any form, and the corrected VSWR."""

import cmath
import math
import re
from collections.abc import Collection
from contextlib import suppress

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text
from labctl.dataset import Stated
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.columns import RESULTS, SheetColumn
from labctl.sheets.layout.blocks import Block
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import RATIO, UNITS
from labctl.sheets.words import fold, speaks_of_results, speaks_of_theory

_NUMBER = r"[0-9]*\.?[0-9]+(?:e[+-]?[0-9]+)?"
_RECTANGULAR = re.compile(
    rf"(?P<real>[+-]?{_NUMBER}(?=[+-]))?(?P<sign>[+-]{{0,2}})(?:[ij]\*?(?P<after>[+-]?{_NUMBER})|(?P<before>{_NUMBER})\*?[ij])"
)
_POLAR = re.compile(
    rf"(?P<size>{_NUMBER})(?:angle|<|/|@|l|\|)(?P<angle>[+-]?{_NUMBER})(?P<unit>°|o|deg|graus|rad|)"
)


def result_columns(
    block: Block, taken: Collection[int], tag: str = ""
) -> tuple[dict[str, SheetColumn], list[Message]]:
    """A table's result columns by role, and warnings. Of rivals, the one headed as measured and in ohms is taken.

    `tag` names the antenna, in a table that has several.
    """
    free = [
        each for each in block.header.having(*RESULTS) if each.place not in taken and tag in ("", each.tag)
    ]
    if any(each.measured or each.picked for each in free if each.quantity != "vswr_corrected"):
        free = [each for each in free if each.measured or each.picked or not _is_calculated(each)]
    if any(each.unit != RATIO for each in free if each.quantity not in ("vswr_corrected", "angle")):
        free = [
            each for each in free if each.unit != RATIO or each.quantity == "vswr_corrected" or each.picked
        ]
    found, warnings = {}, []
    for name in RESULTS:
        usable = (each for each in free if each.quantity == name and _is_usable(block, each))
        rivals = sorted(usable, key=lambda each: each.rank)
        if name == "angle":
            sizes = {each.place + 1 for each in free if each.quantity in ("magnitude", "impedance")}
            rivals = [
                each for each in rivals if each.picked or each.place in sizes or "z" in fold(each.heading)
            ]
        if len(rivals) > 1 and rivals[0].rank == rivals[1].rank and name != "vswr_corrected":
            names = {"first": rivals[0].heading, "second": rivals[1].heading}
            warnings.append(Message("sheets.results_twice", role=name, **names))
        elif rivals:
            found[name] = rivals[0]
    return found, warnings


def _is_calculated(column: SheetColumn) -> bool:
    return speaks_of_results(column.heading.replace("calc", " calcul"))


def _is_usable(block: Block, column: SheetColumn) -> bool:
    """Whether a column has anything in it, under a heading that is not of something else, such as `Z cabo`."""
    is_plain = column.picked or column.measured or not column.doubt or _is_calculated(column)
    return is_plain and any(row.cell(column.place) != "" for row in block.rows)


def holds_results(block: Block) -> bool:
    """Whether a table without readings is of its author's results, rather than of predictions or of neither."""
    header, names = block.header, block.names
    if not header.having(*RESULTS) or not header.having("frequency") or any(map(speaks_of_theory, names[:1])):
        return False
    if any(
        each.measured or each.picked or each.quantity == "vswr_corrected" for each in header.having(*RESULTS)
    ):
        return True
    is_named = any(
        speaks_of_results(name) or re.search(r"medid|measured|\b1\W[67]\b", fold(name)) for name in names
    )
    is_theory = any(map(speaks_of_theory, names)) or any("h/" in fold(each) for each in header.headings)
    return is_named and not is_theory


def stated_in(values: Values, row: GridRow) -> Stated | None:
    """What a row's author worked out. A cell that cannot be read is left out, since no result depends on it."""
    if not any(name in values.columns for name in RESULTS):
        return None
    r, x, size, angle, corrected = (
        _number(values, row, name)
        for name in ("resistance", "reactance", "magnitude", "angle", "vswr_corrected")
    )
    cell = complex_in(values.text(row, "impedance")) or complex_in(values.text(row, "magnitude")) or Stated()
    impedance, magnitude = (
        (cell.impedance, cell.magnitude) if r is None or x is None else (complex(r, x), None)
    )
    if (size := _number(values, row, "impedance") if size is None else size) is not None:
        magnitude = size
        if angle is not None and impedance is None:
            impedance = cmath.rect(size, math.radians(angle))
    if (impedance, magnitude, corrected) == (None, None, None):
        return None
    parts = (values.columns.get(name) for name in ("resistance", "impedance", "magnitude"))
    return Stated(impedance, magnitude, any(each and each.unit == RATIO for each in parts))


def _number(values: Values, row: GridRow, name: str) -> float | None:
    """A cell's number, in degrees for an angle."""
    if not (text := values.text(row, name)):
        return None
    column = values.columns[name]
    text = re.sub(r"(?i)\s*(?:Ω|ohms?|°|º)$", "", text)
    if name == "reactance":
        text = re.sub(r"\s|[ij]", "", text)
    with suppress(InputError):
        cell = row.cell(column.place)
        number, unit = values.numbers.notation_of(column.place).quantity(
            text if isinstance(cell, str) else cell, ""
        )
        return None if unit else number * UNITS[name].get(column.unit, 1.0)
    return None


def complex_in(text: str) -> Stated | None:
    """The impedance in a cell such as `18,3 - j95,2`, `(18.3-95.2j)` or `97∠-79°`."""
    words = re.sub(r"ohms?|[\s()]", "", fold(as_text(text)[:80].replace("−", "-").replace("–", "-")))
    words = words.replace(",", ".")
    if found := _RECTANGULAR.fullmatch(words):
        r, x = float(found["real"] or 0), float(found["after"] or found["before"])
        value = complex(r, x * (-1) ** found["sign"].count("-"))
        return Stated(value) if cmath.isfinite(value) else None
    if found := _POLAR.fullmatch(words):
        size, angle = float(found["size"]), float(found["angle"])
        if math.isfinite(size + angle):
            return Stated(cmath.rect(size, angle if found["unit"] == "rad" else math.radians(angle)), size)
    return None
