"""A NanoVNA or LiteVNA on a serial port, in whichever protocol it speaks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from time import monotonic, sleep
from typing import TypeVar

from drivers.analysers.protocols import Registers, TextShell, UnitState, WrongUnitError
from drivers.link.link import Dialect
from drivers.link.ports import LinkError, SilenceError, garbled
from drivers.link.settings import LinkSettings, make_link
from drivers.phrases import Phrase
from drivers.roles import InstrumentError

T = TypeVar("T")
ABSURD = 3.0
"""No |Γ| is this large, even from an uncalibrated bridge. By judgement."""
_QUIET = 0.1  # seconds without a byte, after which a unit has said all that it had to
_REPLUGGING = 1.0  # seconds for a USB port that has dropped to come back
_OFF_GRID = 100.0  # hertz by which a point may miss its frequency, since a step is a whole number of them


class NanoVNA:
    """The unit at `address`. It is contacted when first used, and none of its stored settings is changed.

    `screen` is the start, stop and points that its screen swept then, if it says.
    """

    def __init__(self, address: str, timeout: float = 3.0) -> None:
        self._address = address
        settings = LinkSettings.model_validate({"address": address, "baud": 115200, "timeout_s": timeout})
        if not settings.place.rs232:
            raise ValueError(Phrase("needs_serial"))
        self._link = make_link(
            settings, Dialect(command_end="\r", reply_ends="\r\n>"), lambda *line: None, {}
        )
        self._unit: TextShell | Registers
        self._state: UnitState | None = None
        self.screen: tuple[int, ...] | None = None

    def state(self) -> UnitState:
        """What the unit is, and what it does to its values. Raises InstrumentError if that has changed."""
        state = self._attempt(Phrase("start"), lambda: self._unit.state())
        if self._state is None:
            self._state, self.screen = state, self._unit.screen
        if state != self._state:
            raise InstrumentError(Phrase("analyser_changed", address=self._address))
        return state

    def sweep(self, frequencies: Sequence[float]) -> dict[int, complex]:
        """S11 by the frequency really swept, for rising `frequencies` in hertz. `resume` must follow."""
        self.state()
        points: dict[int, complex] = {}
        for start, step, count in _pieces(frequencies, self._unit.most_points):
            values = self._attempt(Phrase("sweep", mhz=start / 1e6), partial(self._scan, start, step, count))
            points |= {start + step * index: value for index, value in enumerate(values)}
        self.state()  # a unit that has restarted may have come up with another calibration
        return points

    def resume(self) -> None:
        """Leave the unit's screen running."""
        self._attempt(Phrase("resume_screen"), lambda: self._unit.release(self.screen))

    def close(self) -> None:
        self._link.close()

    def _scan(self, start: int, step: int, count: int) -> list[complex]:
        values = self._unit.scan(start, step, count)
        for index, value in enumerate(values):
            if not abs(value) < ABSURD:
                raise LinkError(Phrase("absurd", size=abs(value), mhz=(start + step * index) / 1e6))
        return values

    def _prepare(self) -> None:
        """Tell the protocols apart by the answer to a CR. Zeros end any binary command, and a shell ignores them."""
        link = self._link
        if link.openings and not link.is_open:
            sleep(_REPLUGGING)
        link.write("\0" * 8)
        heard, deadline = link.read_bytes(1, monotonic() + link.timeout), monotonic() + 10 * link.timeout
        with suppress(SilenceError):  # what comes first may be the rest of an earlier sweep
            while monotonic() < deadline:
                heard = heard[-40:] + link.read_bytes(1, monotonic() + _QUIET)
        if not heard.endswith((b"ch> ", b"2")):
            raise garbled(Phrase("unexpected", reply=heard.decode("latin-1")))
        self._unit = Registers(link) if heard.endswith(b"2") else TextShell(link)

    def _attempt(self, what: str, action: Callable[[], T]) -> T:
        try:
            return self._link.attempt(action, self._prepare)
        except LinkError as error:
            advice = Phrase("check_unit") if isinstance(error, WrongUnitError) else Phrase("check_analyser")
            text = Phrase("analyser_failed", address=self._address, what=what, reason=error)
            raise InstrumentError(Phrase("advised", text=text, advice=advice)) from error


def _pieces(frequencies: Sequence[float], most: int) -> Iterator[tuple[int, int, int]]:
    """Even runs of up to `most` points, as start, step and count. The first and last frequencies are met exactly."""
    first, last = 0, len(frequencies) - 1
    while first <= last:
        start, count = round(frequencies[first]), 1
        step = round(frequencies[min(first + 1, last)]) - start
        while count < most and first + count <= last:
            slack = 0 if first + count == last else min(_OFF_GRID, step / 4)
            if abs(start + step * count - round(frequencies[first + count])) > slack:
                break
            count += 1
        yield start, step, count
        first += count
