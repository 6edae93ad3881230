"""Calls that may never return, made on threads that can be left behind and do not keep the program from ending."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import SimpleQueue
from time import monotonic
from typing import Any, TypeVar

T = TypeVar("T")
GLANCE = 0.2
"""Seconds. Waits are this short, because Ctrl-C does not interrupt one on Windows."""


class Worker:
    """One thread that makes calls in turn, for a library that must always be called from the same thread."""

    def __init__(self, name: str) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self.thread = threading.Thread(target=self._work, name=name, daemon=True)
        self.thread.start()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        """Queue `call`, and return its outcome to come."""
        outcome: Future[T] = Future()
        self._calls.put((call, outcome))
        return outcome

    def retire(self) -> None:
        """Let the thread end after the calls that it already has."""
        self._calls.put(None)

    def _work(self) -> None:
        for call, outcome in iter(self._calls.get, None):
            if outcome.set_running_or_notify_cancel():
                try:
                    outcome.set_result(call())
                except BaseException as error:
                    outcome.set_exception(error)


def started(call: Callable[[], T]) -> Future[T]:
    """Begin `call` on a thread of its own."""
    worker = Worker("background call")
    outcome = worker.submit(call)
    worker.retire()
    return outcome


def ends(outcome: Future[Any], timeout: float) -> bool:
    """Wait up to `timeout` seconds for a call, and return whether it has ended."""
    deadline = monotonic() + timeout
    while not outcome.done() and (left := deadline - monotonic()) > 0:
        wait([outcome], min(left, GLANCE))
    return outcome.done()
