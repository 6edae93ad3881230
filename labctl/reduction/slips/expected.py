"""What a point should have read, judging by all the others.

The sizes here are judgements of what a teaching bench shows. `benchmarks/slips.py` measures how well they serve.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.reduction.causes import PLATES, as_mounted, plate_echoes
from labctl.reduction.detector import Vector
from labctl.reduction.effects import effect_matrix
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.results import Result, frequency_of, squared_distance
from labctl.reduction.smoothness import smooth_impedance
from labctl.theory.arrays import Complexes

_STRETCHES = np.linspace(-0.16, 0.16, 9)
"""An antenna that is taller by some share is, near enough, the same one at a frequency higher by that share."""
_HEIGHT, _OFFSET, _CAPACITANCE, _SPACING = 0.04, 0.008, 0.4e-12, 0.15
"""How far an antenna may be from what is stated: a share, metres, farads and a share."""
_SHARED, _OWN, _TWO_RODS, _LONE = 0.03, 0.015, 0.025, 0.01
"""Smooth differences from theory in Γ: one that all antennas share, and each one's own; and one of each point."""
_SMALL = 0.3
"""The share of those sizes that an antenna built with care shows."""
_STRAIGHT = 0.3
"""Over this share of its usual size, a cause moves Γ along a straight line."""
_LARGE_PLATE = 2.0
"""The deviance by which a plate too large to echo must beat an ordinary one."""
_SMOOTH_OVER = 0.2
"""The change of frequency, as a share, over which a smooth difference keeps its value."""
_ON_A_PARABOLA = 0.035
"""Points whose whole misfit in Γ is under this hide no slip: one of five that was 0.1 out would leave more."""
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
        return squared_distance(reflection - self.reflection, self.covariance.tolist()) / max(
            self.misfit, 1.0
        )


