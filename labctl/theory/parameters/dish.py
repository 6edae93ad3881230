"""A paraboloid fed at its focus. The beam's formulas need a diameter of several wavelengths."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j0, jv

from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, between, positive, real

COURSE_EFFICIENCY = 6 / np.pi**2
"""The aperture efficiency, 61 %, behind the course's G ≈ 6 (D/λ)²."""

SMALLEST_DISH = 2.0
"""In wavelengths, by judgement. A smaller reflector does not form the beam that these formulas describe."""


def focal_length(diameter: ArrayLike, depth: ArrayLike) -> Reals:
    """The focal length of a dish of this `diameter` and `depth` at the centre: F = D²/(16 H).

    >>> print(f"{focal_length(2.0, 0.25):.2f}")
    1.00
    """
    return positive(diameter, "diameter") ** 2 / (16 * positive(depth, "depth"))


def rim_angle(focal_ratio: ArrayLike) -> Reals:
    """The angle θ0 from the axis to the rim, as seen from the focus, for a `focal_ratio` F/D = 1/(4 tan(θ0/2)).

    >>> print(f"{np.degrees(rim_angle(0.25)):.0f}")
    90
    """
    return real(2 * np.arctan(1 / (4 * positive(focal_ratio, "focal ratio"))))


def _wavelengths(diameter: ArrayLike, wavelength: ArrayLike) -> Reals:
    size = positive(diameter, "diameter") / positive(wavelength, "wavelength")
    return at_least(size, SMALLEST_DISH, "dish's diameter in wavelengths")


def dish_gain(diameter: ArrayLike, wavelength: ArrayLike, efficiency: ArrayLike = COURSE_EFFICIENCY) -> Reals:
    """The gain of a dish of this `diameter` and aperture `efficiency`, at a `wavelength`: efficiency × (π D/λ)².

    >>> print(f"{dish_gain(1.0, 0.1):.0f}")
    600
    """
    return (
        between(efficiency, 0, 1, "aperture efficiency") * (np.pi * _wavelengths(diameter, wavelength)) ** 2
    )


def half_power_width(diameter: ArrayLike, wavelength: ArrayLike) -> Reals:
    """The half-power beam width in radians of a dish of this `diameter`, at a `wavelength`.

    It is 58° λ/D, for even illumination. A real feed's taper widens it by about a fifth.

    >>> print(f"{np.degrees(half_power_width(1.0, 0.1)):.1f}")
    5.8
    """
    return real(np.radians(58 / _wavelengths(diameter, wavelength)))


def first_null_width(diameter: ArrayLike, wavelength: ArrayLike) -> Reals:
    """The angle in radians between the first nulls of a dish of this `diameter`, at a `wavelength`.

    It is 140° λ/D: each null lies 70° λ/D from the axis.

    >>> print(f"{np.degrees(first_null_width(1.0, 0.1)):.1f}")
    14.0
    """
    return real(np.radians(140 / _wavelengths(diameter, wavelength)))


def dish_field(theta: ArrayLike, diameter: ArrayLike, wavelength: ArrayLike) -> Reals:
    """The field of an evenly lit disc of this `diameter`, at a `wavelength` and an angle `theta` near its axis.

    It is (1 + cos θ)/2 × 2 J1(u)/u, with u = π (D/λ) sin θ.

    >>> print(f"{dish_field(np.radians(2.9), 1.0, 0.1):.2f}")
    0.72
    """
    u = np.pi * _wavelengths(diameter, wavelength) * np.sin(real(theta))
    return real((1 + np.cos(real(theta))) / 2 * (j0(u) + jv(2, u)))
