"""An attenuator that is set by hand."""

from drivers.attenuators.base import SteppedAttenuator
from drivers.base import Manual
from drivers.operator import Question


class ManualAttenuator(SteppedAttenuator, Manual):
    def set_attenuation(self, db: float) -> float:
        step = self.nearest_step(db)
        self.request("attenuation", Question("set_attenuation", {"attenuation": step}))
        return step
