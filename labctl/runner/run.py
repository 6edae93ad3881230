"""A run from start to safe stop."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from drivers.context import Clock, Context
from drivers.registry import ROLES
from drivers.roles import InstrumentError
from labctl.bench.file import BenchFile, parse_bench
from labctl.bench.instruments import Bench
from labctl.bench.safety import make_safe
from labctl.dataset import Calibration, Scale
from labctl.errors import BenchError, LabError
from labctl.geometry import Geometry
from labctl.interrupts import catching_signals, is_shielded, uninterrupted
from labctl.language import AntennaNames, Message
from labctl.reduction.tolerances import Tolerances
from labctl.runner.corrections import StartOver
from labctl.runner.dialogue.prompter import Prompter, Task
from labctl.runner.lab import SHORT, Antenna, Lab, Step, ask_scale, check_name
from labctl.runner.measurer import Measurer
from labctl.runner.recorder import Recorder
from labctl.runner.settings import log_calibration, log_instruments, log_settings
from labctl.runner.steps import steps_of
from labctl.runner.view import Edit, Request, View
from labctl.session.rows import DETECTOR, FORMAT_VERSION, LogRow
from labctl.session.setup import SessionSetup
from labctl.session.writer import Session, open_session

COURSE_MONOPOLES = ("thin", "thick")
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

    def file(self) -> BenchFile:
        return parse_bench(self.table, str(self.path or "bench"))

    def bench(self, sessions: Sequence[Session] = ()) -> Bench:
        """Wire traffic goes to whatever is in `sessions` at the time."""

        def traffic(instrument: str, direction: str, text: str) -> None:
            for session in sessions:
                session.traffic(instrument, direction, text)

        return Bench(
            self.file(), Context(self.prompter, _Watched(self.clock, self.prompter.view), traffic), self.path
        )


@dataclass
class _Watched:
    """The bench's clock, through whose waits a view can stop a move. An exchange or a safe stop is never cut."""

    clock: Clock
    view: View

    def now(self) -> float:
        return self.clock.now()

    def sleep(self, seconds: float) -> None:
        if not is_shielded():
            self.view.waiting()
        self.clock.sleep(seconds)


@dataclass(frozen=True)
class Changes:
    """What is to be logged before a run goes on: `requests`, dimensions by (antenna, name), and so on."""

    requests: Sequence[Request] = ()
    sizes: Mapping[tuple[str, str], float] = field(default_factory=dict)
    scale: Scale | None = None
    calibration: Calibration | None = None
    replanned: bool = False


@contextmanager
def guarded(bench: Bench, prompter: Prompter) -> Iterator[None]:
    """However the block ends, leave the bench safe, say what could not be confirmed, and close the links."""
    ended = stopped = False

    def stop(can_ask: bool) -> None:
        nonlocal stopped
        prompter.editor, prompter.leading = None, False
        waits = can_ask and (bench.generator.by_hand or bench.attenuator.by_hand)
        with uninterrupted(unless=waits):
            unconfirmed = make_safe(bench, can_ask)
            stopped = True
            bench.close()
            for message in unconfirmed:
                prompter.view.say(message, warning=True)

    with catching_signals():
        try:
            yield
            ended = True
        except InstrumentError as error:
            raise BenchError(Message("prompt.text", text=error)) from error
        finally:
            try:
                stop(can_ask=ended)
            except KeyboardInterrupt:  # a closed window ends the input, and its signal may come just after
                if not stopped:
                    stop(can_ask=False)
                raise


def run(
    folder: Path, setup: SessionSetup, environment: RunEnvironment, *, new: bool, changes: Changes
) -> None:
    """Start a session, or carry one on. What can be checked beforehand is, before the folder is touched."""
    steps, prompter = steps_of(setup), environment.prompter
    sessions: list[Session] = []
    bench = environment.bench(sessions)
    bench.check_limits(
        [*setup.frequencies, *(f for own in setup.chosen.values() for f in own if not setup.clip)]
    )
    stated = bench.tolerances() | setup.tolerances
    Tolerances().overridden(stated)
    for name, sizes in setup.rods.items():
        Geometry("parasitic" if setup.spacing else "monopole", *sizes, setup.spacing)
        check_name(name)
    with ExitStack() as stack:
        session = stack.enter_context(open_session(folder, setup if new else None))
        sessions.append(session)
        recorder, history = Recorder(session, prompter, environment.clock), session.history
        if history.complete and changes == Changes():
            return
        log_settings(recorder, bench, stated)
        if history.waves and (_rescaled(session.setup, environment) or not _keeps_zero(bench)):
            recorder.log(LogRow(record="zero_lost"))
        measurer = Measurer(bench, recorder, setup.method)
        _log_changes(measurer, setup, changes)
        kept = setup.model_dump(
            include={"bench_path", "rods", "spacing", "plane", "chosen", "clip", "calibration", "language"}
        )
        session.update(bench=environment.table, format_version=FORMAT_VERSION, **kept)
        stack.enter_context(guarded(bench, prompter))
        prompter.editor, prompter.leading = measurer.corrections, bench.all_by_hand
        unknown = {*setup.rods, *setup.chosen} - {""}
        if not (setup.procedures or setup.frequencies):
            _warn_of(
                unknown - {*COURSE_MONOPOLES, *({"parasitic", "folded"} - set(setup.rods))},
                COURSE_MONOPOLES,
                prompter,
            )
            unknown = set()
        stack.callback(_log_last_requests, measurer)
        while True:
            with suppress(StartOver):
                _pass(steps, measurer, unknown)
                return


