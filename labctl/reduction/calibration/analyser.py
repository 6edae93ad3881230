"""Calibrating a network analyser's sweep: the three terms are solved at each frequency of the standards."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labctl.dataset import Calibration, StandardReading
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Vector
from labctl.reduction.model.standards import alike
from labctl.reduction.results import Result
from labctl.theory.arrays import Complexes

ALIKE = 0.1
COARSEST = 0.02
"""The error of Γ that interpolating between the standards' frequencies may make."""
_SAME = 1e-9


def calibrate_analyser(
    results: Sequence[Result], calibration: Calibration
) -> tuple[list[Result], list[Message]]:
    """The results with their Γ corrected, and warnings. A raw Γ means little, so one not corrected is dropped."""
    sweeps: defaultdict[str, dict[float, StandardReading]] = defaultdict(dict)
    for reading in sorted(calibration.readings, key=lambda each: each.frequency):
        sweeps[reading.name][reading.frequency] = reading
    if len(sweeps) < 2:
        raise InputError(Message("calibration.one_standard", name=calibration.readings[0].name))
    low, high = max(min(each) for each in sweeps.values()), min(max(each) for each in sweeps.values())
    grid = np.array(
        [f for f in max(sweeps.values(), key=len) if low * (1 - _SAME) <= f <= high * (1 + _SAME)]
    )
    if not len(grid):
        highest = max(sweeps, key=lambda name: min(sweeps[name]))
        raise InputError(Message("calibration.no_band", name=highest, low=low, high=high))

    def on_grid(part: str) -> tuple[Complexes, Vector]:
        pairs = [
            between(np.array(list(s)), np.array([getattr(r, part) for r in s.values()]), grid)
            for s in sweeps.values()
        ]
        return np.array([values for values, _ in pairs]).T, np.max([doubt for _, doubt in pairs], axis=0)

    (measured, regridded), (ideal, _) = on_grid("measured"), on_grid("ideal")
    terms = np.array([_solve(*pair) for pair in zip(measured, ideal, strict=True)])
    good = np.isfinite(terms).all(axis=1)
    if not good.any():
        raise InputError(Message("calibration.all_alike", names=", ".join(sweeps)))
    at = np.array([result.point.frequency or 0.0 for result in results])
    (e00, u00), (e01, u01), (e11, u11) = (between(grid[good], term, at) for term in terms[good].T)
    coarse = (u00 + u01 + np.interp(at, grid, regridded)) / np.abs(e01) + u11 > COARSEST
    unsolved = np.interp(at, grid, ~good) > 1e-6
    calibrated = []
    for index, result in enumerate(results):
        flag = None
        if not grid[0] * (1 - _SAME) <= at[index] <= grid[-1] * (1 + _SAME):
            flag = Message("calibration.no_standards_here", low=low, high=high)
        elif unsolved[index] or coarse[index]:
            flag = Message("calibration.alike_here" if unsolved[index] else "calibration.coarse")
        if result.reflection is None:
            calibrated.append(result)
        elif flag:
            calibrated.append(replace(result, reflection=None, flags=(*result.flags, flag)))
        else:
            seen = result.reflection - e00[index]
            by_short = -result.reflection / (e00[index] - e01[index] / (1 + e11[index]))
            reflection = complex(seen / (e01[index] + e11[index] * seen))
            calibrated.append(
                replace(
                    result, reflection=reflection, uncalibrated=replace(result, reflection=complex(by_short))
                )
            )
    warnings = list(alike(calibration.readings, with_short=False, within=ALIKE))
    if len(sweeps) > 3:
        warnings += _misfit(list(sweeps), measured[good], ideal[good], terms[good])
    return calibrated, warnings


def _solve(measured: Complexes, ideal: Complexes) -> tuple[complex, complex, complex]:
    """(e00, e01, e11) by least squares on m = e00 + (e01 - e00 e11) Γ + e11 Γ m. Two standards leave e11 at 0."""
    distinct = sum(bool(np.all(np.abs(ideal[:index] - each) > ALIKE / 2)) for index, each in enumerate(ideal))
    if distinct < 2 or np.abs(measured - measured[0]).max() < 1e-6:
        return math.nan, math.nan, math.nan
    design = np.column_stack([np.ones(len(ideal)), ideal, ideal * measured])[:, : min(distinct, 3)]
    e00, mixed, e11 = [*np.linalg.lstsq(design, measured, rcond=None)[0].tolist(), 0j][:3]
    return e00, mixed + e00 * e11, e11


def _misfit(names: list[str], measured: Complexes, ideal: Complexes, terms: Complexes) -> list[Message]:
    """With more than three standards, a warning if one does not come back as its ideal."""
    e00, e01, e11 = terms.T[:, :, None]
    apart = np.median(np.abs((measured - e00) / (e01 + e11 * (measured - e00)) - ideal), axis=0)
    worst = int(np.argmax(apart))
    return (
        [Message("calibration.inconsistent", name=names[worst], apart=float(apart[worst]))]
        if apart[worst] > 0.1
        else []
    )


def between(grid: Vector, values: Complexes, at: Vector) -> tuple[Complexes, Vector]:
    """Interpolate after taking out the delay, which turns values clockwise; and estimate the error of doing so."""
    if len(grid) < 2:
        return np.full(len(at), values[0]), np.zeros(len(at))
    steps = np.diff(grid)
    finest = steps < 1.5 * np.median(steps)
    turn = float(np.angle(np.sum((values[1:] * values[:-1].conj())[finest])))
    rate = (turn - 2 * math.pi * (turn > math.pi / 2)) / float(np.median(steps))
    still = values * np.exp(-1j * rate * (grid - grid[0]))
    inside = np.interp(at, grid, still) * np.exp(1j * rate * (at - grid[0]))
    slopes = np.diff(still) / steps
    bend = np.abs(np.diff(slopes)) / (steps[1:] + steps[:-1]) if len(grid) > 2 else np.abs(slopes) / steps
    below = np.clip(np.searchsorted(grid, at) - 1, 0, len(steps) - 1)
    return inside, np.abs((at - grid[below]) * (grid[below + 1] - at)) * bend[
        np.minimum(below, len(bend) - 1)
    ]
