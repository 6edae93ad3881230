"""The reflections that a line may have, and what each does to a reading.

With k = 4π/λ, a small reflection r at a distance l from the load is d = r exp(+jkl) when referred to the load.
Behind a two-way transmission t it adds d/t - d* t Γ² to the Γ that the probe sees. So it changes the logarithm of a
short's Γ by d* t - d/t, and the handout's g and the true Γ obey g - Γ = (1 + Γ) h, where h = d/t - d* t g.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labctl.reduction.detector import Vector
from labctl.theory.arrays import Complexes

AT_LOAD = ((0.0, 1j, 0.25), (0.025, 1j, 0.25), (0.06, 1j, 0.1), (0.0, 1, 0.22), (0.04, 1, 0.18))
"""The load's own connector: each part's distance in metres, its phase, and its share of the power.

A stray reactance reflects at right angles, and in proportion to frequency. A cable of the wrong impedance
reflects in phase. The distances are those within a plug and an adapter."""
SLOT, SLOT_SPREAD = 0.36, 0.13
"""How far from the probe the adapters at the slotted section's end lie: half a 50 cm slot and its lead, in metres."""
ALONG_CABLE = 0.25
"""Of the power reflected away from the load, the share that may be anywhere, as from a kink."""
_MOST_PLACES = 200


@dataclass(frozen=True)
class Joints:
    """A line `length` metres long in air, seen over a `band` of k, where a short's ρ is `transmission` mid-band.

    Where the length is not `known`, the reflections may be anywhere along it, and somewhat beyond.
    """

    length: float
    known: bool
    band: tuple[float, float]
    transmission: float

    @property
    def middle(self) -> float:
        return (self.band[0] + self.band[1]) / 2

    @cached_property
    def parts(self) -> tuple[Vector, Complexes]:
        """Each real unknown's distance and size. Those of `AT_LOAD` come first; each group has unit power."""
        reach = max(self.length - 0.1, 0.3) if self.known else self.length + 0.4
        count = min(max(math.ceil(reach * (self.band[1] - self.band[0]) / 2.5), 6), _MOST_PLACES)
        places = np.linspace(0.12, reach, count)
        adapters = np.exp(-0.5 * ((self.length - SLOT - places) / SLOT_SPREAD) ** 2) + 1e-9
        anywhere = ALONG_CABLE if self.known else 1.0
        sizes = np.sqrt((anywhere / count + (1 - anywhere) * adapters / adapters.sum()) / 2)
        near = [phase * math.sqrt(power) for _, phase, power in AT_LOAD]
        distances = np.concatenate([[place for place, _, _ in AT_LOAD], places, places])
        return distances, np.concatenate([near, sizes, 1j * sizes])

    def log_transmission(self, turning: Vector) -> Vector:
        """The logarithm of a short's ρ at each k, were the loss all from the skin effect."""
        return np.asarray(math.log(self.transmission) * np.sqrt(turning / self.middle))

    def terms(self, turning: Vector) -> tuple[Complexes, Complexes]:
        """d/t and d* t, with a row for each k and a column for each unknown."""
        places, sizes = self.parts
        growth = np.full(len(places), 0.6)  # between a step's 0 and a reactance's 1
        growth[: len(AT_LOAD)] = [phase == 1j for _, phase, _ in AT_LOAD]
        d = sizes * (turning[:, None] / self.middle) ** growth * np.exp(1j * np.outer(turning, places))
        through_cable = np.minimum(places / max(self.length - SLOT, 0.2), 1)
        t = np.exp(np.outer(self.log_transmission(turning), through_cable))
        return d / t, d.conj() * t
