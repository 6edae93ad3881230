"""Cells that were copied from a spreadsheet, spread over the table from the cell that they were pasted in."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from labctl.errors import InputError
from labctl.geometry import QUANTITY
from labctl.language import Message
from labctl.reduction.formulas import vswr_from_db
from labctl.table.cells import COLUMNS, Cell, Line
from labctl.units import SPEED_OF_LIGHT

_WORKED_OUT = ("wavelength", "corrected", "impedance")
_ROUNDING = 0.04
"""How far a λ or a ratio may be from what its neighbour implies: enough for two significant digits."""


def is_block(text: str) -> bool:
    return any(mark in text.strip() for mark in "\t\n")


def spread(start: Cell, text: str, lines: Sequence[Line]) -> tuple[list[tuple[Cell, str]], list[str]]:
    """The entries of a pasted block, and the columns that it was read as.

    People's own tables may lack λ, or the VSWR's ratios. The numbers tell which: λ must go with the frequency, and a
    ratio with its dB. Where they do not tell, the block is refused.
    """
    rows, labelled = _numbers(text)
    first = next((n for n, line in enumerate(lines) if (line.row, line.antenna) == start[1:]), None)
    if first is None or start.column not in COLUMNS or not rows:
        raise InputError(Message("table.paste_nothing"))
    if len(rows) > len(lines) - first:
        raise InputError(Message("table.paste_too_long", count=len(rows), room=len(lines) - first))
    targets, width = lines[first : first + len(rows)], max(map(len, rows))
    scores = {}
    for layout in _layouts("frequency" if labelled else start.column, width):
        checks = [
            each for row, line in zip(rows, targets, strict=True) for each in _checks(layout, row, line)
        ]
        if 2 * sum(checks) >= len(checks) and (any(checks) or not {"corrected", "impedance"} & set(layout)):
            scores[layout] = (sum(checks), all(checks))
    best = [layout for layout, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        raise InputError(Message("table.paste_unclear"))
    entries = []
    for row, line in zip(rows, targets, strict=True):
        if not all(_checks(best[0], row, line)):
            where = Message("entry.wave", antenna=line.antenna, frequency=line.planned or 0)
            raise InputError(Message("table.paste_disagrees", where=where))
        given = {
            name: each for name, each in zip(best[0], row, strict=False) if each and name not in _WORKED_OUT
        }
        entries += [
            (line.cell(name), each) for name, each in given.items() if not _repeats(line.cell(name), given)
        ]
    return entries, list(best[0])


def _repeats(cell: Cell, given: dict[str, str]) -> bool:
    """Whether this is a ratio whose dB is given too."""
    return cell.reading != cell.column and cell.reading in given


def _number(text: str) -> float | None:
    match = QUANTITY.fullmatch(text)
    return float(match[1].replace(",", ".")) if match else None


def _numbers(text: str) -> tuple[list[list[str]], bool]:
    """The block's rows without its headings, and whether a first column of antennas' names was dropped."""
    rows = [[each.strip() for each in line.split("\t")] for line in text.splitlines()]
    while rows and all(_number(each) is None for each in rows[0]):
        rows.pop(0)
    while rows and not any(rows[-1]):
        rows.pop()
    labelled = any(row[0] for row in rows) and all(_number(row[0]) is None for row in rows)
    width = max((n + 1 for row in rows for n, each in enumerate(row) if each), default=0)
    return [row[labelled:width] for row in rows], labelled


def _layouts(start: str, width: int) -> set[tuple[str, ...]]:
    """The columns that a block this wide may cover, with or without λ and the ratios."""
    layouts = set()
    for left_out in product(((), ("wavelength",)), ((), ("short_ratio", "load_ratio"))):
        columns = [name for name in COLUMNS if name == start or not any(name in each for each in left_out)]
        layouts.add(tuple(columns[columns.index(start) :][:width]))
    return {layout for layout in layouts if len(layout) == width}


def _checks(layout: Sequence[str], row: Sequence[str], line: Line) -> Iterator[bool]:
    """Whether each number that follows from another does so, if the row has this `layout`."""
    given = {
        name: value for name, each in zip(layout, row, strict=False) if (value := _number(each)) is not None
    }
    if "wavelength" in given and (frequency := given.get("frequency", 0) * 1e6 or line.planned):
        yield math.isclose(given["wavelength"] / 100, SPEED_OF_LIGHT / frequency, rel_tol=_ROUNDING)
    for end in ("short", "load"):
        if f"{end}_db" in given and f"{end}_ratio" in given:
            yield math.isclose(
                given[f"{end}_ratio"], vswr_from_db(min(given[f"{end}_db"], 200)), rel_tol=_ROUNDING
            )
