"""The class's medians, and the groups that lie far from them. Each group has one vote in every median."""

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
"""How many robust standard deviations from the median make a group far: the usual cut-off for outliers."""
_LEAST_SPREAD = {"f0": 0.004, "q": 0.03}
"""The least spread assumed, as a share of the median. By judgement: 0.4 % is 0.3 mm of an 80 mm rod."""
_LEAST_FAR_REFLECTION = 0.08
"""No group nearer than this in Γ is far. By judgement: a worn bench alone can err by about as much."""
_REACH = {True: 0.03, False: 0.0025}
"""How near two frequencies must be, as a share, to count as one: with theory, and without.

By judgement: the first is under half the step between the course's points, and the second moves Γ by about 0.01.
"""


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
    the median distance of a group from that. `members` holds one point for each group.
    """

    antenna: str
    frequency: float
    theory: complex | None
    excess: complex
    scatter: float
    members: Sequence[_Member]

    @property
    def groups(self) -> int:
        return len(self.members)

    @property
    def reflection(self) -> complex:
        return self.excess + (self.theory or 0)


def _frequency(member: _Member) -> float:
    return member.point.frequency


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


def _bands(members: Sequence[_Member], reach: float) -> Iterator[list[_Member]]:
    """Gather points about the frequencies that most groups measured, so that no one group's sweep sets them."""
    logs = np.log([each.point.frequency for each in members])
    owners = np.array([id(each.group) for each in members])
    apart = np.zeros(len(members))
    for owner in dict.fromkeys(owners.tolist()):
        own = np.r_[-np.inf, np.sort(logs[owners == owner]), np.inf]
        above = np.searchsorted(own, logs)
        apart += np.minimum(np.minimum(own[above] - logs, logs - own[above - 1]), reach)
    free = np.ones(len(members), dtype=bool)
    for centre in np.argsort(apart, kind="stable"):
        if free[centre]:
            band = np.flatnonzero(free & (np.abs(logs - logs[centre]) <= reach))
            free[band] = False
            yield [members[index] for index in band.tolist()]


def _votes(band: Sequence[_Member]) -> Iterator[_Member]:
    """One point for each group in a band: its middle one, moved onto the median of all that it has there."""
    points: defaultdict[Group, list[GroupPoint]] = defaultdict(list)
    for group, point in sorted(band, key=_frequency):
        points[group].append(point)
    for group, own in points.items():
        middle, excess = own[len(own) // 2], _middle([each.excess for each in own])
        yield _Member(group, middle._replace(reflection=excess + (middle.theory or 0)))


def class_points(groups: Sequence[Group]) -> list[ClassPoint]:
    """The class's median at each point of the experiment that several groups measured, leaving out slips."""
    members: defaultdict[tuple[str, bool], list[_Member]] = defaultdict(list)
    for group in groups:
        for point in group.points:
            if not point.slipped:
                members[point.antenna, point.theory is not None].append(_Member(group, point))
    found = []
    for (antenna, has_theory), own in members.items():
        bands = (sorted(_votes(each), key=_frequency) for each in _bands(own, _REACH[has_theory]))
        for band in sorted(bands, key=lambda each: _frequency(each[0])):
            central, excesses = band[len(band) // 2].point, [each.point.excess for each in band]
            excess = _middle(excesses)
            scatter = float(np.median(np.abs(np.subtract(excesses, excess))))
            found.append(ClassPoint(antenna, central.frequency, central.theory, excess, scatter, band))
    return [each for each in found if each.groups >= min(LEAST_GROUPS, len(groups))]


def widely_measured(points: Sequence[ClassPoint]) -> list[ClassPoint]:
    """The points that can speak for the class: each has three groups, and over half as many as any other has."""
    least = max(LEAST_GROUPS, max((each.groups for each in points), default=0) // 2 + 1)
    return [each for each in points if each.groups >= least]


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
    """The groups that are far from the class, each with a sentence for every quantity in which it is."""
    far: defaultdict[Group, list[Message]] = defaultdict(list)
    by_name = {(each.antenna, each.quantity): each for each in medians if each.groups >= LEAST_GROUPS}
    for group in groups:
        for antenna, resonance in group.resonances.items():
            for quantity in ("f0", "q"):
                median, own = by_name.get((antenna, quantity)), getattr(resonance, quantity)
                if median and own:
                    spread = max(median.spread, _LEAST_SPREAD[quantity] * median.value)
                    if abs(own.value - median.value) > FAR * spread:
                        values = {"antenna": antenna, "value": own.value, "median": median.value}
                        far[group].append(Message(f"class.far_{quantity}", **values))
    by_antenna: defaultdict[tuple[str, bool], list[ClassPoint]] = defaultdict(list)
    for each in points:
        by_antenna[each.antenna, each.theory is None].append(each)
    for (antenna, _), own_points in by_antenna.items():
        every = {group: apart[antenna] for group, apart in distances(widely_measured(own_points)).items()}
        # The median distance of a round normal scatter is 1.18 standard deviations.
        usual = float(np.median(list(every.values()) or 0)) / math.sqrt(2 * math.log(2))
        for group, distance in every.items():
            if distance > max(_LEAST_FAR_REFLECTION, (FAR + 0.5) * usual):
                far[group].append(Message("class.far_reflection", antenna=antenna, distance=distance))
    return dict(far)
