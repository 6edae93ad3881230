"""The usual causes of a difference, fitted by generalised least squares in the Γ plane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, groupby
from typing import get_args

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtri

from labctl.comparison.pairs import Pair, covariance
from labctl.comparison.results import Cause, CauseName, CausesFit, Verdict
from labctl.reduction.causes import as_mounted
from labctl.reduction.results import Estimate
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import Model, impedances
from labctl.theory.threads import one_thread
from labctl.units import SPEED_OF_LIGHT

NAMES: tuple[CauseName, ...] = get_args(CauseName)

_SIGNIFICANT = 7.0
"""The fall in χ² that one more cause must bring. Chance brings it once in 120, and three causes are tried."""
_HOPELESS = 25.0
"""The χ² per degree of freedom beyond which the fit is too poor to single out any cause. By judgement."""
_HEIGHT_STEP = 0.01
"""The theory is solved again for rods this share shorter and taller, and a parabola joins the three."""
_MOST_HEIGHT = 0.1
"""The largest error of height that is fitted, as a share of the height. By judgement."""


@dataclass(frozen=True)
class _Solved:
    """One fit's outcome. `values` and `u` hold a number for each cause: zero and NaN for those left out."""

    chi2: float
    values: Reals
    u: Reals


class _Problem:
    """The measured Γ, and the theory's Γ as the three causes would change it."""

    def __init__(self, pairs: Sequence[Pair], model: Model) -> None:
        self.measured = np.array([pair.measured_reflection for pair in pairs], dtype=complex)
        self.frequency = np.array([pair.frequency for pair in pairs])
        self.z0 = np.array([pair.z0 for pair in pairs])
        self.height = np.array([pair.geometry.height for pair in pairs])
        self.theory = np.array([pair.theory for pair in pairs])
        self.shorter, self.taller = (_at_height(pairs, 1 + side * _HEIGHT_STEP, model) for side in (-1, 1))
        self.whiten = np.linalg.inv(np.linalg.cholesky(covariance(pairs)))
        # Each is fitted as a share of the most that it may be: a quarter wave of line, since half a wave
        # changes nothing, and a susceptance of twice the line's admittance.
        lowest = 2 * np.pi * self.frequency.min()
        self.most = np.array(
            [
                math.pi * SPEED_OF_LIGHT / (2 * lowest),
                2 / (lowest * self.z0.min()),
                _MOST_HEIGHT * self.height.min(),
            ]
        )

    def residuals(self, values: Reals) -> Reals:
        offset, capacitance, extra = values
        steps = extra / (_HEIGHT_STEP * self.height)
        slope, bend = (self.taller - self.shorter) / 2, (self.taller + self.shorter) / 2 - self.theory
        z = self.theory + steps * slope + steps**2 * bend
        bare = (z - self.z0) / (z + self.z0)
        misfit = self.measured - as_mounted(bare, self.frequency, self.z0, offset, capacitance)
        return np.asarray(self.whiten @ np.concatenate([misfit.real, misfit.imag]))

    def solve(self, free: frozenset[int]) -> _Solved:
        """The best fit of these causes. Their `u` is NaN if the data cannot fix them all."""
        chosen = sorted(free)
        spread = np.diag(self.most)[:, chosen]
        u = np.full(len(NAMES), np.nan)
        if not chosen:
            return _Solved(float(np.sum(self.residuals(np.zeros(3)) ** 2)), np.zeros(3), u)

        def misfit(shares: Reals) -> Reals:
            return self.residuals(spread @ shares)

        starts = [np.zeros(len(chosen))]
        if 0 in free:  # a long offset turns Γ too far for a descent from zero to find it
            trials = np.outer(np.linspace(-0.95, 0.95, 39), np.eye(len(chosen))[0])
            starts.append(trials[np.argmin([np.linalg.norm(misfit(trial)) for trial in trials])])
        fits = [least_squares(misfit, start, bounds=(-1, 1)) for start in starts]
        best = fits[-1] if 2 * (fits[0].cost - fits[-1].cost) > _SIGNIFICANT else fits[0]
        _, sizes, directions = np.linalg.svd(np.asarray(best.jac), full_matrices=False)
        if len(sizes) == len(chosen) and sizes[-1] > 1e-6 * sizes[0]:
            u[chosen] = self.most[chosen] * np.linalg.norm(directions / sizes[:, None], axis=0)
        return _Solved(2 * float(best.cost), spread @ best.x, u)


def _at_height(pairs: Sequence[Pair], factor: float, model: Model) -> Complexes:
    return np.concatenate(
        [
            impedances(
                replace(geometry, height=factor * geometry.height, feed_outer=geometry.aperture),
                [pair.frequency for pair in run],
                model,
            )
            for geometry, run in groupby(pairs, lambda pair: pair.geometry)
        ]
    )


@one_thread()
def fit_causes(pairs: Sequence[Pair], model: Model) -> CausesFit:
    """Fit each cause alone and all together, to pairs that have a measured uncertainty.

    Raises InputError where a 1 % change of height takes an antenna beyond the model.
    """
    solve = cache(_Problem(pairs, model).solve)
    everything = frozenset(range(len(NAMES)))
    plain, joint = solve(frozenset()), solve(everything)
    determined = bool(np.isfinite(joint.u).all())

    freedom = 2 * len(pairs) - len(NAMES)
    adequate = freedom < 1 or bool(joint.chi2 <= chdtri(freedom, 0.05))
    excess = 1.0 if adequate else joint.chi2 / freedom

    def helps(cause: int, given: frozenset[int]) -> bool:
        return solve(given).chi2 - solve(given | {cause}).chi2 > _SIGNIFICANT * excess

    def estimate(solved: _Solved, cause: int) -> Estimate:
        u = float(solved.u[cause]) * math.sqrt(excess)
        return Estimate(float(solved.values[cause]), u if math.isfinite(u) else None)

    telling = determined and excess < _HOPELESS
    subsets = (frozenset(each) for size in range(len(NAMES) + 1) for each in combinations(everything, size))
    simplest = min(subsets, key=lambda each: solve(each).chi2 + _SIGNIFICANT * excess * len(each))
    found = frozenset(cause for cause in simplest if telling and helps(cause, everything - {cause}))
    causes = []
    for cause, name in enumerate(NAMES):
        alone = solve(frozenset({cause}))
        rival = (
            helps(cause, found)
            and solve(found | {cause}).chi2 < solve(simplest).chi2 + 2 * _SIGNIFICANT * excess
        )
        verdict: Verdict = (
            "found" if cause in found else "possible" if rival or cause in simplest else "absent"
        )
        causes.append(
            Cause(
                name,
                estimate(joint, cause) if determined else None,
                estimate(alone, cause),
                max(0.0, 1 - alone.chi2 / plain.chi2) if plain.chi2 else 0.0,
                verdict,
            )
        )
    return CausesFit(len(pairs), tuple(causes), plain.chi2, joint.chi2 if determined else None, adequate)
