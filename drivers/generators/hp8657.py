"""HP 8657B, 8657A and 8656B. They only listen, so nothing can be read back."""

from drivers.generators.base import RemoteGenerator
from drivers.phrases import Phrase


class HP8657B(RemoteGenerator):
    model = "hp8657b"
    mhz, dbm = (0.1, 2060.0), (-143.5, 17.0)
    frequency_step = 10
    rf_off = "R2"
    has_identity = False

    @property
    def confirms(self) -> bool:
        return False

    @property
    def frequency_range(self) -> tuple[float, float]:
        """Never beyond the model's own: it would stay at the last frequency, and nothing would tell."""
        low, high = super().frequency_range
        return max(low, self.mhz[0] * 1e6), min(high, self.mhz[1] * 1e6)

    @property
    def level_range(self) -> tuple[float, float]:
        low, high = super().level_range
        return max(low, self.dbm[0]), min(high, self.dbm[1])

    def set_up(self) -> None:
        self.identity = Phrase("listener", name=f"HP {self.model[2:].upper()}")
        depth = f"AM{self.settings.am_depth_percent:.1f}PC"
        am = {"internal": ("AMS3", depth), "external": ("AMS4", "AMS1", depth), "none": ("AMS4",)}
        self._send(self.rf_off, "AO0DB", "FMS4", *am[self.settings.modulation])

    def send_frequency(self, hz: int) -> None:
        self._send(f"FR{hz}HZ")

    def send_level(self, dbm: float) -> None:
        self._send(f"AP{dbm:.1f}DM")

    def send_output(self, on: bool) -> None:
        self._send("R3" if on else self.rf_off)

    def _send(self, *commands: str) -> None:
        for command in commands:
            self.link.write(command)
        self.link.confirm()


class HP8657A(HP8657B):
    model = "hp8657a"
    mhz, dbm = (0.1, 1040.0), (-143.5, 13.0)


class HP8656B(HP8657B):
    model = "hp8656b"
    mhz, dbm = (0.1, 990.0), (-127.0, 13.0)
