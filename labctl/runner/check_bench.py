"""`labctl check`: each instrument on its own, then the whole chain."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from drivers.operator import Question
from drivers.phrases import Phrase
from drivers.registry import ROLES
from drivers.roles import AudioMeter, InstrumentError
from labctl.bench.instruments import Bench
from labctl.dataset import Reading, Trace
from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.methods import automatic
from labctl.methods.calibration import go_to_maximum
from labctl.methods.probe import Probe
from labctl.methods.survey import Hint
from labctl.reduction.detector import CLEAR_OF_NOISE_DB, calibrated_detector
from labctl.reduction.impedance import LEAST_SHORT_VSWR
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.runner.dialogue.prompter import Prompter
from labctl.runner.run import RunEnvironment, guarded
from labctl.session.history import WAVE_READINGS, History

STEP_DB = 10.0
STEP_TOLERANCE_DB = 0.5
DEEPEST_SHORT_DB = 35.0
PROCESSING_STEPS = 3
ADAPTING_TIME = 2.0
"""Seconds for which automatic gain and noise suppression are left to act on a new level."""


@dataclass(frozen=True)
class Finding:
    """One line of the check. `subject` is a role or a test, and a key of the `check` catalogue."""

    subject: str
    passed: bool
    message: Message

    @property
    def text(self) -> str:
        return str(self.message)


def _quoted(text: object) -> Message:
    """An identity or an error as a message, in the reader's language if it has one."""
    return Message("check.text", text=text)


def check_bench(environment: RunEnvironment, frequency: float) -> list[Finding]:
    """Try each instrument, then the whole chain if all answer. Only the bench file's addresses are contacted."""
    bench = environment.bench()
    bench.check_limits([frequency])
    findings = []
    with guarded(bench, environment.prompter):
        for role in ROLES:
            try:
                findings.append(Finding(role, True, _quoted(bench.connect(role))))
            except InstrumentError as error:
                findings.append(Finding(role, False, _quoted(error)))
        if isinstance(bench.meter, AudioMeter):
            with suppress(InstrumentError):  # the meter's own line says why
                if names := bench.operate("meter", Phrase("list_inputs"), bench.meter.inputs):
                    findings.append(
                        Finding("inputs", True, _quoted("; ".join(f'"{name}"' for name in names)))
                    )
        if all(finding.passed for finding in findings):
            try:
                for finding in _chain(bench, environment.prompter, frequency):
                    findings.append(finding)
            except BenchError as error:
                findings.append(_no_signal(bench, _quoted(error)))
            except InstrumentError as error:
                findings.append(Finding("signal", False, _quoted(error)))
    return findings


def _no_signal(bench: Bench, reason: Message) -> Finding:
    on_a_card = isinstance(bench.meter, AudioMeter)
    return Finding("signal", False, Message("check.card_too", reason=reason) if on_a_card else reason)


def _chain(bench: Bench, prompter: Prompter, frequency: float) -> Iterator[Finding]:
    bench.start()
    prompter.ask(Question("mount_short"))
    bench.tune(frequency)
    tolerances = Tolerances().overridden(bench.tolerances())
    history = History()
    history.attenuator_table.update(bench.file.attenuator.calibration)
    detector = calibrated_detector((), tolerances, None)
    probe = Probe(bench, prompter, lambda row: None, history, frequency, detector, tolerances)
    go_to_maximum(probe)
    top = probe.read("calibration", window=None if bench.meter.by_hand else probe.reachable((-3.0, -1.5)))
    floor_db = probe.detector.floor_db or 0.0
    if probe.detector.in_noise(top.level_db):
        yield _no_signal(bench, bench.lost_signal(Message("check.no_signal")))
        return
    start, strongest = bench.attenuation, probe.rf_db(top)
    yield Finding("signal", True, Message("check.maximum", level=top.level_db, attenuation=start))

    if plug_in := bench.audio_set_up:
        yield (audio := _audio(probe, top, plug_in))
        if not audio.passed:
            return
    if isinstance(bench.meter, AudioMeter):
        yield (processing := _processing(probe, start))
        if not processing.passed:  # every other figure would be spoilt by it
            return
    yield _step(probe, top, start)

    if isinstance(bench.meter, AudioMeter):  # now that the tone is known, any hum that lies on it shows
        bench.set_output(False)
        idle = [reading.level_db for _ in range(3) if (reading := probe.read_unranged("noise"))]
        floor_db = max([floor_db, *idle])
        bench.set_output(True)
    room, needed = strongest - floor_db, DEEPEST_SHORT_DB + CLEAR_OF_NOISE_DB
    said = Message("check.room", room=room)
    yield Finding(
        "noise",
        room >= needed,
        said if room >= needed else Message("check.little_room", room=said, needed=needed),
    )
    if bench.automatic:
        yield _wave(probe, strongest)


