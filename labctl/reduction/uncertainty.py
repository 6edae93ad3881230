"""From the errors of Γ to those of R and X (GUM and its Supplement 2)."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.formulas import impedance_from_reflection
from labctl.reduction.results import Matrix, Source, Uncertainty

COVERAGE_FACTOR = 1.96
TRIALS = 20_000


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
    outward = reflection / abs(reflection) if reflection else 1.0
    return float(np.linalg.norm([(effect / outward).real for effect in effects.values()]))


def propagate(reflection: complex, effects: Mapping[Source, complex], z0: float) -> Uncertainty:
    """Linear propagation, or Monte Carlo where the errors reach toward |Γ| = 1 or the pole at Γ = 1.

    The errors are carried as real and imaginary parts, which stay normal where Γ nears 0 and its phase is lost.
    """
    changes = np.array(list(effects.values()), dtype=complex)
    spread = _covariance(changes)
    size = float(np.linalg.norm(changes))
    if 1 - abs(reflection) > 3 * radial_u(reflection, effects) and size < 0.1 * abs(1 - reflection):
        z = impedance_from_reflection(reflection, z0)
        covariance = _covariance(np.asarray(changes * 2 * z0 / (1 - reflection) ** 2, dtype=complex))
        r, x = (COVERAGE_FACTOR * covariance[axis][axis] ** 0.5 for axis in (0, 1))
        intervals = (z.real - r, z.real + r), (z.imag - x, z.imag + x)
        return Uncertainty(reflection, effects, spread, covariance, *intervals, "linear")

    variances, axes = np.linalg.eigh(spread)
    errors = np.array([1, 1j]) @ (axes * np.sqrt(np.maximum(variances, 0))) @ _normal_draws()
    # Far from the centre an error of position turns Γ along a circle, not along its tangent.
    trials = reflection * np.exp(errors / reflection) if abs(reflection) > 0.5 else reflection + errors
    passive = np.append(trials[np.abs(trials) < 1], reflection)
    impedances = z0 * (1 + passive) / (1 - passive)
    covariance = _covariance((impedances - impedances.mean()) / np.sqrt(len(impedances)))
    (r_low, r_high), (x_low, x_high) = np.quantile(
        [impedances.real, impedances.imag], [0.025, 0.975], axis=1
    ).T.tolist()
    return Uncertainty(
        reflection, effects, spread, covariance, (r_low, r_high), (x_low, x_high), "monte-carlo"
    )


def _covariance(changes: NDArray[np.complex128]) -> Matrix:
    real, imaginary = changes.real, changes.imag
    mixed = float(real @ imaginary)
    return (float(real @ real), mixed), (mixed, float(imaginary @ imaginary))


@cache
def _normal_draws() -> NDArray[np.float64]:
    """Fixed draws, so that a reduction gives the same figures each time."""
    return np.random.default_rng(0).standard_normal((2, TRIALS))
