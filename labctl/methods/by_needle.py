"""The method for a person who has the probe and the attenuator, while the program reads the meter.

The person finds a maximum and a minimum by the live needle, and types only where they are.
"""

import math

from labctl.dataset import Method
from labctl.methods.probe import IN_RANGE, Probe

WELL_ABOVE_NOISE_DB = 20.0
"""A sound card's noise scatters a reading this far above it by about 0.03 dB."""
LOWEST_TRUSTED_DB = -45.0


def needle_method(probe: Probe) -> Method:
    """Read at a maximum, at a minimum, and λ/8 either side of the minimum, for a fit of the pattern.

    The eye places the minimum of a shallow wave poorly, so the two flanks, where the pattern is steepest, place
    it. All four are read at one attenuation unless the minimum is too near the noise.
    """
    bench = probe.bench
    _read_extreme(probe, "find_maximum", "maximum", IN_RANGE)
    usual = bench.attenuation
    floor_db = -math.inf if probe.detector.floor_db is None else probe.detector.floor_db
    lowest = min(max(floor_db + WELL_ABOVE_NOISE_DB, LOWEST_TRUSTED_DB), IN_RANGE[0])
    _read_extreme(probe, "go_to_minimum", "minimum", (lowest, math.inf))
    bench.attenuate(usual)
    for side in (-1, 1):
        minimum = probe.located["rough_minimum"]  # which the person may just have corrected
        probe.read_at(minimum + side * probe.wavelength / 8, "flank", window=(lowest, math.inf))
    return "fit"


def _read_extreme(probe: Probe, task: str, record: str, window: tuple[float, float]) -> None:
    """Have the person do `task`, and read there.

    If that takes another attenuation, the needle may have been pinned or lost in the noise while they searched,
    so they search once more.
    """
    bench = probe.bench
    for _ in range(2):
        searched_at = bench.attenuation
        probe.locate(bench.carriage, task, f"rough_{record}")
        probe.read(record, window=window)
        if bench.attenuation == searched_at:
            break
