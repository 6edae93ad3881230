"""A carriage or stub that is moved by hand, and whose scale is read by eye."""

from typing import Literal

from drivers.base import Manual
from drivers.operator import Question, ask_number
from drivers.positioners.base import STUB_TRAVEL_MM, BasePositioner, Travel


class ManualCarriage(BasePositioner, Manual):
    class Settings(BasePositioner.Settings):
        unit: Literal["cm", "mm"] = "cm"

    settings: Settings

    def move_to(self, position: float) -> float:
        self.check_travel(position)
        self.request("position", self.move_question(position))
        return position

    def locate(self, task: str) -> float:
        self.known.clear()
        low, high = self.travel
        position = ask_number(
            self.context.operator, Question(task, unit=self.settings.unit, low=low, high=high)
        )
        self.known["position"] = self.move_question(position)
        return position


class ManualStub(ManualCarriage):
    role = "stub"

    class Settings(ManualCarriage.Settings):
        travel_mm: Travel = STUB_TRAVEL_MM


class NoStub(ManualStub):
    """Stands in for the stub of a detector that has none. Nothing is ever asked about it."""

    model = "none"

    def connect(self) -> str:
        return "no stub"
