"""A short dipole with uniform current, its centre at a height over a perfectly conducting plane.

Heights and lengths are in wavelengths, and x = 2kh. The vertical dipole lies along z, the horizontal one
along y. Patterns are directive gains, and hold for θ up to 90°.
"""

from math import factorial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import spherical_jn

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import ETA, at_least, quadrant, real

_SERIES = [(-1) ** n * (2 * n + 4) ** 2 / factorial(2 * n + 5) for n in range(9)]


def _x(height: ArrayLike) -> Reals:
    return 4 * np.pi * at_least(height, 0, "height")


def _vertical_factor(x: Reals) -> Reals:
    """F = 1/3 - cos x/x² + sin x/x³, in a form that does not cancel at small x."""
    return real((1 + spherical_jn(0, x) + spherical_jn(2, x)) / 3)


def _horizontal_factor_over_x2(x: Reals) -> Reals:
    """F/x² with F = 2/3 - sin x/x - cos x/x² + sin x/x³; by its power series below x = 1, where F cancels."""
    large = np.maximum(x, 1)
    closed = (2 - 2 * spherical_jn(0, large) + spherical_jn(2, large)) / (3 * large**2)
    return real(np.where(x < 1, np.polynomial.polynomial.polyval(np.minimum(x, 1) ** 2, _SERIES), closed))


def vertical_pattern(theta: ArrayLike, height: ArrayLike) -> Reals:
    """The directive gain of a vertical dipole at this `height`, at the angle `theta` from the zenith.

    D(θ) = 2 sin²θ cos²(kh cos θ)/F, with F = 1/3 - cos x/x² + sin x/x³.

    >>> print(f"{vertical_pattern(np.pi / 4, 0):.2f}")
    1.50
    """
    theta, x = quadrant(theta, "angle from the zenith"), _x(height)
    return real(2 * (np.sin(theta) * np.cos(x / 2 * np.cos(theta))) ** 2 / _vertical_factor(x))


def vertical_directivity(height: ArrayLike) -> Reals:
    """The directivity of a vertical dipole at this `height`, which lies along the ground.

    D = 2/F, with F as in `vertical_pattern`: 3 at h = 0, and greatest at h = 0.4586 λ.

    >>> print(f"{vertical_directivity(0.4586):.3f}")
    6.566
    """
    return 2 / _vertical_factor(_x(height))


def vertical_resistance(height: ArrayLike, length: ArrayLike) -> Reals:
    """The radiation resistance in ohms of a vertical dipole of this `length`, at this `height`.

    Rr = 2πη (l/λ)² F, for l ≪ λ, with F as in `vertical_pattern`.

    >>> print(f"{vertical_resistance(0.4586, 0.02):.3f}")
    0.288
    """
    return 2 * np.pi * ETA * at_least(length, 0, "dipole's length") ** 2 * _vertical_factor(_x(height))


def vertical_lobes(height: ArrayLike) -> Reals:
    """The course's estimate of a vertical dipole's lobes from zenith to horizon, at this `height`: 2h/λ + 1.

    >>> print(f"{vertical_lobes(2):.0f}")
    5
    """
    return real(np.round(2 * at_least(height, 0, "height") + 1))


def horizontal_pattern(theta: ArrayLike, phi: ArrayLike, height: ArrayLike) -> Reals:
    """The directive gain of a horizontal dipole at this `height`, toward the angles `theta` and `phi`.

    D(θ, φ) = 4 (1 - sin²θ sin²φ) sin²(kh cos θ)/F, with F = 2/3 - sin x/x - cos x/x² + sin x/x³. It stays
    finite as h goes to 0.

    >>> print(f"{horizontal_pattern(0, 0, 0.25):.2f}")
    5.21
    """
    theta, x = quadrant(theta, "angle from the zenith"), _x(height)
    element = 1 - (np.sin(theta) * np.sin(real(phi))) ** 2
    array = np.cos(theta) * np.sinc(x * np.cos(theta) / (2 * np.pi))
    return real(element * array**2 / _horizontal_factor_over_x2(x))


def horizontal_directivity(height: ArrayLike) -> Reals:
    """The directivity of a horizontal dipole at this `height`.

    D = 4 sin²(kh)/F up to h = λ/4, and 4/F above, with F as in `horizontal_pattern`.

    >>> print(f"{horizontal_directivity(0):.1f}")
    7.5
    """
    x = _x(height)
    peak_over_x2 = np.where(x <= np.pi, np.sinc(x / (2 * np.pi)) ** 2, 4 / np.maximum(x, np.pi) ** 2)
    return real(peak_over_x2 / _horizontal_factor_over_x2(x))


def horizontal_resistance(height: ArrayLike, length: ArrayLike) -> Reals:
    """The radiation resistance in ohms of a horizontal dipole of this `length`, at this `height`.

    Rr = πη (l/λ)² F, for l ≪ λ, with F as in `horizontal_pattern`. It tends to η (32π³/15) (l/λ)² (h/λ)² as h
    goes to 0.

    >>> print(f"{horizontal_resistance(0.25, 0.02):.3f}")
    0.364
    """
    x = _x(height)
    return np.pi * ETA * at_least(length, 0, "dipole's length") ** 2 * x**2 * _horizontal_factor_over_x2(x)


def horizontal_lobes(height: ArrayLike) -> Reals:
    """The course's estimate of a horizontal dipole's lobes from zenith to horizon, at this `height`.

    It is 2h/λ, and at least 1.

    >>> print(f"{horizontal_lobes(2):.0f}")
    4
    """
    return real(np.maximum(np.round(2 * at_least(height, 0, "height")), 1))
