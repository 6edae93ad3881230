"""Calling a driver that is not known to return, such as a user's, so that it cannot hold up the safe stop."""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, TypeVar

from drivers.background import Worker, ends
from drivers.context import Context
from drivers.operator import Question
from drivers.phrases import Phrase
from drivers.roles import InstrumentError
from labctl.errors import LabError
from labctl.process.interrupts import interruptible, is_shielded, uninterrupted

T = TypeVar("T")
LONGEST_EXCHANGE = 2.0
"""Seconds after which a call is no longer shielded from a stop."""
LONGEST_CLEAN_UP = 3.0
"""Seconds that a driver may spend closing something in the midst of a call, as many do after a failure."""
_CLEAN_UPS = {"close", "flush", "shutdown", "disconnect"}
_UNWINDING = 0.5  # seconds that an interrupted call gets for its own clean-up
_POLL = 0.05


class Supervisor:
    """Makes one driver's calls on a thread of its own, while the run's thread stays free to be stopped.

    It is also that driver's Operator, which passes each question to the run's thread. The thread is the same from
    call to call, unless it is stuck in one.
    """

    def __init__(self, role: str, model: str, context: Context) -> None:
        self._role, self._model, self._context = role, model, context
        self._worker: Worker | None = None
        self._unfinished: list[Future[Any]] = []
        self._news: SimpleQueue[tuple[Question, Future[float | None]] | None] = SimpleQueue()
        self._raised_by_operator: BaseException | None = None
        self._lock = threading.Lock()
        self._in_driver: set[int] = set()

    @property
    def is_busy(self) -> bool:
        """Whether some call has not returned."""
        return not all(call.done() for call in self._unfinished)

    def ask(self, question: Question) -> float | None:
        if threading.get_ident() not in self._in_driver:
            return self._context.operator.ask(question)
        answer: Future[float | None] = Future()
        self._news.put((question, answer))
        while not ends(answer, _POLL):
            pass
        return answer.result()

    def call(self, what: str, action: Callable[[], T]) -> T:
        """Return what `action` returns. `what` completes "it failed to ..." in any error.

        A stop is raised inside the driver too, as it would be without the thread, but is not kept waiting for it.
        """
        shielded_until = monotonic() + LONGEST_EXCHANGE * is_shielded()
        outcome, working_at = self.begin(action), monotonic()
        try:
            while not outcome.done():
                if monotonic() >= shielded_until:
                    with interruptible():
                        self._context.clock.sleep(0)  # which is how a view stops a run
                self.wait(outcome, _POLL)
                if not self._is_cleaning_up():
                    working_at = monotonic()
                elif monotonic() > working_at + LONGEST_CLEAN_UP:
                    raise self.failure(what, Phrase("stuck_closing"))
        except BaseException:
            self._interrupt(outcome)
            raise
        return self.result(what, outcome)

    def begin(self, action: Callable[[], T]) -> Future[T]:
        """Start `action`, and return at once."""

        def work() -> T:
            with (
                uninterrupted()
            ):  # a view's stop is raised once, and the run's thread must be the one to see it
                try:
                    self._in_driver.add(threading.get_ident())
                    return action()
                finally:
                    with self._lock:
                        self._in_driver.discard(threading.get_ident())

        if self._unfinished and not self._unfinished[-1].done():
            self.retire()
        self._worker = self._worker or Worker(self._role)
        outcome = self._worker.submit(work)
        outcome.add_done_callback(lambda _: self._news.put(None))
        self._unfinished = [*(call for call in self._unfinished if not call.done()), outcome]
        return outcome

    def wait(self, outcome: Future[Any], timeout: float) -> None:
        """Wait for a call, and put its questions. The time that a person takes does not count toward `timeout`."""
        deadline = monotonic() + timeout
        while not outcome.done() and monotonic() < deadline:
            with suppress(Empty):
                if asked := self._news.get(timeout=_POLL):
                    self._put(*asked)
                    deadline = monotonic() + timeout

    def result(self, what: str, outcome: Future[T]) -> T:
        """What a call returned. Raises InstrumentError if it has not ended, or raised some library's own error."""
        if not outcome.done():
            raise self.failure(what, Phrase("no_return"))
        try:
            return outcome.result()
        except (InstrumentError, LabError):
            raise
        except (Exception, SystemExit) as error:
            if error is self._raised_by_operator:
                raise
            raise self.failure(what, described(error)) from error

    def failure(self, what: str, reason: str) -> InstrumentError:
        """The error that names this instrument, what it failed to do, and why."""
        text = Phrase("driver_failed", what=what, reason=reason)
        return InstrumentError(Phrase("instrument", role=Phrase(self._role), model=self._model, text=text))

    def retire(self) -> None:
        """Let the thread end. Another is started if there is a further call."""
        if self._worker:
            self._worker.retire()
        self._worker = None

    def _put(self, question: Question, answer: Future[float | None]) -> None:
        try:
            answer.set_result(self._context.operator.ask(question))
        except BaseException as error:
            self._raised_by_operator = error
            answer.set_exception(error)
            if not isinstance(error, Exception):
                raise

    @property
    def _thread(self) -> int:
        return (self._worker and self._worker.thread.ident) or 0

    def _is_cleaning_up(self) -> bool:
        """Whether the call is within a function such as `close`. A reading may rightly take minutes; that may not."""
        frame = sys._current_frames().get(self._thread)
        return bool(frame) and any(
            each.f_code.co_name in _CLEAN_UPS for each, _ in traceback.walk_stack(frame)
        )

    def _interrupt(self, outcome: Future[Any]) -> None:
        """Raise KeyboardInterrupt in the driver, so that a loop which steps a motor ends."""
        deadline, told = monotonic() + _UNWINDING, outcome.cancel()
        while not outcome.done() and monotonic() < deadline:
            with self._lock:
                if not told and self._thread in self._in_driver:
                    stop = ctypes.py_object(KeyboardInterrupt)
                    told = ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self._thread), stop)
            ends(outcome, _POLL)
        with suppress(Empty):  # a question that was never put must not come up in the safe stop
            while True:
                self._news.get_nowait()


def described(error: BaseException) -> str:
    """Another library's error on one line, with its kind: its text alone may be empty, or a bare number."""
    text = " ".join(str(error).split()).rstrip(".")
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
