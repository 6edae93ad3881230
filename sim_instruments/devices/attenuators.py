"""Programmable attenuators."""

import re
from typing import ClassVar

from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.faults import Fault


class RCDAT(SimulatedInstrument):
    """Mini-Circuits RCDAT-6000-90 on its telnet port. Every command gets a reply."""

    interfaces = ("lan",)
    reply_end = "\r\n"
    maximum = 90.0
    _FIXED: ClassVar = {"SN?": "SN=00000000000", "FIRMWARE?": "SIMULATED"}

    def power_on(self) -> None:
        self.bench.set_attenuation(self.maximum)

    def connected(self) -> bytes:
        return super().connected() + b"\n"

    def execute(self, message: str) -> list[str]:
        command = message.upper().removeprefix(":")
        if command == "MN?":
            return [f"MN=RCDAT-6000-{self.maximum:g}"]
        if command == "ATT?":
            return [str(float(self.bench.attenuation_db))]
        if match := re.fullmatch(r"SETATT=(\d+\.?\d*)", command):
            wanted = float(match[1])
            self.bench.set_attenuation(min(round(wanted * 4) / 4, self.maximum))
            return ["2" if wanted > self.maximum else "1"]
        return [self._FIXED.get(command, "0")]


class HP11713A(SimulatedInstrument):
    """With an 8494 on X and an 8496 on Y. Listens only; sections that are not named keep their state."""

    interfaces = ("gpib",)
    gpib_address = 28
    faults = (Fault.DROPPED,)
    _SECTIONS: ClassVar = dict(zip("12345678", (1.0, 2.0, 4.0, 4.0, 10.0, 20.0, 40.0, 40.0), strict=True))

    def power_on(self) -> None:
        self._inserted: set[str] = set()
        self.execute("A26")

    def execute(self, message: str) -> list[str]:
        for sense, digits in re.findall(r"([AB])(\d+)", message.upper()):
            self._inserted = self._inserted | set(digits) if sense == "A" else self._inserted - set(digits)
        self.bench.set_attenuation(sum(self._SECTIONS.get(digit, 0.0) for digit in self._inserted))
        return []
