"""Resonance and the three Qs, from an antenna's measured impedances."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from numpy.typing import NDArray

from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.detector import Vector
from labctl.reduction.results import Estimate, MeasuredResonance, Result, frequency_of
from labctl.reduction.uncertainty import effect_matrix
from labctl.theory.schelkunoff import average_impedance

WIDEST_GAP = 0.3
"""The points either side of X = 0 must be this close, relative to the frequency. By judgement."""
WORST_MISFIT = 0.15
"""A cubic that misses the points by more than this share of R describes no simple resonance. By judgement."""


def find_resonance(
    antenna: str, results: Sequence[Result], geometry: Geometry | None, z0: float
) -> MeasuredResonance:
    """Fit cubics to R and X about the first frequency at which X rises through zero, and read from them.

    Nothing is extrapolated, and a point with a suspected slip is left out.
    Uncertainties carry the correlations between the points.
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
    frequency = np.array([frequency_of(each) for each in known])
    impedance = np.array([each.impedance for each in known], dtype=complex)
    near = _about_resonance(frequency, impedance)
    if len(set(frequency)) < 3:
        return none("few_points")
    if near is None:
        return none("no_crossing")
    if len(set(frequency[near])) < 3:
        return none("few_points")
    frequency, impedance = frequency[near], impedance[near]
    centre, half = (frequency[-1] + frequency[0]) / 2, (frequency[-1] - frequency[0]) / 2
    t = (frequency - centre) / half
    degree = min(3, len(set(frequency)) - 1)
    weights = 1 / np.abs(impedance + z0) ** 2  # equal errors of Γ
    solver = np.linalg.pinv(polyvander(t, degree) * weights[:, None]) * weights
    coefficients = solver @ impedance
    r, x = Polynomial(coefficients.real), Polynomial(coefficients.imag)
    rising = [root for root in _roots(x) if x.deriv()(root) > 0]
    if not rising or r(rising[0]) <= 0:
        return none("no_crossing")
    t0 = rising[0]
    f0, r0, slope = centre + half * t0, r(t0), x.deriv()(t0)
    if np.sqrt(np.mean(np.abs(r(t) + 1j * x(t) - impedance) ** 2)) > WORST_MISFIT * r0:
        return none("not_smooth")

    # What each source of error does to the fit: a row for each coefficient, and a column for each source.
    per_reflection = (impedance + z0) ** 2 / (2 * z0)
    changes = solver * per_reflection @ effect_matrix(each.effects for each in known[near])

    def change_at(where: float) -> NDArray[np.complex128]:
        return np.asarray(polyvander(where, degree)[0] @ changes)

    def estimate(value: float, relative_changes: Vector) -> Estimate:
        u = float(value * np.linalg.norm(relative_changes)) if changes.size else None
        return Estimate(float(value), u)

    d_t0 = -change_at(t0).imag / slope
    d_f0 = half * d_t0 / f0
    d_r0 = (change_at(t0).real + r.deriv()(t0) * d_t0) / r0
    d_slope = (
        polyvander(t0, degree - 1)[0] * np.arange(1, degree + 1) @ changes[1:].imag + x.deriv(2)(t0) * d_t0
    ) / slope

    q = band = None
    level = r**2 + x**2 - 2 * r0**2
    edges = _roots(level)
    below, above = [edge for edge in edges if edge < t0], [edge for edge in edges if edge > t0]
    if below and above:
        low, high = below[-1], above[0]
        d_low, d_high = (
            (4 * r0**2 * d_r0 - 2 * ((r(edge) - 1j * x(edge)) * change_at(edge)).real) / level.deriv()(edge)
            for edge in (low, high)
        )
        q = estimate(f0 / (half * (high - low)), d_f0 - (d_high - d_low) / (high - low))
        band = (float(centre + half * low), float(centre + half * high))

    q_course = None
    if geometry is not None and geometry.kind in ("monopole", "dipole"):
        km = float(average_impedance(geometry.height, geometry.radius))
        dipole_resistance = r0 * (2 if geometry.kind == "monopole" else 1)
        q_course = estimate(math.pi * km / (4 * dipole_resistance), d_r0)
    grid = np.linspace(-1, 1, 101)
    return MeasuredResonance(
        antenna,
        f0=estimate(f0, d_f0),
        resistance=estimate(r0, d_r0),
        q=q,
        q_slope=estimate(f0 * slope / half / (2 * r0), d_f0 + d_slope - d_r0),
        q_course=q_course,
        band=band,
        curve=tuple(zip((centre + half * grid).tolist(), (r(grid) + 1j * x(grid)).tolist(), strict=True)),
        remark=None if q else Message("reduction.no_band"),
    )


def _about_resonance(frequency: Vector, impedance: NDArray[np.complex128]) -> slice | None:
    """The points around the first rise of X through zero, out to where |X| passes 2.5 R."""
    x = impedance.imag
    rises = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0) & (np.diff(frequency) < WIDEST_GAP * frequency[1:]))
    if not len(rises):
        return None
    low, high = int(rises[0]), int(rises[0]) + 1
    reach, middle = 2.5 * impedance.real[low : high + 1].mean(), frequency[low]

    def belongs(index: int, inner: int) -> bool:
        return 0 <= index < len(x) and abs(x[inner]) < reach and abs(frequency[index] / middle - 1) < 0.4

    while belongs(low - 1, low):
        low -= 1
    while belongs(high + 1, high):
        high += 1
    return slice(low, high + 1)


def _roots(polynomial: Polynomial) -> list[float]:
    roots = np.asarray(polynomial.roots(), dtype=complex)
    return sorted(roots[(np.abs(roots.imag) < 1e-9) & (np.abs(roots) <= 1)].real.tolist())
