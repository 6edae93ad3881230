"""What the groups have in common, which points to the bench or the teaching and not to any one of them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labctl.classroom.groups import Z0, Group
from labctl.classroom.medians import LEAST_GROUPS, ClassPoint, distances, widely_measured
from labctl.comparison import Cause, compare
from labctl.language import Message
from labctl.reduction.formulas import impedance_from_reflection, reflection_from_impedance
from labctl.reduction.results import Reduction

_LEAST_SHARED = 0.01
"""The least difference in Γ that is called shared. The theory itself is good to about this."""


@dataclass(frozen=True)
class SharedDifference:
    """The class's median less the theory: its `size` and the groups' `scatter` about it, both rms in Γ.

    It is `real` if the scatter cannot account for it. `causes` are those of the usual ones that it calls for.
    """

    size: float
    scatter: float
    real: bool
    causes: Sequence[Cause]
    findings: Sequence[Message]


def _rms(values: Sequence[float]) -> float:
    return math.hypot(*values) / math.sqrt(len(values))


def _median_reduction(points: Sequence[ClassPoint]) -> Reduction:
    """The most typical group's reduction, with each result moved onto the class's median."""
    apart = distances(points)
    typical = min(apart, key=lambda group: (-len(apart[group]), sum(apart[group].values())))
    reduction, results = typical.reduction, []
    for each in points:
        for point in (point for group, point in each.members if group is typical):
            result, z = (
                reduction.results[point.index_in_group],
                impedance_from_reflection((point.theory or 0) + each.excess, Z0),
            )
            gamma = reflection_from_impedance(z, result.point.z0 or reduction.dataset.z0)
            known = result.uncertainty and replace(result.uncertainty, reflection=gamma)
            results.append(replace(result, impedance=z, reflection=gamma, uncertainty=known, best=None))
    return replace(reduction, results=tuple(results))


def shared_difference(points: Sequence[ClassPoint]) -> SharedDifference | None:
    """How the class as a whole differs from theory. None unless several groups gave dimensions and share points."""
    compared = widely_measured([each for each in points if each.theory is not None])
    if not compared:
        return None
    size, scatter = _rms([abs(each.excess) for each in compared]), _rms([each.scatter for each in compared])
    by_chance = _rms([1.5 * each.scatter / math.sqrt(each.groups) for each in compared])
    if size < max(_LEAST_SHARED, 2.5 * by_chance):
        return SharedDifference(size, scatter, False, (), ())
    comparison = compare(_median_reduction(compared))
    causes = [each for each in (comparison.fit.causes if comparison.fit else ()) if each.verdict != "absent"]
    named = [
        each
        for each in comparison.findings
        if each.key.startswith(("comparison.found", "comparison.possible"))
    ]
    return SharedDifference(size, scatter, True, causes, named)


def in_common(groups: Sequence[Group], difference: SharedDifference | None) -> Iterator[Message]:
    """What the groups share, in words."""
    if difference is None:
        yield Message("class.nothing_to_share", least=LEAST_GROUPS)
    elif not difference.real:
        yield Message("class.none_shared", size=difference.size, scatter=difference.scatter)
    else:
        yield Message("class.shared", size=difference.size, scatter=difference.scatter)
        yield from difference.findings or [Message("class.no_usual_cause")]
        geometries = [each for group in groups for each in group.reduction.dataset.geometries.values()]
        explained = any(each.explains > 0.9 for each in difference.causes)
        if not explained and not any(each.plane or each.kind == "dipole" for each in geometries):
            yield Message("class.no_plate")
    verdicts = Counter(group.arithmetic.verdict for group in groups if group.arithmetic)
    for verdict, count in verdicts.most_common():
        if verdict not in ("right", "other") and count >= max(2, verdicts.total() / 4):
            mistake = Message(f"arithmetic.mistake_{verdict}")
            yield Message("class.common_mistake", count=count, total=verdicts.total(), mistake=mistake)
