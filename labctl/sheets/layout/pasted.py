"""Cells put back under their headings, where pasting a table dropped the blanks of its merged cells."""

from collections.abc import Sequence
from statistics import median

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Cell, as_text, is_blank, rough, spelling
from labctl.language import Message
from labctl.reduction.formulas import db_from_vswr
from labctl.sheets.columns import READINGS, holds_number, understand
from labctl.sheets.layout.headers import Header
from labctl.sheets.vocabulary import UNITS, unit_named
from labctl.sheets.words import side_of


def _end(row: GridRow) -> int:
    return max((place + 1 for place, cell in enumerate(row.cells) if cell != ""), default=0)


def _quantity(cell: Cell) -> str:
    column = understand(as_text(cell))
    return column.quantity if column else ""


def realigned_header(grid: Grid, words: Sequence[GridRow], below: Sequence[GridRow]) -> list[GridRow] | None:
    """The header's rows with their blanks put back, if it is narrower than its numbers and one way fits them."""
    if not words or not below or grid.turned_at is not None:
        return None
    width = max(_end(row) for row in below)
    full = [row for row in below if _end(row) == width]
    numbers = [
        place for place in range(width) if 2 * sum(holds_number(row.cell(place)) for row in full) > len(full)
    ]
    is_top = len(words) > 1 and any(_quantity(cell) in ("frequency", "position") for cell in words[-2].cells)
    top, lower = (words[-2], words[-1]) if is_top and len(words[-2].filled) > 1 else (words[-1], None)
    if len(numbers) < 3 or len(top.filled) < 2 or _end(top) > numbers[-1] + (lower is not None):
        return None
    cells = list(top.cells[: _end(top)])
    first = next((place for place, cell in enumerate(cells) if _quantity(cell) in UNITS), None)
    if first is None or "" in cells[first:]:
        return None
    cells = [""] * (numbers[0] - first) + cells  # the corner above the labels
    found = _by_groups(cells, lower, width) or _by_twins(cells, lower, width, full)
    if found is None or (
        tuple(found[0][: _end(top)]) == top.cells[: _end(top)]
        and (lower is None or len(found) < 2 or tuple(found[1][: _end(lower)]) == lower.cells[: _end(lower)])
    ):
        return None
    lines = (top.line, lower.line if lower else top.line)
    return [GridRow(line, tuple(row)) for line, row in zip(lines, found, strict=False)]


def _by_groups(top: list[Cell], lower: GridRow | None, width: int) -> list[list[Cell]] | None:
    """Realign a header by spreading headings such as `Short` and `Load` over equal runs of the lower ones."""
    groups = [
        place
        for place, cell in enumerate(top)
        if place and side_of(as_text(cell)) and _quantity(cell) in ("", "antenna", "termination")
    ]
    if lower and not groups and all(side_of(as_text(cell)) for cell in lower.filled):
        groups = [place for place, cell in enumerate(top) if _quantity(cell) in READINGS]
    if lower is None or not groups or (width - len(top)) % len(groups):
        return None
    span = (width - len(top)) // len(groups) + 1
    upper = [
        each for place, cell in enumerate(top) for each in [cell, *[""] * (span - 1) * (place in groups)]
    ]
    if _end(lower) == width:
        return [upper, list(lower.cells)]
    if len(lower.filled) != span * len(groups):
        return None
    dealt = iter(lower.filled)
    under = [[next(dealt) for _ in range(span)] if place in groups else [""] for place in range(len(top))]
    return [upper, [cell for cells in under for cell in cells]]


def _by_twins(
    top: list[Cell], lower: GridRow | None, width: int, rows: Sequence[GridRow]
) -> list[list[Cell]] | None:
    """Realign a header by giving a VSWR's heading two columns, where they hold it in dB and as a ratio."""
    upper: list[Cell] = []
    units: list[Cell] = []
    for index, cell in enumerate(top):
        has_room = len(upper) + len(top) - index < width
        twins = _twin_units(rows, len(upper)) if has_room and _may_span(cell) else ()
        under = [_quantity(lower.cell(len(upper) + at)) for at in (0, 1)] if lower else []
        if has_room and _quantity(cell) == "impedance" and under == ["resistance", "reactance"]:
            twins = ("", "")
        upper += [cell, ""] if twins else [cell]
        units += twins or [""]
    if len(upper) != width:
        return None
    if lower is None:
        return [upper, units] if any(units) else [upper]
    if all(
        unit_named(as_text(lower.cell(at)).strip("()[]")) == unit for at, unit in enumerate(units) if unit
    ):
        return [upper, list(lower.cells)]
    return (
        [upper, units]
        if any(units) and all(unit_named(as_text(cell).strip("()[]")) for cell in lower.filled)
        else None
    )


