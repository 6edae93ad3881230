"""What all attenuators share: their steps and limits."""

import math
from abc import ABC, abstractmethod
from typing import Self

from pydantic import Field, model_validator

from drivers.base import Driver
from drivers.phrases import Phrase


class BaseAttenuator(Driver, ABC):
    role = "attenuator"

    @property
    def confirms(self) -> bool:
        return True

    @property
    @abstractmethod
    def maximum_db(self) -> float: ...

    @property
    @abstractmethod
    def step_db(self) -> float: ...

    def nearest_step(self, db: float) -> float:
        self.check_limits(db, (0.0, self.maximum_db), "dB")
        return round(round(db / self.step_db) * self.step_db, 6)


class SteppedAttenuator(BaseAttenuator):
    """One whose range and step are given in the bench file."""

    class Settings(Driver.Settings):
        max_db: float = Field(60.0, gt=0)
        step_db: float = Field(1.0, ge=0.01)

        @model_validator(mode="after")
        def _whole_steps(self) -> Self:
            if not math.isclose(steps := self.max_db / self.step_db, round(steps)):
                raise ValueError(Phrase("whole_steps"))
            return self

    settings: Settings

    @property
    def maximum_db(self) -> float:
        return self.settings.max_db

    @property
    def step_db(self) -> float:
        return self.settings.step_db
