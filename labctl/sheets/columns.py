"""What a column's heading says, however it is worded. What the column is follows later, with its numbers."""

import re
from functools import lru_cache
from typing import NamedTuple

from labctl.cells.numbers import Cell, spelling
from labctl.dataset import Scale
from labctl.sheets.directions import PHRASE, scale_of
from labctl.sheets.vocabulary import (
    LENGTHS,
    LEVELS,
    LINEAR,
    MEANING,
    POWERS,
    RATIO,
    UNIT_WORDS,
    UNITS,
    unit_named,
    words_of,
)
from labctl.sheets.words import SHORT, antenna_in_title, fold, speaks_of_theory
from labctl.units import FREQUENCY

AMPLITUDES = ("vswr", "width", "max_level", "min_level")
"""What tells how deep a standing wave is."""
READINGS = ("min", "position", "detector", "attenuation", "meter_range", *AMPLITUDES)
"""What may be of the short or of the load."""
RESULTS = ("vswr_corrected", "resistance", "reactance", "impedance", "magnitude", "angle")
REFLECTIONS = ("s11_real", "s11_imag", "s11_magnitude", "s11_angle")

_TOLERANCE = re.compile(r"(±|\+ ?/? ?-) ?[0-9][0-9.,]* ?%?")
_FREQUENCY = re.compile(r"(?:\bf\w* ?[=:] ?|\b)([0-9]+(?:[.,][0-9]+)?) ?([mg]hz)\b")
_STANDARD = re.compile(rf"\b({SHORT}|open|aberto) ?\+ ?[0-9.,]+ ?[cm]?m\b|\b[0-9][0-9.,]* ?ohms?\b")
_SIDES = {"short", "load", "antenna", "role"}
_BESIDE = {"guide", "scale", "real", "corrected", "termination", "modulus", "cable"}
"""Words that leave a position or a detector's reading what it is: `guide signal`, `posição real`."""
_ALONE = {
    frozenset(meanings.split()): quantity
    for quantity, wordings in {
        "termination": ("termination", "load", "kind termination", "kind load", "short load"),
        "antenna": ("antenna", "label", "antenna label"),
        "kind": ("kind", "kind antenna"),
        "height": ("height", "height antenna"),
        "diameter": ("diameter", "diameter antenna"),
        "spacing": ("spacing",),
        "feed_outer": ("feed", "feed diameter"),
        "ground_diameter": ("ground diameter",),
        "scale": ("scale",),
        "z0": ("z0", "z0 z"),
        "cable_loss_db": ("loss cable", "attenuation cable"),
        "detector_exponent": ("exponent", "exponent detector"),
        "simulated": ("simulated",),
    }.items()
    for meanings in wordings
}


class SheetColumn(NamedTuple):
    """A column and the quantity in it. `side` is `short`, `load` or empty, and `unit` empty if none is written.

    `doubt` counts the words that were not understood. `tag` is what tells it from a like column, such as the
    antenna's name. `measured` says that the heading calls it so, and `picked` that the user gave its role.
    A heading may also state the column's `frequency`, or the direction of its `scale`. One that `is_flank`
    gives a minimum only together with the other flank.
    """

    quantity: str
    side: str = ""
    unit: str = ""
    doubt: int = 0
    tag: str = ""
    measured: bool = False
    frequency: float | None = None
    scale: Scale | None = None
    picked: bool = False
    is_flank: bool = False
    place: int = 0
    heading: str = ""

    @property
    def role(self) -> str:
        return f"{self.side}_{self.quantity}" if self.side else self.quantity

    @property
    def rank(self) -> tuple[bool, bool, int]:
        """Sorts rival columns: the picked one first, then the measured one, then the plainest heading."""
        return not self.picked, not self.measured, self.doubt


@lru_cache(maxsize=2**16)
def holds_number(cell: Cell) -> bool:
    """Whether a cell is a number, bare or with a known unit. The heading `2a` and the label `75ohm` are not."""
    found = spelling(cell)
    return found is not None and (not found.unit or unit_named(found.unit) not in (None, "ohm"))


def holds_frequency(cell: Cell) -> bool:
    """Whether a cell is a number with a unit of frequency."""
    found = spelling(cell)
    return found is not None and found.unit != "" and unit_named(found.unit) in FREQUENCY


