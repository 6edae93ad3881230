"""A receiving antenna that is matched to the wave's polarisation and points at it."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import ETA, at_least, positive, real


def effective_area(gain: ArrayLike, wavelength: ArrayLike) -> Reals:
    """Ae = G λ²/(4π): the power into a conjugate load, over the power density."""
    return at_least(gain, 0, "gain") * positive(wavelength, "wavelength") ** 2 / (4 * np.pi)


def effective_height(area: ArrayLike, resistance: ArrayLike) -> Reals:
    """he = 2 √(R Ae/η), the open-circuit voltage over the field. R is the feed's, losses included."""
    return real(2 * np.sqrt(positive(resistance, "resistance") * at_least(area, 0, "effective area") / ETA))


def open_circuit_voltage(density: ArrayLike, area: ArrayLike, resistance: ArrayLike) -> Reals:
    """V = he E = 2 √(R Ae S), rms. A conjugate load's resistance takes half of it."""
    return real(effective_height(area, resistance) * np.sqrt(ETA * at_least(density, 0, "power density")))
