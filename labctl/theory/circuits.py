"""The course's circuit formulas for two rods, in monopole values."""

import math

import numpy as np

from labctl.geometry import Geometry
from labctl.theory.arrays import Complexes, Reals
from labctl.units import SPEED_OF_LIGHT


def spacing_of(geometry: Geometry) -> float:
    if geometry.spacing is None:
        raise ValueError(f"a {geometry.kind} has no second rod")
    return geometry.spacing


def beside_shorted(z11: Complexes, z12: Complexes) -> Complexes:
    """Z = Z11 - Z12²/Z22, for an equal second rod that is soldered to the plane."""
    return z11 - z12**2 / z11


def equivalent_radius(geometry: Geometry) -> float:
    """ae = √(a s): the one rod that stands for two which carry equal currents."""
    return math.sqrt(geometry.radius * spacing_of(geometry))


def folded(geometry: Geometry, frequency: Reals, equivalent: Complexes) -> Complexes:
    """Z = 4 Zt Zd/(2 Zd + Zt), where Zd is `equivalent`, the monopole of radius ae.

    Zt = j (Zc/2) tan kh and Zc = 120 acosh(s/2a). It is worked in admittances, since Zt is infinite at
    h = λ/4. The top bar's length is left out, so it needs s ≪ h.
    """
    line = 120 * math.acosh(spacing_of(geometry) / geometry.diameter)
    kh = 2 * np.pi * frequency * geometry.height / SPEED_OF_LIGHT
    return np.asarray(1 / (1 / (4 * equivalent) - 1j / (line * np.tan(kh))), dtype=complex)
