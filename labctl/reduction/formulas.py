"""The handout's formulas. Time factor exp(+jωt)."""

import cmath
import math
from typing import TYPE_CHECKING, TypeVar

from labctl.dataset import Point, Scale
from labctl.units import SPEED_OF_LIGHT

if TYPE_CHECKING:
    from labctl.theory.arrays import Complexes

_Z = TypeVar("_Z", complex, "Complexes")

PER_DB = math.log(10) / 10
"""Relative change of a power per dB."""


def wavelength_of(point: Point) -> float | None:
    """A point's wavelength: as measured, else that of its frequency in air."""
    return point.wavelength or (SPEED_OF_LIGHT / point.frequency if point.frequency else None)


def rho_from_vswr(vswr: float) -> float:
    return (vswr - 1) / (vswr + 1)


def vswr_from_rho(rho: float) -> float:
    return (1 + rho) / (1 - rho)


def vswr_from_db(db: float) -> float:
    """S = 10^(dB/20), for attenuator dB and a square-law meter's dB scale alike."""
    return math.pow(10, db / 20)


def db_from_vswr(vswr: float) -> float:
    return 20 * math.log10(vswr)


def vswr_from_width(width: float, wavelength: float, power_ratio: float = 2.0) -> float:
    """S = √(1 + (k - 1)/sin²(πw/λ)), for a width w at k times the minimum's power. Needs w ≤ λ/2."""
    return math.sqrt(1 + (power_ratio - 1) / math.sin(math.pi * width / wavelength) ** 2)


def width_from_vswr(vswr: float, wavelength: float, power_ratio: float = 2.0) -> float:
    """The inverse of `vswr_from_width`, but at most λ/4, where the pattern is steepest."""
    sine_squared = (power_ratio - 1) / max(vswr**2 - 1, 1e-12)
    return wavelength / math.pi * math.asin(math.sqrt(min(sine_squared, 0.5)))


def loss_from_rho(short_rho: float) -> float:
    """One-way loss in dB. The short's wave has been there and back, so it is -10 log10 ρ."""
    return -10 * math.log10(short_rho)


def rho_from_loss(loss_db: float) -> float:
    """The ρ of a short behind this one-way loss."""
    return math.pow(10, -loss_db / 10)


def toward_generator(scale: Scale) -> int:
    return 1 if scale == "toward-generator" else -1


def fold(distance: float, wavelength: float) -> float:
    """A distance between minima, less as many half wavelengths as bring it within ±λ/4."""
    return math.remainder(distance, wavelength / 2)


def reflection_from_shift(magnitude: float, shift: float, wavelength: float) -> complex:
    """Γ = -|Γ| exp(+j4πd/λ), for a minimum that lies d toward the generator from the short's."""
    return -magnitude * cmath.exp(4j * math.pi * shift / wavelength)


def impedance_from_reflection(reflection: complex, z0: float) -> complex:
    return z0 * (1 + reflection) / (1 - reflection)


def reflection_from_impedance(impedance: _Z, z0: float) -> _Z:
    return (impedance - z0) / (impedance + z0)
