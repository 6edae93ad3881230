"""The numbers of the course's three charts, by the moment method, for solid rods of any Km.

All are dipole values: a monopole has half. Each chart takes `feed_ratio`, the aperture's outer diameter
over the rod's. Give it as `geometry.aperture / geometry.diameter` for a curve that goes with measured points.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from labctl.errors import InputError
from labctl.geometry import FIFTY_OHM_RATIO, Geometry
from labctl.language import Message
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom import solver
from labctl.theory.mom.mesh import Mesher
from labctl.theory.mom.system import CONDUCTING, MAGNETIC, fill
from labctl.theory.schelkunoff import average_impedance
from labctl.units import SPEED_OF_LIGHT

_QUARTER_WAVE = np.array([math.pi / 2])
_CURVE_POINTS = 201
"""Enough for a smooth plot, by judgement."""


@dataclass(frozen=True)
class DipoleChart:
    """The course's chart of a dipole's `impedance` in ohms against `height`, which is h/λ, for one `km`.

    >>> print(f"{dipole_chart(500).impedance[115]:.0f}")
    93+49j
    """

    km: float
    height: Reals
    impedance: Complexes


@dataclass(frozen=True)
class CouplingChart:
    """The course's chart of `z11` and `z12` of two half-wave dipoles, in ohms, for one `km`.

    `spacing` runs from centre to centre, in wavelengths.

    >>> print(f"{parallel_chart(500).z12[-1]:.0f}")
    -6-15j
    """

    km: float
    spacing: Reals
    z11: Complexes
    z12: Complexes


def _dipole(km: float, feed_ratio: float, highest: float) -> Geometry:
    """The dipole of this Km with arms of unit length, checked for h/λ up to `highest`."""
    low, high = average_impedance(solver.SLENDER_LIMITS, 1).tolist()
    if not low <= km <= high:
        raise InputError(Message("theory.km", km=km, low=math.ceil(low), high=math.floor(high)))
    diameter = 4 * math.exp(-km / 120 - 1)
    geometry = Geometry("dipole", 1.0, diameter, feed_outer=feed_ratio * diameter)
    solver.check_range(geometry, np.array([highest * SPEED_OF_LIGHT]))
    return geometry


def _mesher(km: float, feed_ratio: float) -> Mesher:
    dipole = _dipole(km, feed_ratio, 0.25)
    return Mesher(dipole.radius, dipole.aperture / 2, reach=0.25)


@lru_cache(maxsize=16)
def dipole_chart(km: float, feed_ratio: float = FIFTY_OHM_RATIO) -> DipoleChart:
    """R and X for h/λ from 0.02 to 0.75."""
    height = np.linspace(*solver.HEIGHTS, 366)
    return DipoleChart(
        km, height, solver.impedance(_dipole(km, feed_ratio, height[-1]), height * SPEED_OF_LIGHT)
    )


@lru_cache(maxsize=16)
def parallel_chart(km: float, feed_ratio: float = FIFTY_OHM_RATIO) -> CouplingChart:
    """Side by side, from 0.02 λ apart (thick rods: as close as the solver's range allows) to 1.5 λ."""
    mesher = _mesher(km, feed_ratio)
    closest = max(0.02, solver.CLOSE * mesher.radius / 2, (mesher.aperture + 2 * mesher.radius) / 4)
    solved = _spacings(0.0, closest, 1.5, 12)
    admittances = [
        fill(mesher.monopoles([0.0, 4 * spacing]), math.pi / 2).system.admittance(_QUARTER_WAVE)[0]
        for spacing in solved
    ]
    return _smooth(km, feed_ratio, 0.0, solved, 2 * np.linalg.inv(admittances)[:, 0])


@lru_cache(maxsize=16)
def collinear_chart(km: float, feed_ratio: float = FIFTY_OHM_RATIO) -> CouplingChart:
    """On one axis, from tips a diameter apart (0.005 λ at least) to centres 1.5 λ apart.

    One dipole over a conducting plane has Z11 + Z12, and over a magnetic wall Z11 - Z12.
    """
    mesher = _mesher(km, feed_ratio)
    solved = _spacings(0.5, 0.5 + max(0.005, mesher.radius / 2), 1.5, 11)
    rows = []
    for spacing in solved:
        mesh = mesher.raised_dipole(2 * spacing)
        systems = (fill(mesh, math.pi / 2, wall).system for wall in (CONDUCTING, MAGNETIC))
        even, odd = (1 / system.admittance(_QUARTER_WAVE).item() for system in systems)
        rows.append([(even + odd) / 2, (even - odd) / 2])
    return _smooth(km, feed_ratio, 0.5, solved, np.array(rows))


def _spacings(touching: float, first: float, last: float, count: int) -> Reals:
    """Spacings that crowd together where the rods nearly touch."""
    roots = np.linspace((first - touching) ** (1 / 3), (last - touching) ** (1 / 3), count)
    return np.asarray(touching + roots**3)


def _smooth(km: float, feed_ratio: float, touching: float, solved: Reals, values: Complexes) -> CouplingChart:
    """A spline through the solved (Z11, Z12), less the lone dipole's Z and the delay, so that they are smooth.

    Z12 is delayed by one trip between the dipoles, and the change in Z11 by two.
    """
    lone = [solver.impedance(_dipole(km, feed_ratio, 0.25), np.array([SPEED_OF_LIGHT / 4])).item(), 0]
    delay = 2j * np.pi * np.array([2, 1])
    spline = CubicSpline(np.cbrt(solved - touching), (values - lone) * np.exp(np.outer(solved, delay)))
    spacing = _spacings(touching, solved[0], solved[-1], _CURVE_POINTS)
    z11, z12 = (lone + spline(np.cbrt(spacing - touching)) * np.exp(-np.outer(spacing, delay))).T
    return CouplingChart(km, spacing, z11, z12)
