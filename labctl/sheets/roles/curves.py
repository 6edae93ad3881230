"""How unlike a real measurement some points are: the test by which numbers choose between two readings."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from labctl.dataset import Noted, Point, Trace
from labctl.reduction.formulas import reflection_from_shift, rho_from_vswr, wavelength_of
from labctl.reduction.smoothness import curve_roughness
from labctl.reduction.waves.pattern import LevelErrors, fit_pattern

_MOST = 60
"""How many scans are looked at."""
_FEWEST_READINGS = 8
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
            scans |= (
                {(point.short, wavelength): True, (point.load, wavelength): False}
                if len(scans) < _MOST
                else {}
            )
        elif (reflection := _reflection(point, wavelength)) is not None:
            impossible += abs(reflection) > 1.02
            curves[point.antenna].setdefault(1 / wavelength, reflection)
    if 2 * impossible > len(points):
        return math.inf
    misfits = [
        each
        for (trace, length), is_short in scans.items()
        if (each := _of_scan(trace, length, is_short)) is not None
    ]
    if misfits:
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


def _of_scan(trace: Trace, wavelength: float, is_short: bool) -> float | None:
    """The misfit under the square law or the linear one. A short whose wave is shallow does not fit at all."""
    positions = [reading.position for reading in trace.readings]
    if len(set(positions)) < _FEWEST_READINGS or not wavelength > 0:
        return None
    fits = (
        pattern(
            positions, [slope * each.level_db + each.attenuation_db for each in trace.readings], wavelength
        )
        for slope in (1.0, 1.4, 2.0)
    )
    depth, missed = min(fits, key=lambda fit: fit[1])
    levels = [each.level_db + each.attenuation_db for each in trace.readings]
    is_shallow = is_short and (abs(depth) < 0.6 or max(levels) - min(levels) < 3)
    return 1.0 if is_shallow else missed
