"""Ctrl-C, SIGTERM, a hang-up and a closed window become KeyboardInterrupt, but never during an exchange."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from labctl.process.console import holding_the_window

LONGEST_EXIT = 5.0
"""Seconds that libraries get for their own clean-up, once a command has ended."""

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
    if not outer:
        _deliver()


@contextmanager
def interruptible() -> Iterator[None]:
    """Lift `uninterrupted` for an exchange that has taken too long. A signal that was held back is raised now."""
    outer, _state.shielded = is_shielded(), False
    try:
        _deliver()
        yield
    finally:
        _state.shielded = outer


def _deliver() -> None:
    if getattr(_state, "pending", False):
        _state.pending = False
        _interrupt(0, None)


def leave(code: int) -> NoReturn:
    """End the program with `code`, even if a driver's library hangs in its threads or its exit handlers."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()
    last_resort = threading.Timer(LONGEST_EXIT, os._exit, [code])
    last_resort.daemon = True
    last_resort.start()
    sys.exit(code)
