"""The bench's settings, from lines such as `# scale: toward-load` and from a sheet's other remarks."""

import math
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from labctl.cells.grid import GridRow
from labctl.cells.numbers import Notation, is_blank, last_digit, spelling
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS, parse_plane
from labctl.language import Message
from labctl.sheets.directions import scale_of
from labctl.sheets.layout.blocks import Remark
from labctl.sheets.ranges import RANGES, check_range
from labctl.sheets.remarks import Statement, clauses, statements
from labctl.sheets.values import Value
from labctl.sheets.vocabulary import RATIO, UNITS, frequency_unit, unit_named
from labctl.sheets.words import fold, kind_of
from labctl.units import LENGTH, SPEED_OF_LIGHT

_NO = ("no", "nao", "false", "falso", "0")
_TUNING = ("frequency", "wavelength", "half_wavelength")
_LINE_IMPEDANCES = (60, 70, 75, 90, 93, 100, 300, 450, 600)
"""Those, other than 50 Ω, that a number of ohms of unclear meaning may well be."""
_PLAIN = {"ohms": (0, math.inf), "two_way_loss": (0, 60), "velocity": (0.1, 100), "permittivity": (1, 100)}
_PLAIN |= {"waveguide": (1, 3000), "detector_law": RANGES["detector_exponent"]}
_POSSIBLE = {**RANGES, **_PLAIN, **dict.fromkeys(("frequency", "cutoff"), (3e7, 1e11))}
_POSSIBLE |= dict.fromkeys(("wavelength", "half_wavelength"), (2e-3, 5.0))


class Tuning(NamedTuple):
    """The frequency and the wavelength in the line that a title states for the rows under it."""

    frequency: float | None = None
    wavelength: Value | None = None


def read_word(name: str, text: str, place: Message) -> Any:
    """The scale direction or the kind of antenna that a cell names."""
    value = scale_of(text) if name == "scale" else kind_of(text)
    if value is None:
        raise InputError(Message(f"sheets.unknown_{name}", name=place, text=text[:40]))
    return value


@dataclass
class Settings:
    """Values by name, in SI units. What the user has `given` needs no reading here.

    A `#` line that cannot be read is an error, as is any line that may give another impedance for the line.
    """

    BENCH: ClassVar = ("scale", "simulated", *RANGES)
    """The settings that are fields of a Dataset."""
    ANTENNA: ClassVar = ("kind", *DIMENSIONS, "plane")

    given: Collection[str] = ()
    values: dict[str, Any] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    unclear: list[Message] = field(default_factory=list)
    origins: dict[str, Message] = field(default_factory=dict)
    tunings: set[Tuning] = field(default_factory=set)

    def read(self, remarks: Iterable[Remark], notation: Notation) -> None:
        for grid, row in remarks:
            self.tunings |= {tuning_in([row], grid.delimiter, notation)} - {Tuning()}
            for clause in clauses(row, grid.delimiter):
                failures, taken = [], set()
                for said in statements(clause):
                    if said.name in (
                        *self.BENCH,
                        *self.ANTENNA,
                        *_PLAIN,
                        *_TUNING[1:],
                        "plane_size",
                        "cutoff",
                    ):
                        place = Message(
                            "sheets.setting", file=grid.file, where=grid.where(row.line), key=said.key[:60]
                        )
                        try:
                            taken |= (
                                {said.name} if said.name in taken else {self._take(said, notation, place)}
                            )
                            cell = grid.cell_name(row.line, row.cells.index(row.filled[0]))
                            self.origins.setdefault(
                                said.name, Message("sheets.from_cell", cell=cell, text=clause)
                            )
                        except InputError as error:
                            failures.append((said, error))
                for said, failure in failures:
                    if said.name not in (*taken, *self.given) and not (
                        said.name == "cable_loss_db" and "two_way_loss" in taken
                    ):
                        self._failed(said, failure, row.is_comment)

    def _take(self, said: Statement, notation: Notation, place: Message) -> str:
        if is_blank(said.text) or (said.name == "simulated" and not said.is_keyed):
            return ""
        if said.name in _TUNING:
            if said.text[0].isdigit():  # `tuning_in` gives it to its rows; here it is only checked
                _measure(said.name, said.unit, said.text, notation, place)
        elif said.name == "ohms":
            if _value(said.name, "", said.text, notation, place) in _LINE_IMPEDANCES:
                self.unclear.append(Message("sheets.unclear_ohms", name=place, text=said.text))
        elif said.name == "two_way_loss":
            self.values["cable_loss_db"] = _value(said.name, "", said.text, notation, place) / 2
        elif said.name == "plane_size":
            size = self.values["ground_diameter"] = parse_plane(said.text, said.key, said.unit)
            self.warnings.append(Message("sheets.plane_or_size", name=place, size=size))
        else:
            self.take(said.name, said.unit, said.text, notation, place)
            if said.name == "ground_diameter":
                self.notes.append(Message("sheets.plane_or_size", name=place, size=self.values[said.name]))
            elif not said.is_keyed and said.name in self.BENCH:
                self.notes.append(
                    Message("sheets.setting_taken", name=place, what=Message(f"sheets.{said.name}"))
                )
        return said.name

    def _failed(self, said: Statement, error: InputError, is_comment: bool) -> None:
        is_twice = said.name in self.values
        is_impedance = said.name == "z0" and re.search("[0-9]", said.text)
        if said.name in self.BENCH and (is_twice or is_impedance or (is_comment and said.is_keyed)):
            raise error
        if said.is_keyed or is_twice or said.name == "scale":
            self.warnings.append(Message("sheets.line_ignored", problem=error.message))

    def take(self, name: str, unit: str, text: str, notation: Notation, place: Message) -> None:
        """Keep a setting's value. One that is given twice, differently, becomes None and is an error."""
        value = _value(name, unit, text, notation, place)
        if self.values.setdefault(name, value) != value:
            self.values[name] = None
            raise InputError(Message("sheets.said_twice", name=place))

    def wavelength_at(self, frequency: float) -> Value | None:
        """The wavelength in the line, if the sheet names a waveguide or a filling. None in air, or below cut-off."""
        known = self.values
        cutoff = known.get("cutoff") or SPEED_OF_LIGHT / (
            0.02 * LENGTH["in"] * (known.get("waveguide") or math.inf)
        )
        velocity = known.get("velocity") or (known.get("permittivity") or 1) ** -0.5
        velocity /= 100 if velocity > 1 else 1
        if frequency <= cutoff or (velocity == 1 and not cutoff):
            return None
        return Value(velocity * SPEED_OF_LIGHT / math.sqrt(frequency**2 - cutoff**2), "m", 1e-6)


