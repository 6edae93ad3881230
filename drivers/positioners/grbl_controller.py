"""The GRBL 1.1 protocol. One controller may drive several axes. Lengths are machine coordinates in mm."""

import math
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from drivers.context import Context
from drivers.link.link import Dialect, Link
from drivers.link.ports import LinkError, PortError, SilenceError, garbled
from drivers.link.replies import agreed, matched
from drivers.link.settings import LinkSettings, make_link
from drivers.phrases import Phrase, PhrasedError

AXES = "XYZ"
TOLERANCE = 0.002  # a report in inches is rounded to 0.00254 mm
_DIALECT = Dialect(probe="$G", marker=r"\[GC:[ -~]*\]", trailer=1, boots=True)
_RESET = "\x18"
_UNASKED = ("[", ">", "Grbl", "ALARM")  # messages, start-up lines, the greeting, alarms
_POLL = 0.2
_STOPPING_TIME = 5.0
_LENGTHS = r"-?\d+\.\d{3,4}(?:,-?\d+\.\d{3,4})*"
_STATUS = rf"<([A-Z][a-z]+(?::\d)?)\|([MW])Pos:({_LENGTHS})((?:\|\w+:[\w.,-]*)*)>"
_ALARMS = {number: Phrase(f"alarm_{number}") for number in "12389"}


class PositionLostError(PhrasedError):
    """The controller's step count can no longer be trusted. Trying again does not mend this."""


class UnfitError(PhrasedError):
    """The controller's firmware or settings do not suit the bench. Trying again does not mend this."""


@dataclass(frozen=True)
class Status:
    state: str
    position: tuple[float, ...]


