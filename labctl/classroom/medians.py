"""The class's medians, and the groups that lie far from them. Medians let no one group move the class."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from labctl.classroom.groups import Group, GroupPoint
from labctl.language import Message

LEAST_GROUPS = 3
"""With fewer, a median cannot say who is the odd one."""
FAR = 3.5
"""Robust standard deviations from the median."""
_LEAST_SPREAD = {"f0": 0.004, "q": 0.03}
"""As a share of the median: what rods and benches differ by anyway, however alike this class happens to be."""
_LEAST_FAR_REFLECTION = 0.08
_BANDS = {True: (0.02, 0.08), False: (0.002, 0.005)}
"""The widest gap and span, as shares of the frequency, of points that count as one: with theory, and without."""


@dataclass(frozen=True)
class ClassMedian:
    """One antenna's f0 or Q over `groups` groups. `spread` is 1.48 times the median absolute deviation."""

    antenna: str
    quantity: Literal["f0", "q"]
    groups: int
    value: float
    spread: float


class _Member(NamedTuple):
    group: Group
    point: GroupPoint


@dataclass(frozen=True)
class ClassPoint:
    """What the groups found for one antenna at about one frequency.

    `excess` is the median of their Γ less the `theory`, or of Γ itself where there is no theory. `scatter` is
    the median distance of a group from that.
    """

    antenna: str
    frequency: float
    theory: complex | None
    excess: complex
    scatter: float
    members: Sequence[_Member]

    @property
    def groups(self) -> int:
        return len({each.group for each in self.members})

    @property
    def reflection(self) -> complex:
        return self.excess + (self.theory or 0)


def _middle(values: Sequence[complex]) -> complex:
    return complex(np.median(np.real(values)), np.median(np.imag(values)))


def _robust(values: Sequence[float]) -> tuple[float, float]:
    median = float(np.median(values))
    return median, 1.4826 * float(np.median(np.abs(np.subtract(values, median))))


def class_medians(groups: Sequence[Group]) -> list[ClassMedian]:
    found: defaultdict[tuple[str, Literal["f0", "q"]], list[float]] = defaultdict(list)
    for group in groups:
        for antenna, resonance in group.resonances.items():
            for quantity in ("f0", "q"):
                if estimate := getattr(resonance, quantity):
                    found[antenna, quantity].append(estimate.value)
    return [ClassMedian(*key, len(values), *_robust(values)) for key, values in found.items()]


def _bands(members: list[_Member], gap: float, span: float) -> Iterator[list[_Member]]:
    band: list[_Member] = []
    for each in sorted(members, key=lambda member: member.point.frequency):
        f = each.point.frequency
        if band and (f > band[-1].point.frequency * (1 + gap) or f > band[0].point.frequency * (1 + span)):
            yield band
            band = []
        band.append(each)
    yield band


def class_points(groups: Sequence[Group]) -> list[ClassPoint]:
    """The class's median at each point of the experiment that several groups measured, leaving out slips."""
    members: defaultdict[tuple[str, bool], list[_Member]] = defaultdict(list)
    for group in groups:
        for point in group.points:
            if not point.slipped:
                members[point.antenna, point.theory is not None].append(_Member(group, point))
    found = []
    for (antenna, has_theory), own in members.items():
        for band in _bands(own, *_BANDS[has_theory]):
            central, excesses = band[len(band) // 2].point, [each.point.excess for each in band]
            excess = _middle(excesses)
            scatter = float(np.median(np.abs(np.subtract(excesses, excess))))
            found.append(ClassPoint(antenna, central.frequency, central.theory, excess, scatter, band))
    return [each for each in found if each.groups >= min(LEAST_GROUPS, len(groups))]


def distances(points: Sequence[ClassPoint]) -> dict[Group, dict[str, float]]:
    """How far in Γ each group's antennas lie from the class: the median over each antenna's points."""
    found: defaultdict[Group, defaultdict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for each in points:
        for group, point in each.members:
            found[group][each.antenna].append(abs(point.excess - each.excess))
    return {
        group: {name: float(np.median(own)) for name, own in apart.items()} for group, apart in found.items()
    }


def far_groups(
    groups: Sequence[Group], medians: Sequence[ClassMedian], points: Sequence[ClassPoint]
) -> dict[Group, list[Message]]:
    """For each group that is far from the class, in what."""
    far: defaultdict[Group, list[Message]] = defaultdict(list)
    by_name = {(each.antenna, each.quantity): each for each in medians if each.groups >= LEAST_GROUPS}
    for group in groups:
        for antenna, resonance in group.resonances.items():
            for quantity in ("f0", "q"):
                median, own = by_name.get((antenna, quantity)), getattr(resonance, quantity)
                if median and own:
                    spread = max(median.spread, _LEAST_SPREAD[quantity] * median.value)
                    if abs(own.value - median.value) > FAR * spread:
                        far[group].append(
                            Message(
                                f"class.far_{quantity}", antenna=antenna, value=own.value, median=median.value
                            )
                        )
    apart = distances([each for each in points if each.groups >= LEAST_GROUPS])
    by_antenna: defaultdict[str, dict[Group, float]] = defaultdict(dict)
    for group, own_distances in apart.items():
        for antenna, distance in own_distances.items():
            by_antenna[antenna][group] = distance
    for antenna, every in by_antenna.items():
        # The median distance of a round normal scatter is 1.18 standard deviations.
        usual = float(np.median(list(every.values()))) / math.sqrt(2 * math.log(2))
        for group, distance in every.items():
            if distance > max(_LEAST_FAR_REFLECTION, (FAR + 0.5) * usual):
                far[group].append(Message("class.far_reflection", antenna=antenna, distance=distance))
    return dict(far)
