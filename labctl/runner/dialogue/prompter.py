"""The person at the bench: puts questions into words, and takes answers and commands."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Protocol

from drivers.operator import Question
from drivers.roles import Level
from labctl.errors import InputError
from labctl.language import Message, catalogue
from labctl.runner.dialogue.answers import COMMANDS, OPTIONAL, parse_answer, parse_entry, parse_point
from labctl.runner.view import Again, Edit, Joined, Prompt, Request, Text, View
from labctl.session.entries import YES_NO, TypedEntry
from labctl.session.history import WaveKey
from labctl.session.rows import LogRow
from labctl.units import LENGTH

LEADS = ("set_up_generator", "set_level", "set_attenuation", "set_frequency", "rf_on", "repeak_stub")
"""Instructions that guard nothing. At a bench that is all by hand they lead into the next prompt."""


@dataclass(frozen=True)
class Task:
    """What the person is being asked about: the wave `key`, if there is one, and the rows that `skip` would log."""

    about: Message | None = None
    key: WaveKey | None = None
    skip: tuple[LogRow, ...] = ()


class Editor(Protocol):
    """What a prompt can do to the session. `Corrections` is the one implementation."""

    def entry(self, number: int) -> TypedEntry: ...

    def last_entry(self) -> TypedEntry | None: ...

    def dial(self) -> TypedEntry | None: ...

    def table(self) -> list[Message]: ...

    def meant_by_again(self, task: Task) -> WaveKey: ...

    def carry_out(self, request: Request) -> None: ...

    def skip(self, task: Task) -> None: ...


class Prompter:
    """The drivers' Operator. A bad answer is asked again, and any prompt takes the commands of `COMMANDS`."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.editor: Editor | None = None
        self.needle: Callable[[], Level] | None = None
        self.leading = False
        self.task = Task()
        self._leads: dict[str, Question] = {}

    @contextmanager
    def working_on(self, task: Task) -> Iterator[None]:
        outer, self.task = self.task, task
        try:
            yield
        finally:
            self.task = outer

    def ask(self, question: Question) -> float | None:
        if self.leading and question.key in LEADS:
            self.lead_with(question)
            return None
        while True:
            answered, value = self.ask_or_correct(question)
            if answered:
                return value

    def lead_with(self, question: Question) -> None:
        """Put an instruction at the head of the next prompt, in place of a prompt of its own."""
        self._leads.pop(question.key, None)
        self._leads[question.key] = question

    def withdraw(self, key: str) -> bool:
        """Drop an instruction that was to lead the next prompt. Returns whether one was waiting."""
        return self._leads.pop(key, None) is not None

    def stop_leading(self) -> None:
        """Have the instructions that are still waiting done, and put no more of them off."""
        while self._leads:
            self.ask_or_correct(self._leads[next(reversed(self._leads))])
        self.leading = False

    def ask_or_correct(self, question: Question) -> tuple[bool, float | None]:
        """(True, the answer), or (False, None) if the person corrected something instead."""
        problem: Text | None = None
        if question.key == "rf_off":  # it guards hand work, so it stands alone
            self._leads.pop("rf_on", None)
        while True:
            leads = (
                [] if question.key == "rf_off" else [e for e in self._leads.values() if e.key != question.key]
            )
            tuning = any(each.key == "set_frequency" for each in (*leads, question))
            dial = self.editor.dial() if self.editor and tuning else None
            typed = self.view.ask(self._prompt(question, leads, problem, dial is not None))
            try:
                if not isinstance(typed, str):
                    self._editor().carry_out(typed)
                    return False, None
                word, _, rest = typed.strip().partition(" ")
                if word.lower() in COMMANDS:
                    if self._command(COMMANDS[word.lower()], rest.strip()):
                        return False, None
                    problem = None
                    continue
                answered, value = self._answer(typed.strip(), question, bool(leads), dial)
            except InputError as error:
                problem = error.message
                continue
            for each in (*leads, question):
                self._leads.pop(each.key, None)
            if answered:
                return True, value
            problem = None

    def _prompt(self, question: Question, leads: list[Question], problem: Text | None, dial: bool) -> Prompt:
        text = wording(question)
        if leads:
            lead = Joined([wording(each) for each in leads])
            text = Message("prompt.led", lead=lead, rest=text, task=text.values.get("task", text))
        can_correct = bool(self.editor and self.editor.last_entry())
        return Prompt(
            text,
            question.unit,
            problem,
            can_correct,
            self.task.about,
            self.needle,
            dial,
            bool(self.task.skip),
            question.key,
            self.task.key,
        )

    def _answer(
        self, typed: str, question: Question, led: bool, dial: TypedEntry | None
    ) -> tuple[bool, float | None]:
        """Whether the question is answered, and how. Enter alone, or a frequency, answers only what leads it."""
        try:
            return True, parse_answer(typed, question)
        except InputError:
            if led and not typed:
                return False, None
            if dial is None or (question.unit is not None and not _is_frequency(typed, dial)):
                raise
        self._editor().carry_out(Edit(dial.row.number, typed))
        return question.unit is None, None

    def _editor(self) -> Editor:
        if self.editor is None:
            raise InputError(Message("prompt.no_session"))
        return self.editor

    def _command(self, command: str, rest: str) -> bool:
        """Carry a command out, and return whether it may have changed anything."""
        if command == "help":
            self.view.say(Message("prompt.help"))
            return False
        editor = self._editor()
        if command == "table" or (command == "edit" and not rest):
            for line in (*editor.table(), Message("prompt.how_to_edit")):
                self.view.say(line)
            return False
        if command == "skip":
            editor.skip(self.task)
        elif command == "again":
            editor.carry_out(
                Again(parse_point(rest, "again", "MHz") if rest else editor.meant_by_again(self.task))
            )
        elif command == "undo":
            if (last := editor.last_entry()) is None:
                raise InputError(Message("prompt.nothing_to_correct"))
            self._edit(last, rest)
        else:
            number, _, typed = rest.replace("=", " ").lstrip("#[").partition(" ")
            if not number.rstrip("]").isdecimal():
                raise InputError(Message("prompt.how_to_edit"))
            self._edit(editor.entry(int(number.rstrip("]")[:9])), typed.strip())
        return True

    def _edit(self, entry: TypedEntry, typed: str) -> None:
        """Correct an entry to `typed`; with nothing typed, ask for its new value."""
        if typed:
            self._editor().carry_out(Edit(entry.row.number, typed))
            return
        text = Message("prompt.correct", label=entry.label, shown=entry.shown, where=entry.place)
        if entry.unit == YES_NO:
            text = Message("prompt.led", lead=text, rest=Message("prompt.scale_direction"))
        prompt = Prompt(text, entry.unit, about=self.task.about, needle=self.needle)
        while reply := self.view.ask(prompt):
            if (
                isinstance(reply, str)
                and COMMANDS.get(reply.strip().lower(), "skip" * (not reply.strip())) == "skip"
            ):
                return
            if isinstance(reply, str) and COMMANDS.get(reply.strip().lower()) == "help":
                self.view.say(Message("prompt.help"))
                continue
            try:
                self._editor().carry_out(Edit(entry.row.number, reply) if isinstance(reply, str) else reply)
            except InputError as error:
                prompt = replace(prompt, problem=error.message)
            else:
                return


def _is_frequency(typed: str, dial: TypedEntry) -> bool:
    with suppress(InputError):
        return bool(parse_entry(typed, dial))
    return "hz" in typed.lower()


def wording(question: Question) -> Message:
    """A question in words."""
    if question.key not in catalogue("prompt"):
        return Message("prompt.text", text=question.key)
    task = Message(f"prompt.{question.key}", **question.values)
    # A readout sets the same task, with no unit.
    is_position = (
        question.unit in LENGTH and "antenna" not in question.values and question.key not in OPTIONAL
    )
    return Message("prompt.where", task=task) if is_position else task
