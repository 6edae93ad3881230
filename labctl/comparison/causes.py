"""The usual causes of a difference, fitted to the best estimates by generalised least squares in the Γ plane."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple, get_args

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtri

from labctl.comparison.mounted import Mounted
from labctl.comparison.pairs import Pair, covariance
from labctl.comparison.results import Cause, CauseName, CausesFit, Verdict
from labctl.reduction.results import CHI2_95, Estimate, squared_distance
from labctl.reduction.standards import turning_at
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.threads import one_thread
from labctl.units import SPEED_OF_LIGHT

NAMES: tuple[CauseName, ...] = get_args(CauseName)
_OFFSET, _CUP = NAMES.index("offset"), NAMES.index("cup")

MOST_FITTED = 200
"""A longer run is thinned evenly for the fit, whose cost goes as the cube of the points."""
_SIGNIFICANT = 7.0
"""The fall in χ² that one more cause must bring. Chance brings it once in 120, and four causes are tried."""
_A_SIGN = 2.0
"""A cause that lies this many standard uncertainties from zero is never called absent."""
_HOPELESS = 25.0
"""The χ² per degree of freedom beyond which the fit is too poor to single out any cause. By judgement."""
_MOST_HEIGHT, _LONGEST_CUP = 0.1, 8e-3
"""The largest error of height that is fitted, as a share of the height, and the longest cup. By judgement."""
_CONNECTORS_DIFFER = 0.04e-12
"""How much the base capacitance of one rod's connector may differ from the others', in farads. An estimate."""
_RULER = 0.35e-3
"""The standard uncertainty of a rod's height, as a ruler gives it. Less than this is no error."""
_SMALL_PLATE, _LARGE_PLATE = 1.6, 0.1
"""The echoes of a small plate and of a very large one, as shares of an ordinary one's.

A plate of unknown size is taken to be small, lest its echo be called a cause, unless the points plainly show none."""
_PLAINLY_LARGE = 8.0
_STEP = 1e-4


@dataclass(frozen=True)
class _Solved:
    """One fit's outcome. `values` and `u` hold a number for each cause: zero and NaN for those left out."""

    chi2: float
    values: Reals
    u: Reals


class Explanation(NamedTuple):
    """The `fit`, the `values` of the fewest causes that serve, and whether each pair is `explained` by those."""

    fit: CausesFit
    values: Reals
    explained: list[bool | None]


