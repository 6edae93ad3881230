"""An antenna's input impedance by any of the models."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.geometry import Geometry, plane_text
from labctl.language import Message
from labctl.theory import closed_forms
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom import solver
from labctl.theory.mom.mesh import End
from labctl.theory.plane.doubts import plane_doubts

Model = Literal["mom", "schelkunoff", "emf"]
MODELS: tuple[Model, ...] = get_args(Model)


@dataclass(frozen=True)
class Prediction:
    """Impedances in ohms, one for each frequency.

    `effects` holds the change of Z that one standard deviation of each idealisation makes: each is one
    error that all the frequencies share. `scatter` is the standard uncertainty, in R and in X alike, from
    the mesh and from the cable or the edge of the ground plane, whose direction is not known.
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
    """The `frequencies` as a flat array. Raises InputError unless there are some, all greater than zero."""
    frequency = np.array(frequencies, dtype=float).ravel()
    if not len(frequency) or not np.all(np.isfinite(frequency) & (frequency > 0)):
        raise InputError(Message("theory.frequency"))
    return frequency


def predict(
    geometry: Geometry, frequencies: ArrayLike, model: Model = "mom", end: End = "solid", refinement: int = 1
) -> Prediction:
    """The input impedance of a `geometry` at `frequencies` in hertz, with its uncertainty.

    Conductors are perfect. `model` is "mom" (the moment method), "schelkunoff" or "emf". The moment method
    solves for the geometry's plane; the others take it as infinite, and warn. The dipole is in free space. `end`
    ("solid" or "tube") and `refinement`, which cuts each element of the mesh into that many, are the moment
    method's. Raises InputError where the model can give no number to be trusted.

    >>> round(labctl.predict(labctl.Geometry("monopole", 0.080, 0.001), [883e6]).impedance[0].real)
    36
    >>> on_disc = labctl.Geometry("monopole", 0.080, 0.00304, plane="400mm")
    >>> round(labctl.predict(on_disc, [880e6]).impedance[0].real)
    47
    """
    frequency = as_frequencies(frequencies)
    warnings = _check_range(geometry, frequency, model) + plane_warnings(geometry, model)
    if model == "mom":
        solution = solver.solve(geometry, frequency, end, refinement)
    else:
        solution = solver.Solution(closed_forms.impedance(geometry, frequency, model), 0 * frequency, {})
    ground, effects, doubts = plane_doubts(geometry, frequency, solution.impedance, solution.growth)
    scatter = np.hypot(solution.mesh_error, ground)
    return Prediction(frequency, solution.impedance, scatter, solution.effects | effects, warnings + doubts)


def impedances(
    geometry: Geometry, frequencies: ArrayLike, model: Model = "mom", end: End = "solid"
) -> Complexes:
    """The impedances that `predict` gives, without their warnings or the cost of their uncertainty."""
    frequency = as_frequencies(frequencies)
    _check_range(geometry, frequency, model)
    if model == "mom":
        return solver.impedance(geometry, frequency, end)
    return closed_forms.impedance(geometry, frequency, model)


def impedance_function(
    geometry: Geometry, model: Model = "mom", end: End = "solid"
) -> Callable[[float], complex]:
    """The impedance as a function of frequency. A call costs one small solve, as rods and plate are cached."""
    return lambda frequency: complex(impedances(geometry, frequency, model, end)[0])


def plane_warnings(geometry: Geometry, model: Model) -> tuple[Message, ...]:
    """A warning where the `geometry` has a plane, or a ground diameter, that the `model` does not use."""
    if geometry.plane is None:
        return ()
    name = plane_text(geometry.plane)
    if geometry.kind == "dipole":
        return (Message("theory.plane_dipole", plane=name),)
    if model != "mom":
        return (Message("theory.plane_closed", model=model, plane=name),)
    if geometry.ground_diameter is not None:
        return (Message("theory.plane_twice", plane=name, diameter=geometry.ground_diameter),)
    return ()


def _check_range(geometry: Geometry, frequency: Reals, model: Model) -> tuple[Message, ...]:
    if model not in MODELS:
        raise InputError(Message("theory.model", model=model, models=", ".join(MODELS)))
    if model == "mom":
        return solver.check_range(geometry, frequency)
    return closed_forms.check_range(geometry, frequency, model)
