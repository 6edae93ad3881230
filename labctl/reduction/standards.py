"""Calibration standards: what a label names, and what it ideally reflects."""

import cmath
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from labctl.dataset import Point, Reflection
from labctl.reduction.results import Result, frequency_of
from labctl.units import LENGTH, SPEED_OF_LIGHT

UNLIKE = 0.35
"""The most that any line is taken to reflect, by judgement. That moves a Γ by up to UNLIKE (1 + |Γ|)."""
PLAN_STEP = 70e6
"""The widest step between a calibration's frequencies. It follows reflections over c/(2 step) = 2.1 m of line."""
USUAL_BAND = (660e6, 1080e6)
"""The band that the experiment's 80 mm monopoles are measured over."""
_NUMBER = r"([0-9]+(?:[.,][0-9]+)?)"
_MATCH = re.compile(r"match(ed)?( load)?|(carga |terminacao )?casad[ao]|terminacao|termination|casamento")
_END = re.compile(
    r"(?:(short(?: circuit)?|curto(?: circuito)?)|open(?: circuit)?|(?:circuito )?abert[oa])"
    rf"(?: ?\+ ?{_NUMBER} ?(mm|cm|m))?"
)
_RESISTOR = re.compile(rf"(?:(?:resistor|carga|load)(?: de)? )?{_NUMBER} ?(?:ohms?|ω|r)")


@dataclass(frozen=True)
class Standard:
    """A resistance in ohms behind `offset` metres of air line. None stands for the line's own impedance."""

    resistance: float | None
    offset: float = 0.0

    def reflection(self, frequency: float, z0: float) -> complex:
        """Γ = (R - Z0)/(R + Z0) exp(-j4π offset/λ)."""
        r = z0 if self.resistance is None else self.resistance
        at_end = 1.0 if math.isinf(r) else (r - z0) / (r + z0)
        return at_end * cmath.exp(-4j * math.pi * self.offset * frequency / SPEED_OF_LIGHT)


@lru_cache(maxsize=1024)
def standard_named(label: str) -> Standard | None:
    """The standard that a label such as `match`, `aberto`, `short+80mm` or `75ohm` names; None for any other."""
    letters = (
        each for each in unicodedata.normalize("NFKD", label).lower() if not unicodedata.combining(each)
    )
    words = " ".join(re.sub(r"_|-(?=[a-z])", " ", "".join(letters)).split())
    if _MATCH.fullmatch(words):
        return Standard(None)
    if end := _END.fullmatch(words):
        return Standard(0.0 if end[1] else math.inf, _value(end[2]) * LENGTH[end[3]] if end[2] else 0.0)
    if resistor := _RESISTOR.fullmatch(words):
        return Standard(_value(resistor[1]))
    return None


def standard_of(point: Point) -> Standard | None:
    """The standard that a point is a reading of; None for an antenna."""
    return None if point.is_antenna else standard_named(point.antenna)


def is_match(ideal: complex) -> bool:
    """Whether a standard with this `ideal` Γ is a termination, however it is named."""
    return abs(ideal) < 0.03


def is_bare_open(label: str) -> bool:
    """Whether a label names an open and states no length for it, as a connector with nothing on it would be."""
    return standard_named(label) == Standard(math.inf) and "+" not in label


def turning_at(frequency: float) -> float:
    """4π/λ in air: how fast a reflection turns along the line, in radians a metre."""
    return 4 * math.pi * frequency / SPEED_OF_LIGHT


def calibration_plan(low: float, high: float) -> list[float]:
    """The fewest frequencies that calibrate the band from `low` to `high` hertz. Most bands get whole megahertz.

    >>> len(labctl.reduction.standards.calibration_plan(660e6, 1080e6))
    7
    """
    if high <= low:
        return [low]
    grain = 1e6 if high - low >= 50e6 and low >= 50e6 else 1.0
    low, high = math.floor(low / grain), math.ceil(high / grain)
    steps = max(math.ceil((high - low) * grain / PLAN_STEP), 2)
    return [round(low + (high - low) * step / steps) * grain for step in range(steps + 1)]


def unlikeness(apart: float, ideal: complex) -> float:
    """A reading's distance from a standard's `ideal` Γ, as a share of the most that a worn line could cause."""
    return apart / (UNLIKE * (1 + abs(ideal)))


def label_unlikeness(results: Sequence[Result], z0: float) -> float:
    """How unlike their standard one label's results are, leaving out the worst, which may be a slip.

    Γ may be mirrored, as by a wrong scale direction. An analyser's cable turns it, so there only |Γ| counts.
    """
    found = []
    for result in results:
        if (standard := standard_of(result.point)) and (gamma := result.reflection) is not None:
            ideal = standard.reflection(frequency_of(result), result.point.z0 or z0)
            apart = min(abs(gamma - ideal), abs(gamma.conjugate() - ideal))
            by_analyser = isinstance(result.point.load, Reflection)
            found.append(unlikeness(abs(abs(gamma) - abs(ideal)) if by_analyser else apart, ideal))
    return max(sorted(found)[:-1], default=0.0)


def _value(text: str) -> float:
    return float(text.replace(",", "."))


def split_standards(text: str) -> list[str]:
    """The names in a list such as `match,open,short+8,0cm`. A comma between two digits is a decimal mark."""
    return [name.strip() for name in re.split(r";|(?<![0-9]),|,(?![0-9])", text) if name.strip()]
