"""What the runner needs of whatever shows it to a person, and what a person can ask of the runner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from drivers.roles import Level
from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.session.history import History, WaveKey

Text = Message | str


def words(text: Text, language: Language) -> str:
    return text if isinstance(text, str) else text.text(language)


@dataclass(frozen=True)
class Joined:
    """Several texts as one value of a Message."""

    parts: Sequence[Text]
    between: str = " "

    def text(self, language: Language = "en") -> str:
        return self.between.join(words(part, language) for part in self.parts)


@dataclass(frozen=True)
class Prompt:
    """A question as shown. `unit` is None where Enter alone answers it; `problem` is why it is asked again.

    `about` names the antenna and frequency in hand. `needle` gives the meter's level now, where it can be drawn.
    `takes_frequency` says that the frequency really set may be typed here, and `can_skip` that `skip` may.
    `task` is the question's key, such as "find_minimum", and `wave` the standing wave that it belongs to.
    """

    text: Message
    unit: str | None = None
    problem: Text | None = None
    can_correct: bool = False
    about: Message | None = None
    needle: Callable[[], Level] | None = None
    takes_frequency: bool = False
    can_skip: bool = False
    task: str = ""
    wave: WaveKey | None = None


@dataclass(frozen=True)
class Edit:
    """A request to give the entry in row `number` of the log the value `typed`."""

    number: int
    typed: str


@dataclass(frozen=True)
class Again:
    """A request to measure a standing wave again."""

    key: WaveKey


Request = Edit | Again


class View:
    """A view that shows nothing, for unattended runs. A view stops a run by raising KeyboardInterrupt."""

    language: Language | None = None

    def ask(self, prompt: Prompt) -> str | Request:
        """Return what the person typed, or what they asked for in its place."""
        raise InputError(Message("prompt.nobody", question=prompt.text))

    def step(self, number: str, title: Text) -> None:
        """A step has begun."""

    def say(self, text: Text, warning: bool = False) -> None:
        """Something that the person should read."""

    def progress(self, history: History, done: int, total: int) -> None:
        """Called after each logged row, with the count of finished standing waves."""

    def request(self) -> Request | None:
        """What the person has asked for while no prompt was showing. Called between standing waves."""
        return None

    def waiting(self) -> None:
        """Called whenever the bench waits, as it does all through a move."""
