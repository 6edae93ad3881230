"""From volts to a level."""

import math

from drivers.roles import Level

LOWEST_DB = -120.0


def level(volts: float, full_scale: float, overload: bool = False) -> Level:
    """The Level of a detector's `volts`: 10 log10(volts/`full_scale`), since a square-law detector's go as power.

    More than full scale, or `overload`, is an overload. Zero or less gives -120 dB.
    """
    if overload or volts > full_scale:
        return Level(0.0, overload=True)
    return Level(max(10 * math.log10(volts / full_scale), LOWEST_DB) if volts > 0 else LOWEST_DB)
