"""A SCPI generator, described by a table of its commands. Everything that is set is read back."""

from typing import ClassVar

from drivers.generators.base import RemoteGenerator
from drivers.link.link import IEEE_488
from drivers.link.ports import LinkError
from drivers.link.replies import matched, number
from drivers.scpi import check_errors


class ScpiGenerator(RemoteGenerator):
    """Each command is a header, a space and a value; the header and `?` is its query."""

    dialect = IEEE_488
    maker: ClassVar[str]  # a pattern that its identity contains
    frequency_command: ClassVar[str]
    level_command: ClassVar[str]
    rf_on: ClassVar[str]
    depth_command: ClassVar[str]
    rate_command: ClassVar[str]
    am_choices: ClassVar[tuple[str, ...]]
    am_switches: ClassVar[tuple[str, ...]]
    has_error_queue: ClassVar[bool] = True
    #: The bits of STAT:QUES:POW:COND? that mean the level is not what was set.
    unlevelled: ClassVar[int] = 0

    def parse_frequency(self, reply: str) -> float:
        return number(reply)

    def set_up(self) -> None:
        self.identity = self.identify(self.maker)
        self.link.write("*CLS")
        self.link.write(self.rf_off)
        self.link.write("*RST")  # ends any sweep, FM or offset that it was left with
        if self.has_error_queue:
            self.link.query("*OPC?", wait=self.link.timeout)
        self._set(self.rf_off, 0)
        for command in self.am_choices:
            header, word = command.split()
            self.link.write(command)
            matched(f"(?i){word}[a-z1]*", self.link.query(f"{header}?"))
        self.link.write(self.rate_command)
        self.link.expect(_query(self.rate_command), 1000, 0.5, self.parse_frequency)
        depth = self.settings.am_depth_percent
        self._set(self.depth_command.format(depth), depth, 0.06)
        for command in self.am_switches:
            self._set(command, 1)
        self._finish()

    def send_frequency(self, hz: int) -> None:
        self.link.write(self.frequency_command.format(hz=hz, mhz=hz / 1e6))
        self.link.expect(_query(self.frequency_command), hz, 10, self.parse_frequency)  # some show 9 digits
        self._finish()

    def send_level(self, dbm: float) -> None:
        self._set(self.level_command.format(dbm), dbm, 0.02)
        self._finish()

    def send_output(self, on: bool) -> None:
        self._set(self.rf_on if on else self.rf_off, on)
        self._finish()
        if on and self.unlevelled and int(number(self.link.query(":STAT:QUES:POW:COND?"))) & self.unlevelled:
            raise LinkError("its output is unlevelled or has tripped, so lower the level")

    def _set(self, command: str, value: float, tolerance: float = 0.0) -> None:
        self.link.write(command)
        self.link.expect(_query(command), value, tolerance)

    def _finish(self) -> None:
        if self.has_error_queue:
            self.link.expect("*OPC?", 1)
            check_errors(self.link)


def _query(command: str) -> str:
    return command.split()[0] + "?"
