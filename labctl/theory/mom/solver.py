"""The moment method for a `Geometry`: its range, its mesh, and its own estimate of its error.

The ranges and bands below are by judgement, where no reason is given.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.constants import epsilon_0

from labctl.errors import InputError
from labctl.geometry import TWO_RODS, Geometry, Plane
from labctl.language import Message
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.circuits import spacing_of
from labctl.theory.mom.mesh import End, Mesher
from labctl.theory.mom.system import Filled, System, fill
from labctl.theory.plane.limits import check_plane
from labctl.theory.plane.mount import Mount, mount
from labctl.units import SPEED_OF_LIGHT

HEIGHTS = (0.02, 0.75)
"""The range of h/λ. Beyond it, up to `HEIGHT_LIMITS`, the answer comes with a warning."""
HEIGHT_LIMITS = (0.001, 1.5)
SLENDER, SLENDER_LIMITS = 20, (10, 1e7)
"""The least h/a without a warning, and the limits of h/a."""
CLOSE, CLOSE_LIMIT = 3, 1.5
"""The least spacing without a warning, and the least of all, in diameters."""
SPACING_LIMIT = 2.5
"""In wavelengths. The kernel's series loses too many digits across a wider antenna."""
MOST_ELEMENTS = 160
"""The fill's memory goes as the square of their number, and here nears a gigabyte."""

_BANDS = (0.35, HEIGHTS[1], HEIGHT_LIMITS[1])
"""The h/λ up to which a fill may hold. A lower one needs fewer terms of the series."""
_QUADRATURE = 2e-4
"""The relative error that the integrals of the fill leave in Z."""
_STEP, _SLACK = 1e-4, 1 + 1e-9
"""The relative step of a numerical derivative, and the rounding that is forgiven at a limit."""


@dataclass(frozen=True)
class Solution:
    """Impedances, and what is in doubt about them, in ohms.

    `mesh_error` is how far polynomials of one degree less move each, plus the quadrature's error. `effects`
    holds the change of Z that one standard deviation of each of the model's idealisations makes.
    `growth` is dZ/ds, where s scales a finite plate, and None on the infinite plane.
    """

    impedance: Complexes
    mesh_error: Reals
    effects: dict[str, Complexes]
    growth: Complexes | None = None


def wavenumber(geometry: Geometry, frequency: Reals) -> Reals:
    """kh, in radians."""
    return 2 * np.pi * geometry.height / SPEED_OF_LIGHT * frequency


def arms(geometry: Geometry) -> int:
    """A dipole's impedance is twice that of the monopole which is solved for it."""
    return 2 if geometry.kind == "dipole" else 1


def plane_of(geometry: Geometry) -> Plane | None:
    """The finite plate that the antenna stands on. A dipole has none, whatever its geometry says."""
    return None if geometry.kind == "dipole" else geometry.plane


def check_range(geometry: Geometry, frequency: Reals) -> tuple[Message, ...]:
    """Warn of what is outside the solver's range, and raise InputError for what is too far outside."""
    warnings = _check_shape(geometry)
    for each in dict.fromkeys((float(frequency.min()), float(frequency.max()))):
        ratio = geometry.height * each / SPEED_OF_LIGHT
        if not HEIGHT_LIMITS[0] / _SLACK <= ratio <= HEIGHT_LIMITS[1] * _SLACK:
            low, high = (limit * SPEED_OF_LIGHT / geometry.height for limit in HEIGHT_LIMITS)
            raise InputError(Message("theory.height_limit", frequency=each, ratio=ratio, low=low, high=high))
        if not HEIGHTS[0] / _SLACK <= ratio <= HEIGHTS[1] * _SLACK:
            warnings.append(
                Message("theory.height", frequency=each, ratio=ratio, low=HEIGHTS[0], high=HEIGHTS[1])
            )
    highest = float(frequency.max())
    cutoff = 2 * SPEED_OF_LIGHT / (math.pi * (geometry.aperture + geometry.diameter))
    if highest >= cutoff:
        raise InputError(Message("theory.aperture_modes", outer=geometry.aperture, cutoff=cutoff))
    if _spacing(geometry) * highest / SPEED_OF_LIGHT > SPACING_LIMIT * _SLACK:
        raise InputError(Message("theory.spacing_limit", frequency=highest, most=SPACING_LIMIT))
    if (plane := plane_of(geometry)) is not None:
        warnings += check_plane(geometry, plane, _spacing(geometry), frequency)
    return tuple(warnings)


def _check_shape(geometry: Geometry) -> list[Message]:
    warnings = []
    slender = geometry.height / geometry.radius
    if not SLENDER_LIMITS[0] / _SLACK <= slender <= SLENDER_LIMITS[1]:
        raise InputError(
            Message("theory.slender_limit", ratio=slender, low=SLENDER_LIMITS[0], high=SLENDER_LIMITS[1])
        )
    if slender < SLENDER / _SLACK:
        warnings.append(Message("theory.thick", ratio=slender, low=SLENDER))
    if not 1.01 * geometry.diameter <= geometry.aperture <= geometry.height:
        raise InputError(Message("theory.aperture_size", outer=geometry.aperture))
    if spacing := _spacing(geometry):
        least = max(CLOSE_LIMIT * geometry.diameter, geometry.aperture / 2 + geometry.diameter)
        if spacing < least / _SLACK:
            raise InputError(Message("theory.close_limit", spacing=spacing, least=least))
        if spacing < CLOSE * geometry.diameter / _SLACK:
            warnings.append(Message("theory.close", least=CLOSE))
    return warnings


