"""Any observation to a standing wave."""

from dataclasses import replace

from labctl.dataset import Noted, Observation, Trace
from labctl.reduction.detector import Detector
from labctl.reduction.noted import noted_wave, width_wave
from labctl.reduction.results import Source, StandingWave
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.traces import trace_wave


def standing_wave(
    observation: Observation, wavelength: float, detector: Detector, tolerances: Tolerances, name: str
) -> StandingWave:
    """The minimum and the VSWR that an observation shows, with their errors.

    `name` tells this wave's random errors from another's. Raises InputError if there is no wave to be had.
    """
    if isinstance(observation, Trace):
        wave = trace_wave(observation, wavelength, detector, tolerances, name)
    elif isinstance(observation, Noted):
        wave = noted_wave(observation, wavelength, tolerances, name)
    else:
        wave = width_wave(observation, wavelength, tolerances, name)
    # Every half wave between the load and the probe shrinks as the frequency rises.
    resetting = tolerances.electrical_length_m * tolerances.frequency_ppm * 1e-6
    return replace(wave, effects={**wave.effects, Source("frequency", name): (resetting, 0.0)})
