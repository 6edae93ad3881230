"""The GRBL 1.1 protocol. One controller may drive several axes. Lengths are machine coordinates in mm."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from drivers.context import Context
from drivers.link.link import Dialect, Link
from drivers.link.ports import LinkError
from drivers.link.replies import agreed, matched
from drivers.link.settings import LinkSettings, make_link

AXES = "XYZ"
TOLERANCE = 0.002  # a report in inches is rounded to 0.00254 mm
_DIALECT = Dialect(probe="$G", marker=r"\[GC:[ -~]*\]", trailer=1)
_RESET = "\x18"
_UNASKED = ("[", ">", "Grbl", "ALARM")  # messages, start-up lines, the greeting, alarms
_POLL = 0.2
_STOPPING_TIME = 5.0
_LENGTHS = r"-?\d+\.\d{3,4}(?:,-?\d+\.\d{3,4})*"
_STATUS = rf"<([A-Z][a-z]+(?::\d)?)\|([MW])Pos:({_LENGTHS})((?:\|\w+:[\w.,-]*)*)>"
_ALARMS = {
    "1": "a limit switch tripped",
    "2": "a move went beyond its soft limits",
    "3": "it was reset while moving",
    "8": "a homing switch did not release",
    "9": "homing found no switch",
}


class PositionLostError(Exception):
    """The controller's step count can no longer be trusted. Trying again does not mend this."""


@dataclass(frozen=True)
class Status:
    state: str
    position: tuple[float, ...]


