"""The simulator's sound card, which has a socket in place of PortAudio.

A request is one line, `NEXT skip duration` or `LAST 0 duration`, in seconds. The reply is the sample rate and the
number of samples, as two 32-bit integers, and then the samples as 32-bit floats, all little-endian.
"""

import socket
import struct
import threading

import numpy as np

from drivers.audio.source import AudioError
from drivers.audio.tone import Samples
from drivers.phrases import Phrase


class SimulatedSource:
    """The card at `device`, which is `socket://host:port`."""

    def __init__(self, device: str, timeout: float) -> None:
        host, _, port = device.partition("://")[2].rpartition(":")
        self.name, self.rate = device, 0.0
        self._place, self._timeout = (host, int(port)), timeout
        self._lock = threading.Lock()
        self._socket: socket.socket | None = None

    def record(self, skip: float, duration: float) -> Samples:
        return self._request(f"NEXT {skip} {duration}\n")

    def latest(self, duration: float) -> Samples:
        return self._request(f"LAST 0 {duration}\n")

    def _request(self, line: str) -> Samples:
        with self._lock:
            link, self._socket = self._socket, None  # an exchange that is cut short leaves no reply behind
            try:
                link = link or socket.create_connection(self._place, self._timeout)
                link.sendall(line.encode())
                with link.makefile("rb") as reply:
                    self.rate, count = struct.unpack("<II", reply.read(8))
                    samples = np.frombuffer(reply.read(4 * count), "<f4", count)
                self._socket = link
            except (OSError, ValueError, struct.error) as error:
                raise AudioError(Phrase("input_stopped", name=self.name)) from error
            finally:
                if link and not self._socket:
                    link.close()
            return samples

    def close(self) -> None:
        """Takes no lock, which a request to a silent card may be holding."""
        link, self._socket = self._socket, None
        if link:
            link.close()
