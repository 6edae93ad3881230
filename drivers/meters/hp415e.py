"""HP 415E SWR meter, whose recorder output is read by an HP 34401A multimeter."""

from pydantic import Field, field_validator

from drivers.base import Remote
from drivers.link.link import IEEE_488
from drivers.link.ports import LinkError, SilenceError
from drivers.link.replies import agreed, matched
from drivers.meters.base import level
from drivers.phrases import Phrase
from drivers.roles import Level
from drivers.scpi import check_errors

_READING = r"[-+]\d\.\d{6,}E[-+]\d{2,3}"
_OVERLOAD = 9e37
_SLOWEST_MAINS = 50.0


class HP415E(Remote):
    """The meter and its multimeter. RANGE, EXPAND and GAIN cannot be read, and must be left alone during a run."""

    role = "meter"
    model = "hp415e"
    dialect = IEEE_488

    class Settings(Remote.Settings):
        framing: str = Field("7E2", pattern="^[78][NEO][12]$")
        settle_s: float = Field(0.5, ge=0)
        nplc: float = 10.0
        full_scale_v: float = Field(1.0, gt=0)

        @field_validator("nplc")
        @classmethod
        def _offered(cls, nplc: float) -> float:
            if nplc not in (0.02, 0.2, 1, 10, 100):
                raise ValueError(Phrase("bad_nplc"))
            return nplc

    settings: Settings
    _identity = ""

    def prepare(self) -> None:
        """Set up the multimeter. A query follows each command or two, to keep its small input buffer from filling.

        The remote and local commands are needed on RS-232, and are errors on GPIB.
        """
        link, rs232 = self.link, self.settings.place.rs232
        try:
            self._identity = self.identify("^[^,]*, *34401A")
        except SilenceError:
            if rs232:
                link.write("SYST:REM")  # its manual does not promise any reply before this
            raise
        if rs232:
            link.write("SYST:REM")
        link.write("*CLS")
        link.write("*RST")  # DC volts, autorange, autozero, one sample at once, no null or other arithmetic
        matched('"VOLT(:DC)?"', link.query("FUNC?"))
        link.write(f"VOLT:DC:NPLC {self.settings.nplc:g}")
        link.expect("VOLT:DC:NPLC?", self.settings.nplc)
        check_errors(link)

    def connect(self) -> str:
        self.link.close()
        return self.attempt(Phrase("start"), lambda: Phrase("read_by", identity=self._identity))

    def read(self) -> Level:
        self.context.clock.sleep(self.settings.settle_s)
        return self.attempt(Phrase("read"), self._measure)

    def _measure(self) -> Level:
        """One measurement, fetched twice: a changed digit would otherwise be a valid reading."""
        duration = 2 * self.settings.nplc / _SLOWEST_MAINS
        self.link.write("INIT")
        volts = float(agreed(lambda: matched(_READING, self.link.query("FETC?", wait=duration))[0]))
        check_errors(self.link)  # had INIT been damaged on its way, that would be the previous reading
        overload = abs(volts) > _OVERLOAD
        if not overload and volts < -0.05 * self.settings.full_scale_v:
            raise LinkError(Phrase("swap_leads", volts=volts))
        return level(volts, self.settings.full_scale_v, overload)

    def close(self) -> None:
        if self.settings.place.rs232 and self.identified:
            self.link.release("SYST:LOC")
        super().close()
