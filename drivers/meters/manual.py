"""A meter that is read by eye."""

from drivers.base import Manual
from drivers.operator import Question, ask_number
from drivers.roles import Level


class ManualMeter(Manual):
    role = "meter"

    def read(self) -> Level:
        """The person gives RANGE plus needle. Zero counts as an overload: a pinned needle shows it too."""
        below = ask_number(self.context.operator, Question("read_meter", unit="dB", low=0.0, high=80.0))
        return Level(-below) if below > 0 else Level(0.0, overload=True)
