"""The predictions of items 1.1, 1.2, 2.2 and 3.2, as the course sets them out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.theory import circuits, closed_forms
from labctl.theory.impedance import (
    Model,
    as_frequencies,
    impedance_function,
    impedances,
    plane_warnings,
    predict,
)
from labctl.theory.mom import solver
from labctl.theory.mom.mesh import End
from labctl.theory.schelkunoff import average_impedance
from labctl.units import SPEED_OF_LIGHT


@dataclass(frozen=True)
class Resonance:
    """An antenna's first series resonance, where X rises through zero.

    `resistance` is the antenna's own at `f0`, in hertz, and `dipole_resistance` the Rr of the dipole that it
    makes with its image. `q_course` is π Km / (4 Rr), with `km` as Km. `q` is f0 over the width of `band`,
    whose edges are where |Z| = √2 R(f0); both are None where |Z| does not get there. `q_slope` is f0 (dX/df)
    / (2 R). `warnings` tells of a plane that the model did not use.

    >>> print(format(resonance(labctl.Geometry("monopole", 0.080, 0.001)).q_course, ".1f"))
    6.2
    """

    f0: float
    resistance: float
    dipole_resistance: float
    km: float
    q_course: float
    q: float | None
    q_slope: float
    band: tuple[float, float] | None
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class ParasiticFormula:
    """The terms of item 2.2's formula, in monopole values: `impedance` = Z11 - Z12²/Z22.

    The moment method's `z11` is that of one rod with the other beside it, open at its base, as on the
    course's chart, and `z12` their mutual impedance; the formula is then exact and gives the full solution.
    Z22 is Z11, but for a trace on a finite plane, where the second rod is off centre. `shortcut` is the
    formula with the lone rod's impedance, `z_lone`, in place of both. It is None, with one of the `warnings`,
    where that gives a negative resistance, as it does for close rods. In the closed forms Z11 is the lone
    rod's.

    >>> pair = labctl.Geometry("parasitic", 0.080, 0.003, spacing=0.015)
    >>> print(f"{parasitic_by_formula(pair, 936.9e6).z12:.0f}")
    52+7j
    """

    z11: complex
    z12: complex
    impedance: complex
    z_lone: complex
    shortcut: complex | None
    warnings: tuple[Message, ...]


@dataclass(frozen=True)
class FoldedFormula:
    """The terms of item 3.2's formula for the folded monopole's `impedance`.

    `equivalent_radius` is ae = √(a s), `km` its Km, and `z_equivalent` the impedance of a monopole of that
    radius. That rod stands on a 50 Ω aperture, since it would not fit the real one, and `warnings` are about
    it. The formula leaves out the top bar, so it differs from the full solution: in reactance above all.

    >>> folded = labctl.Geometry("folded", 0.080, 0.003, spacing=0.015)
    >>> print(f"{folded_by_formula(folded, 936.9e6).equivalent_radius:.5f}")
    0.00474
    """

    equivalent_radius: float
    km: float
    z_equivalent: complex
    impedance: complex
    warnings: tuple[Message, ...]


def km(height: float, radius: float) -> float:
    """The average characteristic impedance Km = 120 (ln(2h/a) - 1) of a dipole, in ohms.

    `height` is one arm's length h and `radius` is a, in the same unit.

    >>> print(f"{km(0.080, 0.0005):.0f}")
    572
    """
    return float(average_impedance(height, radius))


def resonance(geometry: Geometry, model: Model = "mom", end: End = "solid") -> Resonance:
    """The first series resonance of a `geometry`, where X rises through zero: f0, the resistance there, and Q.

    `model` and `end` are as in `predict`, and so is the plane. Raises InputError where there is no resonance
    between h/λ = 0.16 and 0.32.

    >>> round(labctl.resonance(labctl.Geometry("monopole", 0.080, 0.001)).f0 / 1e6)
    883
    """
    z = impedance_function(geometry, model, end)
    quarter_wave = SPEED_OF_LIGHT / (4 * geometry.height)
    f0 = _first_rise(lambda f: z(f).imag, 0.64 * quarter_wave, 1.28 * quarter_wave)
    if f0 is None:
        raise InputError(Message("theory.no_resonance", model=model))
    resistance = z(f0).real
    lower, upper = (
        _first_rise(lambda f: abs(z(f)) - math.sqrt(2) * resistance, f0, f0 * to) for to in (0.6, 1.4)
    )
    band = None if lower is None or upper is None else (lower, upper)
    dipole_resistance = 2 * resistance / solver.arms(geometry)
    average = km(geometry.height, geometry.radius)
    step = 1e-4
    return Resonance(
        f0=f0,
        resistance=resistance,
        dipole_resistance=dipole_resistance,
        km=average,
        q_course=math.pi * average / (4 * dipole_resistance),
        q=None if band is None else f0 / (band[1] - band[0]),
        q_slope=(z(f0 * (1 + step)) - z(f0 * (1 - step))).imag / (4 * step * resistance),
        band=band,
        warnings=plane_warnings(geometry, model),
    )


def _first_rise(function: Callable[[float], float], start: float, stop: float) -> float | None:
    """Where the function first passes from negative to positive, going from `start` to `stop`."""
    from scipy.optimize import brentq

    samples = ((f, function(f)) for f in np.linspace(start, stop, 17).tolist())
    for (before, below), (after, above) in pairwise(samples):
        if below < 0 <= above:
            return float(brentq(function, before, after, rtol=1e-10))
    return None


def _on_the_dial(frequency: float) -> float:
    """Round to 0.1 MHz; below 10 MHz, where that is too coarse, to three digits."""
    return round(frequency, max(-5, 2 - math.floor(math.log10(frequency))))


def frequency_plan(geometry: Geometry, model: Model = "mom") -> tuple[float, ...]:
    """The five frequencies of item 1.2 for a `geometry`, in hertz, as a dial can set them.

    They are f0 - Δf, f0 - Δf/2, f0, f0 + Δf/2 and f0 + Δf, where Δf = f0/Q by the course's Q. f0 and Q are
    those of `resonance` by this `model`, so only the moment method's follow the geometry's plane.

    >>> [f / 1e6 for f in frequency_plan(labctl.Geometry("monopole", 0.080, 0.001))]
    [741.9, 812.6, 883.3, 954.0, 1024.7]
    """
    found = resonance(geometry, model)
    if found.q_course <= 1:
        raise InputError(Message("theory.low_q", q=found.q_course))
    return tuple(_on_the_dial(found.f0 * (1 + step / found.q_course)) for step in (-1, -0.5, 0, 0.5, 1))


def quarter_wave_frequency(geometry: Geometry) -> float:
    """The frequency in hertz at which a `geometry` is λ/4 high, as a dial can set it: that of items 2 and 3.

    >>> labctl.quarter_wave_frequency(labctl.Geometry("monopole", 0.080, 0.003))
    936900000.0
    """
    return _on_the_dial(SPEED_OF_LIGHT / (4 * geometry.height))


def parasitic_by_formula(
    geometry: Geometry, frequency: float, model: Model = "mom", end: End = "solid"
) -> ParasiticFormula:
    """Item 2.2's prediction, Z = Z11 - Z12²/Z11, for a `geometry` with a spacing at one `frequency` in hertz.

    `model` and `end` are as in `predict`.

    >>> pair = labctl.Geometry("parasitic", 0.080, 0.003, spacing=0.015)
    >>> round(labctl.parasitic_by_formula(pair, 936.9e6).impedance.real)
    4
    """
    return parasitic_sweep(geometry, [frequency], model, end)[0]


def folded_by_formula(
    geometry: Geometry, frequency: float, model: Model = "mom", end: End = "solid"
) -> FoldedFormula:
    """Item 3.2's prediction, from the equivalent radius √(a s), for a `geometry` at one `frequency` in hertz.

    `model` and `end` are as in `predict`.

    >>> folded = labctl.Geometry("folded", 0.080, 0.00304, spacing=0.015)
    >>> round(labctl.folded_by_formula(folded, 936.9e6).impedance.real)
    219
    """
    return folded_sweep(geometry, [frequency], model, end)[0]


def parasitic_sweep(
    geometry: Geometry, frequencies: ArrayLike, model: Model = "mom", end: End = "solid"
) -> list[ParasiticFormula]:
    """Item 2.2's prediction for a `geometry` with a spacing, at each of `frequencies` in hertz.

    `model` and `end` are as in `predict`, and so is the plane.

    >>> pair = labctl.Geometry("parasitic", 0.080, 0.003, spacing=0.015)
    >>> [round(each.impedance.imag) for each in parasitic_sweep(pair, [800e6, 1000e6])]
    [-35, 50]
    """
    pair, frequency = replace(geometry, kind="parasitic"), as_frequencies(frequencies)
    impedances(pair, frequency, model, end)  # raises where the model fails for the pair
    lone = impedances(replace(pair, kind="monopole"), frequency, model, end)
    if model == "mom":
        (z11, z12), (z21, z22) = solver.two_port(pair, frequency, end).transpose(1, 2, 0)
    else:
        z11, z12 = z22, z21 = closed_forms.two_port(pair, frequency, model)
    columns = np.array([z11, z12, z11 - z12 * z21 / z22, lone, circuits.beside_shorted(lone, z12)])
    unused = plane_warnings(pair, model)
    return [
        ParasiticFormula(own, mutual, z, alone, shortcut, unused)
        if shortcut.real >= 0
        else ParasiticFormula(own, mutual, z, alone, None, (*unused, Message("theory.shortcut")))
        for own, mutual, z, alone, shortcut in columns.T.tolist()
    ]


def folded_sweep(
    geometry: Geometry, frequencies: ArrayLike, model: Model = "mom", end: End = "solid"
) -> list[FoldedFormula]:
    """Item 3.2's prediction for a `geometry` with a spacing, at each of `frequencies` in hertz.

    `model` and `end` are as in `predict`, and so is the plane, on which the equivalent rod stands.

    >>> folded = labctl.Geometry("folded", 0.080, 0.003, spacing=0.015)
    >>> [round(each.impedance.real) for each in folded_sweep(folded, [800e6, 1000e6])]
    [132, 304]
    """
    radius = circuits.equivalent_radius(geometry)
    plane = geometry.plane if model == "mom" else None
    rod = predict(Geometry("monopole", geometry.height, 2 * radius, plane=plane), frequencies, model, end)
    warnings = plane_warnings(geometry, model) + tuple(
        each if "plane" in each.key else Message("theory.equivalent", warning=each) for each in rod.warnings
    )
    average, folded = km(geometry.height, radius), circuits.folded(geometry, rod.frequency, rod.impedance)
    return [
        FoldedFormula(radius, average, alone, z, warnings)
        for alone, z in zip(rod.impedance.tolist(), folded.tolist(), strict=True)
    ]
