"""From the errors of Γ to those of R and X (GUM and its Supplement 2)."""

import cmath
import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.formulas import impedance_from_reflection
from labctl.reduction.results import Matrix, Source, Uncertainty, principal_axes

COVERAGE_FACTOR = 1.96
TRIALS = 2000


def effect_matrix(effects: Iterable[Mapping[Any, complex]]) -> NDArray[np.complex128]:
    """Several points' errors of Γ as a matrix: a row for each point, and a column for each source of error."""
    columns: dict[Any, int] = {}
    rows = [([columns.setdefault(key, len(columns)) for key in own], own) for own in effects]
    matrix = np.zeros((len(rows), len(columns)), dtype=complex)
    for row, (places, own) in zip(matrix, rows, strict=True):
        row[places] = list(own.values())
    return matrix


def radial_u(reflection: complex, effects: Mapping[Source, complex]) -> float:
    """The standard uncertainty of |Γ|."""
    return _outward(reflection, _covariance(np.fromiter(effects.values(), complex)))


def propagate(reflection: complex, effects: Mapping[Source, complex], z0: float) -> Uncertainty:
    """Linear propagation, or Monte Carlo where the errors reach toward |Γ| = 1 or the pole at Γ = 1.

    The errors are carried as real and imaginary parts, which stay normal where Γ nears 0 and its phase is lost.
    """
    changes = np.fromiter(effects.values(), complex)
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
    passive = np.append(trials[np.abs(trials) < 1], reflection)
    impedances = z0 * (1 + passive) / (1 - passive)
    covariance = _covariance((impedances - impedances.mean()) / math.sqrt(len(impedances)))
    tail = int(0.025 * len(impedances))
    (r_low, r_high), (x_low, x_high) = np.sort([impedances.real, impedances.imag])[
        :, [tail, -1 - tail]
    ].tolist()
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
