"""Schelkunoff's dipole: a line of average impedance Km, loaded at its end by the radiation."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.theory.arrays import Complexes, Reals


def average_impedance(height: ArrayLike, radius: ArrayLike) -> Reals:
    """Km = 120 (ln(2h/a) - 1), of a dipole whose arms are cylinders of length h and radius a."""
    return np.asarray(120 * (np.log(2 * np.divide(height, radius)) - 1), dtype=float)


def self_impedance(height: ArrayLike, radius: ArrayLike) -> Complexes:
    """A dipole's impedance, for one arm's length and its radius in wavelengths.

    Z = K [Ra sin b + j((Xa - N) sin b - (K - M) cos b)] / [(K + M) sin b + (Xa + N) cos b - j Ra cos b],
    with b = kh and K = Km. It is first order in 1/Km, so it suits thin wires: at Km = 500 the resistance at
    resonance is some 15 % low.
    """
    from scipy.special import sici  # slow to import, and a reduction needs only Km

    b = 2 * np.pi * np.asarray(height, dtype=float)
    km = average_impedance(height, radius)
    (si2, ci2), (si4, ci4) = sici(2 * b), sici(4 * b)
    log = np.euler_gamma + np.log(b)
    cin2 = log + np.log(2) - ci2
    sin2, cos2 = np.sin(2 * b), np.cos(2 * b)
    ra = 60 * cin2 + 30 * (log - 2 * ci2 + ci4) * cos2 + 30 * (si4 - 2 * si2) * sin2
    xa = 60 * si2 + 30 * (ci4 - log) * sin2 - 30 * si4 * cos2
    m = 60 * (cin2 - 1 + cos2)
    n = 60 * (si2 - sin2)
    sin, cos = np.sin(b), np.cos(b)
    above = ra * sin + 1j * ((xa - n) * sin - (km - m) * cos)
    below = (km + m) * sin + (xa + n) * cos - 1j * ra * cos
    return np.asarray(km * above / below, dtype=complex)
