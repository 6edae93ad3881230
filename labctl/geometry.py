"""An antenna's shape and size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from labctl.errors import InputError
from labctl.language import Message

Kind = Literal["dipole", "monopole", "parasitic", "folded"]
KINDS: tuple[Kind, ...] = get_args(Kind)

DIMENSIONS = ("height", "diameter", "spacing", "feed_outer", "ground_diameter")

Dimensions = Mapping[str, Mapping[str, Any]]
"""Some or all of a Geometry's fields, by antenna label. Those under `EVERY_ANTENNA` serve them all."""

EVERY_ANTENNA = ""

TYPE_N_APERTURE = 7e-3
FIFTY_OHM_RATIO = 2.3
"""Outer over inner diameter of a 50 Ω air line."""


@dataclass(frozen=True)
class Geometry:
    """An antenna's shape and size, in metres.

    `kind` is "dipole", "monopole", "parasitic" or "folded"; all but the dipole stand on a ground plane.
    `height` is one arm's length and `diameter` the rod's. `spacing` runs from axis to axis of the two rods
    of a parasitic or folded antenna. `feed_outer` is the outer diameter of the feed's aperture, and
    `ground_diameter` the plane's rough size, where they are known.

    >>> labctl.Geometry("monopole", height=0.080, diameter=0.001).radius
    0.0005
    """

    kind: Kind
    height: float
    diameter: float
    spacing: float | None = None
    feed_outer: float | None = None
    ground_diameter: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(Message("input.kind", kind=self.kind, kinds=", ".join(KINDS)))
        for name in DIMENSIONS:
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(Message("input.dimension", name=name))
        if self.diameter >= self.height:
            raise InputError(Message("input.stubby", diameter=self.diameter, height=self.height))
        if self.kind in ("parasitic", "folded") and (self.spacing or 0) <= self.diameter:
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
