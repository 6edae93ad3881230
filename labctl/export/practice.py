"""Simulated readings to practise the arithmetic on. Each seed has its own cable, scale and reading errors."""

import cmath
import math
import random
from collections.abc import Sequence

from labctl.dataset import Scale
from labctl.export.plan import PlannedPoint, plan_points
from labctl.geometry import EVERY_ANTENNA, Dimensions
from labctl.language import Language
from labctl.reduction import formulas
from labctl.theory.impedance import impedances
from labctl.units import SPEED_OF_LIGHT

EXAMPLE: Dimensions = {
    EVERY_ANTENNA: {"height": 0.08},
    "thin": {"diameter": 1e-3},
    "thick": {"diameter": 3.04e-3},
}
"""The antennas of a sheet for which no rod is given."""
_Z0, _TRAVEL = 50.0, 0.5


class _Line:
    """A uniform slotted line behind a lossy cable, read by eye."""

    def __init__(self, seed: int, scale: Scale | None) -> None:
        self.chance = random.Random(seed)
        drawn: Scale = "toward-load" if self.chance.random() < 0.5 else "toward-generator"
        self.scale = scale or drawn
        self.cable = self.chance.uniform(0.6, 1.4)
        self.loss_at_1_ghz = self.chance.uniform(0.35, 0.6)

    def read(self, reflection: complex, frequency: float) -> tuple[float, float]:
        """A minimum's place on the scale in cm, and the VSWR in dB."""
        wavelength = SPEED_OF_LIGHT / frequency
        rho = abs(reflection) * formulas.rho_from_loss(self.loss_at_1_ghz * math.sqrt(frequency / 1e9))
        from_load = (cmath.phase(reflection) + math.pi) / (4 * math.pi) * wavelength
        place = (from_load - self.cable) * formulas.toward_generator(self.scale)
        place = _TRAVEL / 2 + formulas.fold(place - _TRAVEL / 2, wavelength)
        db = formulas.db_from_vswr(formulas.vswr_from_rho(rho))
        return round(100 * place + self.chance.gauss(0, 0.015), 2), round(
            abs(db + self.chance.gauss(0, 0.04)), 1
        )


def practice_points(
    given: Sequence[Dimensions], scale: Scale | None, language: Language, seed: int
) -> tuple[list[PlannedPoint], Scale]:
    """The planned points with their readings, and the way that the scale grows."""
    has_rod = any("diameter" in fields for layer in given for fields in layer.values())
    line, points = _Line(seed, scale), []
    shorts: dict[float, tuple[float, float]] = {}
    for point in plan_points(given if has_rod else [EXAMPLE, *given], language):
        assert point.geometry and point.frequency
        frequency, z = point.frequency, complex(impedances(point.geometry, [point.frequency])[0])
        short = shorts.setdefault(frequency, line.read(-1, frequency))
        load = line.read(formulas.reflection_from_impedance(z, _Z0), frequency)
        readings = dict(
            zip(("short_min", "short_vswr", "load_min", "load_vswr"), (*short, *load), strict=True)
        )
        readings["stub"] = round(25 * SPEED_OF_LIGHT / frequency + 1.3, 1)  # about a quarter wave
        points.append(point._replace(readings=readings))
    return points, line.scale
