"""Conductor loss and radiation efficiency."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import mu_0
from scipy.special import jve

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, positive, real

COPPER = 5.8e7
"""The conductivity of standard annealed copper, in S/m."""

TAPER = 1 / 3
"""The mean of (I/I0)² along a short antenna, whose current falls straight to 0 at the tip.

The wire's resistance times this is its loss referred to the feed. The course leaves the factor out.
"""


def skin_depth(frequency: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """The skin depth in metres at a `frequency`, in a good conductor of this `conductivity`.

    δ = 1/√(π f μ0 σ), so the conductor must not be magnetic.

    >>> print(f"{skin_depth(1e6):.2e}")
    6.61e-05
    """
    return real(
        (np.pi * mu_0 * positive(frequency, "frequency") * positive(conductivity, "conductivity")) ** -0.5
    )


def dc_resistance(diameter: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """The resistance to direct current, in Ω/m, of a round wire of this `diameter` and `conductivity`.

    >>> print(f"{dc_resistance(2e-3):.5f}")
    0.00549
    """
    return 4 / (np.pi * positive(diameter, "diameter") ** 2 * positive(conductivity, "conductivity"))


def skin_ratio(diameter: ArrayLike, frequency: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """Rac/Rdc of a lone round wire of this `diameter` and `conductivity`, at a `frequency`.

    It is exact: Re[(z/2) J0(z)/J1(z)] with z = (1 - j) a/δ, for a radius a and a skin depth δ.

    >>> print(f"{skin_ratio(2e-3, 3.5e6):.1f}")
    14.4
    """
    z = (1 - 1j) * positive(diameter, "diameter") / (2 * skin_depth(frequency, conductivity))
    return real((z / 2 * jve(0, z) / jve(1, z)).real)


def course_skin_ratio(diameter: ArrayLike, frequency: ArrayLike, conductivity: ArrayLike = COPPER) -> Reals:
    """Rac/Rdc of a wire of this `diameter` at a `frequency`, by the course's rule.

    For copper it is 3.8e-3 D[mm] √f + 0.26. It is scaled by the root of the `conductivity`, and never below
    1.

    >>> print(f"{course_skin_ratio(2e-3, 3.5e6):.1f}")
    14.5
    """
    scaled = positive(frequency, "frequency") * positive(conductivity, "conductivity") / COPPER
    return real(np.maximum(3.8 * positive(diameter, "diameter") * np.sqrt(scaled) + 0.26, 1))


def radiation_efficiency(radiation: ArrayLike, loss: ArrayLike) -> Reals:
    """The share of the power that is radiated, from the `radiation` and `loss` resistances: Rr/(Rr + Rloss).

    Both must be referred to the same current.

    >>> print(f"{radiation_efficiency(36, 4):.2f}")
    0.90
    """
    resistance = positive(radiation, "radiation resistance")
    return resistance / (resistance + at_least(loss, 0, "loss resistance"))
