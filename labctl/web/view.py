"""The runner's view for the page. It holds all that the page shows, so a reload loses nothing."""

import threading
import time
from collections import deque
from itertools import count

from labctl.language import Language
from labctl.runner.view import Prompt, Request, Text, View
from labctl.session.history import History
from labctl.session.rows import LogRow

_prompt_numbers = count(1)


class PageView(View):
    """The runner's thread calls the `View` methods, and requests call the rest.

    `pace` is a pause after each row, without which a simulated run would be over before it could be watched.
    """

    def __init__(self, pace: float = 0.0, language: Language | None = None) -> None:
        self.pace, self.language = pace, language
        self.current_step: tuple[str, Text] | None = None
        self.prompt: tuple[int, Prompt] | None = None
        self.said: deque[tuple[Text, bool]] = deque(maxlen=200)
        self.rows: list[LogRow] = []
        self.counts = (0, 0)
        self.requests: deque[Request] = deque()
        self.stopping = False
        self._stopped = False
        self._answer: str | None = None
        self._changed = threading.Condition()

    def ask(self, prompt: Prompt) -> str | Request:
        with self._changed:
            self.prompt, self._answer = (next(_prompt_numbers), prompt), None
            self._changed.wait_for(lambda: self._answer is not None or self.stopping or self.requests)
            self.prompt = None
            if self._answer is not None:
                return self._answer
        if request := self.request():
            return request
        self._stopped = True
        raise KeyboardInterrupt

    def step(self, number: str, title: Text) -> None:
        self.current_step = (number, title)

    def say(self, text: Text, warning: bool = False) -> None:
        if warning or (text, warning) not in self.said:  # each pass through the procedure says it all again
            self.said.append((text, warning))

    def progress(self, history: History, done: int, total: int) -> None:
        self.rows, self.counts = history.rows, (done, total)
        self.waiting()
        time.sleep(self.pace)

    def request(self) -> Request | None:
        return self.requests.popleft() if self.requests else None

    def waiting(self) -> None:
        if self.stopping and not self._stopped:  # once only: the safe stop that follows waits too
            self._stopped = True
            raise KeyboardInterrupt

    def answer(self, number: int, text: str) -> bool:
        """Hand over an answer. It counts only for the prompt that it was typed under, and only once."""
        with self._changed:
            if self.prompt is None or self.prompt[0] != number:
                return False
            self.prompt, self._answer = None, text
            self._changed.notify_all()
            return True

    def stop(self) -> None:
        with self._changed:
            self.stopping = True
            self._changed.notify_all()

    def ask_for(self, request: Request) -> None:
        with self._changed:
            self.requests.append(request)
            self._changed.notify_all()
