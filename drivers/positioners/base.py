"""What all positioners share: their travel."""

from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, model_validator

from drivers.base import Driver, Remote
from drivers.operator import Question
from drivers.phrases import Phrase


def _rising(travel: tuple[float, float]) -> tuple[float, float]:
    if travel[0] >= travel[1]:
        raise ValueError(Phrase("travel_reversed"))
    return travel


Travel = Annotated[tuple[float, float], AfterValidator(_rising)]
STUB_TRAVEL_MM = (0.0, 300.0)


class BasePositioner(Driver):
    role: ClassVar[str] = "carriage"

    class Settings(Driver.Settings):
        travel_mm: Travel = (0.0, 500.0)

    settings: Settings

    @property
    def travel(self) -> tuple[float, float]:
        low, high = self.settings.travel_mm
        return low / 1000, high / 1000

    @property
    def repeatable_zero(self) -> bool:
        """Whether a position means the same place after connecting again."""
        return True

    def check_travel(self, position: float) -> None:
        self.check_limits(position, self.travel, "mm", 1e-3)

    def move_question(self, position: float) -> Question:
        return Question("move_stub" if self.role == "stub" else "move_probe", {"position": position})

    def stop(self) -> None:
        """What is moved by hand stops by itself."""


class SerialSettings(BasePositioner.Settings, Remote.Settings):
    @model_validator(mode="after")
    def _is_a_stream(self) -> Self:
        if self.place.route == "visa":
            raise ValueError(Phrase("needs_serial"))
        return self
