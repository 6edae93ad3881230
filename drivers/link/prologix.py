"""GPIB through a Prologix adapter, which any number of instruments share.

PyVISA-py has its own support for these, but its writes never return once the adapter has hung up.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from drivers.link.link import Dialect, Link
from drivers.link.ports import LinkError, Port, PortError

_DIALECT = Dialect(
    probe="++ver",
    marker=r"(?i).*GPIB.*",
    preamble=(
        "++savecfg 0",  # or every change of address wears its EEPROM
        "++mode 1",
        "++auto 0",
        "++eos 2",
        "++eoi 1",
        "++eot_enable 0",
        "++read_tmo_ms 3000",
    ),
)


class Adapter:
    """Keeps its own link in step, so that one instrument's late reply never reaches another's driver."""

    def __init__(self, open_port: Callable[[], Port], timeout: float) -> None:
        self.link = Link(open_port, _DIALECT, timeout, self._overhear)
        self.users: set[GpibPort] = set()
        self.selected: int | None = None
        self.report: Callable[[str, str], None] = lambda direction, text: None
        self._relaying = False

    def _overhear(self, direction: str, text: str) -> None:
        """Report the adapter's own traffic, for the instrument in use. That one's link reports the rest."""
        if direction == ">":
            self._relaying = text.startswith("++read ")
        if text.startswith("++") if direction == ">" else not self._relaying:
            self.report(direction, text)


class GpibPort:
    def __init__(self, adapter: Adapter, address: int, report: Callable[[str, str], None]) -> None:
        self._adapter, self._link, self._address = adapter, adapter.link, address
        self._report = report
        adapter.users.add(self)

    @contextmanager
    def _addressed(self) -> Iterator[None]:
        self._adapter.report = self._report
        selected, self._adapter.selected = self._adapter.selected, None
        try:
            self._link.synchronise()
            if selected != self._address:
                self._link.write(f"++addr {self._address}")
            yield
        except LinkError as error:
            self._link.distrust()
            if isinstance(error, PortError):
                self._link.close()
            raise
        self._adapter.selected = self._address

    def write(self, data: bytes) -> None:
        with self._addressed():
            self._link.write(re.sub("([\x1b+\r\n])", "\x1b\\1", data.decode("latin-1").rstrip("\r\n")))

    def read(self, timeout: float) -> bytes:
        with self._addressed():
            return self._link.query("++read eoi", wait=timeout - self._link.timeout).encode("latin-1") + b"\n"

    def confirm(self) -> None:
        """The adapter works in order, so its answer shows that it has dealt with what came before."""
        with self._addressed():
            self._link.expect("++addr", self._address)

    def close(self) -> None:
        self._adapter.users.discard(self)
        if not self._adapter.users:
            self._adapter.selected = None
            self._link.close()
