"""Resonance and the three Qs, from an antenna's measured impedances."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.causes import plate_echoes
from labctl.reduction.detector import Vector
from labctl.reduction.effects import effect_matrix
from labctl.reduction.results import Estimate, MeasuredResonance, Result, frequency_of
from labctl.theory.arrays import Complexes
from labctl.theory.schelkunoff import average_impedance
from labctl.units import SPEED_OF_LIGHT

WIDEST_GAP = 0.3
"""The points either side of X = 0 must be this close, relative to the frequency. By judgement."""
WORST_MISFIT = 0.15
"""A cubic that misses by this share of R, beyond the points' errors, is no simple resonance. By judgement."""
_PLATES = np.linspace(1.0, 3.5, 6)
"""Sizes in wavelengths of the plates whose ripple a cubic may miss."""
_RIPPLE_TRUST = 0.01
"""The squared misfit, over R², that the points must show to outweigh the ripple that is assumed. By judgement."""
_MOST_EXACT = 12
_NEARBY = 1e-3
_GRID = np.linspace(-1, 1, 61)
_POWERS = _GRID[:, None] ** np.arange(4)


def find_resonance(
    antenna: str, results: Sequence[Result], geometry: Geometry | None, z0: float
) -> MeasuredResonance:
    """Fit cubics to R and X about the first frequency at which X rises through zero, and read from them.

    Nothing is extrapolated, and a point with a suspected slip is left out.
    Uncertainties carry the correlations between the points, and the ripple of a plate that a cubic cannot follow.
    """
    slips = sum(result.slip is not None for result in results)
    found = _read_off(antenna, [result for result in results if result.slip is None], geometry, z0)
    if not slips:
        return found
    left_out = Message("reduction.left_out", count=slips)
    remark = Message("reduction.both", first=left_out, second=found.remark) if found.remark else left_out
    return replace(found, remark=remark)


def _read_off(
    antenna: str, results: Sequence[Result], geometry: Geometry | None, z0: float
) -> MeasuredResonance:
    def none(why: str) -> MeasuredResonance:
        return MeasuredResonance(antenna, remark=Message(f"reduction.{why}"))

    known = sorted((r for r in results if r.point.frequency and r.impedance is not None), key=frequency_of)
    if len({each.point.frequency for each in known}) < 3:
        return none("few_points")
    frequency = np.array([frequency_of(each) for each in known])
    impedance = np.array([each.impedance for each in known], dtype=complex)
    near = _about_resonance(frequency.tolist(), impedance.tolist())
    if near is None:
        return none("no_crossing")
    if (distinct := len(set(frequency[near].tolist()))) < 3:
        return none("few_points")
    frequency, impedance = frequency[near], impedance[near]
    centre, half = (frequency[-1] + frequency[0]) / 2, (frequency[-1] - frequency[0]) / 2
    t = (frequency - centre) / half
    degree = min(3, distinct - 1)
    weights = 1 / np.abs(impedance + z0) ** 2  # equal errors of Γ
    powers = t[:, None] ** np.arange(degree + 1)
    solver = np.linalg.solve(powers.T * weights**2 @ powers, powers.T * weights**2)
    z = solver @ impedance
    per_t = z[1:] * np.arange(1, degree + 1)
    curve = _POWERS[:, : degree + 1] @ z
    rising = [root for root in _roots(curve.imag) if _at(per_t, root).imag > 0]
    if not rising or _at(z, rising[0]).real <= 0:
        return none("no_crossing")
    t0 = rising[0]
    f0, r0, slope = centre + half * t0, _at(z, t0).real, _at(per_t, t0).imag
    edges = _roots(np.abs(curve) ** 2 - 2 * r0**2)
    band_at = [edge for edge in edges if edge < t0][-1:] + [edge for edge in edges if edge > t0][:1]
    # What each source of error does to the curve, just either side of f0 and at the band's edges.
    places = np.array([t0 - _NEARBY, t0 + _NEARBY, *band_at])
    reading = places[:, None] ** np.arange(degree + 1) @ solver
    unfitted = np.eye(len(t)) - powers @ solver if len(t) <= _MOST_EXACT else np.zeros((0, len(t)))
    per_reflection = np.concatenate([reading, unfitted]) * ((impedance + z0) ** 2 / (2 * z0))
    errors = effect_matrix((each.effects for each in known[near]), per_reflection)
    changes, misfit = errors[: len(places)], _power(powers @ z - impedance)
    if misfit > len(t) * (WORST_MISFIT * r0) ** 2 + 9 * _power(errors[len(places) :]):
        return none("not_smooth")
    if errors.size and not (geometry and geometry.kind == "dipole"):
        both = np.concatenate([t, places])
        ripple = plate_echoes(centre + half * both, _at(z, both).real, _PLATES * SPEED_OF_LIGHT / f0)
        at_points, elsewhere = ripple[: len(t)], ripple[len(t) :]
        shown = _power(powers @ (solver @ at_points) - at_points)
        trust = _RIPPLE_TRUST * r0**2
        size = math.sqrt((trust + misfit) / (trust + shown))
        changes = np.hstack([changes, size * (reading @ at_points - elsewhere)])

    def estimate(value: float, relative_changes: Vector) -> Estimate:
        u = float(value * math.sqrt(relative_changes @ relative_changes)) if changes.size else None
        return Estimate(float(value), u)

    at_f0 = (changes[0] + changes[1]) / 2
    d_t0 = -at_f0.imag / slope
    d_f0 = half * d_t0 / f0
    d_r0 = (at_f0.real + _at(per_t, t0).real * d_t0) / r0
    bend = _at(per_t[1:] * np.arange(1, degree), t0).imag
    d_slope = ((changes[1] - changes[0]).imag / (2 * _NEARBY) + bend * d_t0) / slope

    q = band = None
    if len(band_at) == 2:
        low, high = band_at
        d_low, d_high = (
            (2 * r0**2 * d_r0 - (_at(z, edge).conjugate() * change).real)
            / (_at(z, edge).conjugate() * _at(per_t, edge)).real
            for edge, change in zip(band_at, changes[2:], strict=True)
        )
        q = estimate(f0 / (half * (high - low)), d_f0 - (d_high - d_low) / (high - low))
        band = (float(centre + half * low), float(centre + half * high))

    q_course = None
    if geometry is not None and geometry.kind in ("monopole", "dipole"):
        km = float(average_impedance(geometry.height, geometry.radius))
        dipole_resistance = r0 * (2 if geometry.kind == "monopole" else 1)
        q_course = estimate(math.pi * km / (4 * dipole_resistance), d_r0)
    return MeasuredResonance(
        antenna,
        f0=estimate(f0, d_f0),
        resistance=estimate(r0, d_r0),
        q=q,
        q_slope=estimate(f0 * slope / half / (2 * r0), d_f0 + d_slope - d_r0),
        q_course=q_course,
        band=band,
        curve=tuple(zip((centre + half * _GRID).tolist(), curve.tolist(), strict=True)),
        remark=None if q else Message("reduction.no_band"),
    )


