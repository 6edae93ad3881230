"""What a sheet says of the bench in lines such as `# scale: toward-load`."""

import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Notation, as_text, is_blank
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.columns import UNITS, understand, unit_named
from labctl.sheets.ranges import RANGES, check_range
from labctl.sheets.words import fold, kind_of, scale_of

_NO = ("no", "nao", "false", "falso", "0")


def read_word(name: str, text: str, place: Message) -> Any:
    """The scale direction or the kind of antenna that a cell names."""
    value = scale_of(text) if name == "scale" else kind_of(text)
    if value is None:
        raise InputError(Message(f"sheets.unknown_{name}", name=place, text=text[:40]))
    return value


@dataclass
class Settings:
    """Values by field, in SI units. A `#` line that cannot be read is an error; a title only a warning."""

    BENCH: ClassVar = ("scale", "simulated", *RANGES)
    """The settings that are fields of a Dataset."""

    values: dict[str, Any] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)

    def read(self, grid: Grid, remarks: list[GridRow], notation: Notation, scan: bool) -> None:
        vital = (*self.BENCH, *(("frequency", "wavelength") if scan else ()))
        for row in remarks:
            key, text = _key_and_text(row, grid.delimiter)
            heading = understand(key)
            if not heading or is_blank(text) or heading.field not in (*vital, "kind", *DIMENSIONS):
                continue
            place = Message("sheets.setting", file=grid.file, where=grid.where(row.line), key=key)
            try:
                self.take(heading.field, heading.unit, text, notation, place)
            except InputError as error:
                if heading.field in vital and (row.is_comment or heading.field in self.values):
                    raise
                self.warnings.append(Message("sheets.line_ignored", problem=error.message))

    def take(self, name: str, unit: str, text: str, notation: Notation, place: Message) -> None:
        """A setting given twice, differently, becomes None."""
        value = _value(name, unit, text, notation, place)
        if self.values.setdefault(name, value) != value:
            self.values[name] = None
            raise InputError(Message("sheets.said_twice", name=place))


def _key_and_text(row: GridRow, delimiter: str) -> tuple[str, str]:
    """From `key: value`, `key = value`, or two cells. A comma that split a value is put back."""
    cells = [as_text(cell) for cell in row.filled]
    parts = re.split("[:=]", ("," if delimiter == "," else " ").join(cells).lstrip("#, "), maxsplit=1)
    if len(parts) == 1:
        parts = [cells[0].lstrip("# "), " ".join(cells[1:])]
    return parts[0].strip(", "), parts[1].strip(",; ")


def _value(name: str, unit: str, text: str, notation: Notation, place: Message) -> Any:
    if name == "simulated":
        return re.split(r"\W", fold(text))[0] not in _NO
    if name not in UNITS:
        return read_word(name, text, place)
    number, written = notation.quantity(text, place)
    units = UNITS[name]
    unit = (
        (unit_named(written) or written) if written else unit or (next(iter(units)) if name in RANGES else "")
    )
    if unit not in units:
        raise InputError(Message("sheets.cell_unit", name=place, text=text, units=", ".join(units)))
    if name in RANGES:
        return check_range(name, number, place)
    if number <= 0:
        raise InputError(Message("input.positive", name=place, text=text))
    return number * units[unit]
