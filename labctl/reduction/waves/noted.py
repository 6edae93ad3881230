"""Standing waves that a person found and noted down, with the errors of doing so."""

import math

from labctl.dataset import Noted, Width
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import PER_DB, db_from_vswr, rho_from_vswr, vswr_from_width
from labctl.reduction.results import Source, StandingWave
from labctl.reduction.tolerances import Tolerances

METER_SHARE_DB = 0.5
"""How much of an attenuator-method VSWR is read off the meter, between two steps. By judgement."""
DOUBLE_DB = 10 * math.log10(2)
HIGHEST_VSWR = 1e6


def noted_wave(noted: Noted, wavelength: float, tolerances: Tolerances, name: str) -> StandingWave:
    """A minimum taken midway between equal readings λ/8 either side, and a VSWR by the attenuator method."""
    if noted.vswr is not None and not 1 <= noted.vswr <= HIGHEST_VSWR:
        raise InputError(Message("reduction.bad_vswr", vswr=noted.vswr))
    rho = 1.0 if noted.vswr is None else rho_from_vswr(noted.vswr)
    tilt_db = tolerances.flatness_db_per_m * wavelength / 4
    effects: dict[Source, tuple[float, float]] = {}
    if noted.minimum is not None and rho > 0:
        # The shallower the wave, the further one dB of difference between the flanks moves their midpoint.
        metres_per_db = PER_DB * (1 + rho**2) / (4 * rho) * wavelength / (4 * math.pi)
        effects |= {
            Source("position", name): (tolerances.hand_position_mm * 1e-3, 0.0),
            Source("position", "scale"): (-noted.minimum * tolerances.scale_percent / 100, 0.0),
            Source("noise", f"{name} flanks"): (math.sqrt(2) * tolerances.hand_meter_db * metres_per_db, 0.0),
            Source("flatness", "tilt"): (-tilt_db * metres_per_db, 0.0),
        }
    if noted.vswr is not None:
        rho_per_db = PER_DB * (1 - rho**2) / 4
        errors_db = {
            Source("attenuator", "slope"): -db_from_vswr(noted.vswr) * tolerances.attenuator_percent / 100,
            Source("attenuator", name): math.sqrt(2) * tolerances.attenuator_step_db,
            Source("noise", name): math.sqrt(2) * tolerances.hand_meter_db,
            Source("law", name): METER_SHARE_DB * tolerances.detector_exponent / 2,
            Source("flatness", name): tilt_db,
        }
        effects |= {source: (0.0, db * rho_per_db) for source, db in errors_db.items()}
    return StandingWave(noted.minimum, noted.vswr, effects)


def width_wave(width: Width, wavelength: float, tolerances: Tolerances, name: str) -> StandingWave:
    """The double-minimum method: the minimum is midway, and the VSWR follows from the width."""
    span = abs(width.upper - width.lower)
    if not wavelength / HIGHEST_VSWR < span < wavelength / 2:
        raise InputError(Message("reduction.bad_width", width=span, most=wavelength / 2))
    vswr = vswr_from_width(span, wavelength)
    minimum = (width.lower + width.upper) / 2
    rho_per_log = (vswr - 1) / (vswr * (vswr + 1))  # dρ / d ln(S² - 1)
    log_per_metre = -2 * math.pi / wavelength / math.tan(math.pi * span / wavelength)
    log_per_db = 2 * PER_DB
    rho_per_metre, rho_per_db = rho_per_log * log_per_metre, rho_per_log * log_per_db
    metres_per_db = log_per_db / -log_per_metre / 2  # how far one flank moves for 1 dB
    position, meter = tolerances.hand_position_mm * 1e-3, tolerances.hand_meter_db
    effects = {
        Source("position", "scale"): (-minimum * tolerances.scale_percent / 100, 0.0),
        Source("noise", f"{name} minimum"): (0.0, meter * rho_per_db),
        Source("law", "exponent"): (0.0, DOUBLE_DB * tolerances.detector_exponent / 2 * rho_per_db),
        Source("flatness", "tilt"): (-tolerances.flatness_db_per_m * span / 2 * metres_per_db, 0.0),
    }
    for side, sign in (("lower", -1), ("upper", 1)):
        for source, metres in (
            (Source("position", f"{name} {side}"), position),
            (Source("noise", f"{name} {side}"), meter * metres_per_db),
        ):
            effects[source] = (metres / 2, sign * metres * rho_per_metre)
    return StandingWave(minimum, vswr, effects)
