"""A point's errors beyond the line's reflections: those of the dial, the cable, the detector and the room."""

import math

from labctl.dataset import Noted
from labctl.reduction.formulas import PER_DB
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.model.sizes import Sizes
from labctl.reduction.results import Result, Source, StandingWave, Term
from labctl.reduction.standards import standard_of

Errors = dict[Source, complex]

DRIFT = 0.05
"""How far the frequency may move while nobody touches the dial, as a share of its resetting error. An estimate."""
ANTENNA_SLOPE = 5.0
"""|dΓ/d ln f| of an antenna whose Q is about 6: what measuring it at a slightly wrong frequency costs."""
METER_RANGE_DB = 10.5
"""A VSWR meter's scale spans 10 dB, so a VSWR up to about here may have been read off it."""
BEYOND_RANGE = 0.25
"""The share of the law's error that is allowed in a higher VSWR, which is mostly taken with the attenuator."""
CONNECTION_FLEX, CONNECTION_CONTACT = 0.5e-3, 0.002
"""How much the cable's length in metres, and the contact's R/Z0, differ between two connections of ordinary parts."""
_READ = ("position", "noise", "attenuator", "flatness", "law")
_ROOM_WAVELENGTH = 1 / 3
_ORDINARY = Sizes()


def reading_errors(result: Result, care: float) -> tuple[Errors, Errors]:
    """The errors of reading that are the short's alone, and all the others. A person's are scaled by `care`."""
    short, load = result.short.effects if result.short else {}, result.load.effects if result.load else {}
    scale = 1.0 if result.load and result.load.readings else care
    own: Errors = {}
    others: Errors = {}
    for source, effect in result.effects.items():
        alone = source in short and source not in load
        (own if alone else others)[source] = effect * scale if source.term in _READ else effect
    return own, others


def short_errors(result: Result, bench: BenchModel, name: str) -> Errors:
    """What the dial, the cable and the contact did to the short's wave alone. That wave is called `name`."""
    g, sizes = result.reflection or 0j, bench.fit.sizes
    return {
        Source("frequency", name): 1j * g * _dial_turn(result, bench),
        Source("flexing", name): 1j * g * sizes.flex * _turning(result),
        Source("flexing", f"{name} contact"): g * sizes.contact,
    }


def load_errors(result: Result, bench: BenchModel, name: str) -> Errors:
    """The errors of the load's wave, which is called `name`, beyond those of reading it."""
    point, g, sizes = result.point, result.reflection or 0j, bench.fit.sizes
    turn, flexed = _dial_turn(result, bench), 1j * g * _turning(result)
    worn = min(sizes.at_load / _ORDINARY.at_load, 1.5)
    effects = {
        Source("frequency", name): -1j * g * turn,
        Source("frequency", f"{name} arc"): 2 * turn**2 * g,  # a large turn is an arc, and leaves its tangent
        Source("flexing", name): flexed * sizes.flex,
        Source("flexing", f"{name} contact"): (1 - g) ** 2 / 4 * sizes.contact,
        Source("flexing", f"{point.antenna} mounted"): flexed * CONNECTION_FLEX * worn,
        Source("flexing", f"{point.antenna} contact"): (1 + g) ** 2 / 2 * CONNECTION_CONTACT * worn,
    }
    anywhere: dict[Term, float] = {"residual": sizes.echoes}
    if not standard_of(point):
        anywhere["frequency"] = ANTENNA_SLOPE * math.hypot(sizes.dial, sizes.marks)
        # The room's echo goes as the power radiated and, by Friis's formula, as the wavelength.
        reach = min((result.wavelength or 0) / _ROOM_WAVELENGTH, 2.0)
        anywhere["room"] = bench.tolerances.room_reflection * reach * max(1 - abs(g) ** 2, 0)
    for term, size in anywhere.items():
        effects[Source(term, f"{name} real")] = size / math.sqrt(2)
        effects[Source(term, f"{name} imaginary")] = 1j * size / math.sqrt(2)
    if isinstance(point.load, Noted) and result.load:
        change = _by_law(result.load) - (_by_law(result.short) if result.short else 0.0)
        effects[Source("law", "meter")] = g * change * bench.tolerances.meter_exponent / 2
    return effects


def _turning(result: Result) -> float:
    return 4 * math.pi / (result.wavelength or math.inf)


def _dial_turn(result: Result, bench: BenchModel) -> float:
    """Radians: every half wave between the load and the probe shrinks as the frequency rises."""
    dial = bench.fit.sizes.dial * (DRIFT if result.point.same_setting else 1)
    return _turning(result) * bench.tolerances.electrical_length_m * dial


def _by_law(wave: StandingWave) -> float:
    """The change of ln ρ, were the wave's dB all too large by the same share, per unit of that share."""
    if not (wave.rho and wave.vswr_db):
        return 0.0
    share = 1.0 if wave.vswr_db <= METER_RANGE_DB else BEYOND_RANGE
    return share * wave.vswr_db * PER_DB * (1 - wave.rho**2) / (4 * wave.rho)
