"""Judging each point against the run of the shorts, its neighbours and the theory.

The limits here are judgements, for sheets and for the bench alike. `benchmarks/slips.py` measures how well they serve.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from labctl.dataset import Scale
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.formulas import (
    db_from_vswr,
    rho_from_loss,
    toward_generator,
    vswr_from_rho,
)
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.model.shorts import odd_losses
from labctl.reduction.results import Result, Slip, frequency_of
from labctl.reduction.slips.direction import turns_clockwise
from labctl.reduction.slips.expected import CurveGuide, Expected, TheoryGuide, stretched_reflections
from labctl.reduction.slips.naming import NEAR_SHORT, SHORT_LEFT_ON, name_slip
from labctl.reduction.standards import standard_of
from labctl.theory.arrays import Complexes

OUT_OF_PLACE = 13.0
"""The χ² of a point at which it is flagged: chance brings one in 650 so far."""
WORTH_ASKING = 7.0
"""The χ² at which a point is asked about just before its antenna comes off: the last chance to take it again."""
AS_LIKELY = 4.0
"""Two suspects whose removal leaves deviances this near are both named."""
LEAST_MOVE = 0.1
"""A point nearer than this to its expected Γ is left alone, however exact the bench."""
LEAST_MOVE_ALONE = 0.17
"""The least move of an antenna's only point, where no neighbour shows whether the antenna itself differs."""
LEAST_TURN = 0.12
"""A short whose phase is nearer than this to the others' line, in radians, is left alone."""
SAME_REFLECTION = 0.03
"""Two antennas nearer than this in Γ are taken for one that was left on the connector."""
MOST_MISFIT = 2.5
"""Where the other points' own χ² per number is over this, a suspect must be three times as far out of place."""
MOST_BY_THEORY = 12
"""An antenna with more points than this is judged by its own curve alone."""


def short_slips(results: Sequence[Result], bench: BenchModel, scale: Scale) -> dict[int, Slip]:
    """The results, by index, whose short stands out from the other shorts in its position or its loss."""
    slips = {}
    shorts = {
        index: (frequency_of(result), result.short.rho)
        for index, result in enumerate(results)
        if result.short and result.short.rho and result.wavelength
    }
    for index, usual in odd_losses(shorts).items() if len(shorts) >= 4 else ():
        rhos = shorts[index][1], rho_from_loss(max(usual, 1e-3))
        typed, meant = (db_from_vswr(vswr_from_rho(rho)) for rho in rhos)
        slips[index] = Slip("short", Message("slip.short_vswr", typed=typed, meant=meant))
    for index, result in enumerate(results):
        error = bench.misread(result.short) if result.short else 0.0
        if result.short and result.wavelength and abs(error) > LEAST_TURN:
            typed = result.short.minimum or 0.0
            meant = typed - toward_generator(result.point.scale or scale) * error * result.wavelength / (
                4 * math.pi
            )
            key = "slip.short_maximum" if abs(error) > math.pi - 0.25 else "slip.short_position"
            slips[index] = Slip("short", Message(key, typed=typed, meant=meant))
    return slips


def wrong_direction(
    results: Sequence[Result], bench: BenchModel, geometries: Mapping[str, Geometry], z0: float
) -> Message | None:
    """Why the scale must grow the other way, if it must: by Γ's turn, by the shorts, or by the theory."""
    clockwise = turns_clockwise(results)
    if clockwise is not None:
        return None if clockwise else Message("slip.by_turn")
    if any(result.point.scale for result in results):
        return None
    if bench.run and bench.run.length:
        against = all(each < -0.2 for each in bench.run.distances)
        return Message("slip.by_shorts") if against else None
    tables = with_theory(results, geometries, z0)
    measured = np.array([results[index].reflection or 0j for index in tables])
    theory = np.array([_as_stated(table) for table in tables.values()])
    as_given, mirrored = (float(np.linalg.norm(each - theory)) for each in (measured, measured.conj()))
    return Message("slip.by_theory") if len(tables) > 1 and as_given > 4 * mirrored + 0.2 else None


