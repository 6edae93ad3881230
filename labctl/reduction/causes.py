"""How the usual causes of a difference from theory change an antenna's Γ. The slips and the comparison share it."""

import numpy as np

from labctl.theory.arrays import Complexes, Reals
from labctl.units import SPEED_OF_LIGHT


def as_mounted(bare: Complexes, frequency: Reals, z0: Reals, offset: float, capacitance: float) -> Complexes:
    """The Γ at the short's plane of antennas whose own is `bare`.

    A `capacitance` across the base adds jωC to the admittance. Then `offset` metres of air line turn Γ by
    exp(-j4π offset/λ).
    """
    shunt = 2j * np.pi * frequency * capacitance * z0 * (1 + bare)
    turn = np.exp(-4j * np.pi * offset * frequency / SPEED_OF_LIGHT)
    return np.asarray((2 * bare - shunt) / (2 + shunt) * turn)
