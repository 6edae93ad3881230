"""Something that slides: the probe's carriage or the stub's plunger."""

import math

from sim_instruments.clock import VirtualClock


class Slide:
    """Moved by hand, or pushed at constant speed by a nut with some play.

    Going up, the slide is where the nut is. Going down, it trails the nut by the backlash.
    """

    def __init__(self, travel: tuple[float, float], backlash: float, clock: VirtualClock) -> None:
        self.travel = travel
        self._backlash = backlash
        self._clock = clock
        self._position = self._nut = travel[0] + 0.3 * (travel[1] - travel[0])
        self._turned = self._distance = 0.0
        self._departure = self.arrival = clock.now()

    def _progress(self) -> float:
        now = self._clock.now()
        if now >= self.arrival:
            return self._distance
        return self._distance * (now - self._departure) / (self.arrival - self._departure)

    @property
    def moving(self) -> bool:
        return self._clock.now() < self.arrival

    @property
    def nut(self) -> float:
        return self._nut + self._progress()

    @property
    def position(self) -> float:
        nut = self.nut
        return min(max(self._position, nut), nut + self._backlash)

    @property
    def turned(self) -> float:
        """Net distance driven by the motor, which is all that a controller can count."""
        return self._turned + self._progress()

    def halt(self) -> None:
        progress = self._progress()
        self._nut += progress
        self._turned += progress
        self._distance = 0.0
        self._position = self.position
        self.arrival = min(self.arrival, self._clock.now())

    def drive(self, distance: float, speed: float) -> None:
        """Set off, and return at once."""
        self.halt()
        self._distance = distance
        self._departure = self._clock.now()
        self.arrival = self._departure + math.fabs(distance) / speed

    def place(self, position: float) -> None:
        """Put it somewhere by hand, as far as its ends allow."""
        self.halt()
        self._position = self._nut = min(max(position, self.travel[0]), self.travel[1])
        self.arrival = self._clock.now()
