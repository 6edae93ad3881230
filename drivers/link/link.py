"""Lines and blocks to and from one instrument, with deadlines, retries, and replies kept in step with queries."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from drivers.link.ports import LinkError, Port, PortError, SilenceError, garbled
from drivers.link.replies import last_digit, matched, number
from drivers.phrases import Phrase

T = TypeVar("T")
ATTEMPTS = 3
_LONGEST_LINE = 4096
_SHOWN = 80
_IDLE = 0.2
BOOT_TIME = 2.0
"""Seconds for which an Arduino may be deaf and dumb, once opening its port has restarted it."""


@dataclass(frozen=True)
class Dialect:
    """How an instrument frames its lines, and how to find one's place among its replies.

    `probe` is a harmless query whose reply matches `marker`, as no other reply does; `trailer` more lines
    follow that reply. `preamble` is what the instrument must be told before it will answer. One that
    `boots` may restart when its serial port is opened, and is given that much longer to be first heard. One that
    sends `blocks` may leave any amount of binary data before the marker.
    """

    probe: str | None = None
    marker: str = "(?!)"
    trailer: int = 0
    preamble: tuple[str, ...] = ()
    command_end: str = "\n"
    reply_ends: str = "\r\n"
    boots: bool = False
    blocks: bool = False


#: IEEE 488.2: the identity is four fields, of which the first is a name.
IEEE_488 = Dialect(probe="*IDN?", marker=r"[A-Za-z][ -~]*(,[ -~]*){3}")
IEEE_488_BLOCKS = replace(IEEE_488, blocks=True)


class Link:
    """The line to one instrument. It opens its port when first needed, and again after the port fails.

    An instrument answers in order. So after any exchange that did not end well, the link sends the probe and
    throws away all that comes before the marker. Earlier probes may be unanswered too: it waits for one more
    marker than those could account for. No reply, however late, is then left to pass for another.
    """

    def __init__(
        self,
        open_port: Callable[[], Port],
        dialect: Dialect,
        timeout: float,
        report: Callable[[str, str], None],
        restart: bool = False,
    ) -> None:
        """`restart` reopens the port after every failure, where that does the instrument no harm."""
        self.timeout = timeout
        self.openings = 0
        self._open_port, self._dialect, self._report, self._restart = open_port, dialect, report, restart
        self._line_end = re.compile(f"[{re.escape(dialect.reply_ends)}]")
        self._port: Port | None = None
        self._input = ""
        self._probes_unanswered = 0
        self._markers_needed = 1
        self._prepared = False
        self._awake_by = 0.0

    @property
    def is_open(self) -> bool:
        return self._port is not None

    def attempt(self, action: Callable[[], T], prepare: Callable[[], None], urgent: str | None = None) -> T:
        """Run `action`, which must be safe to repeat, until it works. Raise the last LinkError if it does not.

        `prepare` runs first on a new link and after any failure: the instrument may have been switched off.
        `urgent` is a safety command to send even before that, as an instrument that is mute may still obey.
        """
        for remaining in reversed(range(ATTEMPTS)):
            prepared, self._prepared = self._prepared, False
            try:
                if not prepared:
                    self.distrust()
                    if urgent:
                        self.write(urgent)
                    prepare()
                result = action()
            except LinkError as error:
                self._report("!", f"{error}; {'trying again' if remaining else 'giving up'}")
                if self._restart or isinstance(error, PortError):
                    self.close()
                if not remaining:
                    raise
            else:
                self._prepared = True
                break
        return result

    def close(self) -> None:
        port, self._port = self._port, None
        self._input, self._prepared = "", False
        self.distrust()
        if port:
            port.close()

    def release(self, command: str) -> None:
        """Send a last command if the port is open, and close it whatever happens."""
        if self._port:
            with suppress(LinkError):
                self.write(command)
        self.close()

    def distrust(self) -> None:
        """Have the next query find its place first."""
        self._markers_needed = max(self._markers_needed, 1)

    def write(self, command: str, end: str | None = None) -> None:
        """Send `command`, followed by the dialect's line end or by `end`."""
        port = self._opened()
        self._report(">", command)
        port.write((command + (self._dialect.command_end if end is None else end)).encode("latin-1"))

    def confirm(self) -> None:
        self._opened().confirm()

    def read_line(self, deadline: float, idle: Callable[[], None] | None = None) -> str:
        """The next line that is not blank, by `deadline` on time.monotonic. Only NULs at its ends are dropped.

        `idle` is called five times a second while it waits. It is not for ports that carry whole messages.
        """
        port, due = self._opened(), time.monotonic() + _IDLE
        while True:
            while end := self._line_end.search(self._input):
                line, self._input = self._input[: end.start()].strip("\0 \t\r\n"), self._input[end.end() :]
                if line and (line.isprintable() or not self._dialect.blocks):
                    self._report("<", line)
                    return line
            if len(self._input) > _LONGEST_LINE:
                self._input = ""
                if not self._dialect.blocks:
                    raise garbled(Phrase("endless_reply"))
            if (left := max(deadline, self._awake_by) - time.monotonic()) <= 0:
                if part := self._input.strip("\0 \t\r\n"):
                    raise garbled(Phrase("cut_reply", part=part[:_SHOWN]))
                raise SilenceError(Phrase("no_reply"))
            if idle and time.monotonic() >= due:
                idle()
                due = time.monotonic() + _IDLE
            if data := port.read(min(left, _IDLE) if idle else left):
                self._input, self._awake_by = self._input + data.decode("latin-1"), 0.0

    def read_bytes(self, count: int, deadline: float) -> bytes:
        """The next `count` bytes, whatever they are, by `deadline` on time.monotonic."""
        port = self._opened()
        while len(self._input) < count:
            if (left := deadline - time.monotonic()) <= 0:
                if self._input:
                    raise garbled(Phrase("cut_block", got=len(self._input), count=count))
                raise SilenceError(Phrase("no_reply"))
            self._input += port.read_raw(left).decode("latin-1")
        data, self._input = self._input[:count], self._input[count:]
        return data.encode("latin-1")

    def drain(self) -> None:
        """Throw away what has arrived unasked. Not for ports that carry whole messages."""
        port, deadline = self._opened(), time.monotonic() + self.timeout
        unasked, self._input = self._input, ""
        while data := port.read(0):
            unasked = (unasked + data.decode("latin-1"))[-_SHOWN:]
            if time.monotonic() > deadline:
                raise garbled(Phrase("no_pause"))
        if unasked := unasked.strip():
            self._report("<", unasked)

    def synchronise(self) -> None:
        while self._markers_needed and self._dialect.probe:
            self.probe()

    def probe(self, wait: float = 0.0) -> str:
        """Send the probe, and return its reply. `wait` adds to the time allowed."""
        assert self._dialect.probe
        if self._markers_needed:
            for command in self._dialect.preamble:
                self.write(command)
        self._probes_unanswered += 1
        self.write(self._dialect.probe)
        deadline, line = time.monotonic() + self.timeout + wait, ""
        try:
            while not self._is_marker(line := self.read_line(deadline), deadline):
                pass
        except LinkError as error:
            if line and not isinstance(error, PortError):
                raise garbled(Phrase("after", reason=error, line=line[:_SHOWN])) from error
            raise
        self._probes_unanswered -= 1
        self._markers_needed = max(self._markers_needed - 1, 0)
        return line

    def query(
        self,
        command: str,
        *,
        until: Callable[[str], bool] = lambda line: True,
        end: str | None = None,
        wait: float = 0.0,
        idle: Callable[[], None] | None = None,
    ) -> str:
        """Return the reply: the lines up to one that satisfies `until`.

        `wait` adds to the time allowed, and `idle` is as for `read_line`.
        """
        self.synchronise()
        self._markers_needed = self._probes_unanswered + 1
        self.write(command, end)
        deadline = time.monotonic() + self.timeout + wait
        lines: list[str] = []
        while not (lines and until(lines[-1])):
            if not self._is_marker(line := self.read_line(deadline, idle), deadline):
                lines.append(line)
        self._markers_needed = self._probes_unanswered = 0
        return "\n".join(lines)

    def query_block(self, command: str, wait: float = 0.0) -> bytes:
        """Return the data of an IEEE 488.2 block: `#`, the number of the length's digits, the length, the bytes.

        A line end must follow, which shows that the length was right. `wait` adds to the time allowed.
        """
        self.synchronise()
        self._markers_needed = self._probes_unanswered + 1
        self.write(command)
        deadline = time.monotonic() + self.timeout + wait

        def read(count: int) -> str:
            return self.read_bytes(count, deadline).decode("latin-1")

        while (first := read(1)) != "#":
            if first not in "\0\r\n" and not self._is_marker(
                line := first + self.read_line(deadline), deadline
            ):
                raise garbled(Phrase("unexpected", reply=line[:_SHOWN]))
        digits = int(matched("[1-9]", read(1))[0])
        data = self.read_bytes(int(matched(r"\d+", read(digits))[0]), deadline)
        matched("[\r\n]", read(1))
        self._report("<", f"a block of {len(data)} bytes")
        self._markers_needed = self._probes_unanswered = 0
        return data

    def expect(
        self,
        query: str,
        value: float,
        tolerance: float = 0.0,
        parse: Callable[[str], float] = number,
        rounding: float = 0.0,
    ) -> None:
        """Read a setting back. It may be out by `tolerance`, or by up to `rounding` if it is printed that coarsely."""
        found = parse(reply := self.query(query))
        if abs(found - value) > max(tolerance, min(rounding, 0.501 * last_digit(reply, found))):
            raise LinkError(
                Phrase("read_back", query=query, reply=reply, value=value), Phrase("check_setting")
            )

    def _is_marker(self, line: str, deadline: float) -> bool:
        if not re.fullmatch(self._dialect.marker, line):
            return False
        for _ in range(self._dialect.trailer):
            self.read_line(deadline)
        return True

    def _opened(self) -> Port:
        if self._port is None:
            self._port = self._open_port()
            self.openings += 1
            self._awake_by = time.monotonic() + BOOT_TIME * self._dialect.boots
        return self._port
