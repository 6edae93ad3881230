"""The numbers behind the page's three pictures: the standing wave, the Smith chart, and |Z| against frequency."""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np

from labctl.comparison import Entry
from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Language, Message, antenna_name
from labctl.reduction.formulas import reflection_from_impedance, toward_generator
from labctl.reduction.results import MeasuredResonance, Reduction, Result, StandingWave
from labctl.rounding import Uncertain
from labctl.session.rows import SHORT
from labctl.table.cells import Contents
from labctl.theory.impedance import impedances
from labctl.units import LENGTH

Json = dict[str, Any]
_QUARTER = np.linspace(0, 1, 13) ** 2
"""Where a wave is sampled, from a minimum to the next maximum. A minimum is sharp, so it gets most of them."""
_CURVE_POINTS, _MOST_READINGS = 21, 60


def _xy(value: complex) -> list[float]:
    return [round(value.real, 4), round(value.imag, 4)]


def waves(result: Result | None, contents: Contents, with_shift: bool) -> Json | None:
    """A row's two standing waves in the table's unit, and the shift of the load's minimum along the scale."""
    if result is None or not result.wavelength:
        return None
    unit, scale = LENGTH[contents.unit], result.point.scale or contents.dataset.scale
    has_shift = with_shift and scale and result.shift is not None
    return {
        "half": result.wavelength / 2 / unit,
        "short": _wave(result.short, unit),
        "load": _wave(result.load, unit),
        "shift": toward_generator(scale) * (result.shift or 0) / unit if scale and has_shift else None,
    }


def _wave(wave: StandingWave | None, unit: float) -> Json | None:
    """A wave's minimum, and its level in dB below the maximum, at shares of the way from one to the other."""
    if wave is None or wave.minimum is None or wave.vswr is None:
        return None
    angle = _QUARTER * math.pi / 2
    levels = 10 * np.log10(np.sin(angle) ** 2 + (np.cos(angle) / min(wave.vswr, 1e4)) ** 2)
    readings = wave.readings[:: len(wave.readings) // _MOST_READINGS + 1]
    return {
        "minimum": wave.minimum / unit,
        "shape": np.column_stack([_QUARTER, levels]).round(3).tolist(),
        "readings": [[round(x / unit, 3), round(db, 2)] for x, db in readings],
    }


def construction(result: Result, entry: Entry | None) -> Json | None:
    """What a student would draw on the Smith chart: the measured VSWR's circle, the corrected one, and the turn."""
    handout = result.handout
    if handout.reflection is None:
        return None
    turn = None if handout.shift is None else 4 * math.pi * handout.shift / (handout.wavelength or math.inf)
    return {
        "point": _xy(handout.reflection),
        "measured": handout.load and handout.load.rho,
        "turn": turn,
        "share": turn and abs(turn) / 4 / math.pi,
        "theory": entry and _xy(entry.theory_reflection),
        "megahertz": (result.point.frequency or 0) / 1e6,
        "size": result.impedance and abs(result.impedance),
    }


def antennas(
    contents: Contents, reduction: Reduction | None, language: Language, withheld: Collection[str]
) -> list[Json]:
    """Each antenna's theory, and its resonance as measured, unless that is `withheld`."""
    resonances = {each.antenna: each for each in reduction.resonances} if reduction else {}
    found = []
    for name in dict.fromkeys(line.antenna for line in contents.lines if line.antenna != SHORT):
        planned = [line.planned for line in contents.lines if line.antenna == name and line.planned]
        geometry, z0 = contents.dataset.geometries.get(name), contents.dataset.z0
        theory = _theory(geometry, min(planned), max(planned), z0) if geometry and len(planned) > 1 else []
        own = resonances.get(name) if name not in withheld else None
        about = {"name": name, "title": antenna_name(name, language), "kind": geometry and geometry.kind}
        found.append(about | {"theory": theory, "sweeps": len(planned) > 2} | _resonance(own, language))
    return found


@lru_cache(maxsize=256)
def _theory(geometry: Geometry, low: float, high: float, z0: float) -> list[list[float]]:
    """The theory's curve over a band and a little beyond: megahertz, |Z|, and the two parts of Γ."""
    frequencies = np.linspace(low - 0.04 * (high - low), high + 0.04 * (high - low), _CURVE_POINTS).tolist()
    try:
        curve = impedances(geometry, frequencies).tolist()
    except InputError:
        return []
    return [
        [f / 1e6, abs(z), *_xy(reflection_from_impedance(z, z0))]
        for f, z in zip(frequencies, curve, strict=True)
    ]


def _resonance(found: MeasuredResonance | None, language: Language) -> Json:
    if found is None or found.f0 is None:
        return {"remark": found and found.remark and found.remark.fact(language)}
    f0 = Uncertain(found.f0.value / 1e6, found.f0.u and found.f0.u / 1e6)
    curve = found.curve[:: len(found.curve) // (2 * _CURVE_POINTS) + 1]
    return {
        "f0": found.f0.value / 1e6,
        "f0_text": f0.text(language),
        "q_text": found.q and Uncertain(*found.q).text(language),
        "best": _best(found, language),
        "band": found.band and [each / 1e6 for each in found.band],
        "level": found.resistance and math.sqrt(2) * found.resistance.value,
        "curve": [[round(f / 1e6, 2), round(abs(z), 2)] for f, z in curve],
        "remark": found.remark and found.remark.fact(language),
    }


def _best(found: MeasuredResonance, language: Language) -> str | None:
    """f0 and Q from the points' best estimates, in a sentence."""
    if not (found.best and (f0 := found.best.f0) and (q := found.best.q)):
        return None
    megahertz = Uncertain(f0.value / 1e6, f0.u and f0.u / 1e6)
    return Message("table.best_resonance", antenna=found.antenna, f0=megahertz, q=Uncertain(*q)).text(
        language
    )
