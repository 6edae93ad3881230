"""GPIB adapters that speak the Prologix commands, and the bus behind it."""

import re
import time

from sim_instruments.devices.instrument import Device, SimulatedInstrument

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)


class Prologix(Device):
    """A Prologix GPIB-Ethernet adapter. A reply waits in its instrument until `++read`.

    `slowness` is the real time that instruments take to have a reply ready. A `++read` whose time limit ends
    before then gives nothing. `saves` counts the writes to its EEPROM.
    """

    address = "TCPIP::{host}::{port}::SOCKET"
    version = "Prologix GPIB-ETHERNET Controller version 01.06.06.00 SIMULATED"
    slowness = 0.0

    def __init__(self) -> None:
        self._bus: dict[int, SimulatedInstrument] = {}
        self._waiting: dict[int, bytes] = {}
        self._settings = {"addr": 0, "auto": 0, "read_tmo_ms": 500, "savecfg": 1}
        self._ready = 0.0
        self.saves = 0
        self._input = b""

    def attach(self, instrument: SimulatedInstrument) -> int:
        """Return its address: the factory's, or the next that is free."""
        address = instrument.gpib_address
        while address in self._bus:
            address += 1
        self._bus[address] = instrument
        return address

    def connected(self) -> bytes:
        self._input = b""
        return b""

    def receive(self, data: bytes) -> bytes:
        self._input += data
        sent = b""
        while match := _LINE.match(self._input):
            self._input = self._input[match.end() :]
            if match[1].startswith(b"++"):
                sent += self._command(*match[1][2:].decode("latin-1").strip().partition(" ")[::2])
            elif match[1]:
                sent += self._forward(re.sub(rb"\x1b(.)|\+", rb"\1", match[1], flags=re.DOTALL))
        return sent

    def _forward(self, message: bytes) -> bytes:
        address = self._settings["addr"]
        if address in self._bus:
            reply = self._bus[address].exchange(message.decode("latin-1").strip())
            self._waiting[address] = self._waiting.get(address, b"") + reply
            self._ready = time.monotonic() + self.slowness
        return self._command("read", "") if self._settings["auto"] else b""

    def _command(self, name: str, argument: str) -> bytes:
        address = self._settings["addr"]
        if name == "read":
            limit, left = min(self._settings["read_tmo_ms"], 3000) / 1000, self._ready - time.monotonic()
            if left > limit:
                return b""
            time.sleep(max(left, 0))
            line, end, self._waiting[address] = self._waiting.get(address, b"").lstrip().partition(b"\n")
            return line + end
        if name == "ver":
            return self.version.encode() + b"\r\n"
        if name == "clr":
            self._waiting.pop(address, None)
        elif argument.isdecimal():
            self._settings[name] = int(argument)
            self.saves += self._saves(name)
        elif name in self._settings:
            return b"%d\r\n" % self._settings[name]
        return b""

    def _saves(self, name: str) -> bool:
        return bool(self._settings["savecfg"])


class AR488(Prologix):
    """The Arduino work-alike, on a serial port. Opening that restarts it, and it is deaf for `boot` real seconds."""

    address = "socket://{host}:{port}"
    version = "AR488 GPIB controller, ver. 0.51.29, SIMULATED"
    boot = 1.0
    restarts = 0

    def connected(self) -> bytes:
        self.restarts += 1
        self._awake = time.monotonic() + self.boot
        return super().connected()

    def receive(self, data: bytes) -> bytes:
        return super().receive(data) if time.monotonic() >= self._awake else b""

    def _saves(self, name: str) -> bool:
        """`++savecfg` saves whatever its argument, and nothing else does."""
        return name == "savecfg"