def _at(coefficients: Complexes, t: Any) -> Any:
    """A polynomial's value, from its coefficients with the lowest power first."""
    value = 0j
    for coefficient in reversed(coefficients.tolist()):
        value = value * t + coefficient
    return value


def _power(values: Complexes) -> float:
    return float(np.vdot(values, values).real)


def _about_resonance(frequency: list[float], impedance: list[complex]) -> slice | None:
    """The points around the first rise of X through zero, out to where |X| passes 2.5 R."""
    x = [each.imag for each in impedance]
    rises = (
        n
        for n in range(1, len(x))
        if x[n - 1] < 0 <= x[n] and frequency[n - 1] > (1 - WIDEST_GAP) * frequency[n]
    )
    if (high := next(rises, 0)) == 0:
        return None
    low = high - 1
    reach, middle = 2.5 * (impedance[low] + impedance[high]).real / 2, fmean(frequency[low : high + 1])

    def belongs(index: int, inner: int) -> bool:
        return 0 <= index < len(x) and abs(x[inner]) < reach and abs(frequency[index] / middle - 1) < 0.4

    while belongs(low - 1, low):
        low -= 1
    while belongs(high + 1, high):
        high += 1
    return slice(low, high + 1)


def _roots(values: Vector) -> list[float]:
    """Where a smooth curve, whose `values` are those on the grid, passes through zero.

    Each is one Newton step from the chord's root, along the parabola through three neighbours.
    """
    roots = []
    for index in np.flatnonzero((values[:-1] < 0) != (values[1:] < 0)).tolist():
        first, second = values[index : index + 2].tolist()
        a, b, c = values[min(index, len(values) - 3) :][:3].tolist()
        share = first / (first - second)
        share += (a - 2 * b + c) * share * (1 - share) / (2 * (second - first))
        roots.append(-1 + 2 * (index + min(max(share, 0), 1)) / (len(values) - 1))
    return roots
