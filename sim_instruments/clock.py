"""Time on the simulated bench."""

import threading
import time


class VirtualClock:
    """Seconds that pass only when something sleeps.

    With `follow_wall`, real elapsed time is added as well, for serving a program that really sleeps.
    """

    def __init__(self, follow_wall: bool = False) -> None:
        self._started = time.monotonic() if follow_wall else None
        self._slept = 0.0
        self._lock = threading.Lock()

    def now(self) -> float:
        return self._slept + (0.0 if self._started is None else time.monotonic() - self._started)

    def sleep(self, seconds: float) -> None:
        with self._lock:
            self._slept += max(seconds, 0.0)
