"""What a point should have read, judging by all the others.

The sizes here are judgements of what a teaching bench shows. `benchmarks/slips.py` measures how well they serve.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.reduction.causes import as_mounted
from labctl.reduction.detector import Vector
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.results import Result, frequency_of
from labctl.reduction.smoothness import smooth_impedance
from labctl.reduction.uncertainty import effect_matrix
from labctl.theory.arrays import Complexes

_STRETCHES = np.linspace(-0.16, 0.16, 9)
"""An antenna that is taller by some share is, near enough, the same one at a frequency higher by that share."""
_HEIGHT, _OFFSET, _CAPACITANCE, _SPACING = 0.04, 0.008, 0.4e-12, 0.15
"""How far an antenna may be from what is stated: a share, metres, farads and a share."""
_SHARED, _OWN, _TWO_RODS, _LONE = 0.03, 0.015, 0.025, 0.01
"""Smooth differences from theory in Γ: one that all antennas share, and each one's own; and one of each point."""
_SMALL = 0.3
"""The share of those sizes that an antenna built with care shows."""
_SMOOTH_OVER = 0.2
"""The change of frequency, as a share, over which a smooth difference keeps its value."""
NEIGHBOURS = 8
"""How many points of a long sweep each one is judged by."""


@dataclass(frozen=True)
class Expected:
    """The Γ that the other points lead one to expect, and the covariance of a reading about it.

    `misfit` is the others' own χ² per number: above 1, they do not agree among themselves either.
    `deviance` is -2 ln of their likelihood: the lower, the better the rest is explained without this point.
    """

    reflection: complex
    covariance: Vector
    misfit: float
    deviance: float | None = None

    def score(self, reflection: complex) -> float:
        """The χ² of a Γ, widened by the others' misfit."""
        apart = np.array([(reflection - self.reflection).real, (reflection - self.reflection).imag])
        return float(apart @ np.linalg.solve(self.covariance, apart)) / max(self.misfit, 1.0)


