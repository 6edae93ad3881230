"""From the errors of Γ to those of R and X (GUM and its Supplement 2)."""

import cmath
import math
from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.effects import changes_of
from labctl.reduction.formulas import impedance_from_reflection
from labctl.reduction.results import Matrix, Source, Uncertainty, principal_axes

COVERAGE_FACTOR = 1.96
TRIALS = 1000


def radial_u(reflection: complex, effects: Mapping[Source, complex]) -> float:
    """The standard uncertainty of |Γ|."""
    return _outward(reflection, _covariance(changes_of(effects)))


def propagate(reflection: complex, effects: Mapping[Source, complex], z0: float) -> Uncertainty:
    """Linear propagation, or Monte Carlo where the errors reach toward |Γ| = 1 or the pole at Γ = 1.

    The errors are carried as real and imaginary parts, which stay normal where Γ nears 0 and its phase is lost.
    """
    changes = changes_of(effects)
    spread = _covariance(changes)
    size = math.sqrt(spread[0][0] + spread[1][1])
    if 1 - abs(reflection) > 3 * _outward(reflection, spread) and size < 0.1 * abs(1 - reflection):
        z = impedance_from_reflection(reflection, z0)
        covariance = _covariance(changes * (2 * z0 / (1 - reflection) ** 2))
        r, x = (COVERAGE_FACTOR * covariance[axis][axis] ** 0.5 for axis in (0, 1))
        intervals = (z.real - r, z.real + r), (z.imag - x, z.imag + x)
        return Uncertainty(reflection, effects, spread, covariance, *intervals, "linear")

    major, minor, angle = principal_axes(spread)
    along, across = _normal_draws()
    errors = (major * along + 1j * minor * across) * cmath.exp(1j * angle)
    # Far from the centre an error of position turns Γ along a circle, not along its tangent.
    trials = reflection * np.exp(errors / reflection) if abs(reflection) > 0.5 else reflection + errors
    passive = np.concatenate([trials[np.abs(trials) < 1], [reflection]])
    impedances, count = 2 * z0 / (1 - passive) - z0, len(passive)
    covariance = _covariance((impedances - impedances.sum() / count) / math.sqrt(count))
    ends = int(0.025 * count), -1 - int(0.025 * count)
    (r_low, r_high), (x_low, x_high) = (
        np.sort(each).take(ends).tolist() for each in (impedances.real, impedances.imag)
    )
    r = impedances[-1].real.item()  # near the pole, nearly every trial has a lower R than the reading itself
    intervals = (min(r_low, r), max(r_high, r)), (x_low, x_high)
    return Uncertainty(reflection, effects, spread, covariance, *intervals, "monte-carlo")


def _outward(reflection: complex, covariance: Matrix) -> float:
    (first, mixed), (_, second) = covariance
    way = reflection / abs(reflection) if reflection else 1 + 0j
    return math.sqrt(max(first * way.real**2 + 2 * mixed * way.real * way.imag + second * way.imag**2, 0))


def _covariance(changes: NDArray[np.complex128]) -> Matrix:
    parts = changes.view(float).reshape(-1, 2)
    (first, mixed), (_, second) = (parts.T @ parts).tolist()
    return (first, mixed), (mixed, second)


@cache
def _normal_draws() -> NDArray[np.float64]:
    """Pairs of normal draws, spread evenly along a golden-angle spiral. They serve as ten times as many random ones."""
    steps = np.arange(TRIALS) + 0.5
    radius, angle = np.sqrt(-2 * np.log(steps / TRIALS)), steps * np.pi * (3 - math.sqrt(5))
    return np.array([radius * np.cos(angle), radius * np.sin(angle)])
