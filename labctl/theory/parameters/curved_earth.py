"""The ray that a smooth, spherical earth reflects between two antennas, for heights ≪ its radius."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, between, positive, real

EARTH_RADIUS = 6_378e3
"""At the equator, in metres. Use 4/3 of it to allow for the standard atmosphere's refraction."""

_HIGHEST = 0.02
"""The greatest height, in earth's radii, that counts as small. It is by judgement."""


class Bounce(NamedTuple):
    """The ray that the earth reflects between two antennas.

    `d1` and `d2` run along the ground from each antenna to the reflection point, which the ray meets at the
    angle `grazing`. `divergence` multiplies the reflected field, and `path_difference` is how much longer
    that ray is.

    >>> print(f"{bounce(100, 100, 20e3).d1:.0f}")
    10000
    """

    d1: Reals
    d2: Reals
    grazing: Reals
    divergence: Reals
    path_difference: Reals


def horizon(height1: ArrayLike, height2: ArrayLike, radius: ArrayLike = EARTH_RADIUS) -> Reals:
    """The longest line-of-sight path between antennas at `height1` and `height2`: √(2a h1) + √(2a h2).

    `radius` is the earth's, a. All are in metres.

    >>> print(f"{horizon(100, 0):.0f}")
    35716
    """
    roots = np.sqrt(at_least(height1, 0, "first height")) + np.sqrt(at_least(height2, 0, "second height"))
    return real(np.sqrt(2 * positive(radius, "earth's radius")) * roots)


def bounce(
    height1: ArrayLike, height2: ArrayLike, distance: ArrayLike, radius: ArrayLike = EARTH_RADIUS
) -> Bounce:
    """The reflected ray between antennas at `height1` and `height2`, `distance` apart on an earth of this `radius`.

    d1 = d/2 + p cos((Ω + π)/3), with p = (2/√3) √(a(h1 + h2) + d²/4) and Ω = acos(2a(h1 - h2)d/p³). The
    divergence is [1 + 2 d1 d2/(a d tan ψ)]^(-1/2). It falls to 0 at the horizon, where diffraction, which
    this leaves out, takes over.

    >>> print(f"{bounce(100, 50, 20e3).divergence:.3f}")
    0.908
    """
    d, limit = np.broadcast_arrays(positive(distance, "distance"), horizon(height1, height2, radius))
    if np.any(beyond := d > limit):
        raise InputError(Message("antenna.horizon", path=d[beyond][0] / 1e3, horizon=limit[beyond][0] / 1e3))
    h1, h2, a = real(height1), real(height2), real(radius)
    between(np.maximum(h1, h2) / a, 0, _HIGHEST, "greater height, as a share of the earth's radius,")
    p = 2 / np.sqrt(3) * np.sqrt(a * (h1 + h2) + d**2 / 4)
    omega = np.arccos(np.clip(2 * a * (h1 - h2) * d / p**3, -1, 1))
    d1 = np.clip(d / 2 + p * np.cos((omega + np.pi) / 3), 0, d)
    d2 = d - d1
    above1, above2 = np.maximum(h1 - d1**2 / (2 * a), 0), np.maximum(h2 - d2**2 / (2 * a), 0)
    flat, spread = a * (above1 + above2), 2 * d1 * d2
    return Bounce(
        d1=real(d1),
        d2=real(d2),
        grazing=real(np.arctan2(above1 + above2, d)),
        divergence=real(np.sqrt(flat / np.maximum(flat + spread, np.finfo(float).tiny))),
        path_difference=real(
            4 * above1 * above2 / (np.hypot(d, above1 + above2) + np.hypot(d, above1 - above2))
        ),
    )
