"""`labctl check`: each instrument on its own, then the whole chain."""

from collections.abc import Iterator
from dataclasses import dataclass

from drivers.operator import Question
from drivers.registry import ROLES
from drivers.roles import InstrumentError
from labctl.bench.instruments import Bench
from labctl.dataset import Trace
from labctl.errors import BenchError, InputError
from labctl.methods import automatic
from labctl.methods.calibration import go_to_maximum
from labctl.methods.probe import Probe
from labctl.methods.survey import Hint
from labctl.reduction.detector import CLEAR_OF_NOISE_DB, calibrated_detector
from labctl.reduction.impedance import LEAST_SHORT_VSWR
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.runner.prompter import Prompter
from labctl.runner.run import RunEnvironment, guarded
from labctl.session.history import WAVE_READINGS, History

STEP_DB = 10.0
STEP_TOLERANCE_DB = 0.5
DEEPEST_SHORT_DB = 35.0


@dataclass(frozen=True)
class Finding:
    subject: str
    passed: bool
    text: str


def check_bench(environment: RunEnvironment, frequency: float) -> list[Finding]:
    """Try each instrument, then the whole chain if all answer. Only the bench file's addresses are contacted."""
    bench = environment.bench()
    bench.check_limits([frequency])
    findings = []
    with guarded(bench, environment.prompter):
        for role in ROLES:
            try:
                findings.append(Finding(role, True, bench.connect(role)))
            except InstrumentError as error:
                findings.append(Finding(role, False, str(error)))
        if all(finding.passed for finding in findings):
            try:
                for finding in _chain(bench, environment.prompter, frequency):
                    findings.append(finding)
            except (BenchError, InstrumentError) as error:
                findings.append(Finding("signal", False, str(error)))
    return findings


def _chain(bench: Bench, prompter: Prompter, frequency: float) -> Iterator[Finding]:
    bench.start()
    prompter.ask(Question("mount_short"))
    bench.tune(frequency)
    tolerances = Tolerances().overridden(bench.tolerances())
    history = History()
    history.attenuator_table.update(bench.file.attenuator.calibration)
    detector = calibrated_detector((), tolerances, None)
    probe = Probe(bench, prompter, lambda row, typed="": None, history, frequency, detector, tolerances)
    go_to_maximum(probe)
    top = probe.read("calibration", window=None if bench.meter.by_hand else probe.reachable((-3.0, -1.5)))
    floor_db = probe.detector.floor_db or 0.0
    if probe.detector.in_noise(top.level_db):
        yield Finding(
            "signal", False, "none above the noise; check RF, the 1 kHz AM, the cables and the probe's depth"
        )
        return
    start, strongest = bench.attenuation, probe.rf_db(top)
    yield Finding("signal", True, f"the maximum reads {top.level_db:.1f} dB with {start:g} dB of attenuation")

    bench.attenuate(start + STEP_DB)
    stepped = probe.read_unranged("calibration")
    if stepped is None or stepped.attenuation_db == top.attenuation_db:
        yield Finding("step", False, "no step could be added; lower the generator's level")
    else:
        step, read = stepped.attenuation_db - top.attenuation_db, top.level_db - stepped.level_db
        right = abs(read - step) <= STEP_TOLERANCE_DB
        advice = (
            ""
            if right
            else "; raise the meter's gain and lower the level, or check the attenuator's sections"
        )
        yield Finding("step", right, f"{step:g} dB more attenuation reads {read:.2f} dB{advice}")

    room, needed = strongest - floor_db, DEEPEST_SHORT_DB + CLEAR_OF_NOISE_DB
    advice = "" if room >= needed else f", and {needed:g} dB are needed; raise the level or the probe's depth"
    yield Finding(
        "noise", room >= needed, f"with no attenuation the maximum is {room:.0f} dB above the noise{advice}"
    )
    if bench.automatic:
        yield _wave(probe, strongest)


def _wave(probe: Probe, strongest: float) -> Finding:
    """Measure the short's wave, which shows up a wrong scale, a wrong frequency or a poor short."""
    probe.readings.clear()
    automatic.fit_method(probe, Hint(maximum_db=strongest))
    trace = Trace(tuple(each for each in probe.readings if each.purpose in WAVE_READINGS), "fit")
    try:
        wave = standing_wave(trace, probe.wavelength, probe.detector, probe.tolerances, "")
    except InputError as error:
        return Finding("wave", False, str(error))
    if wave.warnings:
        return Finding("wave", False, str(wave.warnings[0]))
    deep = (wave.vswr or 0) >= LEAST_SHORT_VSWR
    advice = ", and the minima are spaced as they should be" if deep else "; check the short and the cable"
    return Finding("wave", deep, f"the short's VSWR is {wave.vswr:.1f}{advice}")
