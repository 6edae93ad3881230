"""Pocket network analysers, on whatever is mounted on the bench. Two unrelated protocols share the name NanoVNA."""

import cmath
import random
import re
import struct
from typing import ClassVar

from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.faults import LINK_FAULTS, Fault


class SimulatedAnalyser(SimulatedInstrument):
    """The `overload` fault makes one value absurd."""

    interfaces = ("serial",)
    faults = (*LINK_FAULTS, Fault.OVERLOAD)
    bulky = True
    reply_end = ""

    def power_on(self) -> None:
        self._random = random.Random(f"{self.bench.seed} analyser")
        self.screen_running = True

    def measure(self, hz: float, calibrated: bool = False) -> complex:
        """Γ with noise, which grows above 300 MHz. Unless `calibrated`, it is seen through a bridge and a cable."""
        z = self.bench.true_impedance(hz)
        seen = 1 + 0j if cmath.isinf(z) else (z - 50) / (z + 50)
        if not calibrated:
            turn = cmath.exp(-2j * cmath.pi * hz * 0.4e-9)
            seen = 0.06 * turn + 0.8 * turn**5 * seen / (1 - 0.09j * turn**2 * seen)
        noise = 1e-3 if hz > 300e6 else 1e-4
        return seen + complex(self._random.gauss(0, noise), self._random.gauss(0, noise))


class NanoVNA(SimulatedAnalyser):
    """The text shell. With a `version` before 0.7.1, `scan` takes no mask. `delay_ps` is its electrical delay."""

    line_ends = "\r"
    board, version, most_points = "NanoVNA-H", "1.2.00", 101

    def power_on(self) -> None:
        super().power_on()
        self.calibrated, self.delay_ps = True, 0.0
        self.span, self.points = (50_000, 1_500_000_000), 101
        self._frequencies, self._values = self._grid(*self.span), [0j] * self.points

    def receive(self, data: bytes) -> bytes:
        return super().receive(re.sub(rb"[\x00-\x0c\x0e-\x1f]", b"", data))

    def execute(self, message: str) -> list[str]:
        name, *arguments = message[:63].split() or [""]
        try:
            lines = (
                self._obey(name, [int(each, 0) for each in arguments])
                if len(arguments) <= 4
                else ["too many"]
            )
        except ValueError:
            lines = [f"usage: {name}"]
        return ["\r\n".join([message[:63], *lines, "ch> "])]

    def _obey(self, name: str, numbers: list[int]) -> list[str]:
        if name == "scan":
            return (
                self._scan(*numbers)
                if 2 <= len(numbers) <= 3 + (self.version >= "0.7.1")
                else ["usage: scan"]
            )
        if name == "resume" or (name == "sweep" and numbers):
            self.screen_running |= name == "resume"
            start, stop, self.points = [*numbers, *(*self.span, self.points)[len(numbers) :]][:3]
            self.span, self._frequencies = (start, stop), self._grid(start, stop)
            return []
        return {
            "": [],
            "help": ["Commands: scan data frequencies sweep resume cal edelay info version"],
            "info": [f"Board: {self.board}", "SIMULATED", f"Version: {self.version}"],
            "version": [self.version],
            "sweep": [f"{self.span[0]} {self.span[1]} {self.points}"],
            "cal": ["Es Er Et cal'ed " * self.calibrated],
            "edelay": [f"{self.delay_ps:f}"],
            "frequencies": [str(hz) for hz in self._frequencies],
            "data": [self._printed(each) for each in self._values],  # the last sweep, whatever was set since
        }.get(name, [f"{name}?"])

    def _grid(self, start: int, stop: int) -> list[int]:
        return [start + round((stop - start) * n / max(self.points - 1, 1)) for n in range(self.points)]

    def _scan(self, start: int, stop: int, points: int = 101, mask: int = 0) -> list[str]:
        if not 0 < start <= stop < 2**32:
            return ["frequency range is invalid"]
        if not 0 < points <= self.most_points:
            return [f"sweep points exceeds range {self.most_points}"]
        self.points, self.screen_running = points, False
        self._frequencies, delay = self._grid(start, stop), 0 if mask & 16 else self.delay_ps * 1e-12
        self._values = [
            self.measure(hz, self.calibrated and not mask & 8) * cmath.exp(2j * cmath.pi * hz * delay)
            for hz in self._frequencies
        ]
        if self.injector.fires(Fault.OVERLOAD):
            self._values[points // 2] = complex(2147483647.147483647, 0)
        return [
            f"{hz} " * (mask & 1) + f"{self._printed(value)} " * bool(mask & 2) + "0.0 0.0 " * bool(mask & 4)
            for hz, value in zip(self._frequencies, self._values, strict=True)
            if mask
        ]

    @staticmethod
    def _printed(value: complex) -> str:
        return f"{value.real:.9f} {value.imag:.9f}"


class LiteVNA(SimulatedAnalyser):
    """The binary registers, which give raw values. It sweeps round and round, so the queue may begin at any index.

    The point that is being measured when a register is written arrives afterwards, with the old settings.
    """

    _LENGTHS: ClassVar = {0x10: 2, 0x11: 2, 0x12: 2, 0x18: 3, 0x20: 3, 0x21: 4, 0x22: 6, 0x23: 10}

    def power_on(self) -> None:
        super().power_on()
        self.registers = bytearray(264)
        self.registers[0xF0:0xF5] = 2, 1, 5, 2, 2
        self._pending, self._index, self._in_flight = b"", 0, False

    def receive(self, data: bytes) -> bytes:
        self._pending, sent = self._pending + data, b""
        while self._pending and len(self._pending) >= (length := self._LENGTHS.get(self._pending[0], 1)):
            command, self._pending = self._pending[:length], self._pending[length:]
            sent += self.exchange(command.decode("latin-1")) if command != b"\0" else b""
        return sent

    def execute(self, message: str) -> list[str]:
        code, address, *value = (message + "\0" * (len(message) == 1)).encode("latin-1")
        if code not in self._LENGTHS:
            return ["2"] if code == 0x0D else []
        if code < 0x18:
            return [self.registers[address : address + 2 ** (code - 0x10)].decode("latin-1")]
        self.screen_running = (address, value) == (0x26, [2])
        if code == 0x18:
            return [self._record().decode("latin-1") for _ in range(value[0])]
        self.registers[address : address + len(value)] = value
        self._index, self._in_flight = self._random.randrange(1024), self._in_flight or address != 0x30
        return []

    def _record(self) -> bytes:
        start, step, points = struct.unpack_from("<Q8xQ8xH", self.registers)
        self._index = (self._index + 1) % max(points, 1)
        stale, self._in_flight = self._in_flight, False
        forward = cmath.rect(1e8, self._random.uniform(0, 2 * cmath.pi))
        back = forward * (0.5 if stale else self.measure(start + step * self._index))
        forward *= not self.injector.fires(Fault.OVERLOAD)
        waves = (round(part) for wave in (forward, back, 0j) for part in (wave.real, wave.imag))
        return struct.pack("<6iH6x", *waves, self._index)
