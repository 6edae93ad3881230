"""A table's cells as values in SI units."""

from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, is_blank, last_digit, spelling
from labctl.cells.table import Numbers
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.columns import DETECTORS, MINIMA, RATIO, UNITS, unit_named
from labctl.sheets.layout import Block, holds_number, where_header
from labctl.units import SPEED_OF_LIGHT

_USUAL_UNITS = {
    **dict.fromkeys(("short_vswr", "load_vswr", "detector_exponent"), RATIO),
    **dict.fromkeys(("attenuation", "cable_loss_db"), "dB"),
    "z0": "ohm",
}
_LARGEST = 1e15


class Value(NamedTuple):
    """A cell in SI units, the unit that it was written in, and the worth of its last digit."""

    si: float
    unit: str
    step: float


class Values:
    """Reads one table. A column's unit is settled once; a unit in a cell overrides it.

    `warnings` say which units had to be assumed, and which columns are left out for want of one.
    """

    def __init__(self, block: Block, numbers: Numbers) -> None:
        self.block = block
        self.numbers = numbers
        self.columns = dict(block.header.columns)
        self.warnings: list[Message] = []
        self.split = block.grid.shifted(max(block.header.rows, key=lambda row: len(row.cells)), block.rows)
        self.units = {name: self._written_unit(name) for name in self.columns if name in UNITS}
        for name in [name for name in UNITS if self.units.get(name) == ""]:
            self._assume_unit(name)

    def where(self, row: GridRow) -> Message:
        return self.block.grid.where(row.line)

    def text(self, row: GridRow, name: str) -> str:
        cell = row.cell(self.columns[name].place) if name in self.columns else ""
        return "" if is_blank(cell) else as_text(cell)

    def name(self, name: str) -> Message:
        return Message("sheets.column", column=self.columns[name].heading)

    def value(self, row: GridRow, name: str) -> Value | None:
        """None for a blank cell or an absent column. An InputError names the column but not the row."""
        column = self.columns.get(name)
        found = column and self.numbers.quantity(row, column.place, self.name(name))
        if not column or not found:
            return None
        unit = unit_named(found[1]) if found[1] else self.units[name]
        if unit is None or unit not in UNITS[name]:
            text, units = self.text(row, name), ", ".join(UNITS[name])
            raise InputError(Message("sheets.cell_unit", name=self.name(name), text=text, units=units))
        if abs(found[0]) > _LARGEST:
            raise InputError(Message("sheets.not_a_number", name=self.name(name), text=self.text(row, name)))
        size = UNITS[name][unit]
        return Value(float(f"{found[0] * size:.15g}"), unit, last_digit(found[0]) * size)

    def si(self, row: GridRow, name: str) -> float | None:
        value = self.value(row, name)
        return None if value is None else value.si

    def positive(self, row: GridRow, name: str) -> Value | None:
        value = self.value(row, name)
        if value and value.si < 1 / _LARGEST:
            raise InputError(Message("input.positive", name=self.name(name), text=self.text(row, name)))
        return value

    def _bare(self, name: str) -> Iterator[float]:
        for row in self.block.rows:
            if (found := spelling(row.cell(self.columns[name].place))) and not found.unit:
                yield min(found.values.values(), key=abs)

    def _written_unit(self, name: str) -> str:
        """The header's unit, else the usual one, else the one that the cells agree on."""
        column = self.columns[name]
        if unit := column.unit:
            return unit
        cells = (row.cell(column.place) for row in self.block.rows)
        spellings = (spelling(cell) for cell in cells if holds_number(cell))
        units = {unit_named(each.unit) or "" for each in spellings if each and each.unit} & set(UNITS[name])
        return units.pop() if len(units) == 1 else _USUAL_UNITS.get(name, "")

    def _assume_unit(self, name: str) -> None:
        bare = [abs(number) for number in self._bare(name)]
        if not bare:
            return
        heading = self.columns[name].heading
        if unit := self._likely_unit(name, median(bare)):
            self.units[name] = unit
            if name != "stub":
                self.warnings.append(Message("sheets.unit_assumed", column=heading, unit=unit))
        elif name in (*DIMENSIONS, "stub") or (name in DETECTORS and not self.block.header.is_scan):
            del self.columns[name]
            self.warnings.append(Message("sheets.unit_left_out", column=heading))
        else:
            problem = Message("sheets.unit_needed", column=heading, units=", ".join(UNITS[name]))
            file, where = self.block.grid.file, where_header(self.block)
            raise InputError(Message("sheets.at", file=file, where=where, problem=problem))

    def _likely_unit(self, name: str, typical: float) -> str | None:
        """A frequency's unit follows from its size, and a length's from the table's other lengths."""
        if name == "frequency":
            bands = {"GHz": (0.1, 30), "MHz": (100, 30e3), "Hz": (100e6, 100e9)}
            return next((unit for unit, (low, high) in bands.items() if low <= typical < high), None)
        if name == "wavelength" and (
            bare := list(self._bare("frequency")) if self.units.get("frequency") else []
        ):
            cycles = typical * median(bare) * UNITS["frequency"][self.units["frequency"]] / SPEED_OF_LIGHT
            return next((unit for unit in ("m", "cm", "mm") if 0.3 < cycles * UNITS[name][unit] < 3), None)
        if name in (*MINIMA, "stub", "wavelength"):
            units = (self.units.get(other) for other in (*MINIMA, "wavelength"))
            return next((unit for unit in units if unit and unit != "m"), None)
        return None
