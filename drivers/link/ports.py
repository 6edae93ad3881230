"""What a port is, how one fails, and the serial port. No call on a port waits longer than it is told to."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from drivers.background import ends, started
from drivers.phrases import Phrase, PhrasedError

LONGEST_CLOSE = 0.3
"""Seconds. A link closes its port after a failure, when RF may be on, so a slower close is left to finish alone."""


class LinkError(PhrasedError):
    """An exchange went wrong, in a way that trying again may mend.

    `reason` says how, and `advice` is a sentence on what to do, unless the reason already says so.
    """

    def __init__(self, reason: str = "", advice: str = "") -> None:
        super().__init__(reason)
        self.advice = advice


class SilenceError(LinkError):
    """Nothing at all came back."""


class PortError(LinkError):
    """The port itself failed, and must be opened again."""


class SilentPortError(PortError, SilenceError):
    """The other end does not even take a connection or a message."""


def garbled(reason: str) -> LinkError:
    """The error for a reply that came, but makes no sense."""
    return LinkError(reason, Phrase("check_line"))


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """Whatever has arrived, as soon as anything has. Empty if nothing comes; it may give up early."""

    def read_raw(self, timeout: float) -> bytes:
        """As `read`, for binary data. A port that ends each message with a line end of its own adds none here."""
        return self.read(timeout)

    def confirm(self) -> None:
        """Raise unless what was written has gone as far as this kind of port can tell."""

    def close(self) -> None: ...


@contextmanager
def translated() -> Iterator[None]:
    """pyvisa and pyserial raise VisaIOError, OSError, ValueError, termios.error and bare Exception."""
    try:
        yield
    except LinkError:
        raise
    except Exception as error:
        reason = Phrase(
            "port_failed", detail=" ".join(str(error).split()).rstrip(".") or type(error).__name__
        )
        advice = Phrase("check_backend") if "please install" in reason.lower() else Phrase("check_port")
        raise PortError(reason, advice) from error


class SerialPort(Port):
    """Opened once with all its settings, for this program alone, with DTR and RTS asserted."""

    def __init__(self, device: str, baud: int, framing: str, timeout: float) -> None:
        import serial

        bits, parity, stop = tuple(framing)
        with translated():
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
        with translated():
            self._serial.write(data)

    def read(self, timeout: float) -> bytes:
        with translated():
            return self._serial.read(self._serial.in_waiting or int(timeout > 0))

    def confirm(self) -> None:
        """RS-232 acknowledges nothing."""

    def close(self) -> None:
        """The system may wait for unsent bytes to drain, or for a USB adapter that has gone."""
        ends(started(self._serial.close), LONGEST_CLOSE)
