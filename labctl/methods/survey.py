"""A first look at a standing wave: four readings, and the known wavelength."""

import math
from dataclasses import dataclass

from labctl.errors import BenchError
from labctl.language import Message
from labctl.methods.probe import Probe
from labctl.reduction.waves.traces import fit_readings
from labctl.session.history import WAVE_READINGS

NO_SIGNAL_DB = -70.0
STEEPEST_GUESS = 100.0


@dataclass(frozen=True)
class Hint:
    """What earlier waves suggest: where to work, and how strong the maximum will be."""

    near: float | None = None
    maximum_db: float | None = None


@dataclass(frozen=True)
class WaveEstimate:
    """The wave as known so far. `maximum_db` is the meter's level plus the attenuation."""

    minimum: float
    vswr: float
    maximum_db: float
    wavelength: float

    @property
    def maximum(self) -> float:
        return self.minimum + self.wavelength / 4

    def level_db(self, position: float) -> float:
        sine = math.sin(2 * math.pi * (position - self.minimum) / self.wavelength)
        return self.maximum_db + 10 * math.log10(sine**2 + (1 - sine**2) / self.vswr**2)


def survey(probe: Probe, hint: Hint) -> WaveEstimate:
    """Read at four places λ/8 apart, which is a whole period of the pattern."""
    low, high = probe.bench.carriage.travel
    eighth = probe.wavelength / 8
    near = probe.position if hint.near is None else hint.near
    start = min(max(near - 1.5 * eighth, low), high - 3 * eighth)
    readings = [
        probe.read_at(start + index * eighth, "survey", None if index else hint.maximum_db)
        for index in range(4)
    ]
    if all(probe.detector.in_noise(each.level_db) or each.level_db < NO_SIGNAL_DB for each in readings):
        probe.bench.check_sound()
        reason = Message("bench.no_signal", frequency=probe.frequency, attenuation=probe.bench.attenuation)
        raise BenchError(probe.bench.lost_signal(reason))
    return estimate_wave(probe)


def estimate_wave(probe: Probe) -> WaveEstimate:
    """The wave that the readings so far fit, at its nearest minimum with room for the flanks and a maximum."""
    readings = [reading for reading in probe.readings if reading.purpose in WAVE_READINGS]
    strongest = max(readings, key=probe.rf_db)
    pattern = fit_readings(readings, probe.wavelength, probe.detector, probe.tolerances)
    if pattern is None:  # the checks will refuse this wave, once it has all its readings
        return WaveEstimate(
            min(readings, key=probe.rf_db).position, 2.0, probe.rf_db(strongest), probe.wavelength
        )
    low, high = probe.bench.carriage.travel
    half = probe.wavelength / 2
    first = math.ceil((low - pattern.minimum) / half)
    minima = [pattern.minimum + half * n for n in range(first, first + math.ceil((high - low) / half))]
    minimum = min(
        minima,
        key=lambda x: (x > high, not low + half / 4 <= x <= high - 0.6 * half, abs(x - probe.position)),
    )
    below = float(pattern.relative_db[readings.index(strongest)])
    return WaveEstimate(
        minimum, min(pattern.vswr, STEEPEST_GUESS), probe.rf_db(strongest) - below, probe.wavelength
    )
