"""Making sense of what a person types."""

from drivers.operator import Question
from labctl.errors import InputError
from labctl.language import Message, logged_name, typed_words
from labctl.session.entries import YES_NO, TypedEntry
from labctl.session.history import WaveKey
from labctl.units import DECIBEL, FREQUENCY, LENGTH, parse_positive, parse_quantity

COMMANDS = typed_words("undo", "again", "edit", "table", "skip", "help")
_ANSWERS = {word: float(meaning == "yes") for word, meaning in typed_words("yes", "no").items()}
OPTIONAL = ("plate_length", "plate_width", "short_kind", "match_vswr")
"""The questions that may be left blank."""
_DIRECTIONS = {"toward-generator": "y", "toward-load": "n"}


def parse_answer(typed: str, question: Question) -> float | None:
    """The answer in SI units; None for Enter alone. Raises InputError, with what to tell the person."""
    if question.unit is None:
        if typed and typed.lower() != "ok" and not _ANSWERS.get(typed.lower()):
            raise InputError(Message("prompt.only_enter"))
        return None
    if not typed and question.key in OPTIONAL:
        return None
    if question.unit == YES_NO:
        if typed.lower() not in _ANSWERS:
            raise InputError(Message("prompt.yes_or_no"))
        return _ANSWERS[typed.lower()]
    unit = question.unit
    units = next((each for each in (LENGTH, DECIBEL, FREQUENCY) if unit in each), {unit: 1.0})
    try:
        value = parse_quantity(typed, units, "", default_unit=unit)
    except InputError:
        raise InputError(Message("prompt.not_a_number", text=typed, unit=unit)) from None
    low = -float("inf") if question.low is None else question.low
    high = float("inf") if question.high is None else question.high
    if not low - 1e-12 <= value <= high + 1e-12:
        value, low, high = (each / units[unit] for each in (value, low, high))
        raise InputError(Message("prompt.out_of_range", value=value, low=low, high=high, unit=unit))
    return value


def parse_entry(typed: str, entry: TypedEntry) -> float:
    """A new value for an entry, within its limits."""
    typed = _DIRECTIONS.get(typed.strip(), typed.strip())
    return parse_answer(typed, Question("", unit=entry.unit, low=entry.low, high=entry.high)) or 0.0


def parse_point(text: str, name: str, default_unit: str | None = None) -> WaveKey:
    """A standing wave named as `thin@883.2MHz`, in either language. `name` is the flag or command, for the error."""
    antenna, _, frequency = text.rpartition("@")
    if not antenna:
        raise InputError(Message("prompt.bad_point", name=name, text=text))
    return WaveKey(logged_name(antenna.strip()), parse_positive(frequency, FREQUENCY, name, default_unit))
