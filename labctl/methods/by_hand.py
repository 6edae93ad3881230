"""The three methods for a person who has the probe and the attenuator: as few entries as the table needs."""

from collections.abc import Callable

from drivers.operator import Question
from labctl.dataset import Method
from labctl.methods.probe import Probe
from labctl.session.entries import HIGHEST_VSWR_DB


def attenuator_method(probe: Probe) -> Method:
    probe.locate(probe.bench.carriage, "find_minimum", "noted_minimum")
    probe.ask(Question("read_vswr", unit="dB", low=0, high=HIGHEST_VSWR_DB), "noted_vswr_db")
    return "attenuator"


def double_minimum_method(probe: Probe) -> Method:
    if not probe.operator.ask(Question("wave_is_deep", unit="yes/no")):
        return attenuator_method(probe)
    probe.locate(probe.bench.carriage, "find_lower", "lower")
    probe.locate(probe.bench.carriage, "find_upper", "upper")
    return "double-minimum"


def fit_method(probe: Probe) -> Method:
    """The minimum by eye, then readings there, λ/8 either side of it, and at the maximum."""
    probe.locate(probe.bench.carriage, "go_to_minimum", "rough_minimum")
    probe.read_minimum()
    for eighths, record in ((-1, "flank"), (1, "flank"), (2, "maximum")):
        probe.read_at(probe.located["rough_minimum"] + eighths * probe.wavelength / 8, record)
    return "fit"


METHODS: dict[Method, Callable[[Probe], Method]] = {
    "attenuator": attenuator_method,
    "double-minimum": double_minimum_method,
    "fit": fit_method,
}
