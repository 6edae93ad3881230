"""Any of the four antennas by Schelkunoff's model or the induced EMF, with the course's circuit formulas."""

from typing import Literal

import numpy as np

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.theory import circuits, emf, schelkunoff
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom.solver import HEIGHT_LIMITS, arms
from labctl.units import SPEED_OF_LIGHT

ClosedForm = Literal["schelkunoff", "emf"]

_SELF = {"schelkunoff": schelkunoff.self_impedance, "emf": emf.self_impedance}
_THIN = 1000
"""The h/a below which these models are some 10 % or more from the moment method."""
_SLENDER_LIMITS = (5.0, 1e9)
"""The limits of h/a, by judgement."""
_SINUSOIDAL, _SINUSOIDAL_LIMIT = 0.3, 0.45
"""The h/λ at which a sinusoidal current is a poor guess at the feed, and a useless one. Both are by judgement."""


def check_range(geometry: Geometry, frequency: Reals, model: ClosedForm) -> tuple[Message, ...]:
    """Warn of what strains the model, and raise InputError for what breaks it."""
    radius = circuits.equivalent_radius(geometry) if geometry.kind == "folded" else geometry.radius
    slender = geometry.height / radius
    low, high = _SLENDER_LIMITS
    if not low <= slender <= high:
        raise InputError(Message("theory.closed_limit", model=model, ratio=slender, low=low, high=high))
    warnings = [Message("theory.closed_thick", model=model, ratio=slender)] if slender < _THIN else []
    sinusoidal = model == "emf" or geometry.kind == "parasitic"
    limits = (HEIGHT_LIMITS[0], _SINUSOIDAL_LIMIT) if sinusoidal else HEIGHT_LIMITS
    low, high = (limit * SPEED_OF_LIGHT / geometry.height for limit in limits)
    for each in (float(frequency.min()), float(frequency.max())):
        ratio = geometry.height * each / SPEED_OF_LIGHT
        if not low <= each <= high:
            raise InputError(Message("theory.height_limit", frequency=each, ratio=ratio, low=low, high=high))
    if sinusoidal and ratio > _SINUSOIDAL:
        warnings.append(Message("theory.sinusoidal", high=_SINUSOIDAL))
    return tuple(warnings)


def monopole(height: float, radius: float, frequency: Reals, model: ClosedForm) -> Complexes:
    wavelength = SPEED_OF_LIGHT / frequency
    return _SELF[model](height / wavelength, radius / wavelength) / 2


def two_port(geometry: Geometry, frequency: Reals, model: ClosedForm) -> tuple[Complexes, Complexes]:
    """Z11 and Z12 of two monopoles. Z11 is the lone rod's, and Z12 is by induced EMF in both models."""
    wavelength = SPEED_OF_LIGHT / frequency
    mutual = emf.mutual_side_by_side(circuits.spacing_of(geometry) / wavelength, geometry.height / wavelength)
    return monopole(geometry.height, geometry.radius, frequency, model), mutual / 2


def impedance(geometry: Geometry, frequency: Reals, model: ClosedForm) -> Complexes:
    """The input impedance; the caller checks the range. Raises InputError where its resistance is negative."""
    if geometry.kind == "parasitic":
        z = circuits.beside_shorted(*two_port(geometry, frequency, model))
    elif geometry.kind == "folded":
        equivalent = monopole(geometry.height, circuits.equivalent_radius(geometry), frequency, model)
        z = circuits.folded(geometry, frequency, equivalent)
    else:
        z = monopole(geometry.height, geometry.radius, frequency, model) * arms(geometry)
    if not np.all(z.real >= 0):
        raise InputError(
            Message("theory.not_passive", model=model, frequency=float(frequency[z.real.argmin()]))
        )
    return z
