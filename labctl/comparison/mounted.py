"""The theory's Γ as the usual causes would change it, and a measured Γ with them taken out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from labctl.comparison.pairs import Pair
from labctl.geometry import Geometry
from labctl.reduction.causes import as_mounted
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import Model, impedances
from labctl.units import SPEED_OF_LIGHT

CUP_DIAMETER = 3e-3
"""The centre pin of a type N connector, and so its solder cup."""
_HENRIES, _FARADS = 2e-7, 19e-12
"""What a metre of cup takes from the rod's inductance, and adds to its capacitance, for each neper of diameter.

The first is μ0/2π. The second is from 2πε0/ln(2z/a) for a rod 1 to 3 mm thick, a few millimetres above the plane."""
_HEIGHT_STEP = 0.01
"""The theory is solved again for rods this share shorter and taller, and a parabola joins the three."""


class Mounted:
    """The theory of these pairs. Its `values` are the offset, the capacitance, the extra height and the cup's length.

    Raises InputError where a 1 % change of height takes an antenna beyond the model.
    """

    def __init__(self, pairs: Sequence[Pair], model: Model) -> None:
        self.frequency = np.array([pair.frequency for pair in pairs])
        self.z0 = np.array([pair.z0 for pair in pairs])
        self.height = np.array([pair.geometry.height for pair in pairs])
        self.theory = np.array([pair.theory for pair in pairs])
        self.shorter, self.taller = (_at_height(pairs, 1 + side * _HEIGHT_STEP, model) for side in (-1, 1))
        self.fatter = np.array([_fatter(pair) for pair in pairs])

    def reflections(self, values: Reals) -> Complexes:
        """The Γ that the bench would read, were the causes of these sizes. Several rows of values give several."""
        offset, capacitance, extra, cup = values.T[..., None]
        z = self._taller(extra) - 2j * np.pi * self.frequency * _HENRIES * cup * self.fatter
        capacitance = capacitance + _FARADS * cup * self.fatter
        return as_mounted((z - self.z0) / (z + self.z0), self.frequency, self.z0, offset, capacitance)

    def undone(self, measured: Complexes, values: Reals) -> list[Complexes]:
        """The `measured` Γ less the offset; then less the base's capacitance and cup; then less the extra height."""
        offset, capacitance, extra, cup = values
        at_base = measured * np.exp(4j * np.pi * offset * self.frequency / SPEED_OF_LIGHT)
        bare = as_mounted(at_base, self.frequency, self.z0, 0.0, -capacitance - _FARADS * cup * self.fatter)
        z = self.z0 * (1 + bare) / (1 - bare) + 2j * np.pi * self.frequency * _HENRIES * cup * self.fatter
        return [
            at_base,
            *((each - self.z0) / (each + self.z0) for each in (z, z - self._taller(extra) + self.theory)),
        ]

    def _taller(self, extra: Reals) -> Complexes:
        steps = extra / (_HEIGHT_STEP * self.height)
        slope, bend = (self.taller - self.shorter) / 2, (self.taller + self.shorter) / 2 - self.theory
        return np.asarray(self.theory + steps * slope + steps**2 * bend)


def _fatter(pair: Pair) -> float:
    """ln of the cup's diameter over the rod's; 0 where the rod is nearly as thick, or has no connector at its base."""
    ratio = CUP_DIAMETER / pair.geometry.diameter
    return math.log(ratio) if ratio > 1.25 and pair.geometry.kind != "dipole" else 0.0


def _at_height(pairs: Sequence[Pair], factor: float, model: Model) -> Complexes:
    runs = groupby(pairs, lambda pair: pair.geometry)
    return np.concatenate(
        [_scaled(shape, factor, tuple(each.frequency for each in run), model) for shape, run in runs]
    )


@lru_cache(maxsize=64)
def _scaled(geometry: Geometry, factor: float, frequencies: tuple[float, ...], model: Model) -> Complexes:
    return impedances(
        replace(geometry, height=factor * geometry.height, feed_outer=geometry.aperture), frequencies, model
    )
