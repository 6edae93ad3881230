"""An antenna's input impedance by any of the models."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.theory import closed_forms
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom import solver
from labctl.theory.mom.mesh import End
from labctl.units import SPEED_OF_LIGHT

Model = Literal["mom", "schelkunoff", "emf"]
MODELS: tuple[Model, ...] = get_args(Model)

_QUARTER_WAVE_RESISTANCE = 36.5
_SMALL_PLANE, _PLANE_LIMIT = 2.0, 0.5
"""A ground plane's diameter in wavelengths, below which there is a warning, and no answer."""


@dataclass(frozen=True)
class Prediction:
    """Impedances in ohms, one for each frequency.

    `effects` holds the change of Z that one standard deviation of each idealisation makes: each is one
    error that all the frequencies share. `scatter` is the standard uncertainty, in R and in X alike, from
    the mesh and the ground plane, whose direction is not known.
    """

    frequency: Reals
    impedance: Complexes
    scatter: Reals
    effects: Mapping[str, Complexes]
    warnings: tuple[Message, ...]

    @property
    def uncertainty(self) -> Reals:
        """The standard uncertainty in ohms. The closed forms make no estimate of their own error."""
        return np.sqrt(self.scatter**2 + sum(np.abs(effect) ** 2 for effect in self.effects.values()))


def as_frequencies(frequencies: ArrayLike) -> Reals:
    frequency = np.array(frequencies, dtype=float).ravel()
    if not len(frequency) or not np.all(np.isfinite(frequency) & (frequency > 0)):
        raise InputError(Message("theory.frequency"))
    return frequency


def predict(
    geometry: Geometry, frequencies: ArrayLike, model: Model = "mom", end: End = "solid", refinement: int = 1
) -> Prediction:
    """The input impedance of a `geometry` at `frequencies` in hertz, with its uncertainty.

    The plane is infinite and perfect (the dipole is in free space), with no conductor loss. `model` is "mom",
    "schelkunoff" or "emf". `end` ("solid" or "tube") and `refinement`, which cuts each element of the mesh
    into that many, are the moment method's. Raises InputError where the model can give no number to be trusted.

    >>> round(labctl.predict(labctl.Geometry("monopole", 0.080, 0.001), [883e6]).impedance[0].real)
    36
    """
    frequency = as_frequencies(frequencies)
    warnings = _check_range(geometry, frequency, model)
    if model == "mom":
        solution = solver.solve(geometry, frequency, end, refinement)
    else:
        solution = solver.Solution(closed_forms.impedance(geometry, frequency, model), 0 * frequency, {})
    ground, doubts = _ground_plane(geometry, frequency, solution.impedance)
    scatter = np.hypot(solution.mesh_error, ground)
    return Prediction(frequency, solution.impedance, scatter, solution.effects, warnings + doubts)


def impedances(
    geometry: Geometry, frequencies: ArrayLike, model: Model = "mom", end: End = "solid"
) -> Complexes:
    """`predict`'s impedances alone, without the cost of their uncertainty. The plane's size is ignored."""
    frequency = as_frequencies(frequencies)
    _check_range(geometry, frequency, model)
    if model == "mom":
        return solver.impedance(geometry, frequency, end)
    return closed_forms.impedance(geometry, frequency, model)


def impedance_function(
    geometry: Geometry, model: Model = "mom", end: End = "solid"
) -> Callable[[float], complex]:
    """Z(f), at the cost of one small solve for each call, since the matrix fill is cached."""
    return lambda frequency: complex(impedances(geometry, frequency, model, end)[0])


def _check_range(geometry: Geometry, frequency: Reals, model: Model) -> tuple[Message, ...]:
    if model not in MODELS:
        raise InputError(Message("theory.model", model=model, models=", ".join(MODELS)))
    if model == "mom":
        return solver.check_range(geometry, frequency)
    return closed_forms.check_range(geometry, frequency, model)


def _ground_plane(geometry: Geometry, frequency: Reals, z: Complexes) -> tuple[Reals, tuple[Message, ...]]:
    """What the wave sent back by the plane's edge may add to Z.

    It is 60/(kD) Ω for a quarter-wave monopole and goes as the radiated power, that is, as R. The estimate
    holds for a large plane, so below two wavelengths it grows by a further factor of 2λ/D.
    """
    if geometry.ground_diameter is None or geometry.kind == "dipole":
        return 0 * frequency, ()
    size = geometry.ground_diameter * frequency / SPEED_OF_LIGHT
    least = float(size.min())
    if least < _PLANE_LIMIT or geometry.ground_diameter < 2 * (geometry.height + (geometry.spacing or 0)):
        raise InputError(Message("theory.plane_limit", diameter=geometry.ground_diameter, size=least))
    edge = 60 / (2 * np.pi * size) * z.real / _QUARTER_WAVE_RESISTANCE * np.maximum(1, _SMALL_PLANE / size)
    return edge, (Message("theory.small_plane", size=least),) if least < _SMALL_PLANE else ()
