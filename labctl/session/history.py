"""What a log's rows add up to: the antennas, the finished waves, and what is left to do."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple, cast

import numpy as np

from labctl.dataset import Method, Noted, Observation, Reading, Trace, Width
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS, Geometry, Kind, parse_plane, plane_text
from labctl.language import Message
from labctl.reduction.formulas import vswr_from_db
from labctl.reduction.tolerances import Tolerances
from labctl.session.rows import DETECTOR, SHORT, LogRow

WAVE_READINGS = ("survey", "flank", "minimum", "maximum")
"""The records that are readings of the wave itself, as against ranging and peaking."""
FORMAT_1_DEFAULTS = {"frequency_ppm": 100.0, "residual_vswr": 1.005}


class WaveKey(NamedTuple):
    """What a wave is a measurement of."""

    antenna: str
    frequency: float


@dataclass
class LoggedWave:
    """One attempt at one standing wave, with the latest version of each of its rows.

    Positions of different `epoch`s have different zeros. `meter` counts the changes of meter before it, and
    `setting` is the number of the `tuned` row that it was taken at, on a generator with a dial.
    """

    number: int
    key: WaveKey
    epoch: int
    meter: int = 0
    setting: int | None = None
    rows: dict[int, LogRow] = field(default_factory=dict)
    method: str = ""

    def last(self, record: str) -> LogRow | None:
        return next((row for row in reversed(self.rows.values()) if row.record == record), None)


def geometry_text(geometry: Geometry) -> str:
    sizes = [f"{name}_mm={size * 1e3:.6g}" for name in DIMENSIONS if (size := getattr(geometry, name))]
    return " ".join(
        [geometry.kind, *sizes, *([f"plane={plane_text(geometry.plane)}"] if geometry.plane else [])]
    )


def _geometry(text: str) -> Geometry:
    kind, *pairs = text.split()
    given = dict(pair.split("=") for pair in pairs)
    plane = parse_plane(given.pop("plane")) if "plane" in given else None
    sizes = {name.removesuffix("_mm"): float(size) / 1e3 for name, size in given.items()}
    return Geometry(cast(Kind, kind), plane=plane, **sizes)


class History:
    """A log's rows, added up. They go in by `add`, in order; `done` holds the latest finished wave of each key.

    A correction is a row that replaces an earlier one, and `current` holds the latest version of each by its
    number. Nothing else is kept of a typed entry, so whatever is worked out from here follows its corrections.
    """

    def __init__(self, rows: Iterable[LogRow] = ()) -> None:
        self.rows: list[LogRow] = []
        self.current: dict[int, LogRow] = {}
        self.settings: dict[str, LogRow] = {}
        self.tolerances: dict[str, float] = {}
        self.unsure_tolerances: dict[str, float] = {}
        self.attenuator_table: dict[float, float] = {}
        self.instruments: defaultdict[str, list[LogRow]] = defaultdict(list)
        self.standards: list[LogRow] = []
        self.sizes: dict[tuple[str, str], LogRow] = {}
        self.geometries: dict[str, Geometry] = {}
        self.plans: dict[str, tuple[float, ...]] = {}
        self.resized: set[str] = set()
        self.instructed: Counter[tuple[str, str]] = Counter()
        self.waves: dict[int, LoggedWave] = {}
        self.done: dict[WaveKey, LoggedWave] = {}
        self.again: set[WaveKey] = set()
        self.skipped: set[WaveKey] = set()
        self._shorts: dict[tuple[int, float], LoggedWave] = {}
        self._detectors: dict[int, LoggedWave] = {}
        self._latest: dict[WaveKey, LoggedWave] = {}
        self._dials: dict[float, int] = {}
        self.own: dict[tuple[WaveKey, str], float | None] = {}
        self.tuned: int | None = None
        self.epoch = self.readings = 0
        self.complete = self.ever_complete = False
        for row in rows:
            try:
                self.add(row)
            except (ValueError, TypeError, KeyError) as error:
                why = error.message if isinstance(error, InputError) else str(error)
                raise InputError(
                    Message("session.bad_row", row=row.row, record=row.record, why=why)
                ) from error

    @property
    def last_row(self) -> int:
        return self.rows[-1].row if self.rows else 0

    @property
    def time(self) -> float:
        return self.rows[-1].time_s if self.rows else 0.0

    @property
    def meter(self) -> int:
        """How many times the meter has been changed."""
        return max(len(self.instruments.get("meter", ())) - 1, 0)

    def add(self, row: LogRow) -> None:
        self.rows.append(row)
        self.current[row.number] = row
        if row.replaces is None and (row.level_db is not None or row.text == "overload"):
            self.readings += 1
        key = WaveKey(row.antenna, row.frequency)
        if row.wave is not None:
            self._add_to_wave(row.wave, key, row)
        match row.record:
            case "format" | "scale" | "z0_ohm" | "simulated" | "scale_kept" | "scale_later" | "table":
                self.settings[row.record] = row
            case "offset" | "match_vswr" | "short_kind" | "standards_match":
                self.settings[row.record] = row
            case "uncertainty" if row.value is not None:
                self._add_tolerance(row.text, row.value)
            case "attenuator_table" if row.value is not None:
                self.attenuator_table[row.attenuation_db or 0] = row.value
            case "instrument":
                self.instruments[role := row.text.partition(" ")[0]].append(row)
                if role == "generator":  # where the last one's dial stood says nothing of this one
                    self.tuned = None
            case "standards_from":
                self.settings[row.record], self.standards = row, []
            case "standards_dropped":
                self.settings.pop("standards_from", None)
                self.standards = []
            case "own_r" | "own_x":
                self.own[key, row.record] = row.value
            case "standard":
                self.standards.append(row)
            case "height" | "diameter" | "spacing":
                self.sizes[row.antenna, row.record] = row
                self.skipped.discard(key)
            case "geometry":
                self.geometries[row.antenna] = _geometry(row.text)
                self.resized.add(row.antenna)
            case "plan":
                self.plans[row.antenna] = tuple(
                    float(round(float(each) * 1e6)) for each in row.text.split()[:-1]
                )
                self.resized.discard(row.antenna)
            case "instructed":
                self.instructed[row.step, row.text] += 1
            case "tuned" if row.replaces is None:
                self.tuned = self._dials[row.frequency] = row.row
            case "zero_lost":
                self.epoch += 1
            case "again":
                self.again.add(key)
                self.skipped.discard(key)
                self.complete = False
            case "skipped":
                if not (key in self.again and key in self.done):  # else the earlier wave stands after all
                    self.skipped.add(key)
                self.again.discard(key)
            case "finished":
                self.complete = self.ever_complete = True
            case "reopened":
                self.complete = False

    def _add_tolerance(self, name: str, value: float) -> None:
        """Format 1 logged its defaults as if they had been stated. They are set aside in `unsure_tolerances`."""
        old = "format" not in self.settings or self.settings["format"].value == 1
        default = FORMAT_1_DEFAULTS.get(name, getattr(Tolerances(), name, None))
        (self.unsure_tolerances if old and value == default else self.tolerances)[name] = value

    def _add_to_wave(self, number: int, key: WaveKey, row: LogRow) -> None:
        if number not in self.waves:
            self.waves[number] = self._latest[key] = LoggedWave(
                number, key, self.epoch, self.meter, self._setting(key.frequency)
            )
            self.complete = False
        wave = self.waves[number]
        if key != wave.key:
            raise InputError(Message("session.other_wave", wave=number))
        if row.record == "cleared":
            wave.rows = {n: each for n, each in wave.rows.items() if each.record not in ("doubt", "kept")}
        if row.record == "erased":
            self._erase(wave, row.text)
            return
        wave.rows[row.number] = row
        if row.record == "done":
            wave.method = row.text
            self.done[wave.key] = wave
            self.again.discard(wave.key)
            if wave.key.antenna == SHORT:
                self._shorts[wave.epoch, wave.key.frequency] = wave
            elif wave.key.antenna == DETECTOR:
                self._detectors[wave.meter] = wave

    def _erase(self, wave: LoggedWave, record: str) -> None:
        """Take a reading out of a wave. Without its minimum or its VSWR, the wave is unfinished again."""
        gone = (record,) if record == "stub" else (record, "done", "doubt", "kept")
        wave.rows = {number: row for number, row in wave.rows.items() if row.record not in gone}
        if wave.method and "done" in gone:
            wave.method, self._latest[wave.key], self.complete = "", wave, False
            self.done.pop(wave.key, None)
            if wave.key.antenna == SHORT:
                self._shorts.pop((wave.epoch, wave.key.frequency), None)

    def wave_in_table(self, key: WaveKey) -> LoggedWave | None:
        """The wave whose readings the table shows: the finished one, or else one that was begun."""
        if self.is_done(key):
            return self.done[key]
        latest = self._latest.get(key)
        return latest if latest and not latest.method and latest.epoch == self.epoch else None

    def frequency_in_table(self, planned: float) -> float:
        """Where the dial was last said to stand for this `planned` frequency."""
        return self._really(self._dials.get(planned), planned)

    def _setting(self, planned: float) -> int | None:
        """The number of the `tuned` row that is in force, if it is for this planned frequency."""
        return self.tuned if self.tuned and self.current[self.tuned].frequency == planned else None

    def _really(self, setting: int | None, planned: float) -> float:
        megahertz = self.current[setting].value if setting else None
        return float(round(megahertz * 1e6)) if megahertz else planned

    def standing_at(self, planned: float) -> float:
        """Where the generator really stands, when it was last asked for this `planned` frequency."""
        return self._really(self._setting(planned), planned)

    def frequency_of(self, wave: LoggedWave) -> float:
        """The frequency that was really set for a wave, where the person said so; else the one asked for."""
        return self._really(wave.setting, wave.key.frequency)

    def frequency_for(self, key: WaveKey) -> float:
        """The frequency to set for a wave: a load's short's, or a repeated short's load's, or else the planned one."""
        partners = [WaveKey(SHORT, key.frequency)]
        if key.antenna == SHORT:
            loads = self.loads() if key in self.done else []
            partners = [wave.key for wave in loads if wave.key.frequency == key.frequency]
        return next(
            (self.frequency_of(self.done[each]) for each in partners if self.is_done(each)), key.frequency
        )

    def recent(self, count: int) -> list[LoggedWave]:
        """The last so many finished waves, shorts included, oldest first. Checks look no further, to stay quick."""
        waves = (wave for wave in reversed(self.done.values()) if wave.key.antenna != DETECTOR)
        return list(islice(waves, count))[::-1]

    def is_settled(self, key: WaveKey) -> bool:
        """Whether this wave is done, or was skipped, or has lost its short by that being skipped."""
        short = WaveKey(SHORT, key.frequency)
        return self.is_done(key) or key in self.skipped or (short in self.skipped and key not in self.again)

    def is_done(self, key: WaveKey) -> bool:
        """Whether this wave need not be taken. A short serves only while the carriage keeps its zero."""
        if key in self.again or key not in self.done:
            return False
        return key.antenna != SHORT or self.done[key].epoch == self.epoch

    def short_for(self, wave: LoggedWave) -> LoggedWave | None:
        return self._shorts.get((wave.epoch, wave.key.frequency))

    def loads(self) -> list[LoggedWave]:
        return [wave for wave in self.finished() if wave.key.antenna not in (SHORT, DETECTOR)]

    def finished(self) -> list[LoggedWave]:
        """The finished waves, in the order in which they were taken. Those typed in a table are in its order."""
        if "table" not in self.settings:
            return list(self.done.values())
        places = {name: place for place, name in enumerate(self.plans)}
        return sorted(
            self.done.values(), key=lambda wave: (places.get(wave.key.antenna, len(places)), wave.key)
        )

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
        return Trace(self.readings_of(wave), cast(Method, method or wave.method), wave.meter)

    def detector_wave(self, meter: int) -> LoggedWave | None:
        """The finished calibration of the detector with this meter."""
        return self._detectors.get(meter)

    def detector_readings(self, wave: LoggedWave | None) -> tuple[tuple[Reading, ...], float | None]:
        """The readings and the noise floor in dB of a calibration of the detector."""
        if wave is None:
            return (), None
        return self.readings_of(wave, ("calibration",)), noise_floor(self.readings_of(wave, ("noise",)))


def noise_floor(readings: tuple[Reading, ...]) -> float | None:
    if not readings:
        return None
    return 5 * math.log10(sum(10 ** (each.level_db / 5) for each in readings) / len(readings))
