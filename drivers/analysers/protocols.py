"""The two protocols that go by the name NanoVNA. Each learns what the unit is when it is made."""

import math
import re
import struct
from dataclasses import dataclass
from time import monotonic

from drivers.link.link import Link
from drivers.link.ports import LinkError, garbled
from drivers.link.replies import NUMBER, agreed, matched, number
from drivers.phrases import Phrase

_SLOWEST_POINT = 0.2  # seconds, at a shell's narrowest bandwidth


class WrongUnitError(LinkError):
    """What answers is no analyser that can be used."""


@dataclass(frozen=True)
class UnitState:
    """What a unit is, and what it does to its values: its own calibration (None if it does not say), and a delay."""

    identity: str
    calibrated: bool | None
    delay_ps: float = 0.0


class TextShell:
    """NanoVNA, -H, -H4 and -F. `screen` is the start, stop and points that its screen sweeps, if it says."""

    most_points = 101  # some hold 401

    def __init__(self, link: Link) -> None:
        self._link, self._has_mask = link, True
        info = self._ask("info")
        names = [line for line in info if "nanovna" in line.lower()]
        if not names or "tinysa" in "".join(info).lower():
            raise WrongUnitError(Phrase("another_model", identity=" ".join(info)[:80]))
        marks = ["simulated"] * ("SIMULATED" in info)
        self._identity = ", ".join([names[0].removeprefix("Board: "), *self._ask("version")[:1], *marks])
        shown = re.fullmatch(r"(\d+) (\d+) (\d+)", " ".join(self._ask("sweep")), re.ASCII)
        self.screen = tuple(map(int, shown.groups())) if shown else None

    def state(self) -> UnitState:
        """`cal` lists the calibration's flags, of which `cal'ed` says that it is applied."""
        flags, delay = " ".join(self._ask("cal")), " ".join(self._ask("edelay"))
        calibrated = None if "?" in flags or "usage" in flags else "cal'ed" in flags
        return UnitState(self._identity, calibrated, float(delay) if re.fullmatch(NUMBER, delay) else 0.0)

    def scan(self, start: int, step: int, count: int) -> list[complex]:
        """S11 alone, from a fresh sweep, which leaves the unit paused. Old firmware must be asked for it after."""
        command, wait = f"scan {start} {start + step * (count - 1)} {count}", count * _SLOWEST_POINT
        rows = self._ask(f"{command} 3", wait) if self._has_mask else []
        if not rows or rows[0].startswith(("usage", "too many")):
            if complaint := self._ask(command, wait):
                raise garbled(Phrase("unexpected", reply=complaint[0][:80]))
            values = agreed(lambda: self._ask("data 0"))  # they differ if it has not ended its sweep
            rows = [" ".join(each) for each in zip(self._ask("frequencies")[:count], values, strict=False)]
            self._has_mask = False
        points = [matched(r"(\d+) +(\S+) +(\S+)", row).groups() for row in rows]
        wanted = [start + step * index for index in range(count)]
        if len(points) != count or not all(
            math.isclose(int(point[0]), hz, rel_tol=1e-6) for point, hz in zip(points, wanted, strict=True)
        ):
            raise garbled(Phrase("other_frequencies"))
        return [complex(number(real), number(imaginary)) for _, real, imaginary in points]

    def release(self, screen: tuple[int, ...] | None) -> None:
        """Restart the screen, with the number of points that `scan` took from it."""
        if screen:
            self._ask("sweep {} {} {}".format(*screen))
        self._ask("resume")

    def _ask(self, command: str, wait: float = 0.0) -> list[str]:
        """The lines between the command's echo and the prompt, whose `>` ends a line in this dialect."""
        echo, *lines = self._link.query(command, until=lambda line: line == "ch", wait=wait).split("\n")
        matched(re.escape(command), echo)
        return lines[:-1]


class Registers:
    """NanoVNA V2, S-A-A-2 and LiteVNA. Over USB they never apply the calibration that was made on their screen."""

    most_points = 255  # what one read of the queue can give
    screen = None
    _QUEUE, _RECORD = 0x30, struct.Struct("<4i8xH6x")

    def __init__(self, link: Link) -> None:
        self._link = link
        variant, protocol, hardware, major, minor = agreed(self._versions)
        if major == 0xFF:
            raise WrongUnitError(Phrase("boot_loader"))
        if (variant, protocol) != (2, 1):
            raise WrongUnitError(Phrase("another_model", identity=f"variant {variant}, protocol {protocol}"))
        self._identity = f"NanoVNA V2/LiteVNA, hardware {hardware}, firmware {major}.{minor}"

    def _versions(self) -> bytes:
        self._send("<10B", *(byte for address in range(0xF0, 0xF5) for byte in (0x10, address)))
        return self._link.read_bytes(5, monotonic() + self._link.timeout)

    def state(self) -> UnitState:
        return UnitState(self._identity, calibrated=False)

    def scan(self, start: int, step: int, count: int) -> list[complex]:
        """S11 is the reflected wave over the forward one. The unit sweeps in a ring, so records go by their index."""
        self._send("<BBQBBQ", 0x23, 0x00, start, 0x23, 0x10, step)
        self._send("<BBHBBH", 0x21, 0x20, count, 0x21, 0x22, 1)
        self._records(1)  # it may have been under way with the old settings
        records = self._records(count)
        if sorted(records) != list(range(count)):
            raise garbled(Phrase("other_frequencies"))
        return [records[index] for index in range(count)]

    def _records(self, count: int) -> dict[int, complex]:
        """Empty the queue, and read as many new records."""
        self._send("<6B", 0x20, self._QUEUE, 0, 0x18, self._QUEUE, count)
        deadline = monotonic() + self._link.timeout + count * _SLOWEST_POINT
        records = self._RECORD.iter_unpack(self._link.read_bytes(count * self._RECORD.size, deadline))
        return {index: complex(c, d) / complex(a, b) if a or b else math.inf for a, b, c, d, index in records}

    def release(self, screen: tuple[int, ...] | None) -> None:
        """Leave USB mode, which gives the unit its screen back."""
        self._send("<3B", 0x20, 0x26, 2)

    def _send(self, layout: str, *values: int) -> None:
        self._link.write(struct.pack(layout, *values).decode("latin-1"), end="")
