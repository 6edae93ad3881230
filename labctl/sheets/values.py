"""A table's cells as values in SI units."""

from collections.abc import Mapping
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, is_blank, last_digit
from labctl.cells.table import Numbers
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.columns import SheetColumn
from labctl.sheets.layout.blocks import Block
from labctl.sheets.vocabulary import DOWN, UNITS, unit_named

_LARGEST = 1e15
"""Where a float stops holding every digit. No reading comes near it."""


class Value(NamedTuple):
    """A cell in SI units, the unit that it was written in, and the worth of its last digit."""

    si: float
    unit: str
    step: float


class Values:
    """Reads one series of a table: its `columns` by role. A unit in a cell overrides its column's.

    A table with several antennas side by side has a series for each, which `label` names.
    `split` are the lines whose cells do not line up with the header.
    """

    def __init__(
        self, block: Block, numbers: Numbers, columns: Mapping[str, SheetColumn], label: str = ""
    ) -> None:
        self.block, self.numbers, self.columns, self.label = block, numbers, columns, label
        self.warnings: list[Message] = []
        header = block.header
        width = max(*(len(row.cells) for row in header.rows), *(each.place + 1 for each in header.columns), 0)
        widest = GridRow(0, ("",) * (width if any(header.headings) else len(header.headings)))
        self.split = block.grid.shifted(widest, block.rows)

    def where(self, row: GridRow) -> Message:
        return self.block.grid.where(row.line)

    def text(self, row: GridRow, name: str) -> str:
        cell = row.cell(self.columns[name].place) if name in self.columns else ""
        return "" if is_blank(cell) else as_text(cell)

    def name(self, name: str) -> Message:
        return Message("sheets.column", column=self.columns[name].heading)

    def value(self, row: GridRow, name: str) -> Value | None:
        """A row's value in a column; None if either is missing. An InputError names the column but not the row."""
        return self.read(row, self.columns[name]) if name in self.columns else None

    def read(self, row: GridRow, column: SheetColumn) -> Value | None:
        name, text = Message("sheets.column", column=column.heading), as_text(row.cell(column.place))
        if (row.line, column.place) in self.block.grid.formulas or text.startswith("="):
            raise InputError(Message("sheets.formula", name=name))
        found = self.numbers.quantity(row, column.place, name)
        if not found:
            return None
        units = UNITS[column.quantity]
        unit = unit_named(found[1]) if found[1] else column.unit
        if unit is None or unit not in units:
            raise InputError(Message("sheets.cell_unit", name=name, text=text, units=", ".join(units)))
        if abs(found[0]) > _LARGEST:
            raise InputError(Message("sheets.not_a_number", name=name, text=text))
        size = units[DOWN if (unit, column.unit) == ("dB", DOWN) else unit]
        return Value(float(f"{found[0] * size:.15g}"), unit, last_digit(found[0]) * abs(size))

    def si(self, row: GridRow, name: str) -> float | None:
        value = self.value(row, name)
        return None if value is None else value.si

    def positive(self, row: GridRow, name: str) -> Value | None:
        value = self.value(row, name)
        if value and value.si < 1 / _LARGEST:
            raise InputError(Message("input.positive", name=self.name(name), text=self.text(row, name)))
        return value
