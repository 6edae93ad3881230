"""What a log's rows add up to: the antennas, the finished waves, and what is left to do."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from labctl.dataset import Method, Noted, Observation, Reading, Trace, Width
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS, Geometry, Kind
from labctl.reduction.formulas import vswr_from_db
from labctl.session.rows import DETECTOR, SHORT, LogRow

WAVE_READINGS = ("survey", "flank", "minimum", "maximum")
"""The records that are readings of the wave itself, as against ranging and peaking."""


class WaveKey(NamedTuple):
    """What a wave is a measurement of."""

    antenna: str
    frequency: float


@dataclass
class LoggedWave:
    """One attempt at one standing wave. Positions of different `epoch`s have different zeros."""

    key: WaveKey
    epoch: int
    rows: dict[int, LogRow] = field(default_factory=dict)
    method: str = ""

    def last(self, record: str) -> LogRow | None:
        return next((row for row in reversed(self.rows.values()) if row.record == record), None)


def geometry_text(geometry: Geometry) -> str:
    sizes = (f"{name}_mm={size * 1e3:.6g}" for name in DIMENSIONS if (size := getattr(geometry, name)))
    return " ".join([geometry.kind, *sizes])


def _geometry(text: str) -> Geometry:
    kind, *pairs = text.split()
    sizes = {
        name.removesuffix("_mm"): float(size) / 1e3 for name, size in (pair.split("=") for pair in pairs)
    }
    return Geometry(cast(Kind, kind), **sizes)


class History:
    """A log's rows, added up. They go in by `add`, in order; `done` holds the latest finished wave of each key."""

    def __init__(self, rows: Iterable[LogRow] = ()) -> None:
        self.rows: list[LogRow] = []
        self.settings: dict[str, LogRow] = {}
        self.tolerances: dict[str, float] = {}
        self.attenuator_table: dict[float, float] = {}
        self.geometries: dict[str, Geometry] = {}
        self.plans: dict[str, tuple[float, ...]] = {}
        self.instructed: set[tuple[str, str]] = set()
        self.waves: dict[int, LoggedWave] = {}
        self.done: dict[WaveKey, LoggedWave] = {}
        self.again: set[WaveKey] = set()
        self._shorts: dict[tuple[int, float], LoggedWave] = {}
        self.epoch = 0
        self.readings = 0
        self.complete = False
        for row in rows:
            try:
                self.add(row)
            except (ValueError, TypeError) as error:
                raise InputError(
                    f"row {row.row} of the log is not a valid {row.record!r} record: {error}"
                ) from error

    @property
    def last_row(self) -> int:
        return self.rows[-1].row if self.rows else 0

    @property
    def time(self) -> float:
        return self.rows[-1].time_s if self.rows else 0.0

    def add(self, row: LogRow) -> None:
        self.rows.append(row)
        if row.replaces is None and (row.level_db is not None or row.text == "overload"):
            self.readings += 1
        if row.wave is not None:
            self._add_to_wave(row.wave, row)
        match row.record:
            case "format" | "scale" | "z0_ohm" | "simulated":
                self.settings[row.record] = row
            case "uncertainty" if row.value is not None:
                self.tolerances[row.text] = row.value
            case "attenuator_table" if row.value is not None:
                self.attenuator_table[row.attenuation_db or 0] = row.value
            case "geometry":
                self.geometries[row.antenna] = _geometry(row.text)
                self.plans.pop(row.antenna, None)
            case "plan":
                self.plans[row.antenna] = tuple(
                    float(round(float(each) * 1e6)) for each in row.text.split()[:-1]
                )
            case "instructed":
                self.instructed.add((row.step, row.text))
            case "zero_lost":
                self.epoch += 1
            case "again":
                self.again.add(WaveKey(row.antenna, row.frequency))
                self.complete = False
            case "finished":
                self.complete = True

    def _add_to_wave(self, number: int, row: LogRow) -> None:
        if number not in self.waves:
            self.waves[number] = LoggedWave(WaveKey(row.antenna, row.frequency), self.epoch)
            self.complete = False
        wave = self.waves[number]
        if WaveKey(row.antenna, row.frequency) != wave.key:
            raise ValueError(f"its antenna or frequency is not that of the rest of wave {number}; restore it")
        wave.rows[row.replaces or row.row] = row
        if row.record == "done":
            wave.method = row.text
            self.done[wave.key] = wave
            self.again.discard(wave.key)
            if wave.key.antenna == SHORT:
                self._shorts[wave.epoch, wave.key.frequency] = wave

    def is_done(self, key: WaveKey) -> bool:
        """Whether this wave need not be taken. A short serves only while the carriage keeps its zero."""
        if key in self.again or key not in self.done:
            return False
        return key.antenna != SHORT or self.done[key].epoch == self.epoch

    def short_for(self, wave: LoggedWave) -> LoggedWave | None:
        return self._shorts.get((wave.epoch, wave.key.frequency))

    def loads(self) -> list[LoggedWave]:
        return [wave for key, wave in self.done.items() if key.antenna not in (SHORT, DETECTOR)]

    def true_attenuation(self, nominal: float) -> float:
        """A setting's true dB by the attenuator's table, whose correction is interpolated and held at its ends."""
        if not self.attenuator_table:
            return nominal
        settings = sorted(self.attenuator_table)
        corrections = [self.attenuator_table[setting] - setting for setting in settings]
        return nominal + float(np.interp(nominal, settings, corrections))

    def readings_of(self, wave: LoggedWave, records: tuple[str, ...] = WAVE_READINGS) -> tuple[Reading, ...]:
        return tuple(
            Reading(row.position, row.level_db, self.true_attenuation(row.attenuation_db or 0), row.record)
            for row in wave.rows.values()
            if row.record in records and row.level_db is not None
        )

    def observation(self, wave: LoggedWave, method: str = "") -> Observation:
        lower, upper = wave.last("lower"), wave.last("upper")
        minimum, vswr = wave.last("noted_minimum"), wave.last("noted_vswr_db")
        if minimum and vswr and vswr.value is not None:
            return Noted(minimum.position, vswr_from_db(min(vswr.value, 200)))
        if lower and upper:
            return Width(lower.position, upper.position)
        return Trace(self.readings_of(wave), cast(Method, method or wave.method))

    def detector_readings(self, wave: LoggedWave | None = None) -> tuple[tuple[Reading, ...], float | None]:
        """The readings and the noise floor in dB: of this calibration, or else of the finished one."""
        wave = wave or next((wave for key, wave in self.done.items() if key.antenna == DETECTOR), None)
        if wave is None:
            return (), None
        return self.readings_of(wave, ("calibration",)), noise_floor(self.readings_of(wave, ("noise",)))


def noise_floor(readings: tuple[Reading, ...]) -> float | None:
    if not readings:
        return None
    return 5 * math.log10(sum(10 ** (each.level_db / 5) for each in readings) / len(readings))
