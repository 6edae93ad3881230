"""A receiving antenna that is matched to the wave's polarisation and points at it."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import ETA, at_least, positive, real


def effective_area(gain: ArrayLike, wavelength: ArrayLike) -> Reals:
    """The effective area in m² of an antenna of this `gain` at this `wavelength`: Ae = G λ²/(4π).

    It is the power into a conjugate load, over the power density.

    >>> print(f"{effective_area(1.64, 2.0):.3f}")
    0.522
    """
    return at_least(gain, 0, "gain") * positive(wavelength, "wavelength") ** 2 / (4 * np.pi)


def effective_height(area: ArrayLike, resistance: ArrayLike) -> Reals:
    """The effective height in metres, which is the open-circuit voltage over the field: he = 2 √(R Ae/η).

    `area` is the effective area, and `resistance` the feed's, losses included.

    >>> print(f"{effective_height(0.522, 73):.3f}")
    0.636
    """
    return real(2 * np.sqrt(positive(resistance, "resistance") * at_least(area, 0, "effective area") / ETA))


def open_circuit_voltage(density: ArrayLike, area: ArrayLike, resistance: ArrayLike) -> Reals:
    """The rms voltage at an open feed, in a wave of this power `density`: V = he E = 2 √(R Ae S).

    `area` is the effective area, and `resistance` the feed's. A conjugate load's resistance takes half of V.

    >>> print(f"{open_circuit_voltage(1e-3, 0.522, 73):.3f}")
    0.390
    """
    return real(effective_height(area, resistance) * np.sqrt(ETA * at_least(density, 0, "power density")))
