"""Thin dipoles along z in free space, with the sinusoidal current of the classical theory."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import ETA, at_least, between, real

LONGEST_SHORT_DIPOLE = 0.25
"""In wavelengths. The short dipole's resistance is 3 % low at λ/7, and 8 % low here."""


def dipole_field(theta: ArrayLike, length: ArrayLike) -> Reals:
    """The field at the angle `theta` from a centre-fed dipole whose whole `length` is given in wavelengths.

    It is [cos(kh cos θ) - cos kh]/sin θ divided by (kh)²/2, with h the half-length, written as a product so
    that it is exact along the axis and tends to the short dipole's sin θ as the length goes to 0.

    >>> print(f"{dipole_field(np.pi / 3, 0.5) / dipole_field(np.pi / 2, 0.5):.3f}")
    0.816
    """
    half = at_least(length, 0, "dipole's length") / 2
    cosine = np.cos(real(theta))
    return real(np.sin(real(theta)) * np.sinc(half * (1 + cosine)) * np.sinc(half * (1 - cosine)))


def short_dipole_resistance(length: ArrayLike) -> Reals:
    """The radiation resistance in ohms of a short dipole whose whole `length` is given in wavelengths.

    Rr = (π/6) η (l/λ)² ≈ 20π² (l/λ)², for a current that falls straight to 0 at the tips.

    >>> print(f"{short_dipole_resistance(0.1):.2f}")
    1.97
    """
    return np.pi / 6 * ETA * between(length, 0, LONGEST_SHORT_DIPOLE, "short dipole's length in λ") ** 2


def short_monopole_resistance(height: ArrayLike) -> Reals:
    """The radiation resistance in ohms of a short monopole whose `height` is given in wavelengths.

    Rr ≈ 40π² (h/λ)²: half that of the dipole that the monopole makes with its image.

    >>> print(f"{short_monopole_resistance(0.05):.2f}")
    0.99
    """
    height = between(height, 0, LONGEST_SHORT_DIPOLE / 2, "short monopole's height in λ")
    return short_dipole_resistance(2 * height) / 2
