"""What the built-in drivers share. A user's driver may build on these, and need not."""

import re
from collections.abc import Callable
from typing import ClassVar, TypeVar

from drivers.context import Context
from drivers.link.link import Dialect, Link
from drivers.link.ports import LinkError
from drivers.link.replies import agreed
from drivers.link.settings import LinkSettings, RoleSettings, make_link
from drivers.operator import Question
from drivers.roles import InstrumentError

T = TypeVar("T")
_SLACK = 1e-9  # rounding in the conversion of units


class Driver:
    role: ClassVar[str]
    model: ClassVar[str]

    class Settings(RoleSettings):
        pass

    def __init__(self, settings: Settings, context: Context) -> None:
        self.settings, self.context = settings, context

    @property
    def by_hand(self) -> bool:
        return False

    def close(self) -> None:
        """There is nothing to release unless there is a link."""

    def error(self, text: str) -> InstrumentError:
        return InstrumentError(f"The {self.role} ({self.model}) {text}")

    def check_limits(self, value: float, limits: tuple[float, float], unit: str, size: float = 1.0) -> None:
        """`size` is that of `unit` in SI."""
        low, high = limits
        if not low - _SLACK <= value <= high + _SLACK:
            raise self.error(
                f"cannot go to {value / size:.10g} {unit}: its limits are {low / size:g} to {high / size:g} {unit}."
            )


class Manual(Driver):
    """An instrument that a person works."""

    model = "manual"

    def __init__(self, settings: Driver.Settings, context: Context) -> None:
        super().__init__(settings, context)
        self.known: dict[str, Question] = {}

    @property
    def by_hand(self) -> bool:
        return True

    def connect(self) -> str:
        self.known.clear()
        return "worked by hand"

    def request(self, control: str, question: Question) -> None:
        """Ask, unless that is what `control` was last set to. If the asking is cut short, it is unknown."""
        if self.known.pop(control, None) != question:
            self.context.operator.ask(question)
        self.known[control] = question


class Remote(Driver):
    """An instrument at the end of a link."""

    dialect: ClassVar[Dialect] = Dialect()
    advice: ClassVar[str] = "Check its power, its cable and its settings in the bench file."

    class Settings(Driver.Settings, LinkSettings):
        pass

    settings: Settings

    def __init__(self, settings: Settings, context: Context) -> None:
        super().__init__(settings, context)
        self.link = self.make_link()

    def make_link(self) -> Link:
        return self.link_for(self.dialect)

    def link_for(self, dialect: Dialect) -> Link:
        return make_link(self.settings, dialect, self.report, self.context.shared)

    def report(self, direction: str, text: str) -> None:
        self.context.traffic(self.role, direction, text)

    def prepare(self) -> None:
        """Set up the instrument. Runs before the first operation, and again after any failure."""

    def attempt(self, what: str, action: Callable[[], T], urgent: str | None = None) -> T:
        """Do `action`, with recovery. `what` completes the sentence "it failed to ..."."""
        try:
            return self.link.attempt(action, self.prepare, urgent)
        except LinkError as error:
            raise self.error(
                f"at {self.settings.address} failed to {what}: {error}. {self.advice}"
            ) from error

    def identify(self, pattern: str) -> str:
        """Return the reply to the dialect's probe, which must contain `pattern`."""
        identity = agreed(self.link.probe)
        if not re.search(pattern, identity, re.IGNORECASE):
            raise LinkError(f"another model answers, {identity!a}")
        return identity

    def close(self) -> None:
        self.link.close()
