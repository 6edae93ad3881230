"""PortAudio's one thread.

On Windows a WASAPI input opens only on the thread that initialised PortAudio, which set COM up there. And any call
may block for as long as the sound server is stalled. So one lasting thread makes them all, and no wait is endless.
"""

import atexit
import importlib
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any, ClassVar, TypeVar

from drivers.audio.source import AudioError
from drivers.background import Worker, ends
from drivers.phrases import Phrase

T = TypeVar("T")
LONGEST_CALL = 8.0
"""Seconds allowed for starting PortAudio, which tries every device, and opening an input."""
LONGEST_CLOSE = 1.0


class SoundSystem:
    """The `sounddevice` library, and the thread that it is called on.

    PortAudio lists the devices only on starting. So it is started again while `stale`, once no stream is open.
    """

    _current: ClassVar["SoundSystem | None"] = None

    def __init__(self) -> None:
        self._library: Any = sys.modules.get("sounddevice")
        self.stale = self._library is not None  # then another thread has started it
        self.streams: list[Any] = []
        self._worker = Worker("PortAudio")
        self._busy_since: float | None = None
        self._loaded = False

    @classmethod
    def get(cls) -> "SoundSystem":
        """The one for the `sounddevice` that is loaded."""
        known = cls._current
        if known is None or (
            known._library is not None and known._library is not sys.modules.get("sounddevice")
        ):
            known = cls._current = cls()
        return known

    def submit(self, call: Callable[[], T]) -> Future[T]:
        """Queue `call` on PortAudio's thread."""

        def timed() -> T:
            self._busy_since = monotonic()
            try:
                return call()
            finally:
                self._busy_since = None

        return self._worker.submit(timed)

    def call(self, action: Callable[[Any], T]) -> T:
        """Return `action(sounddevice)`, called on PortAudio's thread. Raises AudioError on any failure."""
        with _keeping_standard_error():
            stuck_for = monotonic() - (self._busy_since or monotonic())
            outcome = self.submit(lambda: action(self._started()))
            try:
                if not ends(outcome, max(LONGEST_CALL - stuck_for, LONGEST_CLOSE)):
                    raise AudioError(Phrase("sound_stalled"))
                return outcome.result()
            except Exception as error:
                self.stale = True
                if isinstance(error, AudioError):
                    raise
                raise AudioError(Phrase("sound_failed", reason=error)) from error
            finally:
                outcome.cancel()

    def _started(self) -> Any:
        if not self._loaded:
            try:
                self._library = importlib.import_module("sounddevice")
            except Exception as error:  # OSError without PortAudio, and its own error if that cannot start
                raise AudioError(Phrase("no_portaudio", reason=error)) from error
            self._loaded = True
            # At exit sounddevice closes what is still open, on the main thread and with no time limit.
            if clean_up := getattr(self._library, "_exit_handler", None):
                atexit.unregister(clean_up)
                atexit.register(lambda: ends(self.submit(clean_up), LONGEST_CLOSE))
        if self.stale and not self.streams:
            self.stale = False
            for step in ("_terminate", "_initialize"):  # sounddevice has no public way to do this
                with suppress(Exception):
                    getattr(self._library, step)()
        return self._library


@contextmanager
def _keeping_standard_error() -> Iterator[None]:
    """sounddevice shuts standard error off while PortAudio starts, so a stall there would hide every message."""
    try:
        kept = os.dup(2)
    except OSError:  # there is none
        yield
        return
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
