"""The probe as a method sees it: move, keep the meter in range, read, and log every reading."""

import math
from dataclasses import replace
from typing import Protocol, cast

from drivers.base import Manual
from drivers.operator import Operator, Question, ask_number
from drivers.phrases import Phrase
from drivers.roles import HandPositioner, Level, Positioner
from labctl.bench.instruments import Bench
from labctl.dataset import Reading
from labctl.errors import BenchError
from labctl.language import Message
from labctl.process.interrupts import uninterrupted
from labctl.reduction.detector import CLEAR_OF_NOISE_DB, Detector
from labctl.reduction.tolerances import Tolerances
from labctl.session.history import History, LoggedWave, noise_floor
from labctl.session.rows import LogRow
from labctl.units import SPEED_OF_LIGHT

Window = tuple[float, float]
IN_RANGE: Window = (-15.0, -1.0)
"""Meter levels, in dB of full scale, that are clear of both overload and a DC output's offset."""
ROOM_ABOVE: Window = (-15.0, -11.0)
"""For a reading that is about to rise: a minimum before its flanks, or a stub before it is peaked."""
MOST_TRIES = 12


class Log(Protocol):
    def __call__(self, row: LogRow, /) -> None:
        """Log a row of the wave in progress."""


class Probe:
    """One standing wave's worth of work. `readings` are those of the wave itself, in true dB."""

    def __init__(
        self,
        bench: Bench,
        operator: Operator,
        log: Log,
        history: History,
        frequency: float,
        detector: Detector,
        tolerances: Tolerances,
    ) -> None:
        self.bench, self.operator, self.log, self.history = bench, operator, log, history
        self.frequency, self.wavelength = frequency, SPEED_OF_LIGHT / frequency
        self.detector, self.tolerances = detector, tolerances
        self.readings: list[Reading] = []
        self.position = sum(bench.carriage.travel) / 2
        self._placed = False
        self.located: dict[str, float] = {}
        self._standing_at: str | None = None

    def follow(self, wave: LoggedWave) -> None:
        """Take in a correction: read again from the log all that was typed for the `wave` in progress."""
        self.frequency = self.history.frequency_of(wave)
        self.wavelength = SPEED_OF_LIGHT / self.frequency
        self.readings[:] = self.history.readings_of(wave, tuple({each.purpose for each in self.readings}))
        self.located = {record: row.position for record in self.located if (row := wave.last(record))}
        self.position = self.located.get(self._standing_at or "", self.position)
        if noise := self.history.readings_of(wave, ("noise",)):
            self.detector = replace(self.detector, floor_db=noise_floor(noise))

    def move(self, position: float) -> None:
        """Go to `position` or, beyond the travel, to the nearest place where the wave is the same."""
        low, high = self.bench.carriage.travel
        half = self.wavelength / 2
        position += half * (
            math.ceil(max(low - position, 0) / half) - math.ceil(max(position - high, 0) / half)
        )
        if self.bench.carriage.by_hand:
            position = round(position, 4)
        self.position = self.bench.move("carriage", min(max(position, low), high))
        self._placed, self._standing_at = True, None

    def read_at(
        self, position: float, record: str, expected_db: float | None = None, window: Window | None = None
    ) -> Reading:
        self.move(position)
        return self.read(record, expected_db, window)

    def read(self, record: str, expected_db: float | None = None, window: Window | None = None) -> Reading:
        """Read with the attenuator bringing the meter into `window`; readings outside it are logged as `range`.

        `expected_db`, the level plus the attenuation, saves those. A person who reads the meter changes its
        range, so the attenuator then moves only for a window that is given.
        """
        if window is None and self.bench.meter.by_hand:
            window = (-math.inf, math.inf)
        low, high = window or IN_RANGE
        aim = max(high - 3, (low + high) / 2) if high < math.inf else low + 8
        if expected_db is not None and not low <= expected_db - self.bench.attenuation <= high:
            self.bench.attenuate(expected_db - aim)
        for _ in range(MOST_TRIES):
            with uninterrupted(unless=self.bench.meter.by_hand):
                level = self.bench.read()
                better = self._better_attenuation(level, low, high, aim)
                reading = self._logged(record if better is None else "range", level)
            if better is not None:
                self.bench.attenuate(better)
            elif level.overload:
                raise BenchError(Message("bench.overloaded", attenuation=self.bench.attenuation))
            else:
                if record in ("calibration", "maximum"):
                    self.bench.check_sound()
                self.readings.append(reading)
                return reading
        raise BenchError(Message("bench.unsteady"))

    def reachable(self, window: Window) -> Window:
        """The window, widened so that some step of the attenuator is sure to reach it."""
        half_step = self.bench.attenuator.step_db / 2
        return window[0] - half_step, window[1] + half_step

    def read_minimum(self) -> None:
        """Read at a minimum. Where a person reads the meter, attenuation is taken out if it lies in the noise."""
        usual, floor_db = self.bench.attenuation, self.detector.floor_db
        if not self.bench.meter.by_hand or floor_db is None:
            self.read("minimum")
            return
        self.read("minimum", window=(min(floor_db + CLEAR_OF_NOISE_DB, IN_RANGE[0]), math.inf))
        self.bench.attenuate(max(usual, self.bench.attenuation))

    def read_unranged(self, record: str) -> Reading | None:
        """One reading at the attenuation that is set. None if the meter is overloaded."""
        with uninterrupted(unless=self.bench.meter.by_hand):
            level = self.bench.read()
            reading = self._logged(record, level)
        return None if level.overload else reading

    def locate(self, positioner: Positioner, task: str, record: str) -> float:
        """Have the person bring a positioner somewhere, and log where. `located` keeps up with corrections."""
        role = "carriage" if positioner is self.bench.carriage else "stub"
        position = self.bench.operate(
            role, Phrase("read_position"), lambda: cast(HandPositioner, positioner).locate(task)
        )
        typed_in = (
            getattr(getattr(positioner, "settings", None), "unit", "")
            if isinstance(positioner, Manual)
            else ""
        )
        self.log(LogRow(record=record, position_mm=position * 1e3, text=typed_in))
        self.located[record] = position
        if role == "carriage":
            self.position, self._placed, self._standing_at = position, True, record
        return position

    def ask(self, question: Question, record: str) -> None:
        self.log(LogRow(record=record, value=ask_number(self.operator, question)))

    def _better_attenuation(self, level: Level, low: float, high: float, aim: float) -> float | None:
        if not level.overload and low <= level.db <= high:
            return None
        change = 15.0 if level.overload else max(level.db - aim, -25.0)
        better = self.bench.nearest_attenuation(self.bench.attenuation + change)
        return None if better == self.bench.attenuation else better

    def _logged(self, record: str, level: Level) -> Reading:
        nominal = self.bench.attenuation
        row = LogRow(
            record=record,
            position_mm=self.position * 1e3 if self._placed else None,
            attenuation_db=nominal,
            level_db=None if level.overload else level.db,
            value=abs(level.db) if self.bench.meter.by_hand else None,
            text="overload" if level.overload else "",
        )
        self.log(row)
        return Reading(self.position, level.db, self.history.true_attenuation(nominal), record)

    def rf_db(self, reading: Reading) -> float:
        """A reading as `expected_db` counts it: near enough the RF level, on the attenuator's nominal scale."""
        insertion = self.history.true_attenuation(self.bench.attenuation) - self.bench.attenuation
        return reading.level_db + reading.attenuation_db - insertion