def _may_span(cell: Cell) -> bool:
    column = understand(as_text(cell))
    return column is not None and column.quantity.startswith("vswr") and not column.unit


def _least(cell: Cell) -> float:
    """A cell's number, taking `5,291` for a decimal, as a VSWR's is."""
    return min(found.values.values()) if (found := spelling(cell)) else 0.0


def _twin_units(rows: Sequence[GridRow], place: int) -> tuple[str, ...]:
    pairs = [(_least(row.cell(place)), _least(row.cell(place + 1))) for row in rows]
    for units, order in ((("dB", "ratio"), 1), (("ratio", "dB"), -1)):
        gaps = [abs(db_from_vswr(ratio) - db) for db, ratio in (pair[::order] for pair in pairs) if ratio > 0]
        if gaps and median(gaps) < 0.3:
            return units
    return ()


def realigned_rows(grid: Grid, header: Header, rows: list[GridRow]) -> tuple[list[GridRow], list[Message]]:
    """Move rows that lost their leading merged cells back to the right, with a note if any moved."""
    if grid.turned_at is not None or not header.numeric:
        return rows, []
    if packed := _unpadded(grid, header, rows):
        return packed, [Message("sheets.rows_realigned", where=grid.where(rows[0].line), count=len(rows))]
    width = _end(rows[0])
    first = min(column.place for column in header.numeric)
    labelled = (
        first > 0
        and not any(map(holds_number, rows[0].cells[:first]))
        and bool(rows[0].only(0, first).filled)
    )
    fixed, model = [], rows[0]
    for row in rows:
        lead = next(place for place, cell in enumerate(row.cells) if cell != "")
        start = next((place for place, cell in enumerate(row.cells) if holds_number(cell)), first)
        if _end(row) < width and (shift := _to_frequency(header, row, model)):
            row = GridRow(row.line, ("",) * shift + row.cells)
        elif labelled and start < first and _is_like(row.cell(start), model.cell(first)):
            row = GridRow(row.line, ("",) * (first - start) + row.cells)
        elif _end(row) < width and (shift := _lost_cells(row, model, lead)):
            row = GridRow(row.line, ("",) * shift + row.cells)
        elif _end(row) >= width:
            model = row
        fixed.append(row)
    moved = [row.line for row, before in zip(fixed, rows, strict=True) if row is not before]
    return fixed, [
        Message("sheets.rows_realigned", where=grid.where(moved[0]), count=len(moved))
    ] if moved else []


def _unpadded(grid: Grid, header: Header, rows: list[GridRow]) -> list[GridRow] | None:
    """Take the extra tabs out of rows that were lined up by eye, so that each cell is under its heading."""
    places = [place for place, text in enumerate(header.headings) if text]
    if grid.delimiter != "\t" or any(len(row.filled) != len(places) for row in rows):
        return None
    if not any(holds_number(cell) for row in rows for at, cell in enumerate(row.cells) if at not in places):
        return None
    packed = []
    for row in rows:
        cells = dict(zip(places, row.filled, strict=True))
        packed.append(GridRow(row.line, tuple(cells.get(at, "") for at in range(places[-1] + 1))))
    was_blank = any(row.cell(each.place) == "" for row in rows for each in header.having(*READINGS))
    is_sound = all(holds_number(row.cell(each.place)) for row in packed for each in header.numeric)
    return packed if was_blank and is_sound else None


def _to_frequency(header: Header, row: GridRow, model: GridRow) -> int:
    """How far a short row must move for its frequency to stand under that of the full row above it."""
    for place in (column.place for column in header.having("frequency")[:1]):
        typical = _least(model.cell(place))
        fitting = [at for at in range(place + 1) if typical / 2 < _least(row.cell(at)) < 2 * typical]
        if (
            fitting
            and place not in fitting
            and holds_number(row.cell(0))
            and _end(row) + place - fitting[0] <= _end(model)
        ):
            return place - fitting[0]
    return 0


def _is_like(cell: Cell, model: Cell) -> bool:
    return rough(model) / 3 < rough(cell) < 3 * rough(model) or (rough(model) < 100 and not is_blank(model))


def _lost_cells(row: GridRow, model: GridRow, lead: int) -> int:
    """How far a short row must move for its label to stand under the label of the full row above it."""
    shift = _end(model) - _end(row)
    is_word = not holds_number(row.cell(lead)) and holds_number(model.cell(lead))
    return (
        shift
        if is_word and model.cell(lead + shift) != "" and not holds_number(model.cell(lead + shift))
        else 0
    )
