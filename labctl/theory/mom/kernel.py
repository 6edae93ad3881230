"""The exact kernel, as a power series in the wavenumber whose coefficients hold only geometry.

exp(-jkR)/R = Σ (-jk)ⁿ Rⁿ⁻¹/n!, so all that is needed is the mean of each power of R between two rings.
"""

import numpy as np
from scipy.special import ellipe, ellipkm1

from labctl.theory.arrays import Reals
from labctl.theory.mom.mesh import Rings


def _dot(first: Reals, second: Reals) -> Reals:
    return np.asarray(sum(first[..., i] * second[..., i] for i in range(3)))


def separation(one: Rings, other: Rings) -> tuple[Reals, Reals]:
    """The least R² between two rings, and B in R² = least + B (1 - cos φ).

    This is exact for rings on one axis. For any other pair it gives R² its true mean and variance, which
    leaves an error of fourth order in radius over distance.
    """
    offset = one.centre - other.centre
    distance2 = _dot(offset, offset)
    aside_one = np.maximum(distance2 - _dot(offset, one.axis) ** 2, 0)
    aside_other = np.maximum(distance2 - _dot(offset, other.axis) ** 2, 0)
    parallel = _dot(one.axis, other.axis) ** 2
    a2, b2 = one.radius**2, other.radius**2
    swing = np.sqrt(4 * (a2 * aside_one + b2 * aside_other) + 2 * a2 * b2 * (1 + parallel))
    coaxial = (aside_one == 0) & (parallel == 1)
    least = distance2 + np.where(coaxial, (one.radius - other.radius) ** 2, a2 + b2 - swing)
    return np.maximum(least, 1e-30 * swing), swing


def mean_powers(least: Reals, swing: Reals, terms: int, out: Reals | None = None) -> Reals:
    """⟨Rⁿ⁻¹⟩ over φ, for n from 0 to `terms` - 1 (at least 4) along a new first axis, written into `out`.

    ⟨1/R⟩ and ⟨R⟩ are complete elliptic integrals. The rest follow from Legendre's recurrence,
    (p + 2)⟨Rᵖ⁺²⟩ = 2 (p + 1) mean(R²) ⟨Rᵖ⟩ - p min(R²) max(R²) ⟨Rᵖ⁻²⟩, which is stable upward.
    """
    mean, most = least + swing, least + 2 * swing
    product, longest = least * most, np.sqrt(most)
    powers = np.empty((terms, *least.shape)) if out is None else out
    powers[0] = 2 / np.pi * ellipkm1(least / most) / longest
    powers[1] = 1
    powers[2] = 2 / np.pi * ellipe(2 * swing / most) * longest
    powers[3] = mean
    for p in range(1, terms - 3):
        powers[p + 3] = 2 * (p + 1) / (p + 2) * mean * powers[p + 1] - p / (p + 2) * product * powers[p - 1]
    return powers


def radial_coupling(least: Reals, swing: Reals, powers: Reals) -> Reals:
    """⟨cos φ / R⟩: the static coupling of the radial currents on two rings of one cap."""
    return np.asarray(((least + swing) * powers[0] - powers[2]) / swing)
