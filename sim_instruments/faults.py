"""Things that go wrong on a bench, on demand."""

from dataclasses import dataclass
from enum import StrEnum


class Fault(StrEnum):
    LATE = "late"  # the reply is held back until the instrument is next spoken to
    SPLIT = "split"  # likewise, but for its first few bytes
    GARBLED = "garbled"  # one character changes: usually a digit, so that it still parses
    MISSING = "missing"  # the command is obeyed and its reply lost
    NUL = "nul"  # NUL bytes around the reply, or inside it
    DROPPED = "dropped"  # the connection closes, and the command is lost
    OVERLOAD = "overload"  # the meter reports an overload
    ALARM = "alarm"  # a limit switch trips during a move, and steps are lost
    NOISE = "noise"  # the meter sees only its noise floor


LINK_FAULTS = (Fault.LATE, Fault.SPLIT, Fault.GARBLED, Fault.MISSING, Fault.NUL, Fault.DROPPED)


@dataclass
class _Planned:
    role: str
    fault: Fault
    after: int
    times: int | None


class Injector:
    """One instrument's faults. Each fires at the first exchanges after its start to which it can apply."""

    def __init__(self, fired: list[tuple[str, Fault]]) -> None:
        self.exchanges = 0
        self._fired = fired
        self._planned: list[_Planned] = []
        self._held = b""
        self._damaged = 0

    def plan(self, role: str, fault: Fault, after: int, times: int | None) -> None:
        self._planned.append(_Planned(role, fault, self.exchanges + after, times))

    def clear(self) -> None:
        self._planned.clear()

    def fires(self, fault: Fault, role: str | None = None) -> bool:
        for planned in self._planned:
            due = planned.after < self.exchanges and planned.times != 0
            if due and planned.fault is fault and role in (None, planned.role):
                if planned.times is not None:
                    planned.times -= 1
                self._fired.append((planned.role, fault))
                return True
        return False

    def deliver(self, reply: bytes) -> bytes:
        """What reaches the wire at this exchange: anything held back, then as much of `reply` as survives."""
        overdue, self._held = self._held, b""
        if not reply or self.fires(Fault.MISSING):
            return overdue
        if self.fires(Fault.GARBLED):
            reply = self._garble(reply)
        if self.fires(Fault.NUL):
            self._damaged += 1
            reply = b"\0\0" + reply + b"\0" if self._damaged % 2 else reply[:1] + b"\0" + reply[2:]
        cut = len(reply)
        if self.fires(Fault.LATE):
            cut = 0
        elif self.fires(Fault.SPLIT):
            cut = min(len(reply.rstrip()) // 2 + 1, len(reply.rstrip()), 6)
        self._held = reply[cut:]
        return overdue + reply[:cut]

    def _garble(self, reply: bytes) -> bytes:
        """Never the same way twice running, as with noise on a wire."""
        count, self._damaged = self._damaged, self._damaged + 1
        damaged = bytearray(reply)
        digits = [index for index, byte in enumerate(reply) if byte in b"0123456789"][:5]
        if digits and count % 4 != 3:
            index = digits[count % len(digits)]
            damaged[index] = ord("0") + (damaged[index] - ord("0") + 1 + count % 9) % 10
        else:
            damaged[0] ^= 0x80
        return bytes(damaged)