class Controller:
    """`ok` only means that a line was queued. Arrival is a status report of Idle at the target."""

    def __init__(self, settings: LinkSettings, context: Context) -> None:
        self._context = context
        self.link: Link = make_link(settings, _DIALECT, self._overhear, context.shared)
        self.role = ""  # of the axis in use, for the traffic log
        self.axes: dict[str, str] = {}  # the role that has each axis
        self.lost: str | None = "it has not been connected"
        self.identity = ""
        self.parameters: dict[int, float] = {}
        self.homing = False
        self.starts = 0
        self.origin: tuple[float, ...] = ()  # where it was after homing, or on starting
        self._work_offset: tuple[float, ...] | None = None
        self._resetting = False
        self._opening = 0

    def _overhear(self, direction: str, text: str) -> None:
        """Alarms and greetings come unasked, even among lines that the link throws away."""
        self._context.traffic(self.role, direction, text)
        if direction != "<" or self.lost:
            return
        if alarm := re.search(r"ALARM:(\d+)", text):
            self.lost = f"{_ALARMS.get(alarm[1], 'it raised an alarm')} ({alarm[0]})"
        elif text.startswith("Grbl") and not self._resetting:
            self.lost = "it was reset"

    def _until(self, end: Callable[[str], bool]) -> Callable[[str], bool]:
        """After a hard alarm it answers nothing, so stop waiting as soon as one is heard."""
        lost = self.lost

        def done(line: str) -> bool:
            if self.lost and not lost:
                raise PositionLostError(self.lost)
            return end(line)

        return done

    def command(self, line: str, wait: float = 0.0) -> list[str]:
        ended = self._until(lambda reply: not reply.startswith((*_UNASKED, "<", "$")))
        *lines, outcome = self.link.query(line, until=ended, wait=wait).split("\n")
        if matched(r"ok|error:\d+", outcome)[0] != "ok":
            raise LinkError(f"it answers {line} with {outcome}")
        return lines

    def status(self) -> Status:
        for _ in range(31):  # the work offset comes with one report in 30, at worst
            ended = self._until(lambda reply: not reply.startswith(_UNASKED))
            report = matched(_STATUS, self.link.query("?", until=ended, end="").split("\n")[-1])
            if offset := re.search(rf"\|WCO:({_LENGTHS})", report[4]):
                self._work_offset = self._lengths(offset[1])
            position = self._lengths(report[3])
            if report[2] == "M":
                return Status(report[1], position)
            if self._work_offset:
                return Status(report[1], tuple(map(sum, zip(position, self._work_offset, strict=False))))
            self._context.clock.sleep(_POLL)
        raise LinkError("it does not report its work offset, so set $10=1")

    def _lengths(self, text: str) -> tuple[float, ...]:
        return tuple(float(length) * (25.4 if self.parameters.get(13) else 1) for length in text.split(","))

    def reset(self) -> None:
        """Empties its queue, and is the only thing that it obeys after a hard alarm."""
        self._resetting = True
        try:
            self.link.write(_RESET, end="")
            self.link.distrust()
            deadline = time.monotonic() + self.link.timeout
            while not self.link.read_line(deadline).startswith("Grbl"):
                pass
            self.link.synchronise()
        finally:
            self._resetting = False

    def start(self, homing: bool, homing_timeout: float) -> None:
        """From any state to Idle at a known origin."""
        self.lost, self._work_offset = "it did not finish starting", None
        self.starts += 1
        self.reset()
        version = agreed(lambda: self.command("$I"))
        self.identity = "GRBL " + matched(r"\[VER:([ -~]*?):?\]", version[0] if version else "")[1]
        lines = (re.fullmatch(r"\$(\d+)=(-?\d+\.?\d*)", line) for line in agreed(lambda: self.command("$$")))
        self.parameters = {int(line[1]): float(line[2]) for line in lines if line}
        if homing and not self.parameters.get(22):
            raise PositionLostError(
                "homing is off ($22=0); turn it on, or put homing = false in the bench file"
            )
        self.lost = None
        try:
            self.command("$H" if homing else "$X", wait=homing_timeout if homing else 0.0)
            status = agreed(self.status)
            if status.state != "Idle":
                raise LinkError(f"it is in the state {status.state}")
        except BaseException:
            self.lost = self.lost or "it did not finish starting"
            raise
        self.homing, self.origin, self._opening = homing, status.position, self.link.openings

    def check(self) -> None:
        """A controller that homes wakes up locked. One that does not may hide a restart in a lost link."""
        if not self.lost and not self.homing and self.link.openings != self._opening:
            self.lost = "its link was broken, and it may have restarted"
        if self.lost:
            raise PositionLostError(self.lost)

    def at_rest(self, patience: float) -> tuple[float, ...]:
        """Wait for Idle, for up to `patience` seconds, and return the position."""
        for _ in range(int(patience / _POLL) + 1):
            status = self.status()
            if status.state == "Alarm":
                self.lost = self.lost or "it is locked by an alarm or a restart"
            self.check()
            if status.state == "Idle":
                return status.position
            if status.state != "Run":
                raise LinkError(f"it is in the state {status.state}")
            self._context.clock.sleep(_POLL)
        raise LinkError("the move does not end")

    def move(self, axis: str, start: float, target: float, feed: float) -> None:
        """`feed` is in mm a minute."""
        duration = abs(target - start) / feed * 60
        self.command(f"G21 G90 G53 G1 {axis}{target:.3f} F{feed:.1f}")
        self._context.clock.sleep(duration + 0.001)
        for _ in range(3):  # a report can still say Idle before the move begins
            reached = self.at_rest(duration + 10)[AXES.index(axis)]
            if abs(reached - target) <= TOLERANCE:
                return
            self._context.clock.sleep(_POLL)
        raise LinkError(f"it stands at {axis}{reached:.3f} instead of {axis}{target:.3f}")

    def halt(self) -> None:
        """Feed hold, which keeps the position, then a reset to forget the rest of the move."""
        self.link.write("!", end="")
        held = False
        with suppress(LinkError, PositionLostError):
            for _ in range(int(_STOPPING_TIME / _POLL)):
                if held := self._glance() in ("Hold:0", "Idle", "Alarm"):
                    break
                self._context.clock.sleep(_POLL)
        if not held:
            self.lost = self.lost or "it had to be reset to stop"
        self.reset()
        if (state := self.status().state) not in ("Idle", "Alarm"):
            raise LinkError(f"it is in the state {state}")

    def _glance(self) -> str:
        """The state, without first finding our place: lines are not answered during a hold."""
        if self.lost and "ALARM" in self.lost:
            return "Alarm"
        self.link.write("?", end="")
        deadline = time.monotonic() + self.link.timeout
        while not (line := self.link.read_line(deadline)).startswith("<"):
            pass
        return matched(_STATUS, line)[1]
