"""A run from start to safe stop."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from drivers.context import Clock, Context
from drivers.operator import Question
from drivers.registry import ROLES
from drivers.roles import InstrumentError
from labctl.bench.file import parse_bench
from labctl.bench.instruments import Bench
from labctl.bench.safety import make_safe
from labctl.errors import BenchError, InputError
from labctl.geometry import Geometry
from labctl.interrupts import catching_signals, uninterrupted
from labctl.language import Message
from labctl.reduction.tolerances import Tolerances
from labctl.runner.lab import SHORT, Lab, Replay, Step, check_name
from labctl.runner.measurer import Measurer
from labctl.runner.prompter import YES_NO, Prompter
from labctl.runner.recorder import Recorder
from labctl.runner.steps import choose_steps, find_steps
from labctl.runner.view import MeasureAgain
from labctl.session.history import History, WaveKey
from labctl.session.rows import DETECTOR, FORMAT_VERSION, LogRow
from labctl.session.setup import SessionSetup
from labctl.session.writer import Session, open_session

SCALE_KEYS = ("model", "axis", "travel_mm", "home_mm", "homing", "counts_per_mm", "zero_mm")
"""A carriage's settings that decide what its positions mean."""


@dataclass(frozen=True)
class RunEnvironment:
    """Where a run takes place: a bench file's content, who answers questions, and the clock."""

    table: dict[str, Any]
    prompter: Prompter
    clock: Clock
    path: Path | None = None
    simulated: bool = False

    def bench(self, sessions: Sequence[Session] = ()) -> Bench:
        """Wire traffic goes to whatever is in `sessions` at the time."""

        def traffic(instrument: str, direction: str, text: str) -> None:
            for session in sessions:
                session.traffic(instrument, direction, text)

        file = parse_bench(self.table, str(self.path or "bench"))
        return Bench(file, Context(self.prompter, self.clock, traffic), self.path)


@contextmanager
def guarded(bench: Bench, prompter: Prompter) -> Iterator[None]:
    """However the block ends, leave the bench safe, say what could not be confirmed, and close the links."""
    ended = False
    with catching_signals():
        try:
            yield
            ended = True
        except InstrumentError as error:
            raise BenchError(str(error)) from error
        finally:
            waits = ended and (bench.generator.by_hand or bench.attenuator.by_hand)
            with uninterrupted(unless=waits):
                unconfirmed = make_safe(bench, can_ask=ended)
                bench.close()
                for message in unconfirmed:
                    prompter.view.say(message, warning=True)


def run(
    folder: Path,
    setup: SessionSetup,
    environment: RunEnvironment,
    *,
    new: bool,
    again: Sequence[WaveKey] = (),
) -> None:
    """Start a session, or carry one on. What can be checked beforehand is, before the folder is touched."""
    steps = _steps(setup)
    sessions: list[Session] = []
    bench = environment.bench(sessions)
    bench.check_limits(setup.frequencies)
    tolerances = Tolerances().overridden(bench.tolerances() | setup.tolerances)
    rods = {check_name(name): Geometry("monopole", *sizes) for name, sizes in setup.rods.items()}
    with ExitStack() as stack:
        session = stack.enter_context(open_session(folder, setup if new else None))
        sessions.append(session)
        recorder = Recorder(session, environment.prompter, environment.clock)
        keys = [_finished(session.history, key) for key in again]
        _log_settings(recorder, bench, tolerances)
        if session.history.waves and (_rescaled(session.setup, environment) or not _keeps_zero(bench)):
            recorder.log(LogRow(record="zero_lost"))
        for name, geometry in rods.items():
            if (
                new
                or name not in session.history.geometries
                or session.setup.rods.get(name) != setup.rods[name]
            ):
                Lab(recorder, bench.line, None).antenna(name, geometry)
        session.update(bench=environment.table, bench_path=setup.bench_path, rods=setup.rods)
        for key in keys:
            _log_again(recorder, key)
        if session.history.complete:
            return
        stack.enter_context(guarded(bench, environment.prompter))
        measurer = Measurer(bench, recorder, setup.method)
        while True:
            try:
                _pass(steps, recorder, measurer)
                return
            except Replay:
                pass
            except MeasureAgain as request:
                if (chosen := request.key or _latest(session.history)) in session.history.done:
                    _log_again(recorder, chosen)