@lru_cache(maxsize=256)
def _stretched_theory(geometry: Geometry, frequency: float) -> Complexes | None:
    """The impedance for each of the stretches, or None where the theory does not reach."""
    from labctl.theory.impedance import impedances  # the solver is slow to import

    try:
        lone = impedances(replace(geometry, plane=None), frequency * (1 + _STRETCHES))
        plane = impedances(geometry, frequency)[0] - lone[len(lone) // 2] if geometry.plane else 0
    except InputError:
        return None
    return np.asarray(lone + plane)


def stretched_reflections(geometry: Geometry, result: Result, z0: float) -> Complexes | None:
    """The theory's Γ for each stretch, at a result's frequency and on its row's own line, or else one of `z0` ohms."""
    table = _stretched_theory(geometry, frequency_of(result))
    return None if table is None else reflection_from_impedance(table, result.point.z0 or z0)


@lru_cache(maxsize=64)
def _per_spacing(geometry: Geometry, frequency: float, z0: float) -> complex:
    """dΓ/d ln s of two rods s apart; 0 for one rod."""
    if not geometry.spacing:
        return 0j
    from labctl.theory.impedance import impedances

    try:
        near, far = (
            impedances(replace(geometry, plane=None, spacing=geometry.spacing * each), frequency)[0]
            for each in (1, 1.2)
        )
    except InputError:
        return 0j
    return complex(reflection_from_impedance(far, z0) - reflection_from_impedance(near, z0)) / math.log(1.2)


def _parts(columns: Complexes) -> Vector:
    """A real array with two rows for each complex one: its real part, then its imaginary part."""
    return np.stack([columns.real, columns.imag], axis=1).reshape(2 * len(columns), *columns.shape[1:])


def _leave_out(
    index: int, left: Vector, covariance: Vector, kept: NDArray[np.bool_]
) -> tuple[complex, Vector, float, float]:
    """One point's expected residual and covariance, given the other points that are kept; and their χ² and deviance."""
    others = np.repeat(kept & (np.arange(len(kept)) != index), 2)
    own = slice(2 * index, 2 * index + 2)
    link = covariance[others][:, own]
    solved = np.linalg.solve(covariance[np.ix_(others, others)], np.column_stack([link, left[others]]))
    chi2 = float(left[others] @ solved[:, 2])
    deviance = chi2 + float(np.linalg.slogdet(covariance[np.ix_(others, others)])[1])
    return complex(*(link.T @ solved[:, 2])), covariance[own, own] - link.T @ solved[:, :2], chi2, deviance


class TheoryGuide:
    """Points whose antennas have dimensions, beside a theory that may differ from them in any smooth way.

    It allows for an error in each rod's height and in the spacing, an offset of the reference plane, a
    capacitance at the base, and slow curves such as a small ground plane adds. An antenna that really differs is
    then no slip.
    """

    def __init__(self, results: Sequence[Result], geometries: Mapping[str, Geometry], z0: float) -> None:
        shapes = [geometries[result.point.antenna] for result in results]
        self.frequency = np.array([frequency_of(result) for result in results])
        self.measured = np.array([result.reflection for result in results], dtype=complex)
        self.z0 = np.array([result.point.z0 or z0 for result in results])
        pairs = list(zip(shapes, results, strict=True))
        self.tables = np.array([stretched_reflections(*pair, z0) for pair in pairs])
        self.per_spacing = np.array([_per_spacing(g, frequency_of(r), r.point.z0 or z0) for g, r in pairs])
        rods = [(shape.height, shape.diameter) for shape in shapes]
        self.rod = np.array([list(dict.fromkeys(rods)).index(rod) for rod in rods])
        self.sizes = np.array([_OFFSET, _CAPACITANCE, _SPACING, *[_HEIGHT] * (self.rod.max() + 1)])
        names = np.array([result.point.antenna for result in results])
        logs = np.log(self.frequency)
        smooth = np.exp(-0.5 * ((logs[:, None] - logs) / _SMOOTH_OVER) ** 2)
        radiated = np.maximum(1 - np.abs(self.tables[:, len(_STRETCHES) // 2]) ** 2, 0.3)
        own = np.array([_TWO_RODS if shape.spacing else _LONE for shape in shapes])
        spread = smooth * (_SHARED**2 * np.outer(radiated, radiated) + _OWN**2 * (names[:, None] == names))
        errors = _parts(effect_matrix(result.effects for result in results))
        self.covariance = errors @ errors.T + np.kron(spread + np.diag(own**2), np.eye(2))

    def theory(self, causes: Vector) -> Complexes:
        """Γ with these causes, each in units of its usual size."""
        offset, capacitance, spacing, *stretches = causes * self.sizes
        place = np.interp(np.array(stretches)[self.rod], _STRETCHES, np.arange(len(_STRETCHES)))
        below = np.minimum(place.astype(int), len(_STRETCHES) - 2)
        rows = np.arange(len(place))
        bare = self.tables[rows, below] * (below + 1 - place) + self.tables[rows, below + 1] * (place - below)
        return as_mounted(bare + spacing * self.per_spacing, self.frequency, self.z0, offset, capacitance)

    def expected(self, kept: NDArray[np.bool_]) -> list[Expected | None]:
        """For each point, what the other kept ones lead one to expect."""
        causes = self._start(kept)
        for _ in range(4):
            theory = self.theory(causes)
            steps = 0.1 * np.eye(len(causes))
            changes = np.array([self.theory(causes + step) - self.theory(causes - step) for step in steps])
            slopes = _parts(changes.T) / 0.2
            left = _parts(self.measured - theory) + slopes @ causes
            covariance = self.covariance + slopes @ slopes.T
            # The causes are refitted without the worst point, which may be the slip.
            apart = np.abs(self.measured - theory) * kept
            trusted = kept & (apart < apart.max()) if kept.sum() > 3 else kept
            rows = np.repeat(trusted, 2)
            base = theory - causes @ changes / 0.2
            causes = slopes[rows].T @ np.linalg.solve(covariance[np.ix_(rows, rows)], left[rows])
        # Most antennas are nearly as stated, so small causes are preferred wherever they serve as well.
        small = self.covariance + _SMALL**2 * slopes @ slopes.T
        found: list[Expected | None] = []
        for index in range(len(kept)):
            fits = [_leave_out(index, left, each, kept) for each in (small, covariance)]
            shift, spread, chi2, deviance = min(fits, key=lambda fit: fit[3]) if kept.sum() > 3 else fits[1]
            misfit = chi2 / max(2 * (kept.sum() - 1), 4)
            found.append(Expected(complex(base[index] + shift), spread, misfit, deviance))
        return found

    def _start(self, kept: NDArray[np.bool_]) -> Vector:
        """The offset and heights that most of the points agree on: a descent from zero would miss large ones."""

        def cost(causes: Vector) -> float:
            apart = np.abs(self.measured - self.theory(causes))[kept]
            return float(np.sum(np.log1p((apart / 0.06) ** 2)) + np.sum(np.log1p(causes**2)))

        causes = np.zeros(len(self.sizes))
        for index, unit in enumerate(np.eye(len(causes))):
            if index not in (1, 2):
                trials = np.linspace(-10, 10, 21) if index == 0 else np.linspace(-3.5, 3.5, 15)
                causes = min((causes + trial * unit for trial in trials), key=cost)
        return causes


class CurveGuide:
    """One antenna's points in order of frequency, with no theory: its Z, or else its Y, is near a parabola."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self.logs = np.log([frequency_of(result) for result in results])
        self.measured = np.array([result.reflection for result in results], dtype=complex)

    def expected(self, kept: NDArray[np.bool_]) -> list[Expected | None]:
        """For each point, what its kept neighbours lead one to expect; None where they are too few."""
        pool = np.flatnonzero(kept)
        return [
            self._about(index, pool) if self._may_stray(index, pool) else None for index in range(len(kept))
        ]

    def _may_stray(self, index: int, pool: NDArray[np.int64]) -> bool:
        """Whether a point needs judging. In a dense sweep, one midway between its two neighbours does not."""
        at = int(np.searchsorted(pool, index))
        if len(pool) <= NEIGHBOURS or not 0 < at < len(pool) - 1:
            return len(pool) >= 4
        return bool(abs(self.measured[index] - self.measured[pool[[at - 1, at + 1]]].mean()) > 0.05)

    def _about(self, index: int, pool: NDArray[np.int64]) -> Expected | None:
        start = max(min(int(np.searchsorted(pool, index)) - NEIGHBOURS // 2, len(pool) - NEIGHBOURS - 1), 0)
        window = sorted({*pool[start : start + NEIGHBOURS + 1].tolist(), index})
        others = np.array(window) != index
        t = np.expm1(self.logs[window] - self.logs[window].mean())
        if len(set(np.round(t[others], 4))) < 4:
            return None
        errors = _parts(effect_matrix(self.results[each].effects for each in window))
        fits = [
            self._fit(t / np.abs(t).max(), sign * self.measured[window], others, errors, sign)
            for sign in (1, -1)
        ]
        return min(fits, key=lambda fit: fit.misfit)

    @staticmethod
    def _fit(
        t: Vector, measured: Complexes, others: NDArray[np.bool_], errors: Vector, sign: int
    ) -> Expected:
        """What a gently bent line in Z through the `others` expects of the one point left; in Y, for `sign` -1."""
        (middle, slope), _ = smooth_impedance(t[others], measured[others], 1)
        line = middle + slope * t
        size = abs(slope) + 0.1 * abs(middle)
        per_z = 2 / (1 + line) ** 2
        bends = per_z[:, None] * t[:, None] ** np.arange(4) * size * np.array([1, 1, 0.1, 0.02])
        columns = np.hstack([errors, _parts(bends), _parts(1j * bends)])
        covariance = columns @ columns.T + _LONE**2 * np.eye(len(columns))
        base = (line - 1) / (line + 1)
        index = int(np.argmin(others))
        shift, spread, chi2, _ = _leave_out(index, _parts(measured - base), covariance, others)
        misfit = chi2 / (2 * others.sum() - 4) if np.all(line.real > -0.2) else math.inf
        return Expected(sign * complex(base[index] + shift), spread, misfit)
