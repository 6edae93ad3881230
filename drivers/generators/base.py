"""Limits, and the remembered state of a remote generator."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from drivers.base import Driver, Remote
from drivers.context import Context
from drivers.operator import Question
from drivers.phrases import Phrase


class BaseGenerator(Driver):
    role = "generator"
    #: The model's limits, which the instrument may narrow and the bench file may replace.
    mhz: tuple[float, float]
    dbm: tuple[float, float]

    class Settings(Driver.Settings):
        min_mhz: float | None = Field(None, gt=0)
        max_mhz: float | None = Field(None, gt=0)
        min_dbm: float | None = None
        max_dbm: float | None = None
        modulation: Literal["internal", "external", "none"] = "internal"

        @model_validator(mode="after")
        def _limits_in_order(self) -> Self:
            for unit, low, high in (("mhz", self.min_mhz, self.max_mhz), ("dbm", self.min_dbm, self.max_dbm)):
                if low is not None and high is not None and low > high:
                    raise ValueError(Phrase("limits_reversed", unit=unit))
            return self

    settings: Settings

    @property
    def confirms(self) -> bool:
        return True

    @property
    def audio_set_up(self) -> Question | None:
        """How to plug in the audio generator, if the 1 kHz tone comes from one."""
        asked = {"external": Question("audio_to_generator"), "none": Question("audio_to_modulator")}
        return asked.get(self.settings.modulation)

    @property
    def frequency_range(self) -> tuple[float, float]:
        return (self.settings.min_mhz or self.mhz[0]) * 1e6, (self.settings.max_mhz or self.mhz[1]) * 1e6

    @property
    def level_range(self) -> tuple[float, float]:
        low, high = self.settings.min_dbm, self.settings.max_dbm
        return self.dbm[0] if low is None else low, self.dbm[1] if high is None else high


class RemoteGenerator(BaseGenerator, Remote, ABC):
    """A generator on a link. It sets its whole state again after a failure, in case the generator was switched off."""

    frequency_step: ClassVar[int] = 1
    rf_off: ClassVar[str]

    class Settings(BaseGenerator.Settings, Remote.Settings):
        settle_s: float = Field(0.2, ge=0)
        am_depth_percent: float = Field(90.0, gt=0, le=99.9)

    settings: Settings

    def __init__(self, settings: Settings, context: Context) -> None:
        super().__init__(settings, context)
        self._frequency: int | None = None
        self._level: float | None = None
        self._on = False
        self.identity = ""

    @abstractmethod
    def set_up(self) -> None:
        """Learn the identity, turn RF off, and set the AM that `modulation` asks for."""

    @abstractmethod
    def send_frequency(self, hz: int) -> None: ...

    @abstractmethod
    def send_level(self, dbm: float) -> None: ...

    @abstractmethod
    def send_output(self, on: bool) -> None: ...

    def prepare(self) -> None:
        self.set_up()
        if self._frequency is not None:
            self.send_frequency(self._frequency)
        if self._level is not None:
            self.send_level(self._level)
        if self._on:
            self.send_output(True)

    def connect(self) -> str:
        self.close()
        self._frequency, self._level, self._on = None, None, False
        identity = self.attempt(Phrase("start"), lambda: self.identity)
        if question := self.audio_set_up:  # with RF off
            self.context.operator.ask(question)
        return identity

    def set_frequency(self, frequency: float) -> float:
        self.check_limits(frequency, self.frequency_range, "MHz", 1e6)
        hz = round(frequency / self.frequency_step) * self.frequency_step
        self._frequency = None
        self.attempt(Phrase("set_mhz", mhz=hz / 1e6), lambda: self.send_frequency(hz))
        self._frequency = hz
        self._settle()
        return float(hz)

    def set_level(self, dbm: float) -> None:
        self.check_limits(dbm, self.level_range, "dBm")
        level = round(dbm, 1)
        self._level = None
        self.attempt(Phrase("set_dbm", dbm=level), lambda: self.send_level(level))
        self._level = level
        self._settle()

    def set_output(self, on: bool) -> None:
        self._on = False
        urgent = self.rf_off if not on and (self.identified or not self.has_identity) else None
        self.attempt(Phrase("turn_on") if on else Phrase("turn_off"), lambda: self.send_output(on), urgent)
        self._on = on
        self._settle()

    def _settle(self) -> None:
        self.context.clock.sleep(self.settings.settle_s)
