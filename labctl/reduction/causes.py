"""How the usual causes of a difference from theory change an antenna's Γ. The slips and the comparison share it."""

import numpy as np

from labctl.theory.arrays import Complexes, Reals
from labctl.units import SPEED_OF_LIGHT

PLATES = np.array([3.5, 4.75, 6.25, 8.0, 10.0, 12.5])
"""The sizes of ordinary plates, in heights of the rod: 0.3 to 1 m for one of 80 mm."""
_ECHO = 0.75 * 60 / 36.5
"""A rim's echo is this × R/(kD). Storer has 60 Ω for a disc, and the solver 0.3 to 0.7 of that for squares."""


def as_mounted(
    bare: Complexes, frequency: Reals, z0: Reals, offset: float | Reals, capacitance: float | Reals
) -> Complexes:
    """The Γ at the short's plane of antennas whose own is `bare`.

    A `capacitance` across the base adds jωC to the admittance. Then `offset` metres of air line turn Γ by
    exp(-j4π offset/λ).
    """
    shunt = 2j * np.pi * frequency * capacitance * z0 * (1 + bare)
    turn = np.exp(-4j * np.pi * offset * frequency / SPEED_OF_LIGHT)
    return np.asarray((2 * bare - shunt) / (2 + shunt) * turn)


def plate_echoes(frequency: Reals, resistance: Reals, sizes: Reals) -> Complexes:
    """What a plate of unknown size may add to Z, in ohms: a row for each point, and a column for each error.

    `sizes` are those that the plate may have, in metres: one row for all the points, or one for each.
    """
    across = 2 * np.pi * frequency[:, None] / SPEED_OF_LIGHT * sizes
    echoes = _ECHO * resistance[:, None] / np.maximum(across, 4) * np.exp(-1j * across)
    return np.asarray(np.hstack([echoes, 1j * echoes]) / np.sqrt(2 * across.shape[1]))
