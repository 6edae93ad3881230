"""Any observation to a standing wave."""

from labctl.dataset import Noted, Observation, Trace
from labctl.reduction.detector import Detector
from labctl.reduction.results import StandingWave
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves.noted import noted_wave, width_wave
from labctl.reduction.waves.traces import trace_wave


def standing_wave(
    observation: Observation, wavelength: float, detector: Detector, tolerances: Tolerances, name: str
) -> StandingWave:
    """The minimum and the VSWR that an observation shows, with their errors.

    `name` tells this wave's random errors from another's. Raises InputError if there is no wave to be had.
    """
    if isinstance(observation, Trace):
        return trace_wave(observation, wavelength, detector, tolerances, name)
    if isinstance(observation, Noted):
        return noted_wave(observation, wavelength, tolerances, name)
    return width_wave(observation, wavelength, tolerances, name)
