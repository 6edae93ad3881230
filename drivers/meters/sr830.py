"""SRS SR830 lock-in amplifier on the diode, with the generator's modulation tone as its reference."""

import math
from dataclasses import replace

from pydantic import Field, ValidationInfo, field_validator

from drivers.base import Remote
from drivers.link.link import IEEE_488, Link
from drivers.link.ports import LinkError, garbled
from drivers.link.replies import matched, number
from drivers.meters.base import level
from drivers.phrases import Phrase
from drivers.roles import Level

#: The values of SENS and OFLT, in order.
_OFFERED = {
    "sensitivity_mv": [float(f"{digit}e{power}") for power in range(-6, 3) for digit in (2, 5, 10)],
    "time_constant_ms": [float(f"{digit}e{power}") for power in range(-2, 5) for digit in (1, 3)],
}
_SETTLING = 20  # time constants for two poles to come within 5e-8 of a step: 0.05 % of a minimum 40 dB down
_AGREEMENT = 0.002
_RESOLUTION = 1e-5  # of full scale
_OVERLOADS = 0b0111
_UNLOCKED = 0b1000


class SR830(Remote):
    """The lock-in as a meter. Its sensitivity stays fixed, and is the meter's full scale."""

    role = "meter"
    model = "sr830"

    class Settings(Remote.Settings):
        sensitivity_mv: float = 10.0
        time_constant_ms: float = 30.0
        settle_s: float = Field(0.5, ge=0)

        @field_validator(*_OFFERED)
        @classmethod
        def _offered(cls, value: float, info: ValidationInfo) -> float:
            offered = _OFFERED[str(info.field_name)]
            if value not in offered:
                nearest = min(offered, key=lambda choice: abs(choice - value))
                raise ValueError(Phrase("not_offered", nearest=f"{nearest:g}"))
            return value

    settings: Settings
    _identity = ""

    def make_link(self) -> Link:
        """It answers only on the port that OUTX names."""
        return self.link_for(
            replace(IEEE_488, preamble=("OUTX 0" if self.settings.place.rs232 else "OUTX 1",))
        )

    @property
    def _scale(self) -> dict[str, int]:
        return {
            "SENS": _OFFERED["sensitivity_mv"].index(self.settings.sensitivity_mv),
            "OFLT": _OFFERED["time_constant_ms"].index(self.settings.time_constant_ms),
        }

    def prepare(self) -> None:
        """External sine reference; input A, AC coupled and floating; normal reserve; 12 dB an octave."""
        self._identity = self.identify("SR830")
        self.link.write("*RST")  # removes offsets and expands
        fixed = {"FMOD": 0, "RSLP": 0, "HARM": 1, "ISRC": 0, "ICPL": 0, "IGND": 0, "RMOD": 1, "OFSL": 1}
        for name, index in (fixed | self._scale).items():  # OFLT last, as the others can raise it
            self.link.write(f"{name} {index}")
            self.link.expect(f"{name}?", index)

    def connect(self) -> str:
        self.close()
        return self.attempt(Phrase("start"), lambda: self._identity)

    def read(self) -> Level:
        return self.attempt(Phrase("read"), self._confirmed)

    def _confirmed(self) -> Level:
        """An overload is believed the second time, since one changed digit of the status would fake it."""
        reading = self._measure()
        return self._measure() if reading.overload else reading

    def _measure(self) -> Level:
        settings, full_scale = self.settings, self.settings.sensitivity_mv / 1000
        self.context.clock.sleep(max(settings.settle_s, _SETTLING * settings.time_constant_ms / 1000))
        self._status()  # its bits stay set until read, so forget what happened while things moved
        r, discrepancy = self._snapshot()
        if discrepancy > _AGREEMENT * abs(r):  # a weak signal's rounding, or a changed digit
            r, discrepancy = sorted([(r, discrepancy), self._snapshot(), self._snapshot()])[1]
        status = self._status()
        self.link.expect("SENS?", self._scale["SENS"])  # in case a key was pressed
        if status & _UNLOCKED:
            raise LinkError(Phrase("no_reference"))
        overload = bool(status & _OVERLOADS) or r > full_scale
        if not overload and discrepancy > _AGREEMENT * abs(r) + _RESOLUTION * full_scale:
            raise garbled(Phrase("xyr_disagree"))
        return level(r, full_scale, overload)

    def _snapshot(self) -> tuple[float, float]:
        """R, and how far it is from what X and Y of the same instant give."""
        x, y, r = map(number, matched("([^,]+),([^,]+),([^,]+)", self.link.query("SNAP? 1,2,3")).groups())
        return r, abs(math.hypot(x, y) - r)

    def _status(self) -> int:
        return int(matched(r"\d{1,3}", self.link.query("LIAS?"))[0])