def _log_last_requests(measurer: Measurer) -> None:
    """A stop must not lose what the person asked for just before it."""
    while request := measurer.prompter.view.request():
        with suppress(LabError):
            measurer.corrections.log_request(request)


def sizes_of(rods: Mapping[str, tuple[float, float]]) -> dict[tuple[str, str], float]:
    """Each rod's height and diameter, keyed as the log has them."""
    return {
        (name, size): value
        for name, rod in rods.items()
        for size, value in zip(("height", "diameter"), rod, strict=True)
    }


def _log_changes(measurer: Measurer, setup: SessionSetup, changes: Changes) -> None:
    recorder, history = measurer.recorder, measurer.history
    for request in changes.requests:
        measurer.corrections.log_request(request)
    first = {
        key: value
        for key, value in sizes_of(setup.rods).items()
        if key not in history.sizes and key[0] not in history.geometries
    }
    for (name, size), value in {**first, **changes.sizes}.items():
        before = history.sizes.get((name, size))
        recorder.log(
            LogRow(record=size, antenna=name, value=value * 1e3, replaces=before.number if before else None)
        )
    if changes.scale and "scale" in history.settings:
        measurer.corrections.log_request(Edit(history.settings["scale"].number, changes.scale))
    elif changes.scale:
        recorder.log(LogRow(record="scale", text=changes.scale))
    if changes.calibration:
        log_calibration(recorder, changes.calibration)


def _warn_of(unknown: set[str], known: Sequence[str], prompter: Prompter) -> None:
    for name in sorted(unknown):
        prompter.view.say(
            Message("prompt.unknown_antenna", name=name, known=AntennaNames(known)), warning=True
        )


def _pass(steps: Sequence[Step], measurer: Measurer, unchecked: set[str]) -> None:
    """Rehearse the steps, check the limits, and do what the log does not yet hold. `unchecked` are names given."""
    bench, recorder, history = measurer.bench, measurer.recorder, measurer.history
    recorder.planned.clear()
    rehearsal = Lab(recorder, bench.line, None, bench.frequency_range)
    for step in steps:
        rehearsal.run(step)
    for name in COURSE_MONOPOLES:  # one that was given, though these steps do not use it
        if (name, "diameter") in history.sizes:
            rehearsal.monopole(name)
    recorder.step = ""
    sized = [
        name
        for name, takes_sizes in rehearsal.names.items()
        if takes_sizes or name in recorder.session.setup.chosen
    ]
    _warn_of(unchecked - set(sized), sized, recorder.prompter)
    unchecked.clear()
    lab = Lab(recorder, bench.line, measurer, bench.frequency_range)
    off_plan = sorted(key for key in history.again - recorder.planned.keys() if key.antenna != DETECTOR)
    recorder.planned.update(dict.fromkeys(off_plan, 0))
    left = {key for key in recorder.planned if lab.is_wanted(key)}
    bench.check_limits(key.frequency for key in left)
    recorder.count_on(left)
    if left or rehearsal.has_hand_work:
        _connect(recorder, bench)
    elif history.complete and not bench.identities:
        return
    for key in off_plan:
        lab.take(
            SHORT if key.antenna == SHORT.name else Antenna(key.antenna, history.geometries.get(key.antenna)),
            key.frequency,
        )
    for step in steps:
        lab.run(step)
    measurer.review.settle()
    recorder.log(LogRow(record="finished"))
    recorder.count_on(set())
    if bench.identities:  # here, and not in the safe stop, the person may still correct or measure again
        bench.started = False
        bench.set_output(False)
        bench.attenuate(bench.attenuator.maximum_db)
        recorder.prompter.stop_leading()


def _connect(recorder: Recorder, bench: Bench) -> None:
    """Connect and start the instruments. The generator comes first, so that RF is off before anything moves."""
    if len(bench.identities) == len(ROLES) and bench.started:
        return
    if "scale_later" not in recorder.history.settings:
        ask_scale(recorder, Task(skip=(LogRow(record="scale_later"),)))
    for role in ROLES:
        if role not in bench.identities:
            bench.connect(role)
    log_instruments(
        recorder,
        {role: f"{getattr(bench.file, role).model}: {text}" for role, text in bench.identities.items()},
    )
    bench.check_limits(key.frequency for key in recorder.planned if not recorder.history.is_settled(key))
    bench.start()


def _keeps_zero(bench: Bench) -> bool:
    return bool(getattr(bench.carriage, "repeatable_zero", True))


def _rescaled(before: SessionSetup, environment: RunEnvironment) -> bool:
    old, new = (
        parse_bench(table, "bench").carriage.model_dump()
        for table in (before.bench or environment.table, environment.table)
    )
    return any(old.get(key) != new.get(key) for key in SCALE_KEYS)
