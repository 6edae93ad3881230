"""A load's standing wave and its short's, to an impedance."""

import cmath
import math
from collections import defaultdict

from labctl.dataset import Reflection, Scale
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction import formulas
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.results import Result, Source, StandingWave, frequency_of
from labctl.reduction.standards import turning_at
from labctl.reduction.uncertainty import COVERAGE_FACTOR, propagate, radial_u

MATCHED_VSWR = 1.1
"""Up to here a load may have no minimum to find. By judgement."""
LEAST_SHORT_VSWR = 4.0
"""A short below this has 2.2 dB of loss in front of it, or is no short. By judgement."""
MOST_EXCESS = 0.1
"""How far |Γ| may exceed 1 and still say something of the load. By judgement."""
MOST_MOVED = 0.05
"""The error of Γ beyond which a short taken at another frequency is too far off to serve. By judgement."""


def with_reflection(
    result: Result, scale: Scale, cable_loss_db: float | None, bench: BenchModel, names: tuple[str, str]
) -> Result:
    """Give a result that has its standing waves its Γ: |Γ| = ρ(load)/ρ(short), turned by the shift.

    `names` tell the errors of this short, and of this load, from those of other waves.
    """
    tolerances = bench.tolerances
    load, wavelength = result.load, result.wavelength
    short = result.short or StandingWave(None, None)
    if load is None or load.vswr is None or load.rho is None or wavelength is None:
        raise InputError(Message("reduction.no_load"))
    flags = list(result.flags)
    effects: defaultdict[Source, complex] = defaultdict(complex)

    transmission = formulas.rho_from_loss(cable_loss_db or 0) if short.rho is None else short.rho
    if transmission <= 0:
        raise InputError(Message("reduction.short_like_load", vswr=1))
    if short.vswr is not None and short.vswr < LEAST_SHORT_VSWR:
        flags.append(Message("reduction.short_like_load", vswr=short.vswr))
    magnitude = load.rho / transmission

    shift = None
    if load.minimum is not None and short.minimum is not None and magnitude > 0:
        sign = formulas.toward_generator(scale)
        moved = bench.short_moved(result.point)
        shift = formulas.fold(sign * (load.minimum - short.minimum) - moved.value, wavelength)
        turn = formulas.reflection_from_shift(1, shift, wavelength)
        reflection = magnitude * turn
        per_metre = 4j * math.pi / wavelength * sign * reflection
        for source, (minimum, rho) in load.effects.items():
            effects[source] += per_metre * minimum + turn * rho / transmission
        for source, (minimum, rho) in short.effects.items():
            effects[source] -= per_metre * minimum + reflection * rho / transmission
        if moved.u:
            effects[Source("frequency", f"{names[1]} moved")] = per_metre * moved.u
            if abs(per_metre * moved.u) > MOST_MOVED:
                flags.append(Message("reduction.short_elsewhere", frequency=result.point.short_frequency))
    elif load.vswr <= MATCHED_VSWR:
        # With no phase, Γ lies anywhere on a small circle about 0.
        reflection = 0j
        radius = math.hypot(load.rho, *(rho for _, rho in load.effects.values())) / transmission
        for part in (1, 1j):
            effects[Source("phase", f"{names[1]} {part}")] = part * radius / math.sqrt(2)
        flags.append(Message("reduction.matched"))
    else:
        raise InputError(Message("reduction.no_minimum" if load.minimum is None else "reduction.no_short"))

    if short.rho is None and cable_loss_db:
        loss = formulas.PER_DB * cable_loss_db * tolerances.cable_loss_percent / 100
        effects[Source("loss", "cable")] = reflection * loss
    elif cable_loss_db is None and (bound := getattr(result.point.short, "vswr_above", None)):
        # The loss lies evenly between none, which was taken, and the bound's.
        effects[Source("loss", "cable")] = reflection * (1 / formulas.rho_from_vswr(bound) - 1) / math.sqrt(3)

    corrected = short.rho is not None or cable_loss_db is not None
    return result.but(
        shift=shift,
        loss_db=formulas.loss_from_rho(transmission) if corrected else None,
        reflection=reflection,
        effects=dict(effects),
        flags=tuple(flags),
    )


def at_base(result: Result, offset: float, u: float) -> Result:
    """The result moved along `offset` ± `u` metres of air line, from the short's plane to the antenna's base."""
    turning = turning_at(frequency_of(result))
    turn = cmath.exp(1j * turning * offset)
    reflection = turn * (result.reflection or 0j)
    effects = {source: turn * effect for source, effect in result.effects.items()}
    if effects:
        effects[Source("offset", "length")] = 1j * turning * u * reflection
    return result.but(reflection=reflection, effects=effects)


def with_impedance(result: Result, z0: float) -> Result:
    """Give a result that has its Γ its impedance and uncertainty; where |Γ| is 1 or more, a bound."""
    if (reflection := result.reflection) is None:
        return result
    if isinstance(result.point.load, Reflection):
        return _from_analyser(result, reflection, z0)
    if abs(reflection) >= 1:
        return _bounded(result, reflection, radial_u(reflection, result.effects), z0)
    magnitude = abs(reflection)
    if not magnitude and result.load and result.load.rho:  # a matched load has no phase, but it has a VSWR
        magnitude = min(result.load.rho * 10 ** ((result.loss_db or 0) / 10), 0.999)
    return result.but(
        vswr_corrected=formulas.vswr_from_rho(magnitude),
        impedance=formulas.impedance_from_reflection(reflection, z0),
        uncertainty=propagate(reflection, result.effects, z0),
    )


def _from_analyser(result: Result, reflection: complex, z0: float) -> Result:
    """A network analyser's point. Its uncertainty is not in the file, and none is made up."""
    if abs(reflection) >= 1:
        flag = Message("reduction.above_one", magnitude=abs(reflection))
        return result.but(
            reflection=reflection, reactance=_reactance(reflection, z0), flags=(*result.flags, flag)
        )
    vswr = formulas.vswr_from_rho(abs(reflection))
    return result.but(
        load=StandingWave(None, vswr),
        reflection=reflection,
        vswr_corrected=vswr,
        impedance=formulas.impedance_from_reflection(reflection, z0),
    )


def _reactance(reflection: complex, z0: float) -> float | None:
    """X of the lossless load with this phase."""
    turn = reflection / abs(reflection)
    if abs(reflection) > 1 + MOST_EXCESS or abs(1 - turn) < 1e-9:
        return None
    return formulas.impedance_from_reflection(turn, z0).imag


def _bounded(result: Result, reflection: complex, u: float, z0: float) -> Result:
    """Give a bound on R for a load that read at or above its short. The excess over 1 widens the bound."""
    excess = abs(reflection) - 1
    reactance = _reactance(reflection, z0)
    if reactance is None:
        return result.but(
            flags=(*result.flags, Message("reduction.far_above_short", magnitude=abs(reflection)))
        )
    least = max(0.0, 1 - max(COVERAGE_FACTOR * u, excess))
    r_below = formulas.impedance_from_reflection(least * reflection / abs(reflection), z0).real
    flag = Message("reduction.above_short", magnitude=abs(reflection), r_below=r_below)
    return result.but(reactance=reactance, r_below=r_below, flags=(*result.flags, flag))
