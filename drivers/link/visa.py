"""Ports that PyVISA opens: GPIB, VXI-11, HiSLIP, USBTMC and raw TCP."""

import errno
import importlib
import select
import socket
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from time import monotonic
from typing import Any

from drivers.background import GLANCE, ends, started
from drivers.link.ports import LONGEST_CLOSE, PortError, SilenceError, SilentPortError, translated
from drivers.phrases import Phrase

_CHUNK = 4096
_GRACE = 0.3  # for an instrument to report its own time-out
_SLOW_OPENING = 1.0
_WINDOWS_REFUSAL = 2.5  # Windows tries a refused connection again for about 2 s before it says so
_WSAECONNREFUSED = 10061


def _manager(library: str) -> Any:
    """PyVISA's resource manager. It is one object for the whole program, so it is not ours to close."""
    import pyvisa

    # PyVISA-py prints a line about HiSLIP's modes on standard output, where results go.
    vars(importlib.import_module("pyvisa_py.protocols.hislip"))["print"] = lambda *words: None
    try:
        return pyvisa.ResourceManager(library)
    except Exception as error:
        raise PortError(Phrase("no_visa", library=library), Phrase("check_visa")) from error


class VisaPort:
    """A resource that carries whole messages: GPIB, VXI-11, HiSLIP or USBTMC.

    PyVISA-py waits up to 5 s for a silent server whatever it is told, so each call runs on a thread that can be
    left behind. `clear()` is never used: it resets an HP 8657, and never returns on a socket that the peer has
    closed.
    """

    def __init__(self, resource: str, library: str, timeout: float) -> None:
        self._timeout = timeout
        self._call: Future[Any] | None = None
        manager = _manager(library)
        opening = started(lambda: manager.open_resource(resource, open_timeout=round((timeout + 1) * 1000)))
        deadline = monotonic() + timeout + _GRACE
        try:
            if not ends(opening, min(timeout + _GRACE, _SLOW_OPENING)):
                self._check_refusal(deadline - monotonic())
            if not ends(opening, deadline - monotonic()):
                raise SilentPortError(Phrase("unreachable"))
        except BaseException:
            opening.add_done_callback(lambda late: late.exception() or started(late.result().close))
            raise
        with translated():
            self._resource: Any = opening.result()

    def _check_refusal(self, timeout: float) -> None:
        """Raise if an opening is slow because it was refused. These resources report that themselves."""

    @property
    def _interface(self) -> Any:
        """PyVISA-py's own connection."""
        return self._resource.visalib.sessions[self._resource.session].interface

    def _within(self, timeout: float, call: Callable[[], Any]) -> Any:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        with translated():
            self._resource.timeout = max(timeout * 1000, 1)
            self._call = started(call)
            if not ends(self._call, timeout + _GRACE):
                raise SilentPortError(Phrase("no_reply"))
            try:
                return self._call.result()
            except VisaIOError as error:
                if error.error_code not in (StatusCode.error_timeout, StatusCode.error_no_listeners):
                    raise
                # Part of a reply may have been thrown away, so the rest must not be read as a whole one.
                raise SilenceError(Phrase("no_reply")) from error

    def write(self, data: bytes) -> None:
        self._within(self._timeout, lambda: self._resource.write_raw(data))

    def read(self, timeout: float) -> bytes:
        return self.read_raw(timeout) + b"\n"

    def read_raw(self, timeout: float) -> bytes:
        return bytes(self._within(timeout, lambda: self._resource.read_bytes(_CHUNK, break_on_termchar=True)))

    def confirm(self) -> None:
        """These buses acknowledge each write."""

    def close(self) -> None:
        if self._call and not self._call.done():
            self._cut()
            self._call.add_done_callback(lambda late: started(self._resource.close))
        elif not ends(started(self._resource.close), LONGEST_CLOSE):
            self._cut()

    def _cut(self) -> None:
        """Break a VXI-11 connection, whose closing would wait for the silent server once more."""
        with suppress(Exception):
            self._interface.sock.shutdown(socket.SHUT_RDWR)


def _refused(code: int | None) -> PortError:
    return PortError(Phrase("refused", code=code), Phrase("check_port"))


class SocketPort(VisaPort):
    """A raw TCP socket, through PyVISA-py.

    Its own waits spin on a closed connection, overrun while bytes trickle, and drop a partial reply. So the
    waiting is done here, on its socket, and it is asked only for bytes that have already arrived.
    """

    def __init__(self, resource: str, timeout: float) -> None:
        self._name = resource
        super().__init__(resource, "@py", timeout)
        with translated():
            self._socket: socket.socket = self._interface
            if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                self.close()
                if code in (errno.ECONNREFUSED, _WSAECONNREFUSED):
                    raise _refused(code)
                raise SilentPortError(Phrase("unreachable"))
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _check_refusal(self, timeout: float) -> None:
        """Connect once without PyVISA-py. Winsock reports a refusal in `exceptfds`, which that does not watch."""
        _, host, port, _ = self._name.split("::")
        timeout = max(timeout, _WINDOWS_REFUSAL if sys.platform == "win32" else _GRACE)
        trial = started(lambda: socket.create_connection((host, int(port)), timeout).close())
        if ends(trial, timeout) and isinstance(error := trial.exception(), ConnectionRefusedError):
            raise _refused(error.errno)

    def _waiting(self, timeout: float) -> int:
        if not select.select([self._socket], [], [], min(timeout, GLANCE))[0]:
            return 0
        if count := len(self._socket.recv(_CHUNK, socket.MSG_PEEK)):
            return count
        raise PortError(Phrase("hung_up"), Phrase("check_port"))

    def write(self, data: bytes) -> None:
        with translated():
            if not select.select([], [self._socket], [], self._timeout)[1]:
                raise SilentPortError(Phrase("stalled"))
            self._resource.write_raw(data)

    def read(self, timeout: float) -> bytes:
        return self.read_raw(timeout)

    def read_raw(self, timeout: float) -> bytes:
        with translated():
            count = self._waiting(timeout)
            return bytes(self._resource.read_bytes(count)) if count else b""

    def confirm(self) -> None:
        with translated():
            self._waiting(0)