def _spacing(geometry: Geometry) -> float:
    return spacing_of(geometry) if geometry.kind in TWO_RODS else 0.0


def filled(geometry: Geometry, k: Reals, end: End = "solid", refinement: int = 1) -> Filled:
    """The antenna's equations, good for these wavenumbers. A parasitic rod has a feed too, to be shorted."""
    band = next(top for top in _BANDS if k.max() <= 2 * math.pi * top * (1 + 2 * _STEP))
    height = geometry.height
    spacing = _spacing(geometry) / height
    allowed = SPACING_LIMIT / spacing if spacing else math.inf
    reach = min(max(band, HEIGHTS[1]), allowed)
    mesher = Mesher(geometry.radius / height, geometry.aperture / 2 / height, end, reach, refinement)
    return fill_once(mesher, spacing, geometry.kind == "folded", 2 * math.pi * min(band, allowed))


@lru_cache(maxsize=16)
def fill_once(mesher: Mesher, spacing: float, folded: bool, highest: float) -> Filled:
    """The equations of a meshed antenna, which are kept for the next call. A `spacing` of zero means one rod."""
    mesh = mesher.folded(spacing) if folded else mesher.monopoles([0.0, spacing] if spacing else [0.0])
    if len(mesh.elements) > MOST_ELEMENTS:
        raise InputError(Message("theory.mesh_limit", count=len(mesh.elements), most=MOST_ELEMENTS))
    return fill(mesh, highest)


@dataclass(frozen=True)
class _Sweep:
    """An antenna's equations at the wavenumbers `k`, on its plate if it has one."""

    k: Reals
    equations: Filled
    plate: Mount | None

    @staticmethod
    def of(geometry: Geometry, frequency: Reals, end: End, refinement: int = 1) -> "_Sweep":
        k, plane = wavenumber(geometry, frequency), plane_of(geometry)
        equations = filled(geometry, k, end, refinement)
        if plane is None:
            return _Sweep(k, equations, None)
        return _Sweep(k, equations, mount(equations, geometry.height, plane, _spacing(geometry), refinement))

    @property
    def system(self) -> System:
        return (self.plate or self.equations).system

    def admittance(self, system: System | None = None, taller: float = 1.0, wider: float = 1.0) -> Complexes:
        system = system or self.system.for_sweep(self.k)
        if self.plate is None:
            return system.admittance(self.k * taller)
        return self.plate.admittance(system, self.k, taller, wider)


def impedance(geometry: Geometry, frequency: Reals, end: End = "solid", refinement: int = 1) -> Complexes:
    """V/I at the base. The caller checks the range."""
    return arms(geometry) / _Sweep.of(geometry, frequency, end, refinement).admittance()[:, 0, 0]


def two_port(geometry: Geometry, frequency: Reals, end: End = "solid") -> Complexes:
    """The impedance matrices of a parasitic antenna's two rods, each on a feed. The caller checks the range."""
    return np.asarray(np.linalg.inv(_Sweep.of(geometry, frequency, end).admittance()), dtype=complex)


def solve(geometry: Geometry, frequency: Reals, end: End = "solid", refinement: int = 1) -> Solution:
    """The impedance with its error budget. The caller checks the range.

    - tip: a real tip is neither quite flat nor thin-walled, which is worth 0.1 a of height: all that the
      flat cap adds. The folded antenna's two corners are worth 0.5 a.
    - feed: the current at the base is not quite that of the line's TEM wave. The two differ by a shunt
      capacitance of about 0.6 ε0 (b - a)/ln(b/a).
    - proximity: the current is taken as uniform round each rod, where it really crowds toward the other
      rod, as if the spacing were less by a²/s.
    """
    sweep = _Sweep.of(geometry, frequency, end, refinement)
    equations, shapes = sweep.equations, sweep.system.shapes(sweep.k)
    system = sweep.system.restricted(shapes)

    def at_base(system: System, taller: float = 1.0, wider: float = 1.0) -> Complexes:
        return arms(geometry) / sweep.admittance(system, taller, wider)[:, 0, 0]

    z, longer = at_base(system), at_base(system, taller=1 + _STEP)
    coarse = at_base(sweep.system.among(equations.coarser).for_sweep(sweep.k))
    a, b = geometry.radius, geometry.aperture / 2
    tip = (0.5 if geometry.kind == "folded" else 0.1) * a / geometry.height
    capacitance = 0.6 * epsilon_0 * (b - a) / math.log(b / a) / arms(geometry)
    effects = {"tip": (longer - z) * (tip / _STEP), "feed": -2j * np.pi * frequency * capacitance * z**2}
    if spacing := _spacing(geometry):
        rate = replace(sweep.system, matrix=equations.pairs.matrices(equations.spreading)).restricted(shapes)
        closer = system.matrix - a**2 / (spacing * geometry.height) * rate.matrix
        effects["proximity"] = at_base(replace(system, matrix=closer)) - z
    growth = None if sweep.plate is None else (at_base(system, wider=1 + _STEP) - z) / _STEP
    return Solution(z, np.abs(coarse - z) + _QUADRATURE * np.abs(z), effects, growth)
