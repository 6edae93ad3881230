"""What fills the line, which sets its wavelength: air, a dielectric, or the inside of a waveguide.

A medium in a remark gives way to air, with a warning, if only air puts the points on a smooth curve.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from labctl.dataset import Point
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.values import Value
from labctl.sheets.words import fold
from labctl.units import FREQUENCY, LENGTH, SPEED_OF_LIGHT

MEDIA = {
    "velocity": (0.1, 100.0),
    "permittivity": (1.0, 100.0),
    "waveguide": (1.0, 3000.0),
    "cutoff": (3e7, 1e11),
}
"""The settings that describe a medium, and the values that each can have. A velocity above 1 is in per cent."""
WAVEGUIDES = 1.5e9
"""The frequency above which a slotted line may be a waveguide. By judgement."""
IN_AIR = 0.03
"""How far a wavelength that was measured on the line may be from the one expected. By judgement."""
_BAND = 2.5
"""No guide is used this many times above its cut-off: its second mode starts at twice, and the rest is margin."""


class Medium(NamedTuple):
    """A velocity factor, and a cut-off frequency in hertz. Air has 1 and 0."""

    velocity: float = 1.0
    cutoff: float = 0.0

    def having(self, name: str, value: float) -> "Medium":
        """This medium with one of `MEDIA` as well. A guide's WR number is its width in hundredths of an inch."""
        if name in ("waveguide", "cutoff"):
            cutoff = value if name == "cutoff" else SPEED_OF_LIGHT / (0.02 * LENGTH["in"] * value)
            return self._replace(cutoff=cutoff)
        return self._replace(
            velocity=value**-0.5 if name == "permittivity" else value / (100 if value > 1 else 1)
        )

    def joined(self, other: "Medium") -> "Medium | None":
        """One guide from two statements of it, such as its size and its cut-off or its filling. None if they clash."""
        is_one = (
            bool(self.cutoff) != bool(other.cutoff) or abs(self.cutoff - other.cutoff) < IN_AIR * self.cutoff
        )
        return Medium(min(self.velocity, other.velocity), other.cutoff or self.cutoff) if is_one else None

    def wavelength_at(self, frequency: float | None) -> Value | None:
        """The wavelength in the line. None in air, and below cut-off, where no reading could have been taken."""
        if not frequency or frequency <= self.cutoff or self == AIR:
            return None
        return Value(self.velocity * SPEED_OF_LIGHT / math.sqrt(frequency**2 - self.cutoff**2), "m", 1e-6)

    def fills(self, point: Point) -> bool:
        """Whether a point has this medium's wavelength."""
        own = self.wavelength_at(point.frequency)
        return math.isclose(own.si if own else 0, point.wavelength or 0) and (bool(own) or self == AIR)

    def carries(self, frequencies: Sequence[float]) -> bool:
        """Whether it differs from air, and a line of it could be used at some of these frequencies."""
        return self != AIR and any(
            self.cutoff < each < (_BAND * self.cutoff or math.inf) for each in frequencies
        )

    @property
    def name(self) -> Message:
        key = "air" if self == AIR else "guide" if self.cutoff else "filled"
        return Message(f"sheets.medium_{key}", velocity=self.velocity, cutoff=self.cutoff)

    @property
    def flag(self) -> str:
        """The medium as `read_medium` reads it."""
        return (
            "air" if self == AIR else f"{self.cutoff / 1e9:.5g}GHz" if self.cutoff else f"{self.velocity:.4g}"
        )


AIR = Medium()


def read_medium(text: str, place: Message | str) -> Medium:
    """The medium that `air`, `0.66`, `WR-90` or `6.557GHz` names. An error names the flag or cell, `place`."""
    words = fold(text).replace(",", ".")
    if words in ("air", "ar"):
        return AIR
    if match := re.fullmatch(r"(wr\W?)?([0-9]*\.?[0-9]+) ?([mg]hz)?", words):
        name = "waveguide" if match[1] else "cutoff" if match[3] else "velocity"
        value = float(match[2]) * next(
            (size for unit, size in FREQUENCY.items() if unit.lower() == match[3]), 1
        )
        if MEDIA[name][0] <= value <= (1 if name == "velocity" else MEDIA[name][1]):
            return AIR.having(name, value)
    raise InputError(Message("sheets.unknown_medium", name=place, text=text[:40]))