@lru_cache(maxsize=4096)
def understand(heading: str) -> SheetColumn | None:
    """The column that a heading describes. None for one that labctl has no use for, such as h/λ or a prediction."""
    text = _TOLERANCE.sub("", fold(heading[:200]))
    frequency = scale = None
    if stated := _FREQUENCY.search(text):
        frequency = float(stated[1].replace(",", ".")) * FREQUENCY[UNIT_WORDS[stated[2]]]
        text = text.replace(stated[0], " ").strip()
    if (direction := PHRASE.search(text)) and not re.fullmatch(r"dist\w* d\w+ \w+", direction[0]):
        scale, text = scale_of(direction[0]), text.replace(direction[0], " position ")
    standard = _STANDARD.search(text)
    words = words_of(text.replace(standard[0], " load ") if standard else text)
    units = {UNIT_WORDS[word] for word in words if word in UNIT_WORDS}
    meanings = {MEANING[word] for word in words if word in MEANING} - {""}
    unknown = [word for word in words if word not in MEANING and word not in UNIT_WORDS]
    if len(units) > 1:  # a symbol or a word that is also a unit: V curto (mV), relação (dB)
        meanings |= {"detector"} if "V" in units else set()
        units -= {RATIO, "V"}
    if "vswr" in meanings:
        units -= {"m", "in"}  # S_m, SWR in
    if "derived" in meanings or len(units) > 1:
        return None
    unit = units.pop() if units else ""
    measured = "measured" in meanings
    quantity = _quantity(meanings - {"measured"}, unit, unknown)
    if quantity is None or (quantity != "simulated" and quantity != "frequency" and speaks_of_theory(text)):
        return None
    if "normalised" in meanings and not unit:
        unit = "div" if quantity == "detector" else RATIO
    if unit and unit not in UNITS.get(quantity, ()):
        return None
    side = "short" if "short" in meanings else "load" if meanings & _SIDES or "zl" in words else ""
    doubt = len(unknown) + (not meanings) + (quantity == "wavelength" and "guide" not in meanings)
    doubt += quantity == "antenna" and "antenna" not in meanings
    doubt += quantity == "min" and not side and bool({"dmin", "lmin"} & set(words))  # in books, the shift
    tag = standard[0] if standard else antenna_in_title(heading) or " ".join(unknown)
    if not tag and (dipole := re.search(r"\bdipol[eo]\b", text)):
        tag = dipole[0]
    return SheetColumn(quantity, side * (quantity in READINGS), unit, doubt, tag, measured, frequency, scale)


def _quantity(meanings: set[str], unit: str, unknown: list[str]) -> str | None:
    own = meanings - _SIDES
    if "shift" in own:
        return "length" if unit in LENGTHS else None
    if "stub" in own:
        return "stub"
    if "vswr" in own:
        if unit in LENGTHS or unit in LINEAR:
            return _quantity(meanings - {"vswr"}, unit, unknown)  # a reading of the VSWR meter
        return "vswr_corrected" if own & {"corrected", "real"} and "short" not in meanings else "vswr"
    if "wavelength" in own and not own & {"min", "position"}:
        return ("half_wavelength" if "half" in own else "wavelength") if len(unknown) < 3 else None
    if "width" in own:
        return "width"
    if own & {"min", "max"}:
        return _extreme(own, unit, bool(unknown) and not meanings & _SIDES)
    if not unknown and (quantity := _ALONE.get(frozenset(meanings))) and (quantity in UNITS or not unit):
        return quantity
    if own - {"real", "corrected"} == {"frequency"} or (unit in FREQUENCY and not own and not unknown):
        return "frequency" if len(unknown) < (3 if unit else 1) else None
    if unit in LENGTHS:
        own -= _BESIDE if own & {"position", "x", "z"} and not unknown else set()
        if own <= {"position", "x", "z", "scale", "detector"} and (meanings or not unknown):
            return "position"
        return None if own - {"guide", "spacing"} else "length"
    if "range" in own or (own == {"scale"} and unit):
        return "meter_range" if own <= {"range", "scale", "detector", "attenuation"} else None
    if own and own <= {"position", "x", "z", "scale"} and "position" in own:
        return "position"
    if unit in LINEAR:
        return "detector" if meanings & {"detector", *_SIDES} else _level(meanings - {"z"}, unit, unknown)
    return _result(own, unit, unknown) or _level(meanings, unit, unknown)


def _extreme(own: set[str], unit: str, is_vague: bool) -> str | None:
    """The quantity under a heading of a minimum or maximum: a position, or the detector's level there."""
    if "corrected" in own:
        return None
    if {"min", "max"} <= own:
        return "vswr" if unit == "dB" else None
    if unit in LENGTHS or (not unit and "position" in own):
        return "min" if "min" in own else None
    if "max" in own:
        return "max_level"
    return "min_level" if unit or "detector" in own else None if is_vague else "min"


def _result(own: set[str], unit: str, unknown: list[str]) -> str | None:
    """The quantity under a heading of results: a part of an impedance or of a reflection coefficient."""
    parts = own - {"normalised", "corrected", "z", "reflection"}
    if len(unknown) > 2 or not own - {"normalised", "corrected"}:
        return None
    if "angle" in parts or unit in ("deg", "rad"):
        parts = parts - {"angle"} or {"angle"}
    name = {"real": 0, "imaginary": 1, "x": 1, "modulus": 2, "angle": 3}.get(min(parts)) if parts else None
    if "reflection" in own:
        return (
            None if len(parts) > 1 or (parts and name is None) else REFLECTIONS[2 if name is None else name]
        )
    if not parts or parts in ({"real", "imaginary"}, {"real", "x"}):
        return "impedance"
    return None if len(parts) > 1 or name is None else ("resistance", "reactance", "magnitude", "angle")[name]


def _level(meanings: set[str], unit: str, unknown: list[str]) -> str | None:
    own = meanings - _SIDES - {"normalised"}
    if own - {"detector"} == {"attenuation"}:
        return "attenuation" if len(unknown) < 2 else None
    if own - _BESIDE == {"detector"} or (not own and (unit in LINEAR or unit in POWERS or unit in LEVELS)):
        return "detector"
    return None
