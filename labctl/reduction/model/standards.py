"""Whether a calibration can serve: its standards must be what they are called, and the bench still the same."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from labctl.dataset import Calibration, StandardReading
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import PER_DB, loss_from_rho
from labctl.reduction.model.shorts import ShortMinimum, ShortRun, has_enough, wrapped
from labctl.reduction.standards import is_bare_open, turning_at, unlikeness

ALIKE = 0.25
"""Standards nearer than this in Γ count as one."""
EDGE = 0.002
"""How far beyond the standards' band a frequency may lie and still be at its edge."""
_ANOTHER_LINE = 8e-3
"""Metres by which the shorts must move to show that the line is another: about the shortest adapter."""
_MOST_CHANGE = 0.03
"""The rms change of the reflections at which other parts altogether are likelier than a loose connector."""
_WORTH_SAYING = 1e-3
_MORE_LOSS_DB, _MORE_LOSS_SHARE = 0.08, 0.2
_SHORT_VSWR_DB = 0.15
"""The standard uncertainty of a short's VSWR, which a calibration does not keep."""


def shorts_of(calibration: Calibration) -> list[ShortMinimum]:
    """The shorts that were measured with the standards, one for each frequency."""
    shorts = {reading.frequency: reading.short for reading in calibration.readings if reading.short}
    copied = len({rho for _, _, rho in shorts.values()}) == 1
    return [
        ShortMinimum(
            turning_at(f), at, u, rho, math.nan if copied else _SHORT_VSWR_DB * PER_DB * (1 - rho**2) / 4
        )
        for f, (at, u, rho) in sorted(shorts.items())
    ]


def telling(readings: Sequence[StandardReading]) -> list[StandardReading]:
    """The readings that say more than the short does."""
    return [reading for reading in readings if abs(1 + reading.ideal) > ALIKE]


def check_standards(calibration: Calibration) -> None:
    """Raise InputError, naming the standard, if all are like the short or one does not read like its name."""
    readings, faults = calibration.readings, []
    if not telling(readings):
        faults.append(Message("calibration.like_short", name=readings[0].name))
    for name in dict.fromkeys(reading.name for reading in readings):
        own = [reading for reading in readings if reading.name == name]
        apart = float(np.median([abs(each.measured - each.ideal) for each in own]))
        if unlikeness(apart, max((each.ideal for each in own), key=abs)) > 1:
            faults.append(Message("calibration.unlike", name=name, apart=apart))
    if faults:
        raise InputError(Message("reduction.at", where=calibration.source, flag=faults[0]))


def plainly_stale(
    today: Sequence[ShortMinimum], calibration: Calibration, both: ShortRun | None, has_run: bool
) -> Message | None:
    """A warning if today's shorts lie elsewhere, or show another loss. `both` is the run of the two sets together."""
    then = shorts_of(calibration)
    old = np.array(then)
    inside = [each for each in today if old[0, 0] * (1 - EDGE) <= each.turning <= old[-1, 0] * (1 + EDGE)]
    if not inside:
        return None
    turning, position, _, rho, _ = np.array(inside).T
    if both:
        moved = np.median(np.abs(both.residuals(inside) - np.median(both.residuals(then))) / turning)
        moved = max(moved, np.median(np.abs(both.residuals(then)) / old[:, 0]))
    else:  # only the shorts at the very same frequencies can be compared
        nearest = old[np.searchsorted((old[:-1, 0] + old[1:, 0]) / 2, turning)]
        same = np.isclose(turning, nearest[:, 0], rtol=1e-5)
        apart = np.abs(wrapped(turning * (position - nearest[:, 1]))) / turning
        moved = np.median(apart[same]) if same.any() else 0.0
        if has_run and has_enough(then) and not same.any():
            return Message("calibration.another_line")
    if moved > _ANOTHER_LINE:
        return Message("calibration.another_line")
    if (known := rho > 0).any():
        now = [loss_from_rho(each) for each in rho[known]]
        before = [loss_from_rho(each) for each in np.interp(turning[known], old[:, 0], old[:, 3])]
        if abs(np.median(np.subtract(now, before))) > _MORE_LOSS_DB + _MORE_LOSS_SHARE * np.median(before):
            return Message(
                "calibration.loss_changed", now=float(np.median(now)), before=float(np.median(before))
            )
    return None


def changed(change: float, shift: float, u_shift: float) -> tuple[Message | None, list[Message]]:
    """Why the calibration is stale, if the fit shows that it is; else a warning of a small `shift`, if there is one."""
    if change > _MOST_CHANGE:
        return Message("calibration.another_line"), []
    worth_saying = abs(shift) > max(_WORTH_SAYING, 3 * u_shift)
    return None, [Message("calibration.moved", distance=abs(shift))] * worth_saying


def doubts(
    readings: Sequence[StandardReading], stray: Collection[int], scatter: float, stated: Mapping[str, float]
) -> Iterator[Message]:
    """Warnings about the standards. `stray` are the places of the readings that the fit left out."""
    for index in sorted(stray):
        yield Message("calibration.stray", name=readings[index].name, frequency=readings[index].frequency)
    if scatter > 1.8:
        yield Message("calibration.misfit", times=scatter)
    if min(abs(reading.ideal) for reading in readings) > 0.6:
        yield Message("calibration.no_match")
    yield from alike(readings, with_short=True)
    if "standard_reflection" not in stated and any(is_bare_open(reading.name) for reading in readings):
        yield Message("calibration.bare_open")


def alike(readings: Sequence[StandardReading], with_short: bool, within: float = ALIKE) -> Iterator[Message]:
    """A warning for each pair of standards that are too alike, with the band over which they are."""
    ideals: defaultdict[float, dict[str, complex]] = defaultdict(lambda: {"short": -1} if with_short else {})
    for reading in readings:
        ideals[reading.frequency][reading.name] = reading.ideal
    bands: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for frequency, each in ideals.items():
        for first, second in combinations(each, 2):
            if abs(each[first] - each[second]) < (within if "short" in (first, second) else within / 2):
                bands[first, second].append(frequency)
    for (first, second), band in bands.items():
        yield Message("calibration.alike", antenna=first, other_antenna=second, low=min(band), high=max(band))


def beyond_reach(
    calibration: Calibration, length: float, frequencies: Sequence[float]
) -> list[Message | None]:
    """For each frequency, why the standards do not serve there: it is outside their band, or far from any."""
    grid = np.unique([reading.frequency for reading in telling(calibration.readings)])
    nearest = grid[np.searchsorted((grid[:-1] + grid[1:]) / 2, frequencies)].tolist()
    outside = Message("calibration.outside", low=float(grid[0]), high=float(grid[-1]))
    # Half a turn of the furthest reflection away, a standard says nothing of it.
    far = Message("calibration.too_little")
    return [
        outside
        if not grid[0] * (1 - EDGE) <= frequency <= grid[-1] * (1 + EDGE)
        else far
        if turning_at(abs(frequency - near)) * (length - 0.2) > math.pi
        else None
        for frequency, near in zip(frequencies, nearest, strict=True)
    ]
