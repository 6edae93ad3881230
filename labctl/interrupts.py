"""Ctrl-C, SIGTERM, a hang-up and a closed window become KeyboardInterrupt, but never during an exchange."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from labctl.console import holding_the_window

_state = threading.local()


def _interrupt(number: int, frame: object) -> None:
    if getattr(_state, "shielded", False):
        _state.pending = True
    elif not _state.raised:  # a second signal must not cut short the stop that the first began
        _state.raised = True
        raise KeyboardInterrupt


@contextmanager
def catching_signals() -> Iterator[None]:
    """Turn Ctrl-C, SIGTERM, a hang-up and a closed window into KeyboardInterrupt, once.

    Off the main thread this does nothing.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    _state.raised = _state.pending = False
    numbers = [
        getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
    ]
    before = {number: signal.signal(number, _interrupt) for number in numbers}
    try:
        with holding_the_window():
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def is_shielded() -> bool:
    """Whether this thread is inside `uninterrupted`."""
    return bool(getattr(_state, "shielded", False))


@contextmanager
def uninterrupted(unless: bool = False) -> Iterator[None]:
    """Hold a signal back until the block has ended. Pass `unless` where the block waits for a person."""
    outer = getattr(_state, "shielded", False)
    _state.shielded = outer or not unless
    try:
        yield
    finally:
        _state.shielded = outer
    if not outer and getattr(_state, "pending", False):
        _state.pending = False
        _interrupt(0, None)
