"""How far measured reflections lie from those of an impedance that changes smoothly with frequency."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np

from labctl.reduction.detector import Vector
from labctl.theory.arrays import Complexes

_MOST = 60
"""How many curves, and how many runs of each, are looked at."""
_RUN = 7
"""The most frequencies over which an impedance is held to a parabola. By judgement."""
_LUCK = 0.008
"""Added to the misfit of a curve with one point to spare, which may lie on a parabola by chance. By judgement."""


def smooth_impedance(t: Vector, gamma: Complexes, degree: int) -> tuple[Complexes, float]:
    """The polynomial in `t` for Z/Z0 that lies nearest these Γ, lowest power first, and its squared misfit in Γ.

    The misfit is taken to first order, dΓ = (1 - Γ)² dz/2, which makes the fit linear. Give -Γ to fit Y/Y0.
    """
    basis, target = t[:, None] ** np.arange(degree + 1) * ((1 - gamma) ** 2 / 2)[:, None], (1 - gamma**2) / 2
    coefficients = np.linalg.lstsq(basis, target, rcond=None)[0]
    return np.asarray(coefficients), float(np.sum(np.abs(basis @ coefficients - target) ** 2))


def curve_roughness(curves: Iterable[Mapping[float, complex]]) -> float | None:
    """The rms distance in Γ from parabolas in Z or Y, of `curves` that give Γ by frequency. None if too few."""
    fits = [_of_curve(run) for curve in islice(curves, _MOST) for run in _runs(sorted(curve.items()))]
    spare = sum(count for _, count in fits)
    return math.sqrt(sum(squares for squares, _ in fits) / spare) + _LUCK / spare**2 if spare else None


def _runs(curve: list[tuple[float, complex]]) -> list[list[tuple[float, complex]]]:
    count = -(-len(curve) // _RUN)
    runs = [curve[index * len(curve) // count : (index + 1) * len(curve) // count] for index in range(count)]
    return [run for run in runs[:_MOST] if len(run) > 3]


def _of_curve(run: list[tuple[float, complex]]) -> tuple[float, int]:
    """The squared misfit in Γ of the best parabola in Z or in Y, and the points to spare."""
    frequencies = np.array([frequency for frequency, _ in run])
    t, gamma = (frequencies - frequencies.mean()) / np.ptp(frequencies), np.array([each for _, each in run])
    return min(smooth_impedance(t, sign * gamma, 2)[1] for sign in (1, -1)), len(run) - 3
