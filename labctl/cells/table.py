"""A plain table: one row of column names, then rows of values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from labctl.cells.numbers import Cell, Mark, Notation, as_text, is_blank, is_number
from labctl.cells.reader import Grid, GridRow, read_grids
from labctl.errors import InputError
from labctl.language import Message


class Numbers:
    """Reads a table's numbers. Where the table mixes decimal marks, each column settles its own."""

    def __init__(self, grid: Grid, rows: list[GridRow], decimal: Mark | None) -> None:
        self.notation = grid.notation(rows, decimal)
        self._of_column = cache(lambda column: grid.notation(rows, decimal, column))

    def quantity(self, row: GridRow, column: int, name: Message | str) -> tuple[float, str] | None:
        """The cell's number and its unit, or None for a blank."""
        if is_blank(row.cell(column)):
            return None
        return self.notation_of(column).quantity(row.cell(column), name)

    def notation_of(self, column: int) -> Notation:
        return self.notation if self.notation.mark else self._of_column(column)


@dataclass(frozen=True)
class Record:
    """One row of a table. A column that the table lacks reads as blank."""

    table: "PlainTable"
    row: GridRow

    @property
    def line(self) -> int:
        return self.row.line

    def cell(self, column: str) -> Cell:
        return self.row.cell(self.table.columns.index(column)) if column in self.table.columns else ""

    def text(self, column: str) -> str:
        return as_text(self.cell(column))

    def number(self, column: str) -> float | None:
        """None for a blank. What is no bare number, or could be two, is an InputError that names the cell."""
        if column not in self.table.columns:
            return None
        grid = self.table.grid
        name = Message("sheets.cell", file=grid.file, where=grid.where(self.line), column=column)
        if self.line in self.table.shifted:
            problem = Message("sheets.split_row")
            raise InputError(
                Message("sheets.at", file=grid.file, where=grid.where(self.line), problem=problem)
            )
        found = self.table.numbers.quantity(self.row, self.table.columns.index(column), name)
        if found and found[1]:
            raise InputError(Message("sheets.not_a_number", name=name, text=self.text(column)))
        return found[0] if found else None


class PlainTable:
    """`columns` are lower-cased. `rows`, or iterating, gives the records in file order."""

    def __init__(self, grid: Grid, decimal: Mark | None = None) -> None:
        rows = [row for row in grid.rows if not row.is_comment]
        header = _header(rows)
        if header is None:
            raise InputError(Message("sheets.no_names", file=grid.file))
        body = [row for row in rows if row.line > header.line and row.filled != header.filled]
        self.grid = grid
        self.columns = tuple(as_text(cell).lower() for cell in header.cells)
        self.numbers = Numbers(grid, body, decimal)
        self.shifted = grid.shifted(header, body)
        self.rows = tuple(Record(self, row) for row in body)
        for name in self.columns:
            if name and self.columns.count(name) > 1:
                raise InputError(Message("sheets.twice", file=grid.file, first=name, second=name))

    def __iter__(self) -> Iterator[Record]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def _header(rows: list[GridRow]) -> GridRow | None:
    """Of the rows of words above the first row of numbers, the fullest; of equals, the last."""
    header = None
    for row in rows:
        numbers = sum(is_number(cell) for cell in row.filled)
        if numbers >= 2:
            break
        if not numbers and (header is None or len(row.filled) >= len(header.filled)):
            header = row
    return header


def read_table(path: Path, decimal: Mark | None = None) -> PlainTable:
    """The table in a text file or in a workbook's first tab."""
    return PlainTable(read_grids(path)[0], decimal)
