"""Moving bytes through pyvisa and pyserial. No call here waits longer than it is told to."""

import select
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

_CHUNK = 4096


class LinkError(Exception):
    """An exchange went wrong, in a way that trying again may mend."""


class PortError(LinkError):
    """The port itself failed, and must be opened again."""


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """Whatever has arrived, as soon as anything has. Empty if nothing comes; it may give up early."""

    def confirm(self) -> None:
        """Raise unless what was written has gone as far as this kind of port can tell."""

    def close(self) -> None: ...


@contextmanager
def _translated() -> Iterator[None]:
    """pyvisa and pyserial raise VisaIOError, OSError, ValueError, termios.error and bare Exception."""
    try:
        yield
    except LinkError:
        raise
    except Exception as error:
        raise PortError(" ".join(str(error).split()).rstrip(".") or type(error).__name__) from error


class VisaPort:
    """A resource that carries whole messages: GPIB, VXI-11, HiSLIP or USBTMC.

    `clear()` is never used: it resets an HP 8657, and never returns on a socket that the peer has closed.
    """

    def __init__(self, resource: str, library: str, timeout: float) -> None:
        import pyvisa

        self._timeout_ms = max(round(timeout * 1000), 1)
        with _translated():
            # The manager is one object for the whole program, so it is not ours to close.
            manager = pyvisa.ResourceManager(library)
            self._resource: Any = manager.open_resource(resource, open_timeout=self._timeout_ms)

    def write(self, data: bytes) -> None:
        with _translated():
            self._resource.timeout = self._timeout_ms
            self._resource.write_raw(data)

    def read(self, timeout: float) -> bytes:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        with _translated():
            self._resource.timeout = max(timeout * 1000, 1)
            try:
                message = bytes(self._resource.read_bytes(_CHUNK, break_on_termchar=True))
            except VisaIOError as error:
                if error.error_code != StatusCode.error_timeout:
                    raise
                # Part of a reply may have been thrown away, so the rest must not be read as a whole one.
                raise LinkError("no reply in time") from error
        return message + b"\n"

    def confirm(self) -> None:
        """These buses acknowledge each write."""

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()


class SocketPort(VisaPort):
    """A raw TCP socket, through PyVISA-py.

    Its own waits spin on a closed connection, overrun while bytes trickle, and drop a partial reply. So the
    waiting is done here, on its socket, and it is asked only for bytes that have already arrived.
    """

    def __init__(self, resource: str, timeout: float) -> None:
        super().__init__(resource, "@py", timeout)
        with _translated():
            self._socket: socket.socket = self._resource.visalib.sessions[self._resource.session].interface
            if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                self.close()
                raise PortError(f"the connection was refused, or the host is out of reach (error {code})")
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _waiting(self, timeout: float) -> int:
        # Short waits, because Ctrl-C does not interrupt select on Windows.
        if not select.select([self._socket], [], [], min(timeout, 0.2))[0]:
            return 0
        if count := len(self._socket.recv(_CHUNK, socket.MSG_PEEK)):
            return count
        raise PortError("the connection was closed at the other end")

    def write(self, data: bytes) -> None:
        with _translated():
            if not select.select([], [self._socket], [], self._timeout_ms / 1000)[1]:
                raise PortError("the other end takes no more data")
            self._resource.write_raw(data)

    def read(self, timeout: float) -> bytes:
        with _translated():
            count = self._waiting(timeout)
            return bytes(self._resource.read_bytes(count)) if count else b""

    def confirm(self) -> None:
        with _translated():
            self._waiting(0)


class SerialPort:
    """Opened once with all its settings, for this program alone, with DTR and RTS asserted."""

    def __init__(self, device: str, baud: int, framing: str, timeout: float) -> None:
        import serial

        bits, parity, stop = tuple(framing)
        with _translated():
            self._serial = serial.Serial(
                device,
                baud,
                int(bits),
                parity,
                int(stop),
                timeout=0.02,
                write_timeout=timeout,
                exclusive=True,
            )

    def write(self, data: bytes) -> None:
        with _translated():
            self._serial.write(data)

    def read(self, timeout: float) -> bytes:
        with _translated():
            return self._serial.read(self._serial.in_waiting or int(timeout > 0))

    def confirm(self) -> None:
        """RS-232 acknowledges nothing."""

    def close(self) -> None:
        with suppress(Exception):
            self._serial.close()
