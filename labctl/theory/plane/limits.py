"""The plates that the theory solves for, and what it says of the others. The limits are by judgement."""

from labctl.errors import InputError
from labctl.geometry import Geometry, Plane, plane_sides, plane_text
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.units import SPEED_OF_LIGHT

SIZES = (0.1, 12.0)
"""The diameter or longer side that is solved for, in wavelengths."""
SMALL = 0.5
"""The size in wavelengths below which the cable matters so much that there is a warning."""
WIDE = 4.0
"""A plate too long to solve for is taken as infinite if its shorter side has this many wavelengths."""
ELONGATION = 12.0
"""The most that the farthest edge may be from the centre, over the nearest edge's distance from a rod."""


def clearance(plane: Plane, spacing: float) -> float:
    """The least distance from the rim to a rod, with one at the centre and one `spacing` from it."""
    along, across = plane_sides(plane)
    return min(along / 2 - spacing, across / 2)


def highest_frequency(plane: Plane) -> float:
    """The frequency in hertz above which a `plane` is taken as infinite."""
    return SIZES[1] * SPEED_OF_LIGHT / max(plane_sides(plane))


def check_plane(geometry: Geometry, plane: Plane, spacing: float, frequency: Reals) -> tuple[Message, ...]:
    """Warn of a `plane` that strains the method, and raise InputError for one that breaks it."""
    shorter, longer = sorted(plane_sides(plane))
    name, clear = plane_text(plane), clearance(plane, spacing)
    least = max(geometry.height / 4, 2 * geometry.aperture, spacing / 2)
    if clear < least * (1 - 1e-9):
        raise InputError(Message("theory.plane_clearance", plane=name, least=least))
    lowest, highest, top = float(frequency.min()), float(frequency.max()), highest_frequency(plane)
    if lowest <= top and longer / 2 > ELONGATION * clear * (1 + 1e-9):
        raise InputError(Message("theory.plane_narrow", plane=name, most=ELONGATION))
    size = longer * lowest / SPEED_OF_LIGHT
    if size < SIZES[0]:
        raise InputError(Message("theory.plane_tiny", plane=name, low=SIZES[0] * SPEED_OF_LIGHT / longer))
    warnings = [Message("theory.plane_cable", frequency=lowest, size=size)] if size < SMALL else []
    if highest > top:
        if shorter * frequency[frequency > top].min() < WIDE * SPEED_OF_LIGHT:
            raise InputError(Message("theory.plane_long", plane=name, high=top, most=SIZES[1]))
        warnings.append(Message("theory.plane_large", plane=name, high=top, most=SIZES[1]))
    return tuple(warnings)