class Controller:
    """One controller and what is known of it.

    `ok` only means that a line was queued. Arrival is a status report of Idle at the target. Every wait for a motor
    goes through the clock in short steps, so that a run can be stopped during it.
    """

    def __init__(self, settings: LinkSettings, context: Context) -> None:
        self._context = context
        self.link: Link = make_link(settings, _DIALECT, self._overhear, context.shared)
        self.role = ""  # of the axis in use, for the traffic log
        self.axes: dict[str, str] = {}  # the role that has each axis
        self.lost: str | None = Phrase("not_connected")
        self.recognised = False  # whether what answers is known to be GRBL
        self.checks: dict[str, Callable[[], None]] = {}  # what each role asks of the settings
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
            self.lost = _ALARMS.get(alarm[1], Phrase("alarm", number=alarm[1]))
        elif text.startswith("Grbl") and not self._resetting:
            self.lost = Phrase("was_reset")

    def _until(self, end: Callable[[str], bool]) -> Callable[[str], bool]:
        """After a hard alarm it answers nothing, so stop waiting as soon as one is heard."""
        lost = self.lost

        def done(line: str) -> bool:
            if self.lost and not lost:
                raise PositionLostError(self.lost)
            return end(line)

        return done

    def _pause(self) -> None:
        self._context.clock.sleep(_POLL / 20)

    def command(self, line: str, wait: float = 0.0) -> list[str]:
        ended = self._until(lambda reply: not reply.startswith((*_UNASKED, "<", "$")))
        *lines, outcome = self.link.query(line, until=ended, wait=wait, idle=self._pause).split("\n")
        if matched(r"ok|error:\d+", outcome)[0] != "ok":
            raise LinkError(Phrase("line_refused", line=line, outcome=outcome))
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
        raise LinkError(Phrase("no_offset"))

    def _lengths(self, text: str) -> tuple[float, ...]:
        return tuple(float(length) * (25.4 if self.parameters.get(13) else 1) for length in text.split(","))

    def step(self, axis: str) -> float:
        """The length of one motor step. The controller keeps more decimals of it than it prints."""
        return 1 / self.parameters[100 + AXES.index(axis)]

    def _recognise(self) -> None:
        """Ask for its status, which changes nothing, and raise if something else answers.

        Silence passes, because after a hard alarm and while homing it answers nothing but a reset.
        """
        self.link.write("?", end="")
        deadline, strange = time.monotonic() + min(self.link.timeout, 1.0), ""
        try:
            while not re.match(r"<[A-Z]|Grbl", line := self.link.read_line(deadline)):
                strange = strange if line.startswith((*_UNASKED, "ok", "error")) else line
        except SilenceError as error:
            if isinstance(error, PortError):
                raise
            if strange:
                raise garbled(Phrase("unexpected", reply=strange[:80])) from error

    def reset(self) -> None:
        """Empty its queue. A reset is all that it obeys after a hard alarm, and while homing."""
        self._resetting = True
        try:
            self.link.write(_RESET, end="")
            self.link.distrust()
            deadline = time.monotonic() + self.link.timeout
            while not (greeting := self.link.read_line(deadline)).startswith("Grbl"):
                pass
            if old := re.match(r"Grbl v?(0\.\w+|1\.0\w*)", greeting):
                raise LinkError(Phrase("old_firmware", version=old[1]))
            self.recognised = True
            self.link.synchronise()
        finally:
            self._resetting = False

    def start(self, homing: bool, homing_timeout: float, accept: Callable[[str], object]) -> None:
        """Bring it from any state to Idle at a known origin. `accept` is shown its identity, and may raise."""
        self.lost, self._work_offset = Phrase("not_started"), None
        self.starts += 1
        if not self.recognised:
            self._recognise()
        self.reset()
        version = agreed(lambda: [line for line in self.command("$I") if line.startswith("[VER")])
        self.identity = "GRBL " + matched(r"\[VER:([ -~]*?):?\]", version[0] if version else "")[1]
        accept(self.identity)
        lines = (re.fullmatch(r"\$(\d+)=(-?\d+\.?\d*)", line) for line in agreed(lambda: self.command("$$")))
        self.parameters = {int(line[1]): float(line[2]) for line in lines if line}
        if homing and not self.parameters.get(22):
            raise UnfitError(Phrase("homing_off"))
        for check in self.checks.values():  # homing moves every axis
            check()
        self.lost = None
        try:
            if homing:
                self._home(homing_timeout)
            else:
                self.command("$X")
            status = agreed(self.status)
            if status.state != "Idle":
                raise LinkError(Phrase("in_state", state=status.state))
        except BaseException:
            self.lost = self.lost or Phrase("not_started")
            raise
        self.homing, self.origin, self._opening = homing, status.position, self.link.openings

    def _home(self, patience: float) -> None:
        """Run the homing cycle. However the wait for it is cut short, a reset stops the motors."""
        try:
            self.command("$H", wait=patience)
        except PositionLostError:
            raise
        except BaseException as error:
            self.lost = Phrase("not_started")
            with suppress(LinkError):
                self.reset()
            if isinstance(error, SilenceError):
                raise LinkError(Phrase("slow_homing")) from error
            raise

    def check(self) -> None:
        """Raise if the position is lost.

        A controller that homes wakes up locked. One that does not may hide a restart in a lost link.
        """
        if not self.lost and not self.homing and self.link.openings != self._opening:
            self.lost = Phrase("link_broken")
        if self.lost:
            raise PositionLostError(self.lost)

    def at_rest(self, patience: float) -> tuple[float, ...]:
        """Wait for Idle, for up to `patience` seconds, and return the position."""
        for _ in range(int(patience / _POLL) + 1):
            status = self.status()
            if status.state == "Alarm":
                self.lost = self.lost or Phrase("locked")
            self.check()
            if status.state == "Idle":
                return status.position
            if status.state != "Run":
                raise LinkError(Phrase("in_state", state=status.state))
            self._context.clock.sleep(_POLL)
        raise LinkError(Phrase("endless_move"))

    def move(self, axis: str, start: float, target: float, feed: float) -> float:
        """Go to the step nearest `target`, at `feed` mm a minute, and return where that is."""
        duration, step = abs(target - start) / feed * 60, self.step(axis)
        self.command(f"G21 G90 G53 G1 {axis}{target:.3f} F{feed:.1f}")
        polls = int(duration / _POLL) + 1
        for _ in range(polls):
            self._context.clock.sleep((duration + 0.001) / polls)
        for steps in (0.5, 0.5, 1.0):  # a report can still say Idle before the move begins
            reached = self.at_rest(duration + self._ramp + 10)[AXES.index(axis)]
            if abs(reached - target) <= steps * step + TOLERANCE:
                return reached
            self._context.clock.sleep(_POLL)
        raise LinkError(Phrase("missed", axis=axis, reached=reached, target=target))

    @property
    def _ramp(self) -> float:
        """The longest that an axis takes to reach its top speed, or to stop from it, in seconds."""
        given = self.parameters
        return max(given.get(110 + n, 0) / 60 / (given.get(120 + n) or math.inf) for n in range(len(AXES)))

    def hold(self) -> None:
        """Send a feed hold, which slows the motors to a stop and keeps the position."""
        self.link.write("!", end="")

    def halt(self) -> None:
        """Hold, then reset to forget the rest of the move."""
        self.hold()
        held = False
        with suppress(LinkError, PositionLostError):
            for _ in range(int((_STOPPING_TIME + self._ramp) / _POLL)):
                if held := (state := self._glance()) in ("Hold:0", "Idle", "Alarm"):
                    break
                if state == "Home":  # a hold is not heeded
                    break
                self._context.clock.sleep(_POLL)
        if not held:
            self.lost = self.lost or Phrase("reset_to_stop")
        self.reset()
        if (state := self.status().state) not in ("Idle", "Alarm"):
            raise LinkError(Phrase("in_state", state=state))

    def _glance(self) -> str:
        """The state, without first finding our place: lines are not answered during a hold."""
        if self.lost and "ALARM" in self.lost:
            return "Alarm"
        self.link.write("?", end="")
        deadline = time.monotonic() + self.link.timeout
        while not (line := self.link.read_line(deadline)).startswith("<"):
            pass
        return matched(_STATUS, line)[1]
