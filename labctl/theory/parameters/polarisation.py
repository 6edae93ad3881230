"""The polarisation ellipse of a wave that travels along r, and the loss between two polarisations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, positive, real

_ROUNDING = 1e-12


class Wave(NamedTuple):
    """A wave's field: the amplitudes `e_theta` and `e_phi`, and the `phase` by which Eφ leads Eθ.

    >>> print(ellipse(Wave(1, 1, -np.pi / 2)).sense)
    right
    """

    e_theta: ArrayLike
    e_phi: ArrayLike
    phase: ArrayLike


class Ellipse(NamedTuple):
    """The ellipse that a wave's field draws, with the half-axes `major` and `minor`.

    `tilt` turns the major axis from θ toward φ, within ±90°, and is NaN for a circle. `axial_ratio` is major
    over minor, and infinite for a line. `sense` is "right", "left" or "linear", by the IEEE's rule: a
    right-handed wave turns clockwise as it leaves the viewer, which is Eφ lagging.

    >>> print(f"{ellipse(Wave(2, 1, np.pi / 2)).axial_ratio:.1f}")
    2.0
    """

    major: Reals
    minor: Reals
    tilt: Reals
    axial_ratio: Reals
    sense: NDArray[np.str_]


def _stokes(wave: Wave) -> tuple[Reals, Reals, Reals, Reals]:
    """The amplitude, and the three Stokes parameters divided by the intensity."""
    a, b = at_least(wave.e_theta, 0, "amplitude of Eθ"), at_least(wave.e_phi, 0, "amplitude of Eφ")
    amplitude = positive(np.hypot(a, b), "larger of the two amplitudes")
    if not np.all(np.isfinite(phase := real(wave.phase))):
        raise InputError(Message("antenna.phase"))
    a, b = a / amplitude, b / amplitude
    return amplitude, a**2 - b**2, 2 * a * b * np.cos(phase), 2 * a * b * np.sin(phase)


def ellipse(wave: Wave) -> Ellipse:
    """The polarisation ellipse of a `wave`.

    Its tilt τ has tan 2τ = 2 Eθ Eφ cos δ/(Eθ² - Eφ²). A circle needs both quadrature and equal amplitudes.

    >>> print(f"{np.degrees(ellipse(Wave(1, 1, 0)).tilt):.0f}")
    45
    """
    amplitude, s1, s2, s3 = _stokes(wave)
    linear = np.hypot(s1, s2)
    s3 = np.where(np.abs(s3) < _ROUNDING, 0, s3)
    major = amplitude * np.sqrt((1 + linear) / 2)
    with np.errstate(divide="ignore"):
        axial_ratio = (1 + linear) / np.abs(s3)
    return Ellipse(
        major=real(major),
        minor=real(major / axial_ratio),
        tilt=real(np.where(linear < _ROUNDING, np.nan, np.arctan2(s2, s1) / 2)),
        axial_ratio=real(axial_ratio),
        sense=np.select([s3 < 0, s3 > 0], ["right", "left"], "linear")[()],
    )


def polarisation_match(wave: Wave, antenna: Wave) -> Reals:
    """The share of the power of a `wave` that an antenna takes, |ê · êa*|².

    `antenna` is the wave that it would receive best, in the same axes: right-handed for a right-handed
    antenna.

    >>> print(f"{polarisation_match(Wave(1, 1, np.pi / 2), Wave(1, 0, 0)):.2f}")
    0.50
    """
    agreement = sum(
        ours * theirs for ours, theirs in zip(_stokes(wave)[1:], _stokes(antenna)[1:], strict=True)
    )
    share = (1 + agreement) / 2
    return real(np.where(share < _ROUNDING, 0, np.minimum(share, 1)))
