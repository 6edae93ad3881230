"""A slip that was made in every row: dB taken as ratios, ratios as dB, or maxima taken for minima.

No one point then stands out from the others. So the points are judged together, as they were taken and as they
would be without the slip, by their distance from the theory and by their smoothness.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from statistics import fmean

import numpy as np

from labctl.dataset import Noted
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.formulas import db_from_vswr, rho_from_vswr, vswr_from_db
from labctl.reduction.results import Result, Slip, frequency_of
from labctl.reduction.slips.find import by_antenna, with_theory
from labctl.reduction.smoothness import curve_roughness
from labctl.theory.arrays import Complexes

MARGIN = 2.5
"""How many times better the other unit must fit. The limits here were set on simulated benches, seeds 0 to 49."""
_BY_THEORY = ("near_theory", 0.12, 0.15)
_BY_SMOOTHNESS = ("smooth_curve", 0.06, 0.05)
"""Each test's name, the score that the other unit must stay under, and that which the points must now exceed."""
_SMALL = 0.05
_MOST_LEFT_OUT = 60
_FEWEST, _FEWEST_ON_A_CURVE = 3, 5
_MOST_APART = 12
"""Up to this many antennas are also judged one by one, since each may have a table of its own."""

_MEANT: dict[str, Callable[[float], float]] = {
    "decibels": lambda vswr: vswr_from_db(min(vswr, 100)),
    "ratios": db_from_vswr,
}
"""The VSWR that was meant by one that was taken, if the numbers are in truth of this kind."""

_Curves = Mapping[str, Mapping[int, complex]]
"""Γ by antenna, and by the index of its result."""


def shared_slips(
    results: Sequence[Result], geometries: Mapping[str, Geometry], z0: float
) -> tuple[dict[int, Slip], list[Message]]:
    """The results, by index, whose antenna has one slip in all its noted readings; and what to say of them all."""
    curves: dict[str, dict[int, complex]] = {}
    for name, own in by_antenna(results).items():
        for index in own:
            if isinstance(results[index].point.load, Noted):
                curves.setdefault(name, {})[index] = (results[index].best or results[index]).reflection or 0j
    theory = with_theory(results, geometries, z0)
    if found := _verdict(results, curves, theory):
        slip, said = found
        return {index: slip for curve in curves.values() for index in curve}, [said]
    slips: dict[int, Slip] = {}
    warnings = []
    for name, curve in curves.items() if 1 < len(curves) <= _MOST_APART else ():
        if found := _verdict(results, {name: curve}, theory):
            slip, said = found
            slips |= dict.fromkeys(curve, slip)
            warnings.append(Message("reduction.of_antenna", antenna=name, remark=said))
    return slips, warnings


def _verdict(
    results: Sequence[Result], taken: _Curves, theory: Mapping[int, Complexes]
) -> tuple[Slip, Message] | None:
    """Each row's slip and the warning, if these points share a slip: by the theory, else by smoothness."""
    by_theory = sum(index in theory for curve in taken.values() for index in curve) >= _FEWEST
    if not by_theory and all(len(curve) < _FEWEST_ON_A_CURVE for curve in taken.values()):
        return None
    why, good, bad = _BY_THEORY if by_theory else _BY_SMOOTHNESS

    def score(curves: _Curves) -> float | None:
        return _from_theory(curves, theory) if by_theory else _roughness(results, curves)

    if (now := score(taken)) is None or now < bad:
        return None
    trials = [
        (kind, _mended(results, taken, _MEANT[kind], too)) for kind, too in product(_MEANT, (False, True))
    ]
    if by_theory:  # a quarter wave turns Γ by half a turn, and leaves its curve as smooth
        trials.append(
            ("maxima", {name: {n: -each for n, each in own.items()} for name, own in taken.items()})
        )
    for kind, mended in trials:
        if mended and (then := score(mended) or 0) < min(good, now / MARGIN):
            if any((score(rest) or now) < max(bad, 1.5 * then) for rest in _less_one(taken)):
                return None
            said = Message(f"slip.all_{kind}", why=Message(f"slip.{why}"))
            return Slip("maximum" if kind == "maxima" else "decibels", Message(f"slip.one_of_{kind}")), said
    return None


def _less_one(curves: _Curves) -> Iterator[_Curves]:
    """The curves without each point in turn, if they are few enough for one slip to be all that is wrong."""
    indices = [index for curve in curves.values() for index in curve]
    for out in indices if len(indices) <= _MOST_LEFT_OUT else ():
        yield {name: {n: each for n, each in curve.items() if n != out} for name, curve in curves.items()}


def _mended(
    results: Sequence[Result], taken: _Curves, meant: Callable[[float], float], shorts_too: bool
) -> _Curves | None:
    """The curves with the loads' VSWRs, or the shorts' too, in the other unit. None if one is then under 1."""
    mended: dict[str, dict[int, complex]] = {name: dict(curve) for name, curve in taken.items()}
    for curve in mended.values():
        for index in curve:
            for wave, power in ((results[index].load, 1), (results[index].short, -1))[: 1 + shorts_too]:
                if wave and wave.vswr and wave.rho:
                    if (vswr := meant(wave.vswr)) <= 1:
                        return None
                    curve[index] *= (rho_from_vswr(vswr) / wave.rho) ** power
    return mended


def _from_theory(curves: _Curves, theory: Mapping[int, Complexes]) -> float:
    """The rms distance in Γ from the theory, each antenna stretched to the height that suits it best."""
    squares, count = 0.0, 0
    for curve in curves.values():
        if own := [index for index in curve if index in theory]:
            apart = np.array([theory[index] for index in own]).T - [curve[index] for index in own]
            squares, count = squares + min((np.abs(apart) ** 2).sum(axis=1).tolist()), count + len(own)
    return math.sqrt(squares / count)


def _roughness(results: Sequence[Result], curves: _Curves) -> float | None:
    """The curves' roughness over their rms |Γ|, so that no unit wins merely by making every Γ smaller."""
    roughness = curve_roughness(
        {frequency_of(results[index]): each for index, each in curve.items()} for curve in curves.values()
    )
    sizes = [abs(each) ** 2 for curve in curves.values() for each in curve.values()]
    return roughness and roughness / max(math.sqrt(fmean(sizes)), _SMALL)
