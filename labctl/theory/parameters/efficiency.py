"""Conductor loss and radiation efficiency."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import mu_0
from scipy.special import jve

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, positive, real

COPPER = 5.8e7
"""Conductivity in S/m."""

TAPER = 1 / 3
"""The mean of (I/I0)² along a short antenna, whose current falls straight to 0 at the tip.

The wire's resistance times this is its loss referred to the feed. The course leaves the factor out.
"""


def skin_depth(frequency: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """δ = 1/√(π f μ0 σ), for a good conductor that is not magnetic."""
    return real(
        (np.pi * mu_0 * positive(frequency, "frequency") * positive(conductivity, "conductivity")) ** -0.5
    )


def dc_resistance(diameter: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """Ω per metre of round wire."""
    return 4 / (np.pi * positive(diameter, "diameter") ** 2 * positive(conductivity, "conductivity"))


def skin_ratio(diameter: ArrayLike, frequency: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """Rac/Rdc = Re[(z/2) J0(z)/J1(z)] with z = (1 - j) a/δ: exact for a lone round wire of radius a."""
    z = (1 - 1j) * positive(diameter, "diameter") / (2 * skin_depth(frequency, conductivity))
    return real((z / 2 * jve(0, z) / jve(1, z)).real)


def course_skin_ratio(diameter: ArrayLike, frequency: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """The course's rule for copper, Rac/Rdc ≈ 3.8e-3 D[mm] √f + 0.26, scaled by √σ and never below 1."""
    scaled = positive(frequency, "frequency") * positive(conductivity, "conductivity") / COPPER
    return real(np.maximum(3.8 * positive(diameter, "diameter") * np.sqrt(scaled) + 0.26, 1))


def radiation_efficiency(radiation: ArrayLike, loss: ArrayLike) -> Reals:
    """Rr/(Rr + Rloss), with both resistances referred to the same current."""
    resistance = positive(radiation, "radiation resistance")
    return resistance / (resistance + at_least(loss, 0, "loss resistance"))
