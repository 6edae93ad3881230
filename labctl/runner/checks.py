"""Checks on a standing wave while the person is still at the bench."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labctl.dataset import Noted
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction import formulas
from labctl.reduction.detector import Detector, calibrated_detector
from labctl.reduction.impedance import LEAST_SHORT_VSWR
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Result, StandingWave
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.session.dataset import dataset_of, point_of
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import SHORT
from labctl.units import SPEED_OF_LIGHT

SAME_REFLECTION = 0.03
SPACING_SHARE = 0.02
LOSS_RATIO = 1.6
"""How much more loss a short may show than the nearest other one, once scaled as √f."""
DEEPEST_BY_HAND_DB = 55.0


@dataclass(frozen=True)
class WaveCheck:
    """`readings` are doubts that another try may clear, and `mounting` those of what is on the connector.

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


class Checker:
    def __init__(self, history: History) -> None:
        self.history, self.tolerances = history, Tolerances().overridden(history.tolerances)
        self._told_apart: set[tuple[str, str]] = set()

    def detector(self, calibration: LoggedWave | None = None) -> Detector:
        readings, floor_db = self.history.detector_readings(calibration)
        return calibrated_detector(readings, self.tolerances, floor_db)

    def judge(self, wave: LoggedWave, method: str, detector: Detector) -> WaveCheck:
        try:
            standing = self.standing_wave(wave, detector, method)
        except InputError as error:
            return WaveCheck((Message("prompt.text", text=error.message),), failed=True)
        readings = [*standing.warnings, *_spacing(wave, standing)]
        if (
            isinstance(self.history.observation(wave, method), Noted)
            and (standing.vswr_db or 0) > DEEPEST_BY_HAND_DB
        ):
            readings.append(Message("reduction.in_noise"))
        if wave.key.antenna == SHORT:
            return WaveCheck(tuple(readings), self._short(wave, standing, detector), wave=standing)
        result = self._reduced(wave, method)
        mounting = [flag for flag in result.flags if flag.key.endswith("above_short")]
        return WaveCheck(
            tuple(readings), (*mounting, *self._unchanged(wave.key, result)), False, standing, result
        )

    def standing_wave(self, wave: LoggedWave, detector: Detector, method: str = "") -> StandingWave:
        wavelength = SPEED_OF_LIGHT / wave.key.frequency
        return standing_wave(
            self.history.observation(wave, method), wavelength, detector, self.tolerances, ""
        )

    def _reduced(self, wave: LoggedWave, method: str = "") -> Result:
        point = replace(point_of(self.history, wave, method), warnings=())
        return reduce_dataset(dataset_of(self.history, "", points=[point])).results[0]

    def _short(self, wave: LoggedWave, standing: StandingWave, detector: Detector) -> tuple[Message, ...]:
        """The first short must be deep; later ones must show about the loss that it did."""
        doubt = (Message("reduction.short_like_load", vswr=standing.vswr),)
        others = [
            each for key, each in self.history.done.items() if key.antenna == SHORT and not each.last("doubt")
        ]
        if not standing.rho:
            return doubt
        if not others:
            return doubt if (standing.vswr or 0) < 2 * LEAST_SHORT_VSWR else ()
        nearest = min(others, key=lambda each: abs(each.key.frequency - wave.key.frequency))
        try:
            rho = self.standing_wave(nearest, detector).rho or 1.0
        except InputError:
            return ()
        expected = formulas.loss_from_rho(rho) * math.sqrt(wave.key.frequency / nearest.key.frequency)
        return doubt if formulas.loss_from_rho(standing.rho) > LOSS_RATIO * expected + 0.1 else ()

    def _unchanged(self, key: WaveKey, result: Result) -> list[Message]:
        """Does it read like the short, or like an earlier antenna? Once seen to differ, two are not compared again."""
        if result.reflection is None:
            return []
        others = dict.fromkeys([SHORT, *(wave.key.antenna for wave in self.history.loads())])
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
        waves = [wave for wave in self.history.loads() if wave.key.antenna == antenna]
        waves = sorted(waves, key=lambda wave: abs(wave.key.frequency - frequency))[:4]
        offsets = np.array([wave.key.frequency / frequency - 1 for wave in waves])
        if offsets[0] == 0:
            return self._reduced(waves[0]).reflection
        if len(waves) < 4 or offsets.min() > 0 or offsets.max() < 0:
            return None
        impedances = [self._reduced(wave).impedance for wave in waves]
        if None in impedances:
            return None
        impedance = complex(np.polyfit(offsets, np.array(impedances, dtype=complex), 3)[-1])
        return formulas.reflection_from_impedance(impedance, dataset_of(self.history, "", points=[]).z0)


def _spacing(wave: LoggedWave, standing: StandingWave) -> list[Message]:
    """Where a person gave a second minimum, the two must be half a wavelength apart."""
    second = wave.last("next_minimum")
    if second is None or standing.minimum is None:
        return []
    found, expected = abs(second.position - standing.minimum), SPEED_OF_LIGHT / wave.key.frequency / 2
    if abs(found / max(round(found / expected), 1) - expected) <= SPACING_SHARE * expected:
        return []
    return [Message("reduction.spacing", found=found, expected=expected)]