def _pass(steps: Sequence[Step], recorder: Recorder, measurer: Measurer) -> None:
    bench, history = measurer.bench, recorder.history
    recorder.planned.clear()
    rehearsal = Lab(recorder, bench.line, None)
    for step in steps:
        rehearsal.run(step)
    recorder.step = ""
    bench.check_limits(key.frequency for key in recorder.planned if not history.is_done(key))
    recorder.show_progress()
    if recorder.planned or rehearsal.has_hand_work:
        _connect(recorder, bench)
    lab = Lab(recorder, bench.line, measurer)
    for step in steps:
        lab.run(step)
    recorder.log(LogRow(record="finished"))
    recorder.show_progress()
    if bench.identities:  # here, and not in the safe stop, the person may still ask to measure again
        bench.set_output(False)
        bench.attenuate(bench.attenuator.maximum_db)


def _connect(recorder: Recorder, bench: Bench) -> None:
    """The generator comes first, so that RF is off before anything moves."""
    if "scale" not in recorder.history.settings:
        toward_generator = recorder.prompter.ask(Question("scale_direction", unit=YES_NO))
        recorder.log(LogRow(record="scale", text="toward-generator" if toward_generator else "toward-load"))
    for role in ROLES:
        if role not in bench.identities:
            bench.connect(role)
    models = {role: f"{getattr(bench.file, role).model}: {text}" for role, text in bench.identities.items()}
    recorder.session.update(instruments=models)
    bench.start()


def _steps(setup: SessionSetup) -> list[Step]:
    if not setup.frequencies:
        return choose_steps(find_steps(setup.procedures), setup.steps)
    check_name(setup.load)

    def measure(lab: Lab) -> None:
        lab.measure(SHORT, setup.frequencies)
        lab.measure(lab.antenna(setup.load), setup.frequencies)

    return [Step("1", Message("steps.measure"), measure)]


def _log_settings(recorder: Recorder, bench: Bench, tolerances: Tolerances) -> None:
    """The log holds all that its results depend on. On resuming, an uncertainty may grow but not shrink."""
    history, line = recorder.history, bench.line
    settings = [LogRow(record="format", value=FORMAT_VERSION), LogRow(record="z0_ohm", value=line.z0_ohm)]
    if recorder.session.setup.simulated:
        settings.append(LogRow(record="simulated", text="yes"))
    if line.scale:
        settings.append(LogRow(record="scale", text=line.scale))
    table = dict(bench.file.attenuator.calibration)
    for row in settings:
        logged = history.settings.get(row.record)
        if logged is not None and (logged.text, logged.value) == (row.text, row.value):
            continue
        if logged is not None and history.waves:
            raise InputError(
                f"the bench's {row.record} is not the one this session began with; start a new session"
            )
        recorder.log(row)
    if table != history.attenuator_table:
        if history.waves:
            raise InputError(
                "the attenuator's calibration is not the one this session began with; restore it"
            )
        for setting, true in table.items():
            recorder.log(LogRow(record="attenuator_table", attenuation_db=setting, value=true))
    for name, value in asdict(tolerances).items():
        if value != getattr(Tolerances(), name) and round(value, 8) > history.tolerances.get(name, -1):
            recorder.log(LogRow(record="uncertainty", value=value, text=name))


def _keeps_zero(bench: Bench) -> bool:
    return bool(getattr(bench.carriage, "repeatable_zero", True))


def _rescaled(before: SessionSetup, environment: RunEnvironment) -> bool:
    old, new = (
        parse_bench(table, "bench").carriage.model_dump()
        for table in (before.bench or environment.table, environment.table)
    )
    return any(old.get(key) != new.get(key) for key in SCALE_KEYS)


def _finished(history: History, wanted: WaveKey) -> WaveKey:
    """The finished wave that a person means: its frequency need be given only to 0.1 MHz."""
    own = [key for key in history.done if key.antenna == wanted.antenna != DETECTOR]
    nearest = min(own, key=lambda key: abs(key.frequency - wanted.frequency), default=None)
    if nearest is None or abs(nearest.frequency - wanted.frequency) > 0.06e6:
        known = ", ".join(
            f"{key.antenna}@{key.frequency / 1e6:g}MHz"
            for key in own or history.done
            if key.antenna != DETECTOR
        )
        raise InputError(f"--again: this session has no such point; it has {known or 'none yet'}")
    return nearest


def _latest(history: History) -> WaveKey:
    waves = (
        wave for wave in reversed(history.waves.values()) if wave.method and wave.key.antenna != DETECTOR
    )
    return next((wave.key for wave in waves), WaveKey("", 0.0))


def _log_again(recorder: Recorder, key: WaveKey) -> None:
    recorder.log(LogRow(record="again", antenna=key.antenna, frequency_mhz=key.frequency / 1e6))
