"""Mini-Circuits RCDAT, single channel, on its telnet port."""

import math
import re

from pydantic import Field

from drivers.attenuators.base import SteppedAttenuator
from drivers.base import Remote
from drivers.link.link import Dialect
from drivers.link.ports import LinkError
from drivers.link.replies import matched
from drivers.phrases import Phrase


class RCDAT(SteppedAttenuator, Remote):
    model = "rcdat"
    dialect = Dialect(probe=":MN?", marker=r"MN=[ -~]+", command_end="\r\n")

    class Settings(SteppedAttenuator.Settings, Remote.Settings):
        max_db: float = Field(90.0, gt=0)
        step_db: float = Field(0.25, ge=0.01)
        settle_s: float = Field(0.01, ge=0)

    settings: Settings
    _identity = ""

    @property
    def maximum_db(self) -> float:
        """`max_db` if the bench file gives it. Otherwise no more than its name says: 30 for an RCDAT-6000-30."""
        named = re.search(r"DAT-\w+-(\d+)", self._identity)
        if not named or "max_db" in self.settings.model_fields_set:
            return self.settings.max_db
        return min(self.settings.max_db, math.floor(int(named[1]) / self.step_db + 1e-9) * self.step_db)

    def prepare(self) -> None:
        self._identity = self.identify("DAT")

    def connect(self) -> str:
        self.close()
        identity = self.attempt(Phrase("start"), lambda: self._identity)
        self.set_attenuation(self.maximum_db)
        return f"Mini-Circuits {identity.removeprefix('MN=')}"

    def set_attenuation(self, db: float) -> float:
        step = self.nearest_step(db)
        command = f":SETATT={step:g}"

        def send() -> None:
            outcome = matched("[012]", self.link.query(command))[0]
            if outcome != "1":
                raise LinkError(Phrase("setting_refused") if outcome == "0" else Phrase("above_range"))
            self.link.expect(":ATT?", step, 0.001, rounding=0.051)

        urgent = command if step == self.maximum_db and self.identified else None
        self.attempt(Phrase("set_db", db=step), send, urgent)
        self.context.clock.sleep(self.settings.settle_s)
        return step
