"""A Mitutoyo Digimatic gauge, through an IT-007R input tool."""

import re
import time

from pydantic import Field

from drivers.link.link import Dialect
from drivers.link.ports import LinkError
from drivers.link.replies import matched
from drivers.positioners.readout import Readout


class Digimatic(Readout):
    """Frames carry no check, and there is no query to find one's place by.

    So a position is two equal frames, and one more for each request whose frame may still be on its way.
    """

    model = "digimatic"
    dialect = Dialect(command_end="\r")

    class Settings(Readout.Settings):
        baud: int = Field(2400, gt=0)
        interval_s: float = Field(1.0, ge=0)

    settings: Settings
    _unanswered = 0

    def connect(self) -> str:
        self.close()
        self.position()
        return "Mitutoyo Digimatic readout"

    def read_mm(self) -> float:
        self.link.drain()  # the DATA button sends frames unasked
        overdue = self._unanswered
        readings = {self._request() for _ in range(2 + overdue)}
        if len(readings) > 1:
            raise LinkError("its readings differ, so keep the carriage still")
        self._unanswered -= min(overdue, 1)  # a frame that never comes is not waited for for ever
        return readings.pop()

    def _request(self) -> float:
        self.context.clock.sleep(self.settings.interval_s)
        self._unanswered += 1
        self.link.write("1")
        frame = self.link.read_line(time.monotonic() + self.link.timeout)
        self._unanswered -= 1
        if re.fullmatch(r"9\d\d", frame):
            raise LinkError(f"the gauge is off or unplugged (error {frame})")
        reading = matched(r"01A([-+]\d+\.(\d+))", frame)
        if len(reading[2]) > 3:
            raise LinkError("the gauge is showing inches, so press its inch/mm key")
        return float(reading[1])
