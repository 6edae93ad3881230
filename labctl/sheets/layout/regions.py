"""A grid cut into regions in which tables only follow one another: none side by side, and none transposed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Cell, as_text, is_blank
from labctl.sheets.columns import AMPLITUDES, READINGS, RESULTS, SheetColumn, holds_number, understand
from labctl.sheets.vocabulary import UNITS, unit_named
from labctl.sheets.words import side_of

_DEPTH = 3
"""How many rows of words a header may have: the handout's two, and one of units."""
_SAMPLE = 200
"""How many rows show a region's shape: a bound on time."""


def regions(grid: Grid) -> Iterator[Grid]:
    """The regions in reading order. Each keeps its cells' lines and columns, unless it is transposed."""
    whole: list[GridRow] = []
    for rows, is_turned in _turned_runs(grid.rows):
        for section in [rows] if is_turned else _sections(rows):
            cuts = [] if is_turned else _cuts(section)
            if whole and (cuts or is_turned):
                yield replace(grid, rows=tuple(whole))
                whole = []
            if is_turned:
                yield _turned(grid, section)
            elif cuts:
                yield from _strips(grid, section, cuts)
            else:
                whole += section
    if whole:
        yield replace(grid, rows=tuple(whole))


def _strips(grid: Grid, rows: Sequence[GridRow], cuts: Sequence[int]) -> Iterator[Grid]:
    for start, stop in pairwise([0, *cuts, max(len(row.cells) for row in rows)]):
        cut = (row.only(start, stop) for row in rows if not row.is_comment or start == 0)
        if kept := tuple(row for row in cut if row.filled):
            yield replace(grid, rows=kept)


def _numeric(cell: Cell) -> SheetColumn | None:
    """The column that a cell describes, if it is the heading of a column of numbers."""
    column = understand(cell) if isinstance(cell, str) and cell and not holds_number(cell) else None
    column = None if column and holds_number(as_text(cell).partition("=")[2]) else column  # h = 80 mm
    return column if column and column.quantity in UNITS else None


def _first_number(row: GridRow) -> int | None:
    return next((place for place, cell in enumerate(row.cells) if holds_number(cell)), None)


def _row_heading(row: GridRow) -> SheetColumn | None:
    """The quantity that the words before a row's numbers name."""
    if not (first := _first_number(row)):
        return None
    words = " ".join(as_text(cell) for cell in row.cells[:first] if cell != "")
    return None if row.is_comment or len(row.only(0, first).filled) > _DEPTH else _numeric(words)


def _turned_runs(rows: Sequence[GridRow]) -> Iterator[tuple[list[GridRow], bool]]:
    """Runs of rows, and whether each is a transposed table: one whose rows are headed as readings."""
    headed = {row.line: column for row in rows if (column := _row_heading(row))}
    plain: list[GridRow] = []
    for may_be, group in (
        groupby(rows, key=lambda row: _may_be_turned(row, row.line in headed)) if headed else ()
    ):
        for run in _at_titles(list(group), headed) if may_be else [list(group)]:
            found = [headed[row.line] for row in run if row.line in headed]
            quantities = {each.quantity for each in found}
            is_read = quantities & {"min", "position"} and quantities & {*AMPLITUDES, "detector"}
            if not may_be or not (
                is_read or ("frequency" in quantities and _is_wide(run, 3) and len(found) > 2)
            ):
                plain += run
                continue
            start, stop = _extent(run, headed)
            yield plain + run[:start], False
            yield run[start:stop], True
            plain = run[stop:]
    yield plain if headed else list(rows), False


def _may_be_turned(row: GridRow, is_headed: bool) -> bool:
    """Whether a row may be of a transposed table: words and then numbers, or words that head no columns."""
    if is_headed:
        return True
    if (first := _first_number(row)) is None:
        return sum(_numeric(cell) is not None for cell in row.cells) < 2
    return bool(row.only(0, first).filled) and not side_of(row.only(0, first).text) and not row.is_comment


def _at_titles(rows: list[GridRow], headed: dict[int, SheetColumn]) -> list[list[GridRow]]:
    """Split transposed tables that stand one under another. Each has its own row of frequencies or positions."""

    def keys(part: Sequence[GridRow]) -> set[str]:
        columns = (headed[row.line] for row in part if row.line in headed and len(row.filled) > 1)
        return {
            each.quantity
            for each in columns
            if each.quantity in ("frequency", "position") and not each.side and not each.doubt
        }

    parts: list[list[GridRow]] = [rows[:1]]
    for before, row in pairwise(rows):
        is_break = (row.line > before.line + 1 and _first_number(before) is not None) or (
            _first_number(row) is None and before.line in headed
        )
        if is_break or keys([row]) & keys(parts[-1][-_SAMPLE:]):
            parts.append([])
        parts[-1].append(row)
    tables = parts[:1]
    for part in parts[1:]:
        is_apart = not any(
            row.line in headed and headed[row.line].quantity in (*READINGS, *RESULTS) for row in part
        )
        if is_apart or keys(part) & keys(tables[-1][-_SAMPLE:]) or not _is_wide(tables[-1][-_SAMPLE:], 1):
            tables.append(part)
        else:
            tables[-1] += part
    return tables


def _is_wide(rows: Sequence[GridRow], fewest: int) -> bool:
    """Whether at least `fewest` rows have several numbers."""
    return sum(sum(map(holds_number, row.cells)) > 1 for row in rows) >= fewest


