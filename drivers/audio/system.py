"""PortAudio's one thread.

On Windows a WASAPI input opens only on the thread that initialised PortAudio, which set COM up there. And any call
may block for as long as the sound server is stalled. So one lasting thread imports `sounddevice`, which initialises
PortAudio, and makes every call, and no wait is endless.
"""

import atexit
import importlib
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from time import monotonic, sleep
from typing import Any, ClassVar, TypeVar

from drivers.audio.source import AudioError
from drivers.background import Worker, ends
from drivers.phrases import Phrase

T = TypeVar("T")
LONGEST_CALL = 8.0
"""Seconds allowed for starting PortAudio, which tries every device, and opening an input."""
LONGEST_CLOSE = 1.0
_LONGEST_EXIT = 5.0  # seconds


class SoundSystem:
    """The `sounddevice` library, and the thread that it is called on.

    PortAudio lists the devices only on starting. `sounddevice` has no public way to start it again, so the list
    lasts as long as the program.
    """

    _current: ClassVar["SoundSystem | None"] = None

    def __init__(self) -> None:
        self._library: Any = sys.modules.get("sounddevice")
        self.streams: list[Any] = []
        self._worker = Worker("PortAudio")
        self._watchdog = Worker("PortAudio's exit")  # Python may refuse a new thread at exit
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
            except AudioError:
                raise
            except Exception as error:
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
            atexit.register(self._leave)  # later than the library's own handler, so it runs before that
        return self._library

    def _leave(self) -> None:
        """At exit, close what is open. If that stalls, so may the library's own clean-up, which has no time limit.

        The program is then ended by force, with status 1, unless it ends by itself in time.
        """
        if not ends(self.submit(lambda: [stream.close() for stream in self.streams]), LONGEST_CLOSE):
            for output in filter(None, (sys.stdout, sys.stderr)):
                with suppress(OSError, ValueError):
                    output.flush()
            self._watchdog.submit(lambda: sleep(_LONGEST_EXIT))
            self._watchdog.submit(lambda: os._exit(1))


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