class _Problem:
    """The Γ of the pairs at these `rows`, against the `mounted` theory on a plate that echoes by this share."""

    def __init__(self, pairs: Sequence[Pair], mounted: Mounted, rows: list[int], plate: float) -> None:
        self.mounted, self.rows = mounted, rows
        self.measured = np.array([pair.measured_reflection or 0j for pair in pairs])
        # Each rod has its own connector, whose capacitance differs from their mean, and is measured by itself.
        rods = [(pair.geometry.height, pair.geometry.diameter) for pair in pairs]
        own = np.array([[rod == each for each in dict.fromkeys(rods)] for rod in rods], dtype=float)
        plain = mounted.reflections(np.zeros(len(NAMES)))
        wider, taller = (
            mounted.reflections(each) - plain for each in np.diag([0, _CONNECTORS_DIFFER, _RULER, 0])[1:3]
        )
        wider, taller = np.array([wider, taller]) * [pair.turn for pair in pairs]
        self.rods = np.hstack([(own - 1 / own.shape[1]) * wider[:, None], own * taller[:, None]])
        spread = _parts(self.rods[rows])
        root = np.linalg.cholesky(covariance([pairs[row] for row in rows], plate) + spread @ spread.T)
        self.whiten, self.log_size = np.linalg.inv(root), 2 * float(np.log(np.diagonal(root)).sum())
        # Each is fitted as a share of the most that it may be: a quarter wave of line, since half a wave
        # changes nothing, and a susceptance of twice the line's admittance.
        lowest = 2 * np.pi * mounted.frequency[rows].min()
        quarter_wave, height = math.pi * SPEED_OF_LIGHT / (2 * lowest), mounted.height.min()
        self.most = np.array(
            [quarter_wave, 2 / (lowest * mounted.z0.min()), _MOST_HEIGHT * height, _LONGEST_CUP]
        )
        self._solved: dict[frozenset[int], _Solved] = {}

    def misfits(self, values: Reals) -> Complexes:
        """Each pair's Γ less the theory's, as these causes change it."""
        return np.asarray(self.measured - self.mounted.reflections(values))

    def residuals(self, values: Reals) -> Reals:
        """The misfits in units of their errors: a column for each row of `values`, if it has several."""
        return np.asarray(self.whiten @ _parts(self.misfits(values).T[self.rows]))

    def solve(self, free: frozenset[int]) -> _Solved:
        """The best fit of these causes. Their `u` is NaN if the data cannot fix them all."""
        if free not in self._solved:
            self._solved[free] = self._solve(sorted(free))
        return self._solved[free]

    def _solve(self, chosen: list[int]) -> _Solved:
        spread = np.diag(self.most)[:, chosen]
        u = np.full(len(NAMES), np.nan)

        def misfit(shares: Reals) -> Reals:
            return self.residuals(shares @ spread.T)

        def slopes(shares: Reals) -> Reals:
            both = misfit(shares + _STEP * np.vstack([np.eye(len(chosen)), -np.eye(len(chosen))]))
            return (both[:, : len(chosen)] - both[:, len(chosen) :]) / (2 * _STEP)

        if not chosen:
            return _Solved(float(np.sum(misfit(np.zeros(0)) ** 2)), np.zeros(len(NAMES)), u)
        is_cup = np.array(chosen) == _CUP
        # A long offset turns Γ too far for a descent from zero to find it. A short one is preferred if it serves.
        offsets = np.linspace(-0.95, 0.95, 39)
        trials = 0.3 * is_cup + np.outer(offsets, np.array(chosen) == _OFFSET)
        start = trials[np.argmin(np.sum(misfit(trials) ** 2, axis=0) + 2 * _SIGNIFICANT * np.abs(offsets))]
        # The problem is nearly linear, so one whole step saves most of the descent.
        stepped = (start - np.linalg.lstsq(slopes(start), misfit(start), rcond=1e-4)[0]).clip(is_cup - 1.0, 1)
        start = min(start, stepped, key=lambda each: float(np.sum(misfit(each) ** 2)))
        best = least_squares(misfit, start, slopes, (is_cup - 1.0, 1), "dogbox", ftol=2e-3)
        # A cup is only ever a few millimetres long, which is known before any reading.
        jacobian = np.vstack([np.asarray(best.jac), *([3.0 * is_cup] if is_cup.any() else [])])
        _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
        if len(sizes) == len(chosen) and sizes[-1] > 1e-6 * sizes[0]:
            u[chosen] = self.most[chosen] * np.linalg.norm(directions / sizes[:, None], axis=0)
        return _Solved(2 * float(best.cost), spread @ best.x, u)

    def explained(self, pairs: Sequence[Pair], values: Reals, adequate: bool) -> list[bool | None]:
        """Whether each pair agrees with the theory as these causes change it.

        Errors that the points share can excuse each one and yet not all together. So where the whole fit is not
        `adequate`, a point must also agree with what the others show of those errors.
        """
        verdicts: list[bool | None] = []
        for pair, misfit, rod in zip(pairs, self.misfits(values).tolist(), self.rods, strict=True):
            spread = covariance([pair]) + _parts(rod[None]) @ _parts(rod[None]).T
            verdicts.append(
                squared_distance(misfit, spread.tolist()) <= CHI2_95 if pair.result.uncertainty else None
            )
        if not adequate:
            precision, pull = self.whiten.T @ self.whiten, self.whiten.T @ self.residuals(values)
            for place, row in enumerate(self.rows):
                own = [place, place + len(self.rows)]
                alone = squared_distance(complex(*pull[own]), precision[np.ix_(own, own)].tolist())
                verdicts[row] = verdicts[row] and alone <= CHI2_95
        return verdicts


