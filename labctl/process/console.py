"""Windows' console. When its window is closed, Windows ends the program as soon as a handler returns."""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_ENDING = (2, 5, 6)
"""CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT. Ctrl-C and Ctrl-Break arrive as signals."""
_STANDARD_INPUT = -10
LONGEST_WAIT = 20.0
"""Seconds. Windows itself usually allows only 5."""

_safe = threading.Event()
_safe.set()


def _kernel() -> Any:
    """Windows' kernel32, or None on any other system."""
    if sys.platform != "win32":
        return None
    kernel = ctypes.WinDLL("kernel32")
    kernel.GetStdHandle.restype = ctypes.c_void_p
    kernel.CancelIoEx.argtypes = (ctypes.c_void_p, ctypes.c_void_p)
    return kernel


def _on_event(event: int) -> bool:
    """Interrupt the main thread, and wait until it has made the bench safe. Windows calls this on a new thread."""
    if event not in _ENDING or _safe.is_set():
        return False
    kernel, deadline = _kernel(), time.monotonic() + LONGEST_WAIT
    signal.raise_signal(signal.SIGINT)
    while not _safe.wait(0.02) and time.monotonic() < deadline:
        # A signal does not end a read of the keyboard, and the safe stop may itself begin one.
        kernel.CancelIoEx(kernel.GetStdHandle(_STANDARD_INPUT), None)
    return True


@cache
def _handler() -> Any:
    """`_on_event` as a C function. It is kept for good, since Windows may still be in it after a block has ended."""
    return getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)(ctypes.c_int, ctypes.c_uint)(_on_event)


@contextmanager
def holding_the_window() -> Iterator[None]:
    """Make the closing of the console's window raise SIGINT and wait for this block to end. Only on Windows."""
    if (kernel := _kernel()) is None or not _safe.is_set():
        yield
        return
    try:
        _safe.clear()
        kernel.SetConsoleCtrlHandler(_handler(), True)
        yield
    finally:
        _safe.set()  # first, since Windows may hold the next call until a running handler has returned
        kernel.SetConsoleCtrlHandler(_handler(), False)