def _extent(run: list[GridRow], headed: dict[int, SheetColumn]) -> tuple[int, int]:
    """Where a transposed table starts and stops: its rows of numbers, and a row of labels just above them."""
    counts = [sum(map(holds_number, row.cells)) for row in run]
    read = [at for at, row in enumerate(run) if row.line in headed and headed[row.line].quantity in READINGS]
    full = [
        at for at, count in enumerate(counts) if count > 1 or (max(counts) == 1 and run[at].line in headed)
    ]
    start, stop = min(full + read), max(full + read) + 1
    left = min(_first_number(run[at]) or 0 for at in full + read)
    while (
        start
        and run[start].line - run[start - 1].line <= min(len(run[start - 1].filled), 2)
        and _is_part(run[start - 1], left)
    ):
        start -= 1
    while stop < len(run) and run[stop].line == run[stop - 1].line + 1 and _is_part(run[stop], left):
        stop += 1
    return start, stop


def _is_part(row: GridRow, left: int) -> bool:
    """Whether a row next to a transposed table has labels or results for its columns, and is no title or setting."""
    column = understand(row.only(0, left).text)
    if not any(row.cells[left:]) or row.is_comment:
        return False
    return (
        column is None
        or column.quantity in ("antenna", "termination", "stub", *RESULTS)
        or len(row.filled) > 3
    )


def _turned(grid: Grid, rows: Sequence[GridRow]) -> Grid:
    top = rows[0].line
    by_line = {row.line: row for row in rows}
    left = min(first for row in rows if (first := _first_number(row)) is not None)
    turned = []
    for place in range(max(len(row.cells) for row in rows)):
        cells = [
            by_line[line].cell(place) if line in by_line else "" for line in range(top, rows[-1].line + 1)
        ]
        if any(cell != "" for cell in cells):
            turned.append(GridRow(place + 1, tuple(cells)))
    formulas = frozenset(
        (place + 1, line - top) for line, place in grid.formulas if line in by_line and place >= left
    )
    return replace(grid, rows=tuple(turned), spans={}, formulas=formulas, turned_at=top)


def _headings(row: GridRow) -> dict[int, SheetColumn]:
    """The cells of a row that head columns of numbers. A name with its value beside it heads nothing."""
    if row.is_comment:
        return {}
    found = ((place, _numeric(cell)) for place, cell in enumerate(row.cells))
    return {place: column for place, column in found if column and not holds_number(row.cell(place + 1))}


def _sections(rows: Sequence[GridRow]) -> Iterator[list[GridRow]]:
    """Split the rows into sections, at the titles of each header that no earlier table runs past."""
    start = last_data = 0
    for index, row in enumerate(rows):
        numbers = sum(map(holds_number, row.cells))
        is_head = numbers < 3 and last_data > start and len(_headings(row)) > 1 + numbers
        if is_head and not _headings(rows[last_data]):
            yield list(rows[start : last_data + 1])
            start = last_data + 1
        elif numbers > 1:
            last_data = index
    if rows[start:]:
        yield list(rows[start:])


def _cuts(section: Sequence[GridRow]) -> list[int]:
    """The columns at which another table, or a list of settings, starts beside the one before."""
    rows = [row for row in section[:_SAMPLE] if len(row.filled) > 1 and not row.is_comment]
    headings: dict[int, SheetColumn] = {}
    for index, row in enumerate(rows):
        for place, column in _headings(row).items():
            if any(holds_number(lower.cell(place)) for lower in rows[index + 1 : index + 1 + _DEPTH]):
                headings.setdefault(place, column)
    filled = sorted({place for row in rows for place, cell in enumerate(row.cells) if cell != ""})
    if not headings:
        return []
    starts = [filled[0], *(after for before, after in pairwise(filled) if after > before + 1)]
    strips = [range(start, stop) for start, stop in pairwise([*starts, filled[-1] + 1])]
    quantities = {column.quantity for column in headings.values()}
    key = next((each for each in ("frequency", "position", "wavelength") if each in quantities), "")
    keys = sorted(place for place, column in headings.items() if column.quantity == key and not column.side)
    cuts = set()
    for before, after in pairwise(keys):
        gaps = [start for start in starts if before < start <= after]
        between = [headings[place] for place in range(before + 1, after) if place in headings]
        if gaps and (between or key == "position" or any(place < before for place in headings)):
            cuts.add(gaps[-1])
        elif key == "frequency" and any(each.quantity in READINGS for each in between):
            lead = sum(place < keys[0] and headings[place].quantity in READINGS for place in headings)
            cuts.add(after - lead - _is_label(rows, after - lead - 1))
    longest = max(sum(holds_number(row.cell(place)) for row in rows) for place in headings)
    for strip in strips if len(strips) > 1 else ():
        if _is_aside(rows, strip, [headings[place] for place in strip if place in headings], longest):
            cuts |= {strip.start, strip.stop}
    return sorted(cuts - {filled[0], filled[-1] + 1})


def _is_label(rows: Sequence[GridRow], place: int) -> bool:
    cells = [cell for row in rows if not is_blank(cell := row.cell(place))]
    return (
        bool(cells)
        and not any(holds_number(cell) or _numeric(cell) for cell in cells)
        and any(side_of(as_text(cell)) for cell in cells)
    )


def _is_aside(rows: Sequence[GridRow], strip: range, headings: Sequence[SheetColumn], longest: int) -> bool:
    """Whether the cells between two blank columns are no part of the table that they stand beside."""
    if any(each.quantity in (*READINGS, *RESULTS, "frequency", "wavelength", "stub") for each in headings):
        return False
    cells = [row.only(strip.start, strip.stop).filled for row in rows]
    if any(unit_named(as_text(cell).strip("()[]")) for own in cells for cell in own[:1]):
        return False
    numbered = sum(any(map(holds_number, own)) for own in cells)
    if not numbered:
        return max(map(len, cells)) > 1 or any(
            set(as_text(cell)) & set(":=") for own in cells for cell in own
        )
    return numbered < longest or (
        not headings and not all(holds_number(cell) for own in cells for cell in own)
    )
