"""Item 2.3: a two-rod antenna against the measured lone monopole."""

import math
from collections.abc import Sequence

import numpy as np

from labctl.comparison.pairs import Pair, predicted
from labctl.comparison.results import Change
from labctl.errors import InputError
from labctl.geometry import TWO_RODS, Geometry
from labctl.reduction.results import Reduction
from labctl.theory.impedance import Model


def change_from_lone(pair: Pair, pairs: Sequence[Pair], reduction: Reduction, model: Model) -> Change | None:
    """What the second rod changed, against the measured lone monopole.

    None unless a monopole of the same size was measured at this frequency, or on both sides of it.
    """
    measured = pair.result.impedance
    if pair.geometry.kind not in TWO_RODS or measured is None:
        return None
    for antenna, geometry in reduction.dataset.geometries.items():
        if not _is_lone_rod(geometry, pair.geometry):
            continue
        direct = [
            each.result.impedance
            for each in pairs
            if each.result.point.antenna == antenna
            and each.result.impedance is not None
            and each.result.slip is None
            and math.isclose(each.frequency, pair.frequency, rel_tol=1e-5)
        ]
        lone = sum(direct) / len(direct) if direct else _on_curve(reduction, antenna, pair.frequency)
        if lone is None:
            continue
        try:
            theory = complex(predicted(geometry, (pair.frequency,), model).impedance[0])
        except InputError:
            continue
        return Change(antenna, lone, not direct, measured - lone, pair.theory - theory)
    return None


def _is_lone_rod(candidate: Geometry, pair: Geometry) -> bool:
    """Whether `candidate` is a lone monopole of the pair's size, as nearly as a calliper repeats."""
    return (
        candidate.kind == "monopole"
        and math.isclose(candidate.height, pair.height, rel_tol=0.005)
        and math.isclose(candidate.diameter, pair.diameter, rel_tol=0.05)
    )


def _on_curve(reduction: Reduction, antenna: str, frequency: float) -> complex | None:
    curve = next((each.curve for each in reduction.resonances if each.antenna == antenna), ())
    if not curve or not curve[0][0] <= frequency <= curve[-1][0]:
        return None
    frequencies, impedances = zip(*curve, strict=True)
    return complex(np.interp(frequency, frequencies, impedances))