def tuning_in(rows: Iterable[GridRow], delimiter: str, notation: Notation) -> Tuning:
    """What some titles state. The last frequency wins, and one written `f = …` wins over one in passing."""
    found: dict[str, tuple[bool, Value]] = {}
    for said in (said for row in rows for clause in clauses(row, delimiter) for said in statements(clause)):
        if said.name in _TUNING:
            with suppress(InputError):
                value = _measure(said.name, said.unit, said.text, notation, Message("sheets.frequency"))
                value = (
                    value._replace(si=2 * value.si, step=2 * value.step)
                    if said.name == "half_wavelength"
                    else value
                )
                name = said.name.removeprefix("half_")
                rank = (
                    said.is_keyed
                    if name == "frequency"
                    else not re.fullmatch(r"lambda ?[0o]?\W*(\w?m\W*)?", fold(said.key))
                )
                if name not in found or rank >= found[name][0]:
                    found[name] = rank, value
    frequency, wavelength = (found[name][1] if name in found else None for name in _TUNING[:2])
    return Tuning(frequency.si if frequency else None, wavelength)


def _measure(name: str, unit: str, text: str, notation: Notation, place: Message) -> Value:
    """A setting's number. One like `1.028` is read in the only way that gives a possible value, if there is one."""
    text = re.sub(r"\s*\([^0-9]*\)$|\.$", "", text)
    found = spelling(text)
    units = UNITS.get(name.replace("cutoff", "frequency"), {RATIO: 1.0})
    usual = next(iter(units)) if name in RANGES or name in _PLAIN else ""
    unit = (unit_named(found.unit) or found.unit) if found and found.unit else unit or usual
    if found and not unit and name == "frequency":
        unit = frequency_unit(min(found.values.values())) or ""
    least, most = _POSSIBLE.get(name, (0, math.inf))
    possible = {
        each
        for each in (found.values.values() if found else ())
        if least <= each * units.get(unit, 0) <= most
    }
    number = possible.pop() if len(possible) == 1 else notation.quantity(text, place)[0]
    if unit not in units:
        raise InputError(Message("sheets.cell_unit", name=place, text=text, units=", ".join(units)))
    if number <= 0 and name not in RANGES:
        raise InputError(Message("input.positive", name=place, text=text))
    return Value(number * units[unit], unit, last_digit(number) * units[unit])


def _value(name: str, unit: str, text: str, notation: Notation, place: Message) -> Any:
    if name == "simulated":
        return re.split(r"\W", fold(text))[0] not in _NO
    if name == "plane":
        return parse_plane(text, name, unit)
    if name in ("scale", "kind"):
        return read_word(name, text, place)
    number = _measure(name, unit, text, notation, place).si
    if name in _PLAIN and not _PLAIN[name][0] <= number <= _PLAIN[name][1]:
        least, most = _PLAIN[name]
        raise InputError(Message("sheets.range", name=place, value=number, least=least, most=most))
    return check_range(name, number, place) if name in RANGES else number
