"""Beam widths, side lobes and front-to-back ratio, read from one cut through a pattern."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, real, to_db

TURN = 2 * np.pi
MAJOR_LOBE = 0.995
"""A lobe within this share of the strongest (0.02 dB) is another major lobe, not a side lobe, by judgement."""

_STEPS, _FLAT = 36_000, 1e-12
"""The steps round a cut, of 0.01° by judgement, and the change of power that is only rounding."""


def closes(angles: Reals) -> bool:
    """Whether rising `angles` go all the way round: the gap that is left is no wider than their widest step.

    >>> closes(np.radians([0, 90, 180, 270]))
    True
    """
    return bool(TURN - (angles[-1] - angles[0]) <= np.diff(angles).max() * (1 + 1e-9))


def round_the_circle(angles: Reals, power: Reals, at: Reals) -> Reals:
    """The `power` that is known at rising `angles`, interpolated `at` other angles without overshoot.

    It works along the last axis, and gives NaN where the angles do not reach.

    >>> print(f"{round_the_circle(np.radians([0, 90, 180, 270]), np.array([1, 0, 1, 0]), np.radians([315]))[0]:.1f}")
    0.5
    """
    if angles[-1] - angles[0] > TURN * (1 + 1e-9):
        raise InputError(Message("antenna.turns"))
    start = angles[0]
    if closes(angles):
        once = angles < start + TURN * (1 - 1e-9)
        angles = np.concatenate([angles[once] + turn for turn in (-TURN, 0, TURN)])
        power = np.tile(power[..., once], 3)
    curve = PchipInterpolator(angles, power, axis=-1, extrapolate=False)
    return real(np.maximum(curve(start + (at - start) % TURN), 0))


@dataclass(frozen=True, eq=False)
class Cut:
    """One cut through a pattern: `power` in equal steps round a full circle from angle 0.

    Its peak is 1, and it is NaN where it is not known.

    >>> np.degrees(Cut(np.array([1, 0.5, 0, 0.5])).angles).tolist()
    [0.0, 90.0, 180.0, 270.0]
    """

    power: Reals

    @classmethod
    def from_table(cls, angles: ArrayLike, power: ArrayLike) -> "Cut":
        """A cut from readings of `power` at `angles` in any order, such as a turntable's.

        It need not go all the way round.

        >>> print(f"{Cut.from_table(np.radians([0, 90, 180, 270]), [4, 2, 1, 2]).power.min():.2f}")
        0.25
        """
        known, first = np.unique(real(angles), return_index=True)
        levels = at_least(power, 0, "pattern's power")
        if np.shape(angles) != levels.shape or not np.isfinite(known).all():
            raise InputError(Message("antenna.cut_levels"))
        if len(known) < max(len(levels), 3) or not levels.any():
            raise InputError(Message("antenna.cut_angles"))
        fine = round_the_circle(known, levels[first], np.arange(_STEPS) * TURN / _STEPS)
        return cls(fine / np.nanmax(fine))

    @property
    def angles(self) -> Reals:
        """The angle of each value of the power, in radians."""
        return real(np.arange(len(self.power)) * TURN / len(self.power))


@dataclass(frozen=True)
class Beam:
    """The main lobe of a cut. Angles are in radians; None where the cut has no such thing, or does not show it.

    `direction` is the peak's, and `half_power_width` lies between the half-power points. `first_null_width`
    lies between the first minima beyond them. `side_lobe_db` is the strongest lobe that is weaker than the
    main one, relative to it. `front_to_back_db` compares the peak with 180° round the cut from it.

    >>> print(f"{beam(Cut.from_table(np.radians([0, 90, 180, 270]), [10, 2, 1, 2])).front_to_back_db:.1f}")
    10.0
    """

    direction: float
    half_power_width: float | None
    first_null_width: float | None
    side_lobe_db: float | None
    front_to_back_db: float | None


def _flank(power: Reals) -> tuple[float, float]:
    """Steps from the peak at index 0 to half power, and to the first null. NaN for what is not reached."""
    fallen = np.flatnonzero(~(power >= 0.5))
    if not len(fallen) or np.isnan(power[fallen[0]]):
        return np.nan, np.nan
    below = fallen[0]
    half = below - (0.5 - power[below]) / (power[below - 1] - power[below])
    rest = np.append(power[below:], power[0])
    end = np.flatnonzero(~(np.diff(rest) <= _FLAT))[0]
    if np.isnan(rest[end + 1]) and rest[end] > _FLAT:
        return half, np.nan
    return half, below + int(np.argmin(rest[: end + 1]))


def _lobe_levels(power: Reals) -> Reals:
    closed = np.append(power, power[0])
    steps = np.diff(closed)
    moving = np.flatnonzero(~(np.abs(steps) <= _FLAT))
    tops = (steps[moving] > 0) & (np.roll(steps[moving], -1) < 0)
    return real(closed[moving[tops] + 1])


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def beam(cut: Cut) -> Beam:
    """The widths and levels of the strongest lobe of a `cut`; of equal lobes, the first.

    >>> angles = np.radians(np.arange(360))
    >>> print(f"{np.degrees(beam(Cut.from_table(angles, np.sin(angles) ** 2)).half_power_width):.0f}")
    90
    """
    peak = int(np.argmax(cut.power >= np.nanmax(cut.power) - _FLAT))
    power = np.roll(cut.power, -peak) / cut.power[peak]
    step = TURN / len(power)
    half_power, first_null = np.add(_flank(power), _flank(np.roll(power[::-1], 1))) * step
    lobes = _lobe_levels(power)
    minor = lobes[lobes < MAJOR_LOBE]
    back = power[len(power) // 2]
    return Beam(
        direction=peak * step,
        half_power_width=_known(half_power),
        first_null_width=_known(first_null),
        side_lobe_db=float(to_db(minor.max())) if len(minor) else None,
        front_to_back_db=np.inf if back < _FLAT**2 else _known(float(to_db(1 / back))),
    )
