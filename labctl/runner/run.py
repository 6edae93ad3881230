"""A run from start to safe stop."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drivers.context import Clock, Context
from drivers.registry import ROLES
from drivers.roles import InstrumentError
from labctl.bench.file import BenchFile, parse_bench
from labctl.bench.instruments import Bench
from labctl.bench.safety import make_safe
from labctl.errors import BenchError, LabError
from labctl.language import Message
from labctl.process.interrupts import catching_signals, is_shielded, uninterrupted
from labctl.runner.accept import Accepted, accept, check_edit, rehearse, unused
from labctl.runner.corrections import Corrections, StartOver
from labctl.runner.dialogue.prompter import Prompter, Task
from labctl.runner.lab import SHORT, Antenna, Lab, Step
from labctl.runner.measurer import Measurer
from labctl.runner.recorder import Recorder
from labctl.runner.request import RunRequest
from labctl.runner.set_up import ask_scale
from labctl.runner.settings import log_instruments
from labctl.runner.steps import steps_of
from labctl.runner.view import View
from labctl.session.history import History
from labctl.session.rows import DETECTOR, FORMAT_VERSION, LogRow
from labctl.session.setup import SessionSetup
from labctl.session.writer import Draft, Session, open_session, read_draft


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
            for message in unconfirmed:
                prompter.view.say(message, warning=True)
            bench.close()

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


@contextmanager
def accepting(
    folder: Path, environment: RunEnvironment, request: RunRequest, *, new: bool, **facts: object
) -> Iterator[tuple[Session, Bench, list[Step], Accepted] | None]:
    """Check a `request`, write it to its session, and keep that open. A refused one leaves the folder as it was.

    `facts` are fields of the session's set-up that nobody asks for, such as whether it is simulated. It yields None
    where a complete session is asked for nothing.
    """
    sessions = list[Session]()
    bench = environment.bench(sessions)
    draft = Draft(folder, SessionSetup(), History()) if new else read_draft(folder)
    before, last_row = draft.setup, draft.history.last_row
    draft.setup = request.applied_to(before.model_copy(update=facts), bench.frequency_range)
    if draft.history.complete and request == RunRequest() and draft.setup.bench_path == before.bench_path:
        yield None
        return
    draft.update(bench=environment.table, format_version=FORMAT_VERSION)
    setup, steps = draft.setup, steps_of(draft.setup)
    bench.check_limits(f for own in request.frequencies.values() for f in own if not setup.clip)
    accepted = accept(request, draft, None if new else before, bench, steps)
    with open_session(folder, setup if new else None) as session:
        session.take(accepted.rows, setup, last_row)
        sessions.append(session)
        for text, warning in accepted.said:
            environment.prompter.view.say(text, warning)
        yield session, bench, steps, accepted


def run(
    folder: Path, environment: RunEnvironment, request: RunRequest, *, new: bool, **facts: object
) -> None:
    """Start a session, or carry one on, until nothing is left to measure. The arguments are those of `accepting`."""
    with ExitStack() as stack:
        if not (opened := stack.enter_context(accepting(folder, environment, request, new=new, **facts))):
            return
        (session, bench, steps, accepted), prompter = opened, environment.prompter
        recorder = Recorder(session, prompter, environment.clock)
        measurer = Measurer(
            Corrections(recorder, bench, lambda edit: check_edit(edit, session.copy(), bench, steps))
        )
        stack.callback(_log_last_requests, measurer)  # after the safe stop, since a disk can stall
        stack.enter_context(guarded(bench, prompter))
        prompter.editor, prompter.leading = measurer.corrections, bench.all_by_hand
        unjudged = request if not accepted.whole else RunRequest()
        while True:
            with suppress(StartOver):
                rehearsal = rehearse(steps, recorder, bench)
                for part in unused(unjudged, rehearsal, recorder):
                    prompter.view.say(part, warning=True)
                unjudged = RunRequest()
                _pass(steps, measurer, rehearsal.has_hand_work)
                return


def _log_last_requests(measurer: Measurer) -> None:
    """A stop must not lose what the person asked for just before it."""
    while request := measurer.prompter.view.request():
        with suppress(LabError):
            measurer.corrections.log_request(request)


def _pass(steps: Sequence[Step], measurer: Measurer, has_hand_work: bool) -> None:
    """Do all that the rehearsal has planned and the log does not yet hold."""
    bench, recorder, history = measurer.bench, measurer.recorder, measurer.history
    lab = Lab(recorder, bench.line, measurer, bench.frequency_range)
    off_plan = sorted(key for key in history.again - recorder.planned.keys() if key.antenna != DETECTOR)
    stage = history.instructed.total()
    early = sorted(
        key for key in history.again - history.done.keys() if recorder.planned.get(key, stage + 1) <= stage
    )
    recorder.planned.update(dict.fromkeys(off_plan, 0))
    left = {key for key in recorder.planned if lab.is_wanted(key)}
    recorder.count_on(left)
    if left or has_hand_work:
        _connect(recorder, bench)
    elif history.complete and not bench.identities:
        return
    for key in (*off_plan, *early):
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
