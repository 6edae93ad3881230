"""HP 11713A switch driver with an 8494 (0 to 11 dB), an 8496 (0 to 110 dB) or both. It only listens."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from drivers.attenuators.base import BaseAttenuator
from drivers.base import Remote
from drivers.phrases import Phrase

_Fitted = Annotated[Literal["8494", "8496", "none"], BeforeValidator(str)]
_UNIT_DB = {"8494": 1, "8496": 10}
#: The sections (worth 1, 2, 4 and 4 units) for each step. Always the same, so that a calibration holds.
_PATTERNS = ("", "1", "2", "12", "3", "13", "23", "123", "34", "134", "234", "1234")


class HP11713A(BaseAttenuator, Remote):
    model = "hp11713a"
    has_identity = False

    class Settings(Remote.Settings):
        x: _Fitted = "8494"
        y: _Fitted = "8496"
        settle_s: float = Field(0.05, ge=0)

        @model_validator(mode="after")
        def _one_of_each(self) -> Self:
            if self.x == self.y:
                raise ValueError(Phrase("one_of_each"))
            return self

    settings: Settings

    @property
    def _banks(self) -> dict[int, str]:
        """The digits of each attenuator's four sections, by its unit in dB."""
        fitted = ((self.settings.x, "1234"), (self.settings.y, "5678"))
        return {_UNIT_DB[name]: digits for name, digits in fitted if name != "none"}

    @property
    def confirms(self) -> bool:
        return False

    @property
    def maximum_db(self) -> float:
        return 11.0 * sum(self._banks)

    @property
    def step_db(self) -> float:
        return float(min(self._banks))

    def connect(self) -> str:
        self.close()
        self.set_attenuation(self.maximum_db)
        return Phrase("listener", name="HP 11713A")

    def set_attenuation(self, db: float) -> float:
        """Sections go in before others come out, so that the attenuation never dips on the way."""
        step = self.nearest_step(db)
        inserted: set[str] = set()
        left = round(step)
        for unit, digits in sorted(self._banks.items(), reverse=True):
            count = min(left // unit, 11)
            left -= count * unit
            inserted |= {digits[int(section) - 1] for section in _PATTERNS[count]}
        bypassed = set("".join(self._banks.values())) - inserted

        def send() -> None:
            for letter, sections in (("A", inserted), ("B", bypassed)):
                if sections:
                    self.link.write(letter + "".join(sorted(sections)))
                    self.link.confirm()
                    self.context.clock.sleep(self.settings.settle_s)

        self.attempt(Phrase("set_db", db=step), send)
        return step
