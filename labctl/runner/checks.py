"""Putting each new standing wave, with its neighbours in the log, to the slip checks. No rule or limit is kept here."""

from contextlib import suppress
from dataclasses import dataclass, replace

from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Detector, calibrated_detector
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Result, StandingWave, frequency_of
from labctl.reduction.slips import fresh
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.session.dataset import dataset_of, point_of
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import SHORT, LogRow
from labctl.units import SPEED_OF_LIGHT

RECENT = 48
"""How many of the latest waves a new one is judged against."""


@dataclass(frozen=True)
class WaveCheck:
    """What the checks made of a wave.

    `readings` are doubts that another try may clear, and `mounting` those of what is on the connector.

    A wave that `failed` gives no number at all.
    """

    readings: tuple[Message, ...] = ()
    mounting: tuple[Message, ...] = ()
    failed: bool = False
    wave: StandingWave | None = None
    result: Result | None = None

    @property
    def doubts(self) -> tuple[Message, ...]:
        return self.readings + self.mounting

    @property
    def rows(self) -> list[LogRow]:
        """The doubts, as they are logged with a wave that is kept."""
        return [
            LogRow(record="doubt", text=f"{doubt.key.partition('.')[2]}: {doubt}") for doubt in self.doubts
        ]


class Checker:
    """Judges one wave, by itself and against the waves just before it."""

    def __init__(self, history: History) -> None:
        self.history, self.tolerances = history, Tolerances().overridden(history.tolerances)
        self._told_apart: set[tuple[str, str]] = set()

    def detector(self, calibration: LoggedWave | None = None) -> Detector:
        """The detector as this calibration shows it; without one, as that of the present meter does."""
        calibration = calibration or self.history.detector_wave(self.history.meter)
        readings, floor_db = self.history.detector_readings(calibration)
        return calibrated_detector(readings, self.tolerances, floor_db)

    def judge(self, wave: LoggedWave, method: str) -> WaveCheck:
        try:
            standing = self.standing_wave(wave, method)
        except InputError as error:
            return WaveCheck((Message("prompt.text", text=error.message),), failed=True)
        history, second = self.history, wave.last("next_minimum")
        seen, wavelength = history.observation(wave, method), SPEED_OF_LIGHT / history.frequency_of(wave)
        readings = tuple(
            fresh.reading_doubts(seen, standing, wavelength, second.position if second else None)
        )
        if wave.key.antenna == SHORT:
            doubts = fresh.short_doubts(wave.key.frequency, standing, self._nearest_short(wave))
            return WaveCheck(readings, tuple(doubts), wave=standing)
        result = self._reduced(wave, method)
        if (mounting := fresh.standard_doubts(result, dataset_of(history, "", waves=[]).z0)) is None:
            mounting = [flag for flag in result.flags if flag.key.endswith("above_short")]
            mounting += self._unchanged(wave.key, result)
        return WaveCheck(readings, tuple(mounting), False, standing, result)

    def standing_wave(self, wave: LoggedWave, method: str = "") -> StandingWave:
        history = self.history
        wavelength = SPEED_OF_LIGHT / history.frequency_of(wave)
        detector = self.detector(history.detector_wave(wave.meter))
        return standing_wave(history.observation(wave, method), wavelength, detector, self.tolerances, "")

    def _reduced(self, wave: LoggedWave, method: str = "") -> Result:
        point = replace(point_of(self.history, wave, method), warnings=())
        known = dataset_of(self.history, "", waves=[])
        # A table may be filled in before its scale is chosen. These checks compare like with like, so either serves.
        alone = replace(known, points=(point,), scale=known.scale or "toward-generator")
        return reduce_dataset(alone, theory=False).results[0]

    def _nearest(self, antenna: str, frequency: float) -> list[LoggedWave]:
        """An antenna's recent waves, the nearest in frequency first."""
        waves = (wave for wave in self.history.recent(RECENT) if wave.key.antenna == antenna)
        return sorted(waves, key=lambda wave: abs(wave.key.frequency - frequency))

    def _nearest_short(self, wave: LoggedWave) -> tuple[float, float] | None:
        """The frequency and ρ of the nearest other short that was not doubted."""
        for other in self._nearest(SHORT, wave.key.frequency):
            if other is not wave and not other.last("doubt"):
                with suppress(InputError):
                    return other.key.frequency, self.standing_wave(other).rho or 1.0
        return None

    def _unchanged(self, key: WaveKey, result: Result) -> list[Message]:
        """A doubt if it reads like the short or an earlier antenna. Two that once differed are not compared again."""
        names = [wave.key.antenna for wave in self.history.recent(RECENT)]
        # Two antennas' curves may cross, so in a table only an antenna's first two points are compared.
        is_settled = "table" in self.history.settings and names.count(key.antenna) >= 2
        for other in dict.fromkeys([SHORT, *([] if is_settled else names)]):
            pair = (min(key.antenna, other), max(key.antenna, other))
            if result.reflection is None or other == key.antenna or pair in self._told_apart:
                continue
            waves = [] if other == SHORT else self._nearest(other, key.frequency)[:4]
            alike = fresh.reads_alike(result.reflection, frequency_of(result), [*map(self._reduced, waves)])
            if alike:
                return [Message("prompt.unchanged", antenna=key.antenna, other_antenna=other)]
            if alike is not None:
                self._told_apart.add(pair)
        return []
