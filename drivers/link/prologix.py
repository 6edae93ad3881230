"""GPIB through a Prologix adapter or an AR488, which any number of instruments share.

PyVISA-py has its own support for these, but its writes never return once the adapter has hung up.
"""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from drivers.link.link import Dialect, Link
from drivers.link.ports import LinkError, Port, PortError, SilenceError

_USUAL_BAUD = 115200
_SET_UP = ("++mode 1", "++auto 0", "++eos 2", "++eoi 1", "++eot_enable 0")
_LONGEST_READ = 3.0  # seconds for which one ++read can be told to wait
_IN_TRANSIT = 0.15


class Adapter:
    """Keeps its own link in step, so that one instrument's late reply never reaches another's driver.

    `open_port` takes the baud rate. One on a `serial` port may be an Arduino, which restarts when that is opened.
    """

    def __init__(self, open_port: Callable[[int], Port], timeout: float, serial: bool) -> None:
        dialect = Dialect(probe="++ver", marker=r"(?i).*(GPIB|AR488).*", boots=serial)
        self.link = Link(lambda: open_port(self.baud or _USUAL_BAUD), dialect, timeout, self._overhear)
        self.baud: int | None = None
        self.users: set[GpibPort] = set()
        self.selected: int | None = None
        self.report: Callable[[str, str], None] = lambda direction, text: None
        self._serial, self._relaying = serial, False
        self._patience = min(max(timeout, 0.05), _LONGEST_READ)
        self._reading_until = 0.0

    def start(self) -> None:
        """Find our place, learn which adapter it is, and set it up."""
        link = self.link
        booting = self._serial and not link.is_open
        link.distrust()
        try:
            version = link.probe(-link.timeout if booting else max(self._reading_until - time.monotonic(), 0))
        except SilenceError:
            if not booting:
                raise
            version = link.probe()
        link.synchronise()
        # A Prologix saves each change of address in its EEPROM unless told not to. To an AR488 this means "save".
        if "prologix" in version.lower() and "AR488" not in version:
            link.write("++savecfg 0")
        for command in (*_SET_UP, f"++read_tmo_ms {self._patience * 1000:.0f}"):
            link.write(command)

    def read(self, timeout: float) -> str:
        """The selected instrument's reply. One `++read` gives up without a word, so it is sent again as need be."""

        def ask_again() -> None:
            if time.monotonic() > self._reading_until + _IN_TRANSIT:
                self._reading_until = time.monotonic() + self._patience
                self.link.write("++read eoi")

        self._reading_until = time.monotonic() + self._patience
        reply = self.link.query("++read eoi", wait=timeout - self.link.timeout, idle=ask_again)
        self._reading_until = 0.0
        return reply

    def _overhear(self, direction: str, text: str) -> None:
        """Report the adapter's own traffic, for the instrument in use. That one's link reports the rest."""
        if direction == ">":
            self._relaying = text.startswith("++read ")
        if text.startswith("++") if direction == ">" else not self._relaying:
            self.report(direction, text)


class GpibPort(Port):
    def __init__(self, adapter: Adapter, address: int, report: Callable[[str, str], None]) -> None:
        self._adapter, self._link, self._address = adapter, adapter.link, address
        self._report = report
        adapter.users.add(self)

    @contextmanager
    def _addressed(self) -> Iterator[None]:
        self._adapter.report = self._report
        selected, self._adapter.selected = self._adapter.selected, None
        try:
            if selected is None:
                self._adapter.start()
            if selected != self._address:
                self._link.write(f"++addr {self._address}")
            yield
        except LinkError as error:
            if isinstance(error, PortError):
                self._link.close()
            raise
        self._adapter.selected = self._address

    def write(self, data: bytes) -> None:
        with self._addressed():
            self._link.write(re.sub("([\x1b+\r\n])", "\x1b\\1", data.decode("latin-1").rstrip("\r\n")))

    def read(self, timeout: float) -> bytes:
        with self._addressed():
            return self._adapter.read(timeout).encode("latin-1") + b"\n"

    def confirm(self) -> None:
        """The adapter works in order, so its answer shows that it has dealt with what came before."""
        with self._addressed():
            self._link.expect("++addr", self._address)

    def close(self) -> None:
        self._adapter.users.discard(self)
        if not self._adapter.users:
            self._adapter.selected = None
            self._link.close()