def _as_stated(table: Complexes) -> complex:
    """The theory's Γ at the antenna's stated height: the middle one of a table of stretches."""
    return complex(table[len(table) // 2])


def with_theory(
    results: Sequence[Result], geometries: Mapping[str, Geometry], z0: float
) -> dict[int, Complexes]:
    """The theory's Γ for each stretch, by the index of each result that is to be judged by theory."""
    found: dict[int, Complexes] = {}
    for antenna, indices in by_antenna(results).items():
        if antenna in geometries and len(indices) <= MOST_BY_THEORY and len(found) < 4 * MOST_BY_THEORY:
            for index in indices:
                if (table := stretched_reflections(geometries[antenna], results[index], z0)) is not None:
                    found[index] = table
    return found


def by_antenna(results: Sequence[Result]) -> dict[str, list[int]]:
    """The indices of each antenna's slotted-line points that have a Γ, in order of frequency."""
    antennas = defaultdict(list)
    for index, result in enumerate(results):
        if result.effects and result.slip is None and not standard_of(result.point):
            antennas[result.point.antenna].append(index)
    return {
        name: sorted(own, key=lambda index: frequency_of(results[index])) for name, own in antennas.items()
    }


def load_slips(
    results: Sequence[Result],
    scale: Scale,
    geometries: Mapping[str, Geometry],
    z0: float,
    limit: float = OUT_OF_PLACE,
) -> dict[int, Slip]:
    """The results, by index, whose χ² is beyond the `limit`, each with its likeliest slip."""
    results = [each.by_best for each in results]
    slips, judged, farthest = {}, [], 0.0
    for index, table in with_theory(results, geometries, z0).items():
        if abs((results[index].handout.reflection or 0) + 1) < NEAR_SHORT < abs(_as_stated(table) + 1) / 4:
            slips[index] = SHORT_LEFT_ON
        else:
            judged.append(index)
            farthest = max(farthest, abs((results[index].reflection or 0) - _as_stated(table)))
    groups: list[tuple[list[int], TheoryGuide | CurveGuide]] = []
    if farthest > 0.75 * LEAST_MOVE:  # else no point is far from where the others put it
        groups.append((judged, TheoryGuide([results[index] for index in judged], geometries, z0)))
    antennas = by_antenna(results)
    for indices in antennas.values():
        if len(indices) > 4 and not {*judged, *slips} & set(indices):
            groups.append((indices, CurveGuide([results[index] for index in indices])))
    for indices, guide in groups:
        for place, expected, rival in _out_of_place(guide, limit):
            result = results[indices[place]]
            alone = len(antennas[result.point.antenna]) == 1
            if alone and abs((result.reflection or 0) - expected.reflection) < LEAST_MOVE_ALONE:
                continue
            slip = _unchanged(result, expected, geometries, z0) or name_slip(result, expected, scale)
            if alone and slip.kind in ("position", "vswr"):
                slip = Slip(slip.kind, Message("slip.or_differs", slip=slip.message))
            elif rival is not None:
                other = results[indices[rival]].point
                slip = Slip(slip.kind, Message("slip.or_else", slip=slip.message, where=other.place), other)
            slips[indices[place]] = slip
    return slips


def _unchanged(
    result: Result, expected: Expected, geometries: Mapping[str, Geometry], z0: float
) -> Slip | None:
    """The slip of leaving on the antenna that came before, if that is what the point reads like."""
    names, name = list(geometries), result.point.antenna
    before = names[names.index(name) - 1] if name in names[1:] else None
    table = None if before is None else stretched_reflections(geometries[before], result, z0)
    if table is None:
        return None
    measured = result.reflection or 0j
    if abs(_as_stated(table) - measured) > min(SAME_REFLECTION, abs(expected.reflection - measured) / 4):
        return None
    return Slip("antenna", Message("prompt.unchanged", antenna=name, other_antenna=before))


def _out_of_place(
    guide: TheoryGuide | CurveGuide, limit: float
) -> Iterator[tuple[int, Expected, int | None]]:
    """Set the worst points aside until the rest agree. If they never do, the antenna is simply not as assumed.

    Yields each suspect's place, what was expected of it, and the place of a rival that would explain as much.
    """
    kept = np.ones(len(guide.measured), dtype=bool)
    most, rivals = max(len(kept) // 4, 1), {}
    while True:
        expected = guide.expected(kept)
        scores = np.array(
            [_score(each, complex(at)) for each, at in zip(expected, guide.measured, strict=True)]
        )
        candidates = scores * kept
        if candidates.max() < limit / 2 or (~kept).sum() >= most:
            break
        if len(kept) > 4 * MOST_BY_THEORY:  # in a long sweep, far-apart points are set aside together
            kept[candidates >= max(candidates.max(), limit) / 2] = False
            continue
        suspects = ((n, each) for n, each in enumerate(expected) if each and candidates[n] >= limit / 2)
        (best, worst), *others = sorted((each.deviance or -candidates[n], n) for n, each in suspects)
        rivals[worst] = others[0][1] if others and others[0][0] < best + AS_LIKELY else None
        kept[worst] = False
    for place, each in enumerate(expected):
        if each and not kept[place] and scores[place] > limit * (1 if each.misfit < MOST_MISFIT else 3):
            yield place, each, rivals.get(place)


def _score(expected: Expected | None, measured: complex) -> float:
    return expected.score(measured) if expected and abs(measured - expected.reflection) > LEAST_MOVE else 0.0
