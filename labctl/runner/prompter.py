"""The person at the bench: puts questions into words, and makes sense of the answers."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.operator import Question
from labctl.errors import InputError
from labctl.language import Message, catalogue
from labctl.runner.view import MeasureAgain, Prompt, View
from labctl.units import DECIBEL, LENGTH, parse_quantity

YES_NO = "yes/no"
CORRECT = ("undo", "corrigir", "<")
AGAIN = ("again", "repetir")
_ANSWERS = dict.fromkeys(("y", "yes", "s", "sim"), 1.0) | dict.fromkeys(("n", "no", "não", "nao"), 0.0)


@dataclass
class _Entry:
    question: Question
    text: Message
    value: float
    apply: Callable[[float], None] | None = None


class Prompter:
    """The drivers' Operator. A bad entry is asked again, and the last one can be corrected at any prompt."""

    def __init__(self, view: View) -> None:
        self.view = view
        self._last: _Entry | None = None
        self._fresh = False

    def ask(self, question: Question) -> float | None:
        while True:
            answered, value = self.ask_or_correct(question)
            if answered:
                return value

    def ask_or_correct(self, question: Question) -> tuple[bool, float | None]:
        """(True, the answer), or (False, None) if the person corrected the last entry instead."""
        self._fresh = False
        text, problem = _wording(question), None
        entry = self._last if self._last and self._last.apply else None
        while True:
            typed = self.view.ask(Prompt(text, question.unit, problem, can_correct=entry is not None)).strip()
            if typed.lower() in AGAIN:
                raise MeasureAgain
            if typed.lower() in CORRECT and entry is not None:
                self._correct(entry)
                return False, None
            try:
                if typed.lower() in CORRECT:
                    raise InputError(Message("prompt.nothing_to_correct"))
                value = _parse(typed, question)
            except InputError as error:
                problem = error.message
                continue
            if value is not None and question.unit != YES_NO:
                self._last, self._fresh = _Entry(question, text, value), True
            return True, value

    def on_correction(self, apply: Callable[[float], None]) -> None:
        """Say what to do if the number just typed is corrected. Nothing happens if none was just typed."""
        if self._fresh and self._last is not None:
            self._last.apply, self._fresh = apply, False

    def _correct(self, entry: _Entry) -> None:
        unit, problem = entry.question.unit or "", None
        text = Message("prompt.correct", question=entry.text, value=entry.value / _factor(unit), unit=unit)
        while typed := self.view.ask(Prompt(text, unit, problem)).strip():
            try:
                value = _parse(typed, entry.question)
            except InputError as error:
                problem = error.message
                continue
            if value is not None and entry.apply is not None:
                entry.value = value
                entry.apply(value)
            return


def _wording(question: Question) -> Message:
    if question.key not in catalogue("prompt"):
        return Message("prompt.text", text=question.key)
    task = Message(f"prompt.{question.key}", **question.values)
    # A readout sets the same task, with no unit.
    is_position = question.unit in LENGTH and "antenna" not in question.values
    return Message("prompt.where", task=task) if is_position else task


def _factor(unit: str) -> float:
    return LENGTH.get(unit, 1.0)


def _parse(typed: str, question: Question) -> float | None:
    if question.unit is None:
        if typed and typed.lower() != "ok" and not _ANSWERS.get(typed.lower()):
            raise InputError(Message("prompt.only_enter"))
        return None
    if question.unit == YES_NO:
        if typed.lower() not in _ANSWERS:
            raise InputError(Message("prompt.yes_or_no"))
        return _ANSWERS[typed.lower()]
    units = LENGTH if question.unit in LENGTH else DECIBEL if question.unit == "dB" else {question.unit: 1.0}
    try:
        value = parse_quantity(typed, units, "", default_unit=question.unit)
    except InputError:
        raise InputError(Message("prompt.not_a_number", text=typed, unit=question.unit)) from None
    low = -float("inf") if question.low is None else question.low
    high = float("inf") if question.high is None else question.high
    if not low - 1e-12 <= value <= high + 1e-12:
        factor = _factor(question.unit)
        raise InputError(
            Message(
                "prompt.out_of_range",
                value=value / factor,
                low=low / factor,
                high=high / factor,
                unit=question.unit,
            )
        )
    return value
