"""What one group may ask of the server, so that none can spoil it for the others. The sizes are judgements."""

import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from labctl.language import Message

LARGEST_UPLOAD = 5 * 2**20
MOST_STORED = 60 * 2**20
"""For a group's sheets, practice and reports. One report with its figures takes about 3 MB."""
LONGEST_LOG = 2**19
"""Of one table. The whole experiment logs about 10 kB, so this is some five thousand corrections."""
RATE, BURST = 10.0, 120.0
"""Requests a second, and how many may come at once. An open page makes one a second."""
MOST_AT_ONCE = 8


class Allowance:
    """One key's share of the server's time."""

    def __init__(self) -> None:
        self._left, self._at, self._busy = BURST, time.monotonic(), 0
        self._lock = threading.Lock()

    def begin(self, cost: float) -> Message | None:
        """Count a request in, or say why it must wait. One that was counted in must `end`."""
        with self._lock:
            now = time.monotonic()
            self._left, self._at = min(self._left + (now - self._at) * RATE, BURST), now
            if self._left < 1 or self._busy >= MOST_AT_ONCE:
                return Message("groups.too_fast", rate=RATE)
            self._left, self._busy = self._left - min(cost, BURST), self._busy + 1
            return None

    def end(self) -> None:
        with self._lock:
            self._busy -= 1


def stored_bytes(folders: Iterable[Path]) -> int:
    total = 0
    for root, _, names in (each for folder in folders for each in os.walk(folder)):
        for name in names:
            with suppress(OSError):  # it was being replaced
                total += Path(root, name).stat().st_size
    return total
