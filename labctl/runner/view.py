"""What the runner needs of whatever shows it to a person."""

from dataclasses import dataclass

from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.session.history import History, WaveKey

Text = Message | str


def words(text: Text, language: Language) -> str:
    return text if isinstance(text, str) else text.text(language)


@dataclass(frozen=True)
class Prompt:
    """A question as shown. `unit` is None where Enter alone answers it; `problem` is why it is asked again."""

    text: Message
    unit: str | None = None
    problem: Text | None = None
    can_correct: bool = False


class MeasureAgain(Exception):
    """Raised by a view, from `ask` or `progress`, to have a finished point measured again."""

    def __init__(self, key: WaveKey | None = None) -> None:
        self.key = key


class View:
    """A view that shows nothing, for unattended runs. A view stops a run by raising KeyboardInterrupt."""

    def ask(self, prompt: Prompt) -> str:
        """Return what the person typed."""
        raise InputError(f"nobody is there to answer: {prompt.text}")

    def step(self, number: str, title: Text) -> None:
        """A step has begun."""

    def say(self, text: Text, warning: bool = False) -> None:
        """Something that the person should read."""

    def progress(self, history: History, done: int, total: int) -> None:
        """Called after each logged row, with the count of finished standing waves."""