@lru_cache(maxsize=2048)
def _stretched(geometry: Geometry, frequency: float, z0: float) -> Complexes | None:
    """The Γ for each of the stretches, or None where the theory does not reach."""
    from labctl.theory.impedance import impedances  # the solver is slow to import

    try:
        lone = impedances(replace(geometry, plane=None), frequency * (1 + _STRETCHES))
        plane = impedances(geometry, frequency)[0] - lone[len(lone) // 2] if geometry.plane else 0
    except InputError:
        return None
    return reflection_from_impedance(np.asarray(lone + plane), z0)


def stretched_reflections(geometry: Geometry, result: Result, z0: float) -> Complexes | None:
    """The theory's Γ for each stretch, at a result's frequency and on its row's own line, or else one of `z0` ohms."""
    return _stretched(geometry, frequency_of(result), result.point.z0 or z0)


@lru_cache(maxsize=2048)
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


def solve_ahead(geometry: Geometry, frequency: float, z0: float) -> None:
    """Work out, and keep, the theory by which a point will be judged."""
    _stretched(geometry, frequency, z0)
    _per_spacing(geometry, frequency, z0)


def _parts(columns: Complexes) -> Vector:
    """A real array with two rows for each complex one: its real part, then its imaginary part."""
    parts = np.empty((2 * len(columns), *columns.shape[1:]))
    parts[::2], parts[1::2] = columns.real, columns.imag
    return parts


def _leave_out(
    left: Vector, covariances: Vector, kept: NDArray[np.bool_]
) -> tuple[Complexes, Vector, Vector, Vector]:
    """Each point's expected residual and covariance, given the other points that are kept; and their χ² and deviance.

    Each of these has a first axis for the several `covariances`, and a second for the points. The residuals
    that are `left` may differ from one covariance to the next.
    """
    count, rows = len(kept), np.repeat(kept, 2)
    link, left = covariances[:, :, rows], np.broadcast_to(left, covariances.shape[:2])
    inverse = np.linalg.inv(among := link[:, rows])
    pull = (inverse @ left[:, rows, None])[..., 0]
    chi2 = (pull * left[:, rows]).sum(axis=1, keepdims=True).repeat(count, axis=1)
    deviance = chi2 + np.linalg.slogdet(among)[1][:, None]
    # First every point as if it were not among those kept, then each kept one with its own part taken back out.
    shifts = (link @ pull[..., None]).reshape(-1, count, 2)
    spreads = _blocks(covariances - link @ inverse @ link.transpose(0, 2, 1))
    own, pulls = np.linalg.inv(_blocks(inverse)), pull.reshape(len(pull), int(kept.sum()), 2)
    misses = (own @ pulls[..., None])[..., 0]
    shifts[:, kept], spreads[:, kept] = left.reshape(-1, count, 2)[:, kept] - misses, own
    chi2[:, kept] -= (part := np.sum(misses * pulls, axis=-1))
    deviance[:, kept] -= part + np.log(np.linalg.det(own))
    return np.asarray(shifts @ [1, 1j], dtype=complex), spreads, chi2, deviance


def _blocks(matrices: Vector) -> Vector:
    """The 2 by 2 blocks on each matrix's diagonal."""
    count = matrices.shape[1] // 2
    return np.array(np.einsum("hiaib->hiab", matrices.reshape(len(matrices), count, 2, count, 2)))


class TheoryGuide:
    """Points whose antennas have dimensions, beside a theory that may differ from them in any smooth way.

    It allows for an error in each rod's height and in the spacing, an offset of the reference plane, a
    capacitance at the base, the echo of a plate whose size is not given, and other slow curves. An antenna that
    really differs is then no slip.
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
        self.covariance = errors @ errors.T
        for part in (0, 1):
            self.covariance[part::2, part::2] += spread + np.diag(own**2)
        middle = self.tables[:, len(_STRETCHES) // 2]
        bare = self.z0 * (1 + middle) / (1 - middle)
        unknown = np.array([shape.plane is None and shape.kind != "dipole" for shape in shapes])
        plates = plate_echoes(self.frequency, bare.real, np.outer([each.height for each in shapes], PLATES))
        # These errors have every phase alike, so an offset that turns them changes nothing that matters here.
        echoes = _parts(plates * (unknown * 2 * self.z0 / (bare + self.z0) ** 2)[:, None])
        self.plate = echoes @ echoes.T

    def theory(self, causes: Vector) -> Complexes:
        """Γ for each row of causes, which are in units of their usual sizes."""
        sized = causes * self.sizes
        step = _STRETCHES[1] - _STRETCHES[0]
        place = ((sized[:, 3 + self.rod] - _STRETCHES[0]) / step).clip(0, len(_STRETCHES) - 1)
        below, rows = np.minimum(place.astype(int), len(_STRETCHES) - 2), np.arange(len(self.rod))
        bare = self.tables[rows, below] * (below + 1 - place) + self.tables[rows, below + 1] * (place - below)
        bare += sized[:, 2:3] * self.per_spacing
        return as_mounted(bare, self.frequency, self.z0, sized[:, :1], sized[:, 1:2])

    def expected(self, kept: NDArray[np.bool_]) -> list[Expected | None]:
        """For each point, what the other kept ones lead one to expect."""
        causes, count = self._start(kept), len(self.sizes)
        steps = 0.1 * np.vstack([np.eye(count), -np.eye(count), np.zeros(count)])
        for _ in range(4):
            near = self.theory(causes + steps)
            theory, changes = near[-1], (near[:count] - near[count:-1]).T / 0.2
            slopes, base = _parts(changes), theory - changes @ causes
            left, shared = _parts(self.measured - base), slopes @ slopes.T
            # The causes are refitted without the worst point, which may be the slip.
            apart = np.abs(self.measured - theory) * kept
            rows = np.repeat(kept & (apart < apart.max()) if kept.sum() > 3 else kept, 2)
            among = (self.covariance + shared + self.plate)[rows][:, rows]
            before, causes = causes, slopes[rows].T @ np.linalg.solve(among, left[rows])
            if np.abs(causes - before).max() < _STRAIGHT:
                break
        # Most antennas are nearly as stated, so small causes and a large plate are preferred wherever they serve.
        sizes = (
            [(1.0, 1.0), (_SMALL, 1.0), (_SMALL, _SMALL), (1.0, _SMALL)] if kept.sum() > 3 else [(1.0, 1.0)]
        )
        covariances = np.array([self.covariance + a**2 * shared + b**2 * self.plate for a, b in sizes])
        fits = _leave_out(left, covariances, kept)
        odds = np.array([_LARGE_PLATE * (b < 1) for _, b in sizes])[:, None]
        shift, spread, chi2, deviance = (
            each[np.argmin(fits[3] + odds, axis=0), np.arange(len(kept))] for each in fits
        )
        misfit = chi2 / max(2 * (kept.sum() - 1), 4)
        return list(map(Expected, (base + shift).tolist(), spread, misfit.tolist(), deviance.tolist()))

    def _start(self, kept: NDArray[np.bool_]) -> Vector:
        """The offset and heights that most of the points agree on: a descent from zero would miss large ones."""
        causes = np.zeros(len(self.sizes))
        for index in (0, *range(3, len(causes))):
            steps = np.arange(-10, 11) if index == 0 else np.arange(-7, 8) / 2
            trials = causes + np.outer(steps, np.arange(len(causes)) == index)
            apart = np.abs(self.measured - self.theory(trials))[:, kept]
            causes = trials[
                np.argmin(np.log1p((apart / 0.06) ** 2).sum(axis=1) + np.log1p(trials**2).sum(axis=1))
            ]
        return causes


class CurveGuide:
    """One antenna's points in order of frequency, with no theory: its Z, or else its Y, is near a parabola."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self.logs = np.log([frequency_of(result) for result in results])
        self.measured = np.array([result.reflection for result in results], dtype=complex)

    def expected(self, kept: NDArray[np.bool_]) -> list[Expected | None]:
        """For each point, what its kept neighbours lead one to expect; None where they are too few."""
        pool, windows = np.flatnonzero(kept), defaultdict(list)
        for index in range(len(kept)):
            if self._may_stray(index, pool):
                start = int(np.searchsorted(pool, index)) - NEIGHBOURS // 2
                start = max(min(start, len(pool) - NEIGHBOURS - 1), 0)
                windows[tuple(sorted({*pool[start : start + NEIGHBOURS + 1].tolist(), index}))].append(index)
        found: dict[int, Expected] = {}
        for window, indices in windows.items():
            found |= self._about(indices, list(window), kept)
        return [found.get(index) for index in range(len(kept))]

    def _may_stray(self, index: int, pool: NDArray[np.int64]) -> bool:
        """Whether a point needs judging. In a dense sweep, one midway between its two neighbours does not."""
        at = int(np.searchsorted(pool, index))
        if len(pool) <= NEIGHBOURS or not 0 < at < len(pool) - 1:
            return len(pool) >= 4
        return bool(abs(self.measured[index] - self.measured[pool[[at - 1, at + 1]]].mean()) > 0.05)

    def _about(self, indices: list[int], window: list[int], kept: NDArray[np.bool_]) -> dict[int, Expected]:
        """What a gently bent line in Z, or else in Y, through the rest of the `window` expects of each of these."""
        t = np.expm1(self.logs[window] - self.logs[window].mean())
        apart = np.round(t, 4).tolist()
        places = [n for n in map(window.index, indices) if len({*apart[:n], *apart[n + 1 :]}) >= 4]
        parabolas = (smooth_impedance(t, sign * self.measured[window], 2)[1] for sign in (1, -1))
        if not places or (kept[window].all() and any(misfit < _ON_A_PARABOLA**2 for misfit in parabolas)):
            return {}
        # Negating Γ makes the same fit one of the admittance. Each row here is one point left out, and one sign.
        t, own, signs = t / np.abs(t).max(), np.repeat(places, 2), np.tile([1, -1], len(places))
        measured, others = signs[:, None] * self.measured[window], np.arange(len(t)) != own[:, None]
        fits = [
            smooth_impedance(t[rest], each[rest], 1)[0] for each, rest in zip(measured, others, strict=True)
        ]
        middle, slope = np.array(fits).T[..., None]
        line = middle + slope * t
        sizes = 2 / (1 + line) ** 2 * (np.abs(slope) + 0.1 * np.abs(middle))
        bends = sizes.T[..., None] * (t[:, None] ** np.arange(4) * [1, 1, 0.1, 0.02])[:, None]
        bends = _parts(np.concatenate([bends, 1j * bends], axis=2)).transpose(1, 0, 2)
        errors = _parts(effect_matrix(self.results[each].effects for each in window))
        covariances = errors @ errors.T + bends @ bends.transpose(0, 2, 1) + _LONE**2 * np.eye(len(errors))
        base, rows = (line - 1) / (line + 1), np.arange(len(own))
        fitted = _leave_out(_parts((measured - base).T).T, covariances, kept[window])
        shift, spread, chi2, _ = (each[rows, own] for each in fitted)
        misfit = np.where((line.real > -0.2).all(axis=1), chi2 / (2 * len(t) - 6), math.inf)
        expected = signs * (base[rows, own] + shift)
        best = rows[::2] + (misfit[1::2] < misfit[::2])
        return {window[own[n]]: Expected(complex(expected[n]), spread[n], float(misfit[n])) for n in best}
