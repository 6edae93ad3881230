"""One thread that serves simulated devices on loopback TCP ports and pseudo-terminals."""

import os
import selectors
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass
from functools import partial

from sim_instruments.devices.instrument import Device

HOST = "127.0.0.1"
_PATIENCE = 5.0


@dataclass(eq=False)
class _Connection:
    device: Device
    read: Callable[[int], bytes]
    write: Callable[[bytes], object]
    stream: socket.socket | None = None  # a pseudo-terminal has none, and cannot be hung up


class Server:
    """Devices run only while holding `lock`. What a client leaves unread is dropped once the buffers fill."""

    def __init__(self, lock: AbstractContextManager[object]) -> None:
        self._lock = lock
        self._connections: list[_Connection] = []
        self._resources = ExitStack()
        self._selector = self._resources.enter_context(selectors.DefaultSelector())
        self._wake, woken = map(self._resources.enter_context, socket.socketpair())
        self._selector.register(woken, selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._serve, name="simulated instruments", daemon=True)
        self._failure: Exception | None = None

    def listen(self, device: Device) -> int:
        """Return the port."""
        listener = self._resources.enter_context(socket.create_server((HOST, 0)))
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ, partial(self._accept, listener, device))
        return int(listener.getsockname()[1])

    def open_terminal(self, device: Device) -> str:
        """Return the path of a serial port."""
        if sys.platform == "win32":
            raise ValueError('Windows has no pseudo-terminals: use serial="socket"')
        import tty

        ours, theirs = os.openpty()
        self._resources.callback(os.close, ours)
        self._resources.callback(os.close, theirs)
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self._add(ours, _Connection(device, partial(os.read, ours), partial(os.write, ours)))
        return os.ttyname(theirs)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Raises what a device raised, if one did: most likely the function given as the load."""
        if self._thread.is_alive():
            self._wake.send(b"\0")
            self._thread.join()
        for connection in list(self._connections):
            self._hang_up(connection)
        self._resources.close()
        if self._failure:
            raise self._failure

    def _serve(self) -> None:
        due = 0.0
        while True:
            talkers = [connection for connection in self._connections if connection.device.period]
            for key, _ in self._selector.select(max(due - time.monotonic(), 0) if talkers else None):
                if key.data is None:
                    return
                key.data()
            if talkers and time.monotonic() >= due:
                for connection in talkers:
                    self._send(connection, connection.device.unasked)
                    due = time.monotonic() + (connection.device.period or 0)

    def _accept(self, listener: socket.socket, device: Device) -> None:
        with suppress(OSError):
            stream, _ = listener.accept()
            stream.setblocking(False)
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if device.bulky:
                stream.settimeout(_PATIENCE)
            write = stream.sendall if device.bulky else stream.send
            self._add(stream, _Connection(device, stream.recv, write, stream))

    def _add(self, source: socket.socket | int, connection: _Connection) -> None:
        self._connections.append(connection)
        reader = partial(self._send, connection, partial(self._answer, connection))
        self._selector.register(source, selectors.EVENT_READ, reader)
        self._send(connection, connection.device.connected)

    @staticmethod
    def _answer(connection: _Connection) -> bytes:
        if data := connection.read(4096):
            return connection.device.receive(data)
        raise ConnectionAbortedError

    def _send(self, connection: _Connection, produce: Callable[[], bytes]) -> None:
        try:
            with self._lock:
                if data := produce():
                    connection.write(data)
        except BlockingIOError:
            pass
        except Exception as error:
            if not isinstance(error, OSError):
                self._failure = self._failure or error
            self._hang_up(connection)

    def _hang_up(self, connection: _Connection) -> None:
        if connection.stream and connection in self._connections:
            self._connections.remove(connection)
            self._selector.unregister(connection.stream)
            connection.stream.close()