def _audio(probe: Probe, top: Reading, plug_in: Question) -> Finding:
    """Unplug the audio generator, and see that the tone goes with it and comes back. Two tones would beat."""
    levels = []
    for question in (Question("unplug_audio"), plug_in):
        probe.bench.set_output(False)
        probe.operator.ask(question)
        probe.bench.set_output(True)
        reading = probe.read_unranged("calibration")
        levels.append(reading.level_db if reading else 0.0)
    fall, change = top.level_db - levels[0], levels[1] - top.level_db
    if fall < CLEAR_OF_NOISE_DB:
        return Finding("audio", False, Message("check.other_tone", fall=fall))
    if abs(change) > STEP_TOLERANCE_DB:
        return Finding("audio", False, Message("check.audio_changed", change=change))
    return Finding("audio", True, Message("check.audio_right", fall=fall))


def _step(probe: Probe, top: Reading, start: float) -> Finding:
    """Add attenuation to `start`, at which `top` was read, and see that the meter falls by as much."""
    probe.bench.attenuate(start + STEP_DB)
    stepped = probe.read_unranged("calibration")
    if stepped is None or stepped.attenuation_db == top.attenuation_db:
        return Finding("step", False, Message("check.no_step"))
    step, read = stepped.attenuation_db - top.attenuation_db, top.level_db - stepped.level_db
    said = Message("check.step_right", step=step, read=read)
    right = abs(read - step) <= STEP_TOLERANCE_DB
    return Finding("step", right, said if right else Message("check.step_wrong", reading=said))


def _processing(probe: Probe, start: float) -> Finding:
    """Step a sound card's level down: automatic gain makes it fall too little, and noise suppression too much."""
    bench, readings = probe.bench, list[Reading]()
    for setting in sorted(
        {bench.nearest_attenuation(start + n * STEP_DB) for n in range(PROCESSING_STEPS + 1)}
    ):
        if len(readings) > 1 and probe.detector.in_noise(readings[-1].level_db - STEP_DB):
            break
        bench.attenuate(setting)
        bench.clock.sleep(ADAPTING_TIME)
        if (reading := probe.read_unranged("calibration")) is None:
            continue  # automatic gain has overshot
        if readings:
            step, read = (
                reading.attenuation_db - readings[-1].attenuation_db,
                readings[-1].level_db - reading.level_db,
            )
            if abs(read - step) > STEP_TOLERANCE_DB:
                said = Message("check.step_right", step=step, read=read)
                cause = "check.automatic_gain" if read < step else "check.suppression"
                return Finding("processing", False, Message(cause, reading=said))
        readings.append(reading)
    if len(readings) < 2:
        return Finding("processing", False, Message("check.no_step"))
    span = readings[-1].attenuation_db - readings[0].attenuation_db
    return Finding("processing", True, Message("check.unprocessed", step=span))


def _wave(probe: Probe, strongest: float) -> Finding:
    """Measure the short's wave, which shows up a wrong scale, a wrong frequency or a poor short."""
    probe.readings.clear()
    automatic.fit_method(probe, Hint(maximum_db=strongest))
    trace = Trace(tuple(each for each in probe.readings if each.purpose in WAVE_READINGS), "fit")
    try:
        wave = standing_wave(trace, probe.wavelength, probe.detector, probe.tolerances, "")
    except InputError as error:
        return Finding("wave", False, _quoted(error))
    if wave.warnings:
        return Finding("wave", False, wave.warnings[0])
    deep = (wave.vswr or 0) >= LEAST_SHORT_VSWR
    return Finding(
        "wave", deep, Message("check.deep_short" if deep else "check.shallow_short", vswr=wave.vswr)
    )
