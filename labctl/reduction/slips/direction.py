"""The scale's direction, from the way in which Γ turns with frequency.

The wrong direction conjugates every impedance, and nothing else looks amiss. But a passive load's Γ curves
clockwise as the frequency rises, wherever its path lies on the chart. The limits here are judgements.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from labctl.reduction.effects import changes_of
from labctl.reduction.results import Result, Source
from labctl.reduction.standards import standard_of

SURE = 4.0
"""Standard deviations by which the turn must stand clear of its uncertainty."""
_WEIGHTS = dict.fromkeys(("residual", "frequency", "flexing", "room", "law"), 0.5)
"""The bench's own errors are sized with a margin, so the turn need stand clear of half as many of them."""
LONGEST_STEP = 1.2
"""Between points further apart than this on the chart, the path may have gone round either way."""
SHORTEST_STEP = 0.1
"""Errors of reading make a fine sweep zigzag. Where that hides its turn, points nearer than this are passed over."""
_LONG_SWEEP = 12


def turns_clockwise(results: Iterable[Result]) -> bool | None:
    """Whether Γ turns clockwise with frequency, as a passive load's does.

    None where no antenna has three points that show a clear turn, or where antennas disagree.
    """
    paths: defaultdict[str, dict[float, Result]] = defaultdict(dict)
    for result in results:
        if result.shift is not None and result.wavelength and not standard_of(result.point):
            paths[result.point.antenna][result.wavelength] = result
    verdicts = set()
    for path in paths.values():
        rising = [path[key] for key in sorted(path, reverse=True)]
        verdict = _verdict(rising)
        verdicts.add(_verdict(_spaced(rising)) if verdict is None and len(rising) > _LONG_SWEEP else verdict)
    verdicts.discard(None)
    return verdicts.pop() if len(verdicts) == 1 else None


def _spaced(path: list[Result]) -> list[Result]:
    """A long path's points, a clear step apart. Taking every n-th could turn a path of many loops backward."""
    kept = path[:1]
    for result in path[1:]:
        if abs((result.reflection or 0) - (kept[-1].reflection or 0)) >= SHORTEST_STEP:
            kept.append(result)
    return kept


def _verdict(path: list[Result]) -> bool | None:
    """Whether one path turns clockwise, by the sign of the area between it and its chord; None if unclear."""
    points = [result.reflection or 0j for result in path]
    if len(points) < 3 or max(abs(second - first) for first, second in pairwise(points)) > LONGEST_STEP:
        return None
    centre, before, after = sum(points) / len(points), points[-1:] + points[:-1], points[1:] + points[:1]
    slices = [
        ((here - centre).conjugate() * (then - centre)).imag / 2
        for here, then in zip(points, after, strict=True)
    ]
    area, chords = sum(slices), np.subtract(after, before).conj() / 2
    if abs(area) <= 0.7 * sum(map(abs, slices)):
        return None
    # Errors that were all in step would give the largest uncertainty. Most turns stand clear even of that.
    if abs(area) <= SURE * np.abs(chords) @ [np.linalg.norm(changes_of(each.effects)) for each in path]:
        changes: defaultdict[Source, float] = defaultdict(float)
        for result, chord in zip(path, chords.tolist(), strict=True):
            for source, effect in result.effects.items():
                changes[source] += _WEIGHTS.get(source.term, 1.0) * (effect * chord).imag
        if abs(area) <= SURE * math.hypot(*changes.values()):
            return None
    return area < 0