def _parts(values: Complexes) -> Reals:
    return np.concatenate([values.real, values.imag])


@one_thread()
def fit_causes(pairs: Sequence[Pair], mounted: Mounted) -> Explanation:
    """Fit each cause alone and all together, to those pairs that have an uncertainty and no suspected slip."""
    rows = [row for row, pair in enumerate(pairs) if pair.result.uncertainty and not pair.result.slip]
    rows = rows[:: math.ceil(len(rows) / MOST_FITTED)]
    everything = frozenset(range(len(NAMES))) - ({_CUP} if not mounted.fatter[rows].any() else set())
    offset = _Problem(pairs, mounted, rows, 1.0).solve(frozenset({_OFFSET})).values[_OFFSET]
    pairs = [replace(pair, turn=cmath.exp(-1j * turning_at(pair.frequency) * offset)) for pair in pairs]
    problem = _Problem(pairs, mounted, rows, _SMALL_PLATE)
    if any(pair.plate for pair in pairs):
        large = _Problem(pairs, mounted, rows, _LARGE_PLATE)
        usual, other = (each.solve(everything).chi2 + each.log_size for each in (problem, large))
        problem = large if other < usual - _PLAINLY_LARGE else problem
    solve = problem.solve
    plain, joint = solve(frozenset()), solve(everything)
    determined = bool(np.isfinite(joint.u[sorted(everything)]).all())

    freedom = 2 * len(rows) - len(everything)
    adequate = freedom < 1 or bool(joint.chi2 <= chdtri(freedom, 0.05))
    excess = 1.0 if adequate else joint.chi2 / freedom

    def helps(cause: int, given: frozenset[int]) -> bool:
        return solve(given).chi2 - solve(given | {cause}).chi2 > _SIGNIFICANT * excess

    def estimate(causes: frozenset[int], cause: int) -> Estimate:
        u = float(solve(causes).u[cause]) * math.sqrt(excess)
        return Estimate(float(solve(causes).values[cause]), u if math.isfinite(u) else None)

    telling = determined and excess < _HOPELESS
    subsets = (frozenset(each) for size in range(len(NAMES) + 1) for each in combinations(everything, size))
    simplest = min(subsets, key=lambda each: solve(each).chi2 + _SIGNIFICANT * excess * len(each))
    found = frozenset(cause for cause in simplest if telling and helps(cause, everything - {cause}))
    causes = []
    for cause in sorted(everything):
        alone, beside = solve(frozenset({cause})), estimate(simplest | {cause}, cause)
        rival = (
            helps(cause, found)
            and solve(found | {cause}).chi2 < solve(simplest).chi2 + 2 * _SIGNIFICANT * excess
        )
        sign = cause in simplest or rival or abs(beside.value) > _A_SIGN * (beside.u or math.inf)
        verdict: Verdict = "found" if cause in found else "possible" if sign else "absent"
        together = estimate(everything, cause)
        is_small = abs(together.value) <= _A_SIGN * (together.u or math.inf)
        quoted = together if verdict == "found" or (verdict == "absent" and is_small) else beside
        causes.append(
            Cause(
                NAMES[cause],
                quoted if determined else None,
                estimate(frozenset({cause}), cause),
                max(0.0, 1 - alone.chi2 / plain.chi2) if plain.chi2 else 0.0,
                verdict,
            )
        )
    fit = CausesFit(len(rows), tuple(causes), plain.chi2, joint.chi2 if determined else None, adequate)
    values = solve(simplest if telling else frozenset()).values
    return Explanation(fit, values, problem.explained(pairs, values, adequate))
