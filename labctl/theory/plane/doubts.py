"""What a real ground plane adds to the theory's uncertainty."""

import math

import numpy as np

from labctl.errors import InputError
from labctl.geometry import Geometry, plane_sides
from labctl.language import Message
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.plane.limits import SMALL, highest_frequency
from labctl.units import SPEED_OF_LIGHT

SIZE, THICKNESS = 3e-3, 2e-3
"""One standard deviation of a plate's measured size, and the root mean square of its thickness, in metres.

They are a ruler's error and an ordinary plate, by judgement.
"""
_SIZE_PER_THICKNESS = 1.3
"""A thick rim moves Z as far as a plate does that is larger by this many thicknesses, but not the same way."""
_CABLE = 0.12
"""The share of the edge's echo that a hanging cable changes, on a plate one wavelength across.

It and the thickness's factor follow computed cases. In those, 3 mm of thickness, 5 mm of size and a hanging cable move
Γ by at most 0.010, 0.013 and 0.023 on a 0.3 m plate, and by 0.005, 0.007 and 0.008 on a 0.6 m one. The cable's share
goes as √(λ/D), times (λ/2D)² below 0.5 λ, where D is the diameter or the root of a rectangle's area.
"""
_QUARTER_WAVE_RESISTANCE = 36.5
_LARGE, _LIMIT = 2.0, 0.5
"""The size in wavelengths below which to take a plane as infinite brings a warning, and no answer, by judgement."""


def plane_doubts(
    geometry: Geometry, frequency: Reals, z: Complexes, growth: Complexes | None
) -> tuple[Reals, dict[str, Complexes], tuple[Message, ...]]:
    """The plane's part of a prediction's scatter, effects and warnings.

    `growth` is dZ/ds, where s scales the plate, or None where `z` is for the infinite plane.
    """
    across = geometry.ground_diameter
    if geometry.plane is not None:
        across = math.sqrt(math.prod(plane_sides(geometry.plane)))
    if across is None or geometry.kind == "dipole":
        return 0 * frequency, {}, ()
    size = across * frequency / SPEED_OF_LIGHT
    # The edge's echo is 60/(kD) Ω for a quarter-wave monopole, and goes as the radiated power, that is, as R.
    echo = 60 / (2 * np.pi * size) * z.real / _QUARTER_WAVE_RESISTANCE

    if geometry.plane is not None and growth is not None:
        cable = _CABLE / np.sqrt(size) * np.maximum(1, SMALL / size) ** 2
        per_metre = growth / min(plane_sides(geometry.plane))
        unsolved = echo * np.where(frequency > highest_frequency(geometry.plane), 1, cable)
        thickness = _SIZE_PER_THICKNESS * THICKNESS * np.abs(per_metre)
        return np.hypot(unsolved, thickness), {"plane_size": SIZE * per_metre}, ()

    least = float(size.min())
    if least < _LIMIT or across < 2 * (geometry.height + (geometry.spacing or 0)):
        raise InputError(Message("theory.plane_limit", diameter=across, size=least))
    warnings = (Message("theory.small_plane", size=least),) if least < _LARGE else ()
    return echo * np.maximum(1, _LARGE / size), {}, warnings
