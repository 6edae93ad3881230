"""A generator that is set by hand."""

from drivers.base import Manual
from drivers.generators.base import BaseGenerator
from drivers.operator import Question


class ManualGenerator(BaseGenerator, Manual):
    mhz, dbm = (0.1, 6000.0), (-140.0, 20.0)

    def connect(self) -> str:
        asked = {"external": Question("set_external_am"), "none": Question("set_no_modulation")}
        self.context.operator.ask(asked.get(self.settings.modulation, Question("set_up_generator")))
        if question := self.audio_set_up:
            self.context.operator.ask(question)
        return super().connect()

    def set_frequency(self, frequency: float) -> float:
        self.check_limits(frequency, self.frequency_range, "MHz", 1e6)
        self.request("frequency", Question("set_frequency", {"frequency": frequency}))
        return frequency

    def set_level(self, dbm: float) -> None:
        self.check_limits(dbm, self.level_range, "dBm")
        self.request("level", Question("set_level", {"level": dbm}))

    def set_output(self, on: bool) -> None:
        self.request("output", Question("rf_on" if on else "rf_off"))
