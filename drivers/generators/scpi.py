"""A SCPI generator, described by a table of its commands. Everything that is set is read back."""

from functools import partial
from typing import ClassVar

from drivers.generators.base import RemoteGenerator
from drivers.link.link import IEEE_488
from drivers.link.ports import LinkError, SilenceError
from drivers.link.replies import agreed, matched, number
from drivers.phrases import Phrase
from drivers.scpi import check_errors, oldest_error


class ScpiGenerator(RemoteGenerator):
    """A generator that takes SCPI. Each command is a header, a space and a value; the header and `?` is its query."""

    dialect = IEEE_488
    maker: ClassVar[str]  # a pattern that its identity contains
    frequency_command: ClassVar[str]
    level_command: ClassVar[str]
    rf_on: ClassVar[str]
    depth_command: ClassVar[str]
    rate_command: ClassVar[str]
    am_choices: ClassVar[tuple[str, ...]]  # the first chooses the internal source
    am_switches: ClassVar[tuple[str, ...]]  # the first turns AM itself on
    #: What puts the 1 kHz tone on the LF output, a lock-in's reference. `*RST` turns that off.
    tone_output: ClassVar[tuple[str, ...]] = ()
    has_error_queue: ClassVar[bool] = True
    #: Whether a query followed by MIN or MAX gives a limit.
    reports_limits: ClassVar[bool] = False
    #: Models that stop below `mhz`, and where.
    narrower: ClassVar[tuple[tuple[str, float], ...]] = ()
    _limits_of = ""  # the identity whose limits have been learnt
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
        self._modulate()
        self._finish()
        if self._limits_of != self.identity:
            self._learn_limits()
        if self.tone_output and self.settings.modulation == "internal":
            for command in self.tone_output:
                self.link.write(command)
            if self.has_error_queue and oldest_error(self.link):
                self.link.write("*CLS")  # some units have no LF output, and only a lock-in needs one

    def _modulate(self) -> None:
        modulation, depth = self.settings.modulation, self.settings.am_depth_percent
        if modulation == "none":
            self._set(self.am_switches[0].replace(" ON", " OFF"), 0)
            return
        internal = modulation == "internal"
        for command in self.am_choices if internal else [self.am_choices[0].replace(" INT", " EXT")]:
            header, word = command.split()
            self.link.write(command)
            matched(f"(?i){word}[a-z1]*", self.link.query(f"{header}?"))
        if internal:
            self.link.write(self.rate_command)
            self.link.expect(_query(self.rate_command), 1000, 0.5, self.parse_frequency)
        self._set(self.depth_command.format(depth), depth, 0.06)
        for command in self.am_switches:
            self._set(command, 1)

    def _learn_limits(self) -> None:
        name = self.identity.split(",")[1].upper()
        self.mhz = self.mhz[0], min([self.mhz[1], *(top for model, top in self.narrower if model in name)])
        if self.reports_limits:
            try:
                self.mhz = self._narrowed(self.mhz, self.frequency_command, 1e6)
                self.dbm = self._narrowed(self.dbm, self.level_command, 1.0)
            except SilenceError:  # a unit that lacks these queries; its read-back still shows a refusal
                self.link.write("*CLS")
        self._limits_of = self.identity

    def _narrowed(self, limits: tuple[float, float], command: str, size: float) -> tuple[float, float]:
        asks = (partial(self.link.query, f"{_query(command)} {end}") for end in ("MIN", "MAX"))
        least, most = (number(agreed(ask)) / size for ask in asks)
        low, high = max(limits[0], least), min(limits[1], most)
        return (low, high) if low < high else limits

    def send_frequency(self, hz: int) -> None:
        self.link.write(self.frequency_command.format(hz=hz, mhz=hz / 1e6))
        self.link.expect(_query(self.frequency_command), hz, 10, self.parse_frequency, rounding=1e-6 * hz)
        self._finish(self._on)

    def send_level(self, dbm: float) -> None:
        self._set(self.level_command.format(dbm), dbm, 0.02)
        self._finish(self._on)

    def send_output(self, on: bool) -> None:
        self._set(self.rf_on if on else self.rf_off, on)
        self._finish(on)

    def _set(self, command: str, value: float, tolerance: float = 0.0) -> None:
        self.link.write(command)
        self.link.expect(_query(command), value, tolerance)

    def _finish(self, on: bool = False) -> None:
        if self.has_error_queue:
            self.link.expect("*OPC?", 1)
            check_errors(self.link)
        if on and self.unlevelled and int(number(self.link.query(":STAT:QUES:POW:COND?"))) & self.unlevelled:
            raise LinkError(Phrase("unlevelled"))


def _query(command: str) -> str:
    return command.split()[0] + "?"
