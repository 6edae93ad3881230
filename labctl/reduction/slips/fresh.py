"""Judging a wave as soon as it is taken, when there are too few others to show a run or a curve.

The limits and fits are those of `find`, which judges all the points together.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from labctl.dataset import Noted, Observation
from labctl.language import Message
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.impedance import LEAST_SHORT_VSWR
from labctl.reduction.model.shorts import odd_losses
from labctl.reduction.results import Result, StandingWave, frequency_of
from labctl.reduction.slips.find import SAME_REFLECTION
from labctl.reduction.smoothness import smooth_impedance
from labctl.reduction.standards import standard_named, unlikeness

SPACING_SHARE = 0.02
"""How far two minima found by eye may be from half a wavelength apart. By judgement: 3 mm at 900 MHz."""
DEEPEST_BY_HAND_DB = 55.0
"""A typed VSWR beyond this has its minimum in the meter's noise. By judgement."""


def reading_doubts(
    seen: Observation, wave: StandingWave, wavelength: float, next_minimum: float | None
) -> Iterator[Message]:
    """The doubts of one wave by itself. A `next_minimum` must lie a whole number of half wavelengths from its own."""
    yield from wave.warnings
    if next_minimum is not None and wave.minimum is not None:
        found, expected = abs(next_minimum - wave.minimum), wavelength / 2
        if abs(found / max(round(found / expected), 1) - expected) > SPACING_SHARE * expected:
            yield Message("reduction.spacing", found=found, expected=expected)
    if isinstance(seen, Noted) and (wave.vswr_db or 0) > DEEPEST_BY_HAND_DB:
        yield Message("reduction.in_noise")


def short_doubts(frequency: float, wave: StandingWave, nearest: tuple[float, float] | None) -> list[Message]:
    """A doubt if the first short is shallow, or a later one much lossier than the `nearest`, as (frequency, ρ)."""
    if nearest is None or not wave.rho:
        is_odd = (wave.vswr or 0) < 2 * LEAST_SHORT_VSWR
    else:
        is_odd = 0 in odd_losses({0: (frequency, wave.rho), 1: nearest})
    return [Message("reduction.short_like_load", vswr=wave.vswr)] * is_odd


def standard_doubts(result: Result, z0: float) -> list[Message] | None:
    """A doubt if a calibration standard reads unlike its ideal. None if the point is of no standard."""
    if not (standard := standard_named(name := result.point.antenna)):
        return None
    ideal = standard.reflection(frequency_of(result), z0)
    apart = 0.0 if result.reflection is None else abs(result.reflection - ideal)
    return [Message("calibration.unlike", name=name, apart=apart)] * (unlikeness(apart, ideal) > 1)


def reads_alike(reflection: complex, frequency: float, earlier: Sequence[Result]) -> bool | None:
    """Whether an earlier antenna, still on the connector, would give this reflection. None if that is not known.

    `earlier` are its four points nearest to the frequency, the nearest first. With none, it is the short.
    """
    offsets = np.array([frequency_of(each) / frequency - 1 for each in earlier])
    if not earlier or offsets[0] == 0:
        theirs = earlier[0].reflection if earlier else -1
    elif len(earlier) == 4 and offsets.min() < 0 < offsets.max() and all(each.impedance for each in earlier):
        cubic, _ = smooth_impedance(offsets, np.array([each.reflection for each in earlier]), 3)
        theirs = reflection_from_impedance(complex(cubic[0]), 1.0)
    else:
        return None
    return None if theirs is None else abs(reflection - theirs) < SAME_REFLECTION
