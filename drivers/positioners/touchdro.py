"""A scale adapter that streams TouchDRO frames, such as `X1234;Y-56;`."""

import re
import time

from pydantic import Field, field_validator

from drivers.link.link import Dialect
from drivers.link.ports import LinkError, PortError
from drivers.phrases import Phrase
from drivers.positioners.readout import Readout

_FLICKER = 1  # counts by which a scale at rest may vary
_WAITS = 4


class TouchDRO(Readout):
    """The scale as a carriage.

    Without `zero_mm`, the counts are taken to start anywhere, and are tied to the scale on connecting.
    """

    model = "touchdro"
    dialect = Dialect(reply_ends=";\r\n", boots=True)

    class Settings(Readout.Settings):
        counts_per_mm: float
        zero_mm: float | None = None
        axis: str = Field("X", pattern="^[XYZW]$")
        settle_s: float = Field(1.5, ge=0)

        @field_validator("counts_per_mm")
        @classmethod
        def _not_zero(cls, counts: float) -> float:
            if counts == 0:
                raise ValueError(Phrase("not_zero"))
            return counts

    settings: Settings
    _zero_mm = 0.0
    _zeroed_at_opening = -1

    @property
    def repeatable_zero(self) -> bool:
        return self.settings.zero_mm is not None

    def connect(self) -> str:
        self.close()
        if self.settings.zero_mm is None:
            self.attempt(Phrase("start"), self._counts)
            self.context.operator.ask(self.move_question(self.travel[0]))
            counts = self.attempt(Phrase("read_position"), self._settled)
            self._zero_mm = self.settings.travel_mm[0] - counts / self.settings.counts_per_mm
            self._zeroed_at_opening = self.link.openings
        else:
            self._zero_mm = self.settings.zero_mm
            self.position()
        return Phrase("on_axis", name="TouchDRO", axis=self.settings.axis)

    def read_mm(self) -> float:
        counts = self._settled()
        if not self.repeatable_zero and self.link.openings != self._zeroed_at_opening:
            raise self.error(Phrase("zero_lost"))
        return self._zero_mm + counts / self.settings.counts_per_mm

    def _settled(self) -> int:
        """A count that has lasted for `settle_s`. An adapter that smooths repeats an old one for about a second."""
        counts = self._counts()
        for _ in range(_WAITS):
            self.context.clock.sleep(self.settings.settle_s)
            before, counts = counts, self._counts()
            if abs(counts - before) <= _FLICKER:
                return counts
        raise LinkError(Phrase("keep_still"))

    def _counts(self) -> int:
        """Three frames that agree. The input is emptied before each, so a backlog supplies one at most."""
        deadline = time.monotonic() + self.link.timeout
        frames: list[int] = []
        while len(frames) < 3 or max(frames[-3:]) - min(frames[-3:]) > _FLICKER:
            self.link.drain()
            try:
                frames.append(self._frame(deadline))
            except LinkError as error:
                if len(frames) < 3 or isinstance(error, PortError):
                    raise
                raise LinkError(Phrase("keep_still")) from error
        return sorted(frames[-3:])[1]

    def _frame(self, deadline: float) -> int:
        """A frame whose start was drained has lost its letter, and is passed over with the other axes."""
        pattern = re.compile(rf"{self.settings.axis}([-+]?\d{{1,10}})", re.IGNORECASE | re.ASCII)
        while not (frame := pattern.fullmatch(self.link.read_line(deadline))):
            pass
        return int(frame[1])
