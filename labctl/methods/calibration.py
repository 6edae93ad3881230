"""Getting to know the detector: its noise floor, and its law against the attenuator."""

from dataclasses import replace

from labctl.errors import BenchError
from labctl.language import Message
from labctl.methods.probe import IN_RANGE, Probe
from labctl.methods.stub import peak_stub
from labctl.methods.survey import Hint, survey
from labctl.session.history import noise_floor

STEPS_DB = (2.0, 4.0, 7.0, 10.0, 13.0, 16.0)
HAND_STEPS_DB = (10.0, 20.0, 30.0)


def go_to_maximum(probe: Probe) -> None:
    """Read the noise with RF off, then switch it on, peak the stub, and leave the probe at a maximum."""
    bench = probe.bench
    bench.set_output(False)
    noise = [probe.read_unranged("noise") for _ in range(1 if bench.meter.by_hand else 3)]
    if not (quiet := tuple(reading for reading in noise if reading is not None)):
        raise BenchError(Message("bench.overloaded_idle"))
    probe.detector = replace(probe.detector, floor_db=noise_floor(quiet))
    bench.set_output(True)
    peak_stub(probe, None)
    if bench.by_hand:
        probe.locate(bench.carriage, "find_maximum", "rough_maximum")
        bench.confirm_attenuation()
    else:
        probe.move(survey(probe, Hint()).maximum)


def calibrate(probe: Probe) -> None:
    """Read one RF level through several attenuator settings, from near full scale downward."""
    bench = probe.bench
    go_to_maximum(probe)
    top = IN_RANGE[1]
    probe.read(
        "calibration", window=None if bench.meter.by_hand else (top - 1 - bench.attenuator.step_db, top)
    )
    start = bench.attenuation
    steps = HAND_STEPS_DB if bench.meter.by_hand or bench.attenuator.step_db > 3 else STEPS_DB
    for setting in sorted({bench.nearest_attenuation(start + step) for step in steps} - {start}):
        bench.attenuate(setting)
        probe.read_unranged("calibration")
    bench.attenuate(start)
