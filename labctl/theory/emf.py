"""Impedances of thin dipoles by the induced-EMF method, which takes the current to be sinusoidal.

Every length is in wavelengths, and `height` is one arm. Values are referred to the feed, with η = 120π and
the time factor exp(+jωt); a monopole has half of each. They grow without bound as the height nears λ/2,
where the assumed current has a null at the feed.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import sici

from labctl.theory.arrays import Complexes, Reals

_K = 2 * np.pi
_FILAMENT = 1e-12
"""Stands in for a spacing of zero, at which the terms of the mutual impedance diverge and cancel."""


def self_impedance(height: ArrayLike = 0.25, radius: ArrayLike = 1e-5) -> Complexes:
    """The impedance in ohms of one dipole, whose arm has this `height` and `radius` in wavelengths.

    At a height of 0.25 the radius does not matter.

    >>> print(f"{self_impedance(0.25):.2f}")
    73.13+42.54j
    """
    kh = _K * np.asarray(height, dtype=float)
    (si2, ci2), (si4, ci4) = sici(2 * kh), sici(4 * kh)
    _, ci_radius = sici((_K * np.asarray(radius, dtype=float)) ** 2 / kh)
    sin, cos = np.sin(2 * kh), np.cos(2 * kh)
    resistance = (
        60 * (np.euler_gamma + np.log(2 * kh) - ci2)
        + 30 * sin * (si4 - 2 * si2)
        + 30 * cos * (np.euler_gamma + np.log(kh) + ci4 - 2 * ci2)
    )
    reactance = 60 * si2 + 30 * cos * (2 * si2 - si4) - 30 * sin * (2 * ci2 - ci4 - ci_radius)
    return np.asarray((resistance + 1j * reactance) / np.sin(kh) ** 2, dtype=complex)


def mutual_side_by_side(spacing: ArrayLike, height: ArrayLike = 0.25) -> Complexes:
    """Z12 in ohms of two equal parallel dipoles whose axes are `spacing` apart.

    The spacing and `height`, one arm's length, are in wavelengths.

    >>> print(f"{mutual_side_by_side(0.5):.1f}")
    -12.5-29.9j
    """
    return _mutual(np.asarray(spacing, dtype=float), np.zeros(()), np.asarray(height, dtype=float))


def mutual_collinear(distance: ArrayLike, height: ArrayLike = 0.25) -> Complexes:
    """Z12 in ohms of two equal dipoles on one axis, with centres `distance` apart; NaN where they overlap.

    The distance and `height`, one arm's length, are in wavelengths.

    >>> print(f"{mutual_collinear(0.5):.1f}")
    26.4+20.2j
    """
    centres, arm = np.asarray(distance, dtype=float), np.asarray(height, dtype=float)
    return np.where(centres >= 2 * arm, _mutual(np.zeros(()), centres, arm), np.nan)


def _mutual(spacing: Reals, stagger: Reals, height: Reals) -> Complexes:
    """j30/sin²kh ∫ sin k(h - |z|) [g(R1) + g(R2) - 2 cos kh g(R0)] dz, with g(R) = exp(-jkR)/R.

    R1, R2 and R0 run from the other dipole's tips and centre.
    """
    spacing = np.maximum(spacing, _FILAMENT)
    total = sum(
        weight * _over_arm(spacing, side * (source - stagger), height)
        for source, weight in ((height, 1), (-height, 1), (0, -2 * np.cos(_K * height)))
        for side in (1, -1)
    )
    return np.asarray(30j * total / np.sin(_K * height) ** 2, dtype=complex)


def _over_arm(spacing: Reals, source: Reals, height: Reals) -> Complexes:
    """∫ sin k(h - z) g(R) dz from 0 to h, for a point source at the level `source`."""

    def primitive(z: Reals) -> Complexes:
        longer = np.hypot(spacing, z) + np.abs(z)
        si, ci = sici(_K * np.where(z >= 0, longer, spacing**2 / longer))
        return np.asarray(ci - 1j * si, dtype=complex)

    phase = np.exp(1j * _K * (height - source))
    outward = primitive(height - source) - primitive(-source)
    inward = primitive(source) - primitive(source - height)
    return np.asarray((phase * outward - inward / phase) / 2j, dtype=complex)
