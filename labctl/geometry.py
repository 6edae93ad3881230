"""An antenna's shape and size."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, get_args

from labctl.errors import InputError
from labctl.language import Message

Kind = Literal["dipole", "monopole", "parasitic", "folded"]
KINDS: tuple[Kind, ...] = get_args(Kind)
TWO_RODS: tuple[Kind, ...] = ("parasitic", "folded")

DIMENSIONS = ("height", "diameter", "spacing", "feed_outer", "ground_diameter")

Dimensions = Mapping[str, Mapping[str, Any]]
"""Some or all of a Geometry's fields, by antenna label. Those under `EVERY_ANTENNA` serve them all."""

EVERY_ANTENNA = ""

Plane = float | tuple[float, float]
"""A ground plane in metres: a disc's diameter, or a rectangle's sides, the first along the line of two rods."""

LENGTH: Mapping[str, float] = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "um": 1e-6, "in": 0.0254}
"""Metres in each unit of length."""
QUANTITY = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?)\s*(.*)", re.DOTALL)
"""A number as people type it, and whatever follows it: its unit."""

TYPE_N_APERTURE = 7e-3
FIFTY_OHM_RATIO = 2.3
"""Outer over inner diameter of a 50 Ω air line."""


@dataclass(frozen=True)
class Geometry:
    """An antenna's shape and size, in metres.

    `kind` is "dipole", "monopole", "parasitic" or "folded"; all but the dipole stand on a ground plane.
    `height` is one arm's length and `diameter` the rod's. `spacing` runs from axis to axis of the two rods
    of a parasitic or folded antenna. `feed_outer` is the outer diameter of the feed's aperture.

    `plane` is the plate that the theory solves for, with the fed rod at its centre: a disc's diameter, a
    rectangle's two sides (the first along the line of the two rods), or text such as "300mmx450mm". Without
    it the plane is infinite, and `ground_diameter`, its rough size, only widens the theory's uncertainty.

    >>> labctl.Geometry("monopole", height=0.080, diameter=0.001).radius
    0.0005
    >>> labctl.Geometry("monopole", 0.080, 0.001, plane="30 x 45 cm").plane
    (0.3, 0.45)
    """

    kind: Kind
    height: float
    diameter: float
    spacing: float | None = None
    feed_outer: float | None = None
    ground_diameter: float | None = None
    plane: Plane | None = None

    def __post_init__(self) -> None:
        if self.plane is not None:
            object.__setattr__(self, "plane", as_plane(self.plane))
        if self.kind not in KINDS:
            raise InputError(Message("input.kind", kind=self.kind, kinds=", ".join(KINDS)))
        for name in DIMENSIONS:
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(Message("input.dimension", name=name))
        if self.diameter >= self.height:
            raise InputError(Message("input.stubby", diameter=self.diameter, height=self.height))
        if self.kind in TWO_RODS and (self.spacing or 0) <= self.diameter:
            raise InputError(Message("input.spacing", kind=self.kind, diameter=self.diameter))
        if self.feed_outer is not None and self.feed_outer <= self.diameter:
            raise InputError(Message("input.aperture", outer=self.feed_outer, diameter=self.diameter))

    @property
    def radius(self) -> float:
        return self.diameter / 2

    @property
    def aperture(self) -> float:
        """The feed's outer diameter: as given, else type N, or a 50 Ω line where type N cannot fit."""
        if self.feed_outer is not None:
            return self.feed_outer
        return max(FIFTY_OHM_RATIO * self.diameter, min(TYPE_N_APERTURE, self.height / 10))


def parse_plane(text: str, name: str = "plane", default_unit: str | None = None) -> Plane:
    """The plane that a `text` describes: "400mm" is a disc, and "300mmx450mm" or "30 x 45 cm" a rectangle.

    `name` is the flag or field, for the error. `default_unit` serves a text that has no unit at all.
    """
    matches = [QUANTITY.fullmatch(part.strip()) for part in re.split("[x×*]", text.lower())]
    parts = [(float(match[1].replace(",", ".")), match[2]) for match in matches if match]
    shared = parts[-1][1] if any(unit for _, unit in parts) else default_unit or ""
    sides = [float(f"{number * LENGTH.get(unit or shared, math.nan):.12g}") for number, unit in parts]
    if not len(matches) == len(sides) <= 2 or not all(0 < side < math.inf for side in sides):
        raise InputError(Message("theory.plane_text", name=name, text=text))
    return sides[0] if len(sides) == 1 else (sides[0], sides[1])


def plane_sides(plane: Plane) -> tuple[float, float]:
    """The `plane`'s extent in metres, along the line of two rods and across it."""
    return plane if isinstance(plane, tuple) else (plane, plane)


def plane_text(plane: Plane) -> str:
    """The `plane` as `parse_plane` reads it, with no spaces: "400mm" or "300mmx450mm"."""
    return "x".join(f"{side * 1e3:.12g}mm" for side in (plane if isinstance(plane, Iterable) else [plane]))


def as_plane(given: object) -> Plane:
    """A number, two numbers or a text, as a `Plane`."""
    if isinstance(given, str):
        return parse_plane(given)
    several = isinstance(given, Iterable) and not isinstance(given, bytes | Mapping | set)
    parts = list(given) if several and isinstance(given, Iterable) else [given]
    sides = [float(part) for part in parts if isinstance(part, Real) and not isinstance(part, bool)]
    if not len(parts) == len(sides) == 1 + several or not all(0 < side < math.inf for side in sides):
        raise InputError(Message("theory.plane_value", value=repr(given)))
    return (sides[0], sides[1]) if several else sides[0]
