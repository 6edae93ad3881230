"""A carriage that is moved by hand, with a scale that the computer reads."""

from abc import ABC, abstractmethod

from drivers.base import Remote
from drivers.link.link import ATTEMPTS
from drivers.operator import Question
from drivers.phrases import Phrase
from drivers.positioners.base import BasePositioner, SerialSettings

_NEAR = (
    0.002  # how close to a place a person is expected to get, and how far past its travel a scale may read
)


class Readout(BasePositioner, Remote, ABC):
    has_identity = False

    class Settings(SerialSettings):
        pass

    settings: Settings

    @abstractmethod
    def read_mm(self) -> float:
        """The position now, not one left over in a buffer."""

    @property
    def by_hand(self) -> bool:
        return True

    def position(self) -> float:
        position = self.attempt(Phrase("read_position"), self.read_mm) / 1000
        low, high = self.travel
        if not low - _NEAR <= position <= high + _NEAR:
            raise self.error(Phrase("outside_travel", mm=position * 1000))
        return position

    def move_to(self, position: float) -> float:
        self.check_travel(position)
        for _ in range(ATTEMPTS):
            self.context.operator.ask(self.move_question(position))
            if abs((reached := self.position()) - position) <= _NEAR:
                return reached
        raise self.error(Phrase("not_there", mm=reached * 1000, wanted=position * 1000))

    def locate(self, task: str) -> float:
        self.context.operator.ask(Question(task))
        return self.position()
