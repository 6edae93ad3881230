"""The pair of rods that experiments 2 and 3 share."""

from dataclasses import replace
from typing import Literal

from labctl import Antenna, Lab, quarter_wave_frequency

SPACING = 0.015


def two_rods(lab: Lab, kind: Literal["parasitic", "folded"]) -> tuple[Antenna, float]:
    """The thick monopole with its second rod, and the frequency at which they are a quarter wave high."""
    rod = lab.monopole("thick").shape
    return lab.antenna(kind, replace(rod, kind=kind, spacing=SPACING)), quarter_wave_frequency(rod)
