"""What the simulated antennas really are."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.formulas import impedance_from_reflection
from labctl.theory.impedance import impedance_function

Load = Callable[[float], complex]

THIN = Geometry("monopole", 0.080, 1.0e-3)
THICK = Geometry("monopole", 0.080, 3.04e-3)


def antenna_load(geometry: Geometry, height_error: float = 0.0) -> Load:
    """Each frequency is solved once, since the needle is read many times at it."""
    return lru_cache(maxsize=8)(impedance_function(replace(geometry, height=geometry.height + height_error)))


def touchstone_load(path: Path) -> Load:
    """A Touchstone file as a load. Γ is interpolated between its points, and never extrapolated."""
    from labctl.inputs.reader import read_path
    from labctl.touchstone.sweeps import samples

    dataset = read_path(path)
    frequencies, reflections = samples(dataset)
    if not frequencies:
        raise InputError(Message("simulation.not_touchstone", file=str(path)))
    magnitude, angle = np.abs(reflections), np.unwrap(np.angle(reflections))

    def load(frequency: float) -> complex:
        if not frequencies[0] * (1 - 1e-3) <= frequency <= frequencies[-1] * (1 + 1e-3):
            ends = {"low": frequencies[0] / 1e6, "high": frequencies[-1]}
            raise InputError(Message("simulation.not_covered", file=str(path), frequency=frequency, **ends))
        size, turn = (float(np.interp(frequency, frequencies, each)) for each in (magnitude, angle))
        return impedance_from_reflection(complex(min(size, 1 - 1e-9) * np.exp(1j * turn)), dataset.z0)

    return load
