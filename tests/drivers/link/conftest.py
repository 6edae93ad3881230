"""VXI-11 and HiSLIP servers on loopback, written from the protocols, in front of a simulated instrument."""

import socket
import socketserver
import struct
import threading
from contextlib import ExitStack, suppress

import pytest


class LanServer(socketserver.ThreadingTCPServer):
    """While `silent`, it takes connections and bytes and answers nothing, as a hung instrument does."""

    daemon_threads = True
    silent = False

    def __init__(self, instrument):
        super().__init__(("127.0.0.1", 0), None)
        self.instrument, self.port = instrument, self.server_address[1]

    def finish_request(self, connection, address):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError, struct.error), connection.makefile("rb") as stream:
            for reply in self.replies(stream):
                if not self.silent:
                    connection.sendall(reply)


class Vxi11(LanServer):
    """The core channel: ONC RPC records, with create_link (10), device_write (11), device_read (12)."""

    address = "TCPIP::127.0.0.1,{}::inst0::INSTR"

    def replies(self, stream):
        waiting = b""
        while True:
            call = stream.read(struct.unpack(">I", stream.read(4))[0] & 0x7FFFFFFF)
            xid, procedure = struct.unpack(">I16xI", call[:24])
            result = struct.pack(">I", 0)
            if procedure == 10:
                result = struct.pack(">4I", 0, 1, 0, 4096)
            elif procedure == 11:
                (length,) = struct.unpack(">I", call[56:60])
                waiting = self.instrument.receive(call[60 : 60 + length])
                result = struct.pack(">2I", 0, length)
            elif procedure == 12:
                (most,) = struct.unpack(">I", call[44:48])
                part, waiting = waiting[: (most := min(most, 1000))], waiting[most:]  # short packets
                result = struct.pack(">3I", 0 if part else 15, 0 if waiting else 4, len(part))
                result += part + bytes(-len(part) % 4)
            yield struct.pack(">7I", 0x80000000 | 24 + len(result), xid, 1, 0, 0, 0, 0) + result


class Hislip(LanServer):
    """Both channels. It prefers overlapped mode, as Keysight's instruments do."""

    address = "TCPIP::127.0.0.1::hislip0,{}::INSTR"

    def replies(self, stream):
        def message(kind, control, parameter, payload=b""):
            return struct.pack(">2sBBIQ", b"HS", kind, control, parameter, len(payload)) + payload

        while True:
            kind, parameter, length = struct.unpack(">2xBxIQ", stream.read(16))
            payload = stream.read(length)
            if kind == 0:  # Initialize
                yield message(1, 1, 0x01000001)
            elif kind == 17:  # AsyncInitialize
                yield message(18, 0, 0)
            elif kind == 15:  # AsyncMaximumMessageSize
                yield message(16, 0, 0, payload)
            elif kind == 7 and (reply := self.instrument.receive(payload)):  # DataEnd
                yield message(7, 0, parameter, reply)


@pytest.fixture(params=[Vxi11, Hislip])
def lan_server(request):
    """Call it with a simulated instrument, for its server and the address."""
    with ExitStack() as stack:

        def start(instrument):
            server = stack.enter_context(request.param(instrument))
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            stack.callback(server.shutdown)
            return server, server.address.format(server.port)

        yield start
