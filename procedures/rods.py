"""The pair of rods that experiments 2 and 3 share."""

from dataclasses import replace
from typing import Literal

from labctl import Antenna, Lab, quarter_wave_frequency

SPACING = 0.015
"""The handout's. `--spacing` gives another."""


def two_rods(lab: Lab, kind: Literal["parasitic", "folded"]) -> tuple[Antenna, tuple[float, ...]]:
    """The thick monopole with its second rod, and the frequency at which they are a quarter wave high.

    The folded monopole shares the parasitic one's frequency, since it must share its short.
    """
    rod = lab.monopole("thick").shape
    antenna = lab.antenna(kind, replace(rod, kind=kind, spacing=lab.spacing(SPACING)))
    shared = lab.plan(Antenna("parasitic"), lab.measured("folded") or [quarter_wave_frequency(rod)])
    return antenna, shared if kind == "parasitic" else lab.plan(antenna, shared)
