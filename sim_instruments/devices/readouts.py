"""Position readouts on a carriage that is moved by hand."""

from typing import Any

from sim_instruments.devices.instrument import SimulatedInstrument


class Digimatic(SimulatedInstrument):
    """A Mitutoyo IT-007R input tool with a gauge that reads to 0.01 mm."""

    interfaces = ("serial",)
    line_ends = "\r\n"
    immediate = "1"
    reply_end = "\r"

    def power_on(self) -> None:
        self.inches = False
        self.gauge_on = True

    def table(self, role: str) -> dict[str, Any]:
        return {"travel_mm": [end * 1e3 for end in self.bench.setup.travel]}

    def execute(self, message: str) -> list[str]:
        if message != "1":
            return []
        if not self.gauge_on:
            return ["911"]
        mm = self.bench.probe_position * 1e3
        return [f"01A{mm / 25.4:+09.4f}" if self.inches else f"01A{mm:+09.2f}"]


class TouchDRO(SimulatedInstrument):
    """A 5 µm scale on X, sent unasked: faster than a real adapter, to keep runs short. A frame is an exchange.

    As with Arduino-DRO's smoothing, the old position goes on being sent for `smoothing` seconds after a move.
    """

    interfaces = ("serial",)
    period = 0.003
    reply_end = ";"
    _COUNTS_PER_MM = 200

    def power_on(self) -> None:
        self.zero = 0.0
        self.smoothing = 1.0
        self._shown = self.bench.probe_position

    def table(self, role: str) -> dict[str, Any]:
        travel = [end * 1e3 for end in self.bench.setup.travel]
        return {"travel_mm": travel, "counts_per_mm": self._COUNTS_PER_MM, "zero_mm": 0.0}

    def execute(self, message: str) -> list[str]:
        if self.bench.clock.now() >= self.bench.probe.arrival + self.smoothing:
            self._shown = self.bench.probe_position
        return [f"X{round((self._shown - self.zero) * 1e3 * self._COUNTS_PER_MM)}", "Y-56", "t0"]

    def receive(self, data: bytes) -> bytes:
        return b""

    def unasked(self) -> bytes:
        return self.exchange("")
