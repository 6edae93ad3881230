"""The runner at a terminal. Everything goes to standard error, which leaves standard output to the results."""

import sys
import textwrap
from contextlib import suppress
from shutil import get_terminal_size

from labctl.errors import InputError
from labctl.language import Language, Message, language_of
from labctl.runner.dialogue.needle import live_needle
from labctl.runner.view import Prompt, Text, View, words
from labctl.session.entries import YES_NO
from labctl.session.history import History


class TerminalView(View):
    """Shows a run at the terminal in `language`: prints steps and progress, and reads answers from standard input.

    The session keeps that language as its own unless `kept` is false.
    `begun` becomes true once there is a session to resume.

    >>> with labctl.SimulatedBench() as bench:
    ...     _ = labctl.measure_load(bench, "watched", [900e6], view=labctl.TerminalView("pt-BR"))
    """

    def __init__(self, language: Language = "en", kept: bool = True) -> None:
        self._spoken = language_of(language)
        self.language = self._spoken if kept else None
        self.begun = False
        self._count = ""
        self._step = ""
        self._told_keys = False

    def ask(self, prompt: Prompt) -> str:
        if not self._told_keys and self.begun:
            self._told_keys = True
            self._write(Message("prompt.keys"), "  ")
        if prompt.problem is not None:
            self._write(prompt.problem, "  ! ")
        if prompt.about is not None:
            self._write(prompt.about, "  · ")
        self._write(prompt.text, "> ")
        hint = {None: Message("prompt.enter"), YES_NO: Message("prompt.yes_no")}.get(
            prompt.unit, prompt.unit or ""
        )
        if prompt.takes_frequency:
            self._write(Message("prompt.or_frequency"), "  ")
        try:
            with live_needle(prompt.needle, f"  [{words(hint, self._spoken)}] ", self._spoken, self._print):
                line = sys.stdin.readline() if sys.stdin else ""
        except UnicodeDecodeError:
            return "\N{REPLACEMENT CHARACTER}"
        except (KeyboardInterrupt, OSError):  # Ctrl-C, or the terminal has hung up
            self._print("")
            raise KeyboardInterrupt from None
        if not line or not sys.stdin.isatty():
            self._print(line.rstrip("\n"))
        if not line:
            raise InputError(Message("prompt.input_ended"))
        return line

    def step(self, number: str, title: Text) -> None:
        self.begun = True
        if number != self._step:
            self._step = number
            self._print(f"\n{number}  {words(title, self._spoken)}")

    def say(self, text: Text, warning: bool = False) -> None:
        if isinstance(text, Message) and text.key == "prompt.help":
            self._print(textwrap.indent(text.text(self._spoken), "  "))
            return
        counted = isinstance(text, Message) and text.key.startswith("prompt.measured")
        self._write(text, "  ! " if warning else f"  {self._count} " if counted else "  ")

    def progress(self, history: History, done: int, total: int) -> None:
        self.begun = True
        self._count = f"[{done:{len(str(total))}}/{total}]"

    def _write(self, text: Text, lead: str) -> None:
        width = get_terminal_size().columns - 1 if sys.stderr.isatty() else 10_000
        self._print(
            textwrap.fill(
                words(text, self._spoken), width, initial_indent=lead, subsequent_indent=" " * len(lead)
            )
        )

    @staticmethod
    def _print(text: str, end: str = "\n") -> None:
        with suppress(OSError):  # a terminal that has gone must not get in the way of the safe stop
            print(text, end=end, file=sys.stderr, flush=True)
