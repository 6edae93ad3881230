"""A table's header: one to three rows of words, joined into a heading for each column."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Cell, as_text, is_blank
from labctl.sheets.columns import AMPLITUDES, REFLECTIONS, RESULTS, SheetColumn, understand
from labctl.sheets.picks import IGNORE, Picks
from labctl.sheets.vocabulary import UNITS

_HEADER_ROWS = 3
"""The handout's header has two rows, and a row of units may come under them."""
_WORKED_OUT = (*RESULTS, *REFLECTIONS, "length")


@dataclass(frozen=True)
class Header:
    """A table's header. Its `columns` were understood from their headings, or `picked` by the user."""

    rows: Sequence[GridRow]
    headings: Sequence[str]
    columns: Sequence[SheetColumn]
    picked: frozenset[str] = frozenset()

    def having(self, *quantities: str) -> list[SheetColumn]:
        return [column for column in self.columns if column.quantity in quantities]

    @cached_property
    def numeric(self) -> list[SheetColumn]:
        """The columns that should hold numbers."""
        read = [each for each in self.columns if each.quantity in UNITS and each.quantity not in _WORKED_OUT]
        return read if len(read) > 1 else self.having(*UNITS)

    @property
    def has_readings(self) -> bool:
        """Whether it may head standing waves or scans."""
        placed = self.having("min", "position", "length", "reactance", "impedance", "wavelength")
        return bool(
            (self.having("min", "position") and self.having(*AMPLITUDES, "attenuation"))
            or (placed and self.having("detector"))
            or (self.having("min") and self.having("frequency"))
        )

    @property
    def merit(self) -> tuple[bool, int, int, int]:
        """A key to rank rival headers by: the best understood wins, and then the lowest on the sheet."""
        columns = [column for column in self.columns if column.quantity != "length"]
        found = sum(1 + bool(each.unit) for each in columns) + len(
            {(each.role, each.frequency) for each in columns}
        )
        found += len({each.tag for each in columns if each.tag and (not each.doubt or each.side)}) > 1
        bottom = self.rows[-1].line if self.rows and len(self.rows[-1].filled) > 1 else 0
        return self.has_readings, found, -sum(column.doubt for column in columns), bottom

    def numeric_cells(self, row: GridRow) -> list[Cell]:
        """The filled cells of the columns that should hold numbers."""
        return [cell for column in self.numeric if not is_blank(cell := row.cell(column.place))]


def _headings(grid: Grid, rows: Sequence[GridRow]) -> list[str]:
    """Join a header's rows. A heading covers the cells merged with it and, if it has others below, its blanks."""
    width = max(
        (max(len(row.cells), grid.spans.get((row.line, len(row.cells) - 1), 0) + 1) for row in rows),
        default=0,
    )
    parts: list[list[str]] = [[] for _ in range(width)]
    starts = [False] * width
    for depth, row in enumerate(rows):
        spread, merged, until = "", "", -1
        for place in range(width):
            text = as_text(row.cell(place))
            text = "" if text.startswith("Unnamed: ") else text
            if text:
                merged, until = text, grid.spans.get((row.line, place), -1)
            below = any(lower.cell(place) not in ("", text) for lower in rows[depth + 1 :])
            if text or starts[place] or not below or 0 <= until < place:
                spread = text if below else ""
            starts[place] = starts[place] or bool(text)
            own = text or (merged if place <= until else spread)
            if own and own not in parts[place]:
                parts[place].append(own)
    return [" ".join(each) for each in parts]


def read_header(grid: Grid, rows: Sequence[GridRow], picks: Picks, width: int = 0) -> Header:
    """Read these rows as a header of `width` columns or more. A role that the user picked goes to no other column."""
    headings = _headings(grid, rows)
    headings += [""] * (width - len(headings))
    picked = picks.among(grid, [row.line for row in rows], headings)
    taken = {column.role for _, column in picked.values()}
    columns = []
    for place, text in enumerate(headings):
        column = picked[place][1] if place in picked else understand(text)
        if column and column.quantity != IGNORE and (column.picked or not _is_taken(column, taken)):
            columns.append(column._replace(place=place, heading=text))
    return Header(rows, headings, columns, frozenset(name for name, _ in picked.values()))


def _is_taken(column: SheetColumn, roles: set[str]) -> bool:
    quantity = "min" if column.quantity == "position" and column.side else column.quantity
    both = {f"short_{quantity}", f"load_{quantity}"} <= roles
    return both or column.role in roles or f"{column.side}_{quantity}" in roles


def best_header(grid: Grid, run: Sequence[GridRow], picks: Picks, width: int) -> Header | None:
    """The header above a table's numbers: as many of these last rows as read best. A lone title is left out."""
    last = range(len(run), max(len(run) - 2 * _HEADER_ROWS, 0), -1)
    left = min((row.first for row in run[-_HEADER_ROWS:]), default=0)
    ways = [
        run[end - size : end]
        for size in range(1, _HEADER_ROWS + 1)
        for end in last
        if size <= end
        and not any(
            len(row.filled) == 1 and "=" in row.text and row.first == left for row in run[end - size : end]
        )
        and (len(run[end - size].filled) > 1 or (size > 1 and run[end - size].cell(left) == ""))
    ]

    def merit(rows: Sequence[GridRow]) -> tuple[int, tuple[bool, int, int, int]]:
        plain = read_header(grid, rows, Picks(), width)
        return len(picks.among(grid, [row.line for row in rows], plain.headings)), plain.merit

    return read_header(grid, max(ways, key=merit), picks, width) if ways else None
