"""Results paired with their theory, and the errors of the two in the Γ plane."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.causes import PLATES, plate_echoes
from labctl.reduction.effects import effect_matrix
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.results import Reduction, Result, frequency_of
from labctl.theory.arrays import Reals
from labctl.theory.impedance import Model, Prediction, predict

_FLOOR = 1e-5
"""The least standard uncertainty of Γ. It keeps a covariance invertible."""
predicted = lru_cache(maxsize=512)(predict)
"""The page compares the same antennas again at every entry, and in a class each group has rods of its own."""


@dataclass(frozen=True)
class Pair:
    """The result at `index`, and the theory's impedance and errors there, in ohms.

    `plate` holds the errors from an ordinary plate, where the geometry gives the size of none. `turn` is what a
    fitted offset does to the theory's Γ, and so to its errors.
    """

    index: int
    result: Result
    geometry: Geometry
    frequency: float
    z0: float
    theory: complex
    theory_uncertainty: float
    scatter: float
    effects: dict[str, complex]
    plate: tuple[complex, ...] = ()
    turn: complex = 1

    @property
    def theory_reflection(self) -> complex:
        return reflection_from_impedance(self.theory, self.z0)

    @property
    def measured_reflection(self) -> complex | None:
        known = self.result.uncertainty
        return self.result.reflection if known is None else known.reflection

    def errors(self, plate: float = 1.0) -> Iterator[tuple[Hashable, complex]]:
        """Each independent error of the theory's Γ. Pairs that give the same key share that error.

        `plate` scales the errors from a plate of unknown size.
        """
        slope = self.turn * 2 * self.z0 / (self.theory + self.z0) ** 2
        for name, effect in self.effects.items():
            yield (name, self.geometry.plane if name == "plane_size" else self.geometry), slope * effect
        yield from ((("plate", index), plate * slope * effect) for index, effect in enumerate(self.plate))
        scatter = max(abs(slope) * self.scatter, _FLOOR)
        yield ("real", self.index), scatter
        yield ("imaginary", self.index), 1j * scatter


def covariance(pairs: Sequence[Pair], plate: float = 1.0) -> Reals:
    """The covariance of the differences in Γ: all the real parts, then all the imaginary ones."""
    measured = effect_matrix(
        pair.result.uncertainty.effects if pair.result.uncertainty else {} for pair in pairs
    )
    errors = np.hstack([measured, effect_matrix(dict(pair.errors(plate)) for pair in pairs)])
    parts = np.vstack([errors.real, errors.imag])
    return np.asarray(parts @ parts.T)


def pair_up(reduction: Reduction, model: Model) -> tuple[list[Pair], list[Message]]:
    """A pair for each result that the theory covers, in order, and the theory's warnings."""
    dataset = reduction.dataset
    antennas: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
    for index, result in enumerate(reduction.results):
        frequency = frequency_of(result)
        if frequency and result.point.antenna in dataset.geometries:
            antennas[result.point.antenna].append((index, frequency))

    pairs, warnings = [], []
    for antenna, points in antennas.items():
        geometry = dataset.geometries[antenna]
        covered, refusals = _predict_what_can_be(geometry, points, model)
        if refusals:
            warnings.append(
                Message("comparison.no_theory", antenna=antenna, count=len(refusals), why=refusals[0])
            )
        doubts = {each.key: each for _, prediction in covered for each in prediction.warnings}
        warnings += (Message("comparison.about", antenna=antenna, warning=each) for each in doubts.values())
        for indices, prediction in covered:
            unknown = geometry.kind != "dipole" and not (geometry.plane or geometry.ground_diameter)
            plates = plate_echoes(prediction.frequency, prediction.impedance.real, geometry.height * PLATES)
            plates = plates if unknown else plates[:, :0]
            uncertainty = np.hypot(prediction.uncertainty, np.linalg.norm(plates, axis=1))
            for at, index in enumerate(indices):
                result = reduction.results[index]
                pairs.append(
                    Pair(
                        index,
                        result,
                        geometry,
                        float(prediction.frequency[at]),
                        result.point.z0 or dataset.z0,
                        complex(prediction.impedance[at]),
                        float(uncertainty[at]),
                        float(prediction.scatter[at]),
                        {name: complex(effect[at]) for name, effect in prediction.effects.items()},
                        tuple(plates[at].tolist()),
                    )
                )
    return sorted(pairs, key=lambda pair: pair.index), warnings


def _predict_what_can_be(
    geometry: Geometry, points: Sequence[tuple[int, float]], model: Model
) -> tuple[list[tuple[Sequence[int], Prediction]], list[Message | str]]:
    """Predictions for these (index, frequency), and the reason for each point that the model refuses."""
    indices, frequencies = zip(*points, strict=True)
    try:
        return [(indices, predicted(geometry, frequencies, model))], []
    except InputError as error:
        if len(points) == 1:
            return [], [error.message]
    middle = len(points) // 2
    first, second = (
        _predict_what_can_be(geometry, half, model) for half in (points[:middle], points[middle:])
    )
    return first[0] + second[0], first[1] + second[1]
