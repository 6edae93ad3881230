"""Checks on each standing wave as soon as it is taken, by the rules of the reduction and its slips."""

from dataclasses import dataclass, replace

import numpy as np

from labctl.dataset import Noted
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Detector, calibrated_detector
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.impedance import LEAST_SHORT_VSWR
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Result, StandingWave
from labctl.reduction.slips.find import SAME_REFLECTION, odd_losses
from labctl.reduction.smoothness import smooth_impedance
from labctl.reduction.standards import standard_named, unlikeness
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.session.dataset import dataset_of, point_of
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import SHORT, LogRow
from labctl.units import SPEED_OF_LIGHT

RECENT = 48
"""How many of the latest waves a new one is judged against."""
SPACING_SHARE = 0.02
"""How far two minima found by eye may be from half a wavelength apart. By judgement: 3 mm at 900 MHz."""
DEEPEST_BY_HAND_DB = 55.0
"""A typed VSWR beyond this has its minimum in the meter's noise. By judgement."""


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
        readings = [*standing.warnings, *_spacing(wave, standing, self.history.frequency_of(wave))]
        noted = isinstance(self.history.observation(wave, method), Noted)
        if noted and (standing.vswr_db or 0) > DEEPEST_BY_HAND_DB:
            readings.append(Message("reduction.in_noise"))
        if wave.key.antenna == SHORT:
            return WaveCheck(tuple(readings), self._short(wave, standing), wave=standing)
        result = self._reduced(wave, method)
        if standard := standard_named(wave.key.antenna):
            ideal = standard.reflection(wave.key.frequency, self._z0)
            apart = 0.0 if result.reflection is None else abs(result.reflection - ideal)
            unlike = Message("calibration.unlike", name=wave.key.antenna, apart=apart)
            mounting = [unlike] if unlikeness(apart, ideal) > 1 else []
        else:
            mounting = [flag for flag in result.flags if flag.key.endswith("above_short")]
            mounting += self._unchanged(wave.key, result)
        return WaveCheck(tuple(readings), tuple(mounting), False, standing, result)

    def standing_wave(self, wave: LoggedWave, method: str = "") -> StandingWave:
        history = self.history
        wavelength = SPEED_OF_LIGHT / history.frequency_of(wave)
        detector = self.detector(history.detector_wave(wave.meter))
        return standing_wave(history.observation(wave, method), wavelength, detector, self.tolerances, "")

    @property
    def _z0(self) -> float:
        logged = self.history.settings.get("z0_ohm")
        return (logged and logged.value) or 50.0

    def _reduced(self, wave: LoggedWave, method: str = "") -> Result:
        point = replace(point_of(self.history, wave, method), warnings=())
        alone = replace(dataset_of(self.history, "", waves=[]), points=(point,))
        return reduce_dataset(alone, theory=False).results[0]

    def _short(self, wave: LoggedWave, standing: StandingWave) -> tuple[Message, ...]:
        """A doubt if the first short is shallow, or a later one shows much more loss than its nearest neighbour."""
        doubt = (Message("reduction.short_like_load", vswr=standing.vswr),)
        recent = (each for each in self.history.recent(RECENT) if each is not wave)
        others = [each for each in recent if each.key.antenna == SHORT and not each.last("doubt")]
        if not standing.rho:
            return doubt
        if not others:
            return doubt if (standing.vswr or 0) < 2 * LEAST_SHORT_VSWR else ()
        nearest = min(others, key=lambda each: abs(each.key.frequency - wave.key.frequency))
        try:
            rho = self.standing_wave(nearest).rho or 1.0
        except InputError:
            return ()
        shorts = {
            wave.number: (wave.key.frequency, standing.rho),
            nearest.number: (nearest.key.frequency, rho),
        }
        return doubt if wave.number in odd_losses(shorts) else ()

    def _unchanged(self, key: WaveKey, result: Result) -> list[Message]:
        """A doubt if it reads like the short or an earlier antenna. Two that once differed are not compared again."""
        if result.reflection is None:
            return []
        others = dict.fromkeys([SHORT, *(wave.key.antenna for wave in self.history.recent(RECENT))])
        for other in others:
            pair = (min(key.antenna, other), max(key.antenna, other))
            if other == key.antenna or pair in self._told_apart:
                continue
            reflection = self._reflection(other, key.frequency)
            if reflection is not None and abs(result.reflection - reflection) < SAME_REFLECTION:
                return [Message("prompt.unchanged", antenna=key.antenna, other_antenna=other)]
            if reflection is not None:
                self._told_apart.add(pair)
        return []

    def _reflection(self, antenna: str, frequency: float) -> complex | None:
        """An earlier antenna's Γ: measured at this frequency, or interpolated between four points around it."""
        if antenna == SHORT:
            return -1
        waves = [wave for wave in self.history.recent(RECENT) if wave.key.antenna == antenna]
        waves = sorted(waves, key=lambda wave: abs(wave.key.frequency - frequency))[:4]
        offsets = np.array([wave.key.frequency / frequency - 1 for wave in waves])
        if offsets[0] == 0:
            return self._reduced(waves[0]).reflection
        if len(waves) < 4 or offsets.min() > 0 or offsets.max() < 0:
            return None
        around = [self._reduced(wave) for wave in waves]
        if any(each.impedance is None for each in around):
            return None
        cubic, _ = smooth_impedance(offsets, np.array([each.reflection for each in around]), 3)
        return reflection_from_impedance(complex(cubic[0]), 1.0)


def _spacing(wave: LoggedWave, standing: StandingWave, frequency: float) -> list[Message]:
    """A doubt if a person gave two minima that are not a whole number of half wavelengths apart."""
    second = wave.last("next_minimum")
    if second is None or standing.minimum is None:
        return []
    found, expected = abs(second.position - standing.minimum), SPEED_OF_LIGHT / frequency / 2
    if abs(found / max(round(found / expected), 1) - expected) <= SPACING_SHARE * expected:
        return []
    return [Message("reduction.spacing", found=found, expected=expected)]
