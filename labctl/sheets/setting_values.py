"""The value of a setting or a dimension, from its text."""

import math
import re
from typing import Any

from labctl.cells.numbers import Notation, last_digit, spelling
from labctl.dataset import check_reference
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import vswr_from_db
from labctl.sheets.directions import scale_of
from labctl.sheets.medium import MEDIA, read_medium
from labctl.sheets.ranges import RANGES
from labctl.sheets.values import Value
from labctl.sheets.vocabulary import RATIO, UNITS, frequency_unit, unit_named
from labctl.sheets.words import fold, kind_of

_POSSIBLE = {**RANGES, **MEDIA, "two_way_loss": (0, 60), "detector_law": RANGES["detector_exponent"]}
_POSSIBLE |= {"frequency": MEDIA["cutoff"], "wavelength": (2e-3, 5.0), "half_wavelength": (1e-3, 2.5)}
"""The values that a setting can have at all. Wider than any bench, by judgement."""
_MEASURED_AS = {"cutoff": "frequency", "two_way_loss": "attenuation", "offset": "min", "match_vswr": "vswr"}
REFERENCE = ("offset", "match_vswr", "short_kind")
_SHORT_KINDS = {"foil": "foil|alumin", "connector": "conn?ector", "cap": "cap|tampa"}


def read_word(name: str, text: str, place: Message) -> Any:
    """The scale direction, the kind of antenna or the kind of short that a cell names."""
    value: str | None
    if name == "short_kind":
        value = next((kind for kind, words in _SHORT_KINDS.items() if re.search(words, fold(text))), None)
    else:
        value = scale_of(text) if name == "scale" else kind_of(text)
    if value is None:
        raise InputError(Message(f"sheets.unknown_{name}", name=place, text=text[:60]))
    return value


def measure(name: str, unit: str, text: str, notation: Notation, place: Message) -> Value:
    """A setting's number. One like `1.028` is read in the only way that gives a possible value, if there is one."""
    found = spelling(text)
    units = UNITS.get(_MEASURED_AS.get(name, name), {RATIO: 1.0})
    usual = "" if "MHz" in units or "mm" in units else next(iter(units))
    unit = (unit_named(found.unit) or found.unit) if found and found.unit else unit or usual
    if found and not unit and "MHz" in units:
        unit = frequency_unit(min(found.values.values())) or ""
    least, most = _POSSIBLE.get(name, (-math.inf if name == "offset" else 1e-9, math.inf))
    size_of_unit = units.get(unit, 0)
    possible = (
        {each for each in found.values.values() if least <= each * size_of_unit <= most} if found else set()
    )
    number = possible.pop() if len(possible) == 1 else notation.quantity(text, place)[0]
    if unit not in units and (number or name != "offset"):
        raise InputError(Message("sheets.cell_unit", name=place, text=text, units=", ".join(units)))
    if not least <= (size := number * size_of_unit) <= most:
        key = "sheets.range" if most < math.inf else "input.positive"
        raise InputError(Message(key, name=place, text=text, value=size, least=least, most=most))
    return Value(size, unit, last_digit(number) * size_of_unit)


def setting_value(name: str, unit: str, text: str, notation: Notation, place: Message) -> Any:
    """The value of any setting, from its text. An InputError names the `place`."""
    if name == "medium":
        return read_medium(text, place)
    if name in ("scale", "kind", "short_kind"):
        return read_word(name, text, place)
    found = measure(name, unit, text, notation, place)
    value = vswr_from_db(min(found.si, 120)) if name == "match_vswr" and found.unit == "dB" else found.si
    check_reference(**{name: value} if name in REFERENCE else {})  # type: ignore[arg-type]
    return value
