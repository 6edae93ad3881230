"""What a driver is handed besides its own settings."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from drivers.operator import Operator


class Clock(Protocol):
    """The clock that times the bench's own waits, such as settling. A simulated bench supplies a virtual one."""

    def now(self) -> float:
        """The time in seconds, from any fixed start."""

    def sleep(self, seconds: float) -> None:
        """Wait for `seconds`. Raises KeyboardInterrupt if the run is stopped, so wait for a motor in short steps."""


class WallClock:
    """The Clock of a real bench."""

    def now(self) -> float:
        """The time in seconds, on the computer's monotonic clock."""
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        """Wait for `seconds` of real time."""
        time.sleep(seconds)


@dataclass(frozen=True)
class Context:
    """What all the drivers of one bench are given.

    `operator` is the person at the bench, and `clock` times the waits. `traffic(instrument, direction, text)` logs
    one line of an exchange: `instrument` is the role, and `direction` is ">" for sent, "<" for received or "!" for
    a remark. `shared` holds what several drivers use together, such as one controller with two axes.
    """

    operator: Operator
    clock: Clock = field(default_factory=WallClock)
    traffic: Callable[[str, str, str], None] = lambda instrument, direction, text: None
    shared: dict[str, Any] = field(default_factory=dict)
