"""From volts to a level."""

import math

from drivers.roles import Level

LOWEST_DB = -120.0


def level(volts: float, full_scale: float, overload: bool = False) -> Level:
    """10 log10(V/full scale): a square-law detector's volts go as power. Zero or less gives LOWEST_DB."""
    if overload or volts > full_scale:
        return Level(0.0, overload=True)
    return Level(max(10 * math.log10(volts / full_scale), LOWEST_DB) if volts > 0 else LOWEST_DB)
