"""Mini-Circuits RCDAT, single channel, on its telnet port."""

from pydantic import Field

from drivers.attenuators.base import SteppedAttenuator
from drivers.base import Remote
from drivers.link.link import Dialect
from drivers.link.ports import LinkError
from drivers.link.replies import matched


class RCDAT(SteppedAttenuator, Remote):
    model = "rcdat"
    dialect = Dialect(probe=":MN?", marker=r"MN=[ -~]+", command_end="\r\n")

    class Settings(SteppedAttenuator.Settings, Remote.Settings):
        max_db: float = Field(90.0, gt=0)
        step_db: float = Field(0.25, ge=0.01)
        settle_s: float = Field(0.01, ge=0)

    settings: Settings

    def connect(self) -> str:
        self.close()
        identity = self.attempt("start", lambda: self.identify("DAT"))
        self.set_attenuation(self.maximum_db)
        return f"Mini-Circuits {identity.removeprefix('MN=')}"

    def set_attenuation(self, db: float) -> float:
        step = self.nearest_step(db)
        command = f":SETATT={step:g}"

        def send() -> None:
            outcome = matched("[012]", self.link.query(command))[0]
            if outcome != "1":
                raise LinkError(
                    "it refuses" if outcome == "0" else "that is above its range, so lower max_db"
                )
            self.link.expect(":ATT?", step, 0.001)

        self.attempt(f"set {step:g} dB", send, urgent=command if step == self.maximum_db else None)
        self.context.clock.sleep(self.settings.settle_s)
        return step
