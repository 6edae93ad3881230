"""Quantities as people type them (`80mm`, `8,0 cm`, `900MHz`), converted to SI."""

import math
import re
from collections.abc import Mapping

from labctl.errors import InputError
from labctl.geometry import LENGTH as LENGTH
from labctl.geometry import QUANTITY
from labctl.language import Message

SPEED_OF_LIGHT = 299_792_458.0
MAX_SWEEP_POINTS = 100_000

Units = Mapping[str, float]
FREQUENCY: Units = {"MHz": 1e6, "GHz": 1e9, "kHz": 1e3, "Hz": 1.0}
DECIBEL: Units = {"dB": 1.0}
OHM: Units = {"ohm": 1.0, "Ω": 1.0}


def parse_quantity(text: str, units: Units, name: str, default_unit: str | None = None) -> float:
    """Read a number and its unit. A point or a comma is always the decimal mark.

    `name` is the flag or field, for the error. Without `default_unit` the unit must be written.
    A unit's letter case is ignored unless that would leave two of `units` to choose from.
    """
    example = f"12.5{default_unit or next(iter(units))}"
    match = QUANTITY.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        raise InputError(Message("input.not_a_number", name=name, text=text, example=example))
    unit = match[2] or default_unit or ""
    known = [unit] if unit in units else [each for each in units if each.lower() == unit.lower()]
    if len(known) != 1:
        raise InputError(Message("input.unit", name=name, text=text, units=", ".join(units), example=example))
    value = float(match[1].replace(",", ".")) * units[known[0]]
    if not math.isfinite(value):
        raise InputError(Message("input.not_a_number", name=name, text=text, example=example))
    return value


def parse_positive(text: str, units: Units, name: str, default_unit: str | None = None) -> float:
    """Read a quantity as `parse_quantity` does, and refuse it unless it is greater than zero."""
    value = parse_quantity(text, units, name, default_unit)
    if value <= 0:
        raise InputError(Message("input.positive", name=name, text=text))
    return value


def parse_frequencies(text: str, name: str = "--freq") -> list[float]:
    """Read one frequency, or `START:STOP:POINTS`."""
    parts = text.split(":")
    if len(parts) == 1:
        return [parse_positive(text, FREQUENCY, name)]
    if len(parts) != 3 or not re.fullmatch(r"[0-9]{1,9}", parts[2].strip()):
        raise InputError(Message("input.sweep", name=name, text=text, most=MAX_SWEEP_POINTS))
    start, stop = (parse_positive(part, FREQUENCY, name) for part in parts[:2])
    points = int(parts[2])
    if not 2 <= points <= MAX_SWEEP_POINTS or stop <= start:
        raise InputError(Message("input.sweep", name=name, text=text, most=MAX_SWEEP_POINTS))
    return [start + (stop - start) * index / (points - 1) for index in range(points)]
