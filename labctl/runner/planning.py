"""An antenna's frequencies: predicted or chosen, and brought within the bench's range."""

import math
from collections.abc import Sequence

from labctl.errors import InputError
from labctl.language import Message

UNASKED_CLIP = 0.03
"""A predicted frequency this near the bench's range is moved to its edge without `--clip`."""


def clipped(
    antenna: str, frequencies: Sequence[float], limits: tuple[float, float], freely: bool
) -> tuple[list[float], list[Message]]:
    """The frequencies, with those beyond the `limits` moved to them, and a warning for each that was.

    Unless they may be moved `freely`, one that is far beyond is an InputError.
    """
    low, high = math.ceil(limits[0] / 1e5) * 1e5, math.floor(limits[1] / 1e5) * 1e5
    moved = {each: min(max(each, low), high) for each in frequencies if not limits[0] <= each <= limits[1]}
    for wanted, edge in moved.items():
        if not freely and abs(edge / wanted - 1) > UNASKED_CLIP:
            raise InputError(Message("bench.plan", antenna=antenna, frequency=wanted, low=low, high=high))
    warnings = [
        Message("bench.clipped", antenna=antenna, frequency=wanted, edge=edge)
        for wanted, edge in moved.items()
    ]
    return list(dict.fromkeys(moved.get(each, each) for each in frequencies)), warnings
