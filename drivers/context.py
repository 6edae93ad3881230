"""What a driver is handed besides its own settings."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from drivers.operator import Operator


class Clock(Protocol):
    """Times the bench's own waits, such as settling. A simulated bench supplies a virtual one."""

    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...


class WallClock:
    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


@dataclass(frozen=True)
class Context:
    """One per bench.

    `traffic` is told (instrument, `>` for sent or `<` for received or `!` for a remark, text) of every
    exchange. `shared` holds what several drivers use together, such as one controller with two axes.
    """

    operator: Operator
    clock: Clock = field(default_factory=WallClock)
    traffic: Callable[[str, str, str], None] = lambda instrument, direction, text: None
    shared: dict[str, Any] = field(default_factory=dict)
