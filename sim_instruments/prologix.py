"""A Prologix GPIB-Ethernet adapter, and the bus behind it."""

import re

from sim_instruments.instrument import Device, SimulatedInstrument

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)


class Prologix(Device):
    """A reply waits in its instrument until `++read`. The adapter has no faults of its own."""

    def __init__(self) -> None:
        self._bus: dict[int, SimulatedInstrument] = {}
        self._waiting: dict[int, bytes] = {}
        self._settings = {"addr": 0, "auto": 0}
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
        return self._command("read", "") if self._settings["auto"] else b""

    def _command(self, name: str, argument: str) -> bytes:
        address = self._settings["addr"]
        if name == "read":
            line, end, self._waiting[address] = self._waiting.get(address, b"").lstrip().partition(b"\n")
            return line + end
        if name == "ver":
            return b"Prologix GPIB-ETHERNET Controller version 01.06.06.00 SIMULATED\r\n"
        if name == "clr":
            self._waiting.pop(address, None)
        elif argument.isdecimal():
            self._settings[name] = int(argument)
        elif name in self._settings:
            return b"%d\r\n" % self._settings[name]
        return b""
