"""A Mitutoyo Digimatic gauge, through an IT-007R input tool."""

import re
import time

from pydantic import Field

from drivers.link.link import Dialect
from drivers.link.ports import LinkError
from drivers.link.replies import matched
from drivers.phrases import Phrase
from drivers.positioners.readout import Readout


class Digimatic(Readout):
    """The gauge as a carriage.

    Frames carry no check, and there is no query to find one's place by.
    So a position is two equal frames, and one more for each request whose frame may still be on its way.
    """

    model = "digimatic"
    dialect = Dialect(command_end="\r")

    class Settings(Readout.Settings):
        baud: int = Field(2400, gt=0)
        interval_s: float = Field(1.0, ge=0)

    settings: Settings
    _unanswered = 0
    _decimals = 0  # of its frames since connecting; the inch/mm key changes them

    def connect(self) -> str:
        self.close()
        self._decimals = 0
        self.position()
        return "Mitutoyo Digimatic"

    def read_mm(self) -> float:
        self.link.drain()  # the DATA button sends frames unasked
        overdue = self._unanswered
        readings = {self._request() for _ in range(2 + overdue)}
        if len(readings) > 1:
            raise LinkError(Phrase("keep_still"))
        self._unanswered -= min(overdue, 1)  # a frame that never comes is not waited for for ever
        reading = readings.pop()
        decimals = len(reading.partition(".")[2])
        if self._decimals not in (0, decimals):
            raise LinkError(Phrase("unit_changed"))
        self._decimals = decimals
        return float(reading)

    def _request(self) -> str:
        self.context.clock.sleep(self.settings.interval_s)
        self._unanswered += 1
        self.link.write("1")
        frame = self.link.read_line(time.monotonic() + self.link.timeout)
        self._unanswered -= 1
        if re.fullmatch(r"9\d\d", frame):
            raise LinkError(Phrase("gauge_off", frame=frame))
        reading = matched(r"01A([-+]\d+\.(\d+))", frame)
        if len(reading[2]) > 3:
            raise LinkError(Phrase("inches"))
        return reading[1]
