"""What the built-in drivers share. A user's driver may build on any name in `__all__`, and need not."""

import re
from collections.abc import Callable
from typing import ClassVar, TypeVar

from drivers.context import Context
from drivers.link.link import IEEE_488, IEEE_488_BLOCKS, Dialect, Link
from drivers.link.ports import LinkError, SilenceError
from drivers.link.replies import agreed, matched, number
from drivers.link.settings import LinkSettings, RoleSettings, make_link
from drivers.meters.base import level
from drivers.operator import Question
from drivers.phrases import Phrase, catalogue
from drivers.roles import InstrumentError

__all__ = [
    "IEEE_488", "IEEE_488_BLOCKS", "Dialect", "Driver", "Link", "LinkError", "Manual", "Remote",
    "agreed", "level", "matched", "number",
]  # fmt: skip

T = TypeVar("T")
_SLACK = 1e-9  # rounding in the conversion of units


class Driver:
    """The base of a driver. It keeps `settings`, its table in the bench file, and the bench's `context`.

    A subclass gives its `role` and `model`, by which errors name it.
    """

    role: ClassVar[str]
    model: ClassVar[str]

    class Settings(RoleSettings):
        """The keys of its table in the bench file, as pydantic fields. Any other key is refused."""

    def __init__(self, settings: Settings, context: Context) -> None:
        self.settings, self.context = settings, context

    @property
    def by_hand(self) -> bool:
        """Whether a person works it: not unless a subclass says so."""
        return False

    def close(self) -> None:
        """Release the instrument. This one holds nothing, so it does nothing."""

    def error(self, text: str) -> InstrumentError:
        """The error to raise, in which `text` completes the sentence "The meter (sr830) ..."."""
        if not isinstance(text, Phrase):
            return InstrumentError(f"The {self.role} ({self.model}) {text}")
        role = Phrase(self.role) if self.role in catalogue() else self.role
        return InstrumentError(Phrase("instrument", role=role, model=self.model, text=text))

    def check_limits(self, value: float, limits: tuple[float, float], unit: str, size: float = 1.0) -> None:
        """Raise InstrumentError unless `value` lies within `limits`, both in SI.

        The error gives them in `unit`, whose `size` in SI is, for example, 1e6 for "MHz".
        """
        low, high = limits
        if not low - _SLACK <= value <= high + _SLACK:
            raise self.error(
                Phrase("limits", value=value / size, low=low / size, high=high / size, unit=unit)
            )


class Manual(Driver):
    """The base of an instrument that a person works. `settings` and `context` are as for Driver."""

    model = "manual"

    def __init__(self, settings: Driver.Settings, context: Context) -> None:
        super().__init__(settings, context)
        self.known: dict[str, Question] = {}

    @property
    def by_hand(self) -> bool:
        """Whether a person works it: always."""
        return True

    def connect(self) -> str:
        """Forget how its controls were set, and return its identity."""
        self.known.clear()
        return Phrase("by_hand")

    def request(self, control: str, question: Question) -> None:
        """Have the person set `control`, such as "frequency", by asking `question`.

        Nothing is asked if that was the last request for this control. If the asking is cut short, the
        control's setting counts as unknown.
        """
        if self.known.pop(control, None) != question:
            self.context.operator.ask(question)
        self.known[control] = question


class Remote(Driver):
    """The base of an instrument at the end of a link. `settings` and `context` are as for Driver.

    `dialect` says how it frames its lines, and `advice` what to try when it does not answer at all. `identified`
    is true while the last identity heard at its address was the right one.
    """

    dialect: ClassVar[Dialect] = Dialect()
    advice: ClassVar[str] = Phrase("check_power")
    #: Whether the instrument can say what it is.
    has_identity: ClassVar[bool] = True
    identified = False

    class Settings(Driver.Settings, LinkSettings):
        """The keys that say how to reach it, such as `address` and `timeout_s`."""

    settings: Settings

    def __init__(self, settings: Settings, context: Context) -> None:
        super().__init__(settings, context)
        if settings.identity and not self.has_identity:
            raise self.error(Phrase("no_identity"))
        try:
            self.link = self.make_link()
        except LinkError as error:
            raise self.error(error.args[0]) from error

    def make_link(self) -> Link:
        """Return the link that becomes `self.link`. Override it where the dialect depends on the settings."""
        return self.link_for(self.dialect)

    def link_for(self, dialect: Dialect) -> Link:
        """Return a link, not yet opened, that speaks `dialect` to the address in the settings."""
        return make_link(self.settings, dialect, self.report, self.context.shared)

    def report(self, direction: str, text: str) -> None:
        """Add `text` to the traffic log. `direction` is ">" for sent, "<" for received or "!" for a remark."""
        self.context.traffic(self.role, direction, text)

    def prepare(self) -> None:
        """Set up the instrument. Runs before the first operation, and again after any failure."""

    def attempt(self, what: str, action: Callable[[], T], urgent: str | None = None) -> T:
        """Return what `action` returns, trying it up to three times while it raises LinkError.

        `what` completes "it failed to ..." in the InstrumentError that follows the last try. `urgent` is a safety
        command, sent after a failure without waiting for the instrument to answer again.
        """
        try:
            return self.link.attempt(action, self.prepare, urgent)
        except LinkError as error:
            text = Phrase("failed", address=self.settings.address, what=what, reason=error)
            advice = self.advice if isinstance(error, SilenceError) else error.advice
            raise self.error(Phrase("advised", text=text, advice=advice) if advice else text) from error

    def identify(self, pattern: str) -> str:
        """Ask the instrument what it is, and return the reply, which must contain the regular expression `pattern`.

        If the bench file gives an `identity`, the reply must contain that instead. Raises LinkError otherwise.
        """
        return self._accepted(agreed(self.link.probe), pattern)

    def _accepted(self, identity: str, pattern: str) -> str:
        wanted = re.escape(self.settings.identity.strip()) if self.settings.identity else pattern
        self.identified = bool(re.search(wanted, identity, re.IGNORECASE))
        if not self.identified:
            name = identity.split(",")[1].strip() if "," in identity else identity
            raise LinkError(Phrase("another_model", identity=identity), Phrase("check_model", name=name))
        return identity

    def close(self) -> None:
        """Close the link. It opens again when next used."""
        self.link.close()
