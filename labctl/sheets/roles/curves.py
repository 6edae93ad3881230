"""How unlike a real measurement some points are: the test by which numbers choose between two readings."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from labctl.dataset import Noted, Point, Reading, Trace
from labctl.reduction.detector import Vector
from labctl.reduction.formulas import reflection_from_shift, rho_from_vswr, wavelength_of
from labctl.reduction.smoothness import curve_roughness
from labctl.reduction.waves.pattern import LevelErrors, fit_pattern
from labctl.sheets.rows.shorts import minimum_of

_MOST = 60
"""How many scans are looked at: a bound on time."""
_FEWEST_READINGS, _MOST_READINGS = 8, 200
"""The fewest positions that show a wave's shape, and the most that its period is sought in. By judgement."""
_SLOPES = (1.0, 1.4, 2.0)
"""What turns a detector's dB into RF dB: for the square law, for one between, and for the linear law."""
_LEAST_CYCLES, _EXPLAINED = 0.7, 0.98
"""A scan shows its period if it spans this much of one, and a sinusoid explains this share of it. By judgement."""
_CRAMPED = 0.1
"""Three minima that all lie within this share of a wavelength of the scale's zero do so by chance once in 125."""
_FIELDS = ("position", "level_db", "attenuation_db")
_PER_SCAN = 0.1
"""Brings a scan's misfit to the scale of a curve's. By judgement."""


def roughness(points: Sequence[Point]) -> float | None:
    """How rough points are: about 0.003 for good readings rightly understood, and 0.03 or more for misread ones.

    None if they are too few. For a sheet it is how far Γ lies from that of an impedance that is a parabola in
    frequency. For scans it is how far the power lies from a sinusoid of half a wavelength. Points that are mostly
    impossible, as when the load reflects more than its short, give infinity.
    """
    curves: defaultdict[str, dict[float, complex]] = defaultdict(dict)
    scans: dict[tuple[Trace, float], bool] = {}
    impossible = 0
    for point in points:
        wavelength = wavelength_of(point) or math.nan
        if point.problem:
            impossible += point.problem.key != "sheets.blank_cell"
        elif isinstance(point.load, Trace) and isinstance(point.short, Trace):
            if len(scans) < _MOST:
                scans |= {(point.short, wavelength): True, (point.load, wavelength): False}
        elif (reflection := _reflection(point, wavelength)) is not None:
            impossible += abs(reflection) > 1.02
            curves[point.antenna].setdefault(1 / wavelength, reflection)
    minima = ((minimum_of(wave), wavelength_of(each)) for each in points for wave in (each.short, each.load))
    shares = {each / length for each, length in minima if each is not None and length}
    is_cramped = len(shares) > 2 and 0 < min(shares) < max(shares) < _CRAMPED
    if 2 * impossible > len(points) or is_cramped:
        return math.inf
    tried = (_of_scan(trace, length, is_short) for (trace, length), is_short in scans.items())
    if misfits := [each for each in tried if each is not None]:
        return _PER_SCAN * math.sqrt(np.mean(np.square(misfits)))
    return curve_roughness(curves.values())


def _reflection(point: Point, wavelength: float) -> complex | None:
    """Γ or its conjugate, which is as smooth: the scale's direction is not needed."""
    load, short = point.load, point.short
    if not (isinstance(load, Noted) and isinstance(short, Noted) and load.vswr and wavelength > 0):
        return None
    if load.minimum is None or short.minimum is None:
        return None
    size = rho_from_vswr(load.vswr) / (rho_from_vswr(short.vswr) if short.vswr and short.vswr > 1 else 1)
    return reflection_from_shift(size, load.minimum - short.minimum, wavelength)


def pattern(
    positions: Sequence[float], levels_db: Sequence[float], wavelength: float
) -> tuple[complex, float]:
    """A scan's standing wave, as depth and phase, and the share of the power's swing that it misses.

    The detector's law is not yet known, so all readings are taken as equally sure in power, not in dB.
    """
    levels = np.maximum(np.array(levels_db) - max(levels_db), -150)
    power = 10 ** (levels / 10)
    errors = LevelErrors(power**-2, np.zeros(len(power), dtype=np.intp), 0.0)
    if (fit := fit_pattern(np.array(positions), levels, wavelength, errors, 0.0)) is None:
        return 0j, 1.0
    missed = np.std(power * 10 ** (-fit.residual_db / 10) - power) / max(np.std(power), 0.2 * np.mean(power))
    return cmath.rect(fit.depth, 4 * math.pi * fit.minimum / wavelength), min(float(missed), 1.0)


@lru_cache(maxsize=256)
def period(readings: tuple[Reading, ...]) -> float | None:
    """The wavelength that a short's scan shows: that of the sinusoid which fits its power best.

    None if it does not fit well, or if the scan is too short or too coarse to tell.
    """
    kept = readings[:: 1 + len(readings) // _MOST_READINGS]
    x, levels, added = (np.array([getattr(each, name) for each in kept]) for name in _FIELDS)
    if (count := len(set(x))) < _FEWEST_READINGS or np.ptp(levels + added) < 3:
        return None
    step = float(np.median(np.diff(np.unique(x))))
    trials = np.arange(_LEAST_CYCLES, min(np.ptp(x) / step, count) / 3, 0.05)
    if len(trials) < 3:
        return None

    def best(slope: float, cycles: Vector) -> tuple[float, float]:
        decibels = slope * levels + added
        power = 10 ** (np.maximum(decibels - decibels.max(), -150) / 10)
        angles = 2 * np.pi * np.outer(cycles, (x - x.min()) / np.ptp(x))
        basis = np.linalg.qr(np.stack([np.ones_like(angles), np.cos(angles), np.sin(angles)], axis=2))[0]
        shares = np.sum(((power - power.mean()) @ basis) ** 2, axis=1) / (len(x) * np.var(power) or 1)
        return float(shares.max()), float(cycles[shares.argmax()])

    near = best(_SLOPES[0], trials)[1] + np.linspace(-0.06, 0.06, 61)
    share, found = max(best(slope, near) for slope in _SLOPES)
    return 2 * float(np.ptp(x)) / found if share > _EXPLAINED and trials[0] < found < trials[-1] else None


def _of_scan(trace: Trace, wavelength: float, is_short: bool) -> float | None:
    """The misfit under the square law or the linear one. A short whose wave is shallow does not fit at all."""
    positions = [reading.position for reading in trace.readings]
    if len(set(positions)) < _FEWEST_READINGS or not wavelength > 0:
        return None
    fits = (
        pattern(
            positions, [slope * each.level_db + each.attenuation_db for each in trace.readings], wavelength
        )
        for slope in _SLOPES
    )
    depth, missed = min(fits, key=lambda fit: fit[1])
    levels = [each.level_db + each.attenuation_db for each in trace.readings]
    is_shallow = is_short and (abs(depth) < 0.6 or max(levels) - min(levels) < 3)
    return 1.0 if is_shallow else missed
