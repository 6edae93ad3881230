"""The three methods, with the program placing each reading. Each returns the name of the method it used."""

from collections.abc import Callable

from labctl.dataset import Method, Reading
from labctl.methods.probe import ROOM_ABOVE, Probe
from labctl.methods.survey import Hint, WaveEstimate, estimate_wave, survey
from labctl.reduction.formulas import width_from_vswr

LEAST_DOUBLE_MINIMUM_VSWR = 2.0


def attenuator_method(probe: Probe, hint: Hint) -> Method:
    """Note the reading at the minimum, go to the maximum, and add attenuation until the reading returns."""
    return _substitute(probe, *_at_minimum(probe, hint))


def double_minimum_method(probe: Probe, hint: Hint) -> Method:
    """Read the minimum and the two places of twice its power. A wave too shallow for that is substituted."""
    wave, minimum = _at_minimum(probe, hint)
    if wave.vswr < LEAST_DOUBLE_MINIMUM_VSWR:
        return _substitute(probe, wave, minimum)
    _read_around(probe, wave, _flanks(wave, 2))
    return "double-minimum"


def fit_method(probe: Probe, hint: Hint) -> Method:
    """Read where the pattern says most: on its flanks for the position, at its extremes for the depth."""
    wave, _ = _at_minimum(probe, hint)
    _read_around(probe, wave, sorted([*_flanks(wave, 8), *_flanks(wave, 2), 0.0]))
    for offset in (-1, 1):
        probe.read_at(wave.maximum + offset * wave.wavelength / 32, "maximum", wave.maximum_db)
    return "fit"


METHODS: dict[Method, Callable[[Probe, Hint], Method]] = {
    "attenuator": attenuator_method,
    "double-minimum": double_minimum_method,
    "fit": fit_method,
}


def _at_minimum(probe: Probe, hint: Hint) -> tuple[WaveEstimate, Reading]:
    wave = survey(probe, hint)
    expected = wave.level_db(wave.minimum)
    bench = probe.bench
    if bench.meter.by_hand:  # leave the attenuator room to add the VSWR
        bench.attenuate(
            min(bench.attenuation, bench.attenuator.maximum_db - (wave.maximum_db - expected) - 2)
        )
    deep = wave.vswr > 4 and not bench.meter.by_hand
    minimum = probe.read_at(wave.minimum, "minimum", expected, probe.reachable(ROOM_ABOVE) if deep else None)
    return estimate_wave(probe), minimum


def _substitute(probe: Probe, wave: WaveEstimate, minimum: Reading) -> Method:
    _read_around(probe, wave, _flanks(wave, 8))
    wave = estimate_wave(probe)
    same_reading = probe.reachable((minimum.level_db - 0.25, minimum.level_db + 0.25))
    probe.read_at(wave.maximum, "maximum", wave.maximum_db, same_reading)
    return "attenuator"


def _flanks(wave: WaveEstimate, power_ratio: float) -> list[float]:
    half_width = width_from_vswr(wave.vswr, wave.wavelength, power_ratio) / 2
    return [-half_width, half_width]


def _read_around(probe: Probe, wave: WaveEstimate, offsets: list[float]) -> None:
    for offset in offsets:
        position = wave.minimum + offset
        probe.read_at(position, "flank" if offset else "minimum", wave.level_db(position))
