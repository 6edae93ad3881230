"""All that labctl says, in every language that has a folder here.

A language is one folder, named by its code. Its `language.toml` holds its name, its marks, its plural rule and
the words typed at a prompt. To add one, copy a folder and translate it. English stands in for whatever it lacks.

The key `area.name` is the entry `name` in the folder's `area.toml`. An entry is a `str.format` template:

    point = "{antenna} at {frequency:.6g MHz}"
    left_out = "{count} {count:point was|points were} left out"
    plan.fact = "{antenna} is out of range"
    plan.advice = "check its dimensions"
    plan.terminal = ", or give --clip"

- A number may name its unit. It is given in SI, and is converted and written with the language's decimal mark.
- `{count:one|many}` chooses a form by the language's plural rule.
- An entry that gives advice has parts: the `fact`, `advice` that suits any view, and advice for the `terminal`
  alone, which names a flag. Any may be left out, and the report prints only the fact. A semicolon joins the parts,
  unless one ends a sentence or the next opens with its own punctuation. A fact may begin with the flag that
  it concerns, as in "--plane: ...".
- A value may be a Message, or anything else with a `text(language)`. One called `antenna` or `other_antenna` goes
  through `antenna_name`. One called `cause`, `reason` or `why` may be a sentence of the system's.

Three areas have their English text as the key, and so need no English file: `help` and `labels`, which are written
where they are used, and `causes`, which the system writes. The area `drivers` is also read by `drivers.phrases`,
which takes only plain entries.
"""

import re
import string
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from labctl.language.catalogues import ENGLISH as ENGLISH
from labctl.language.catalogues import LANGUAGES as LANGUAGES
from labctl.language.catalogues import Language as Language
from labctl.language.catalogues import entries, language_named

_SCALES = {"mm": 1e-3, "cm": 1e-2, "MHz": 1e6, "pF": 1e-12, "%": 1e-2}
_PARTS = ("fact", "advice", "terminal")


@cache
def language_of(spelling: str, name: str = "language") -> Language:
    """The language for any spelling of it. If there is none, an InputError blames the argument or flag `name`."""
    if code := language_named(str(spelling)):
        return code
    from labctl.errors import InputError  # late, since an error holds a Message

    raise InputError(Message("usage.language", name=name, text=spelling, known=", ".join(LANGUAGES)))


def catalogue(area: str, language: Language = ENGLISH) -> Mapping[str, Any]:
    """An area's entries by their names, in `language`."""
    return entries(area, language_of(language))


def translated(area: str, english: str, language: Language) -> str:
    """The entry of an area whose keys are English texts, or the text itself if the area lacks it."""
    return str(catalogue(area, language).get(english, english))


def _cause(english: str, language: Language) -> str:
    """A sentence of the system's, or of Python's TOML reader, which ends with a place."""
    if not (match := re.fullmatch(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", english)):
        return translated("causes", english, language)
    place = Message("setting.at", line=match[2], column=match[3]) if match[2] else Message("setting.at_end")
    return f"{translated('causes', match[1], language)} ({place.text(language)})"


def localise(number: str, language: Language) -> str:
    """Give a formatted number the language's decimal mark."""
    return number.replace(".", catalogue("language", language)["decimal_mark"])


def antenna_name(name: str, language: Language) -> str:
    """The names that labctl itself gives are translated. Any other is a user's, and is left as written."""
    return translated("name", name, language)


@dataclass(frozen=True)
class AntennaNames:
    """Several antennas' names as one value of a Message."""

    names: Sequence[str]

    def text(self, language: Language = ENGLISH) -> str:
        return ", ".join(antenna_name(name, language) for name in self.names) or "-"


def logged_name(name: str) -> str:
    """The name that the log has for an antenna which the prompts may have called in another language."""
    return next(
        (key for code in LANGUAGES for key, own in entries("name", code).items() if own == name), name
    )


def typed_words(*meanings: str) -> dict[str, str]:
    """The words that have these `meanings` at a prompt, such as "undo" or "yes", in any language."""
    tables = [entries("language", code)["typed"] for code in LANGUAGES]
    return {word: meaning for table in tables for meaning in meanings for word in table.get(meaning, ())}


def _joined(parts: Sequence[str]) -> str:
    """The parts of an entry as one text."""
    text = ""
    for part in filter(None, parts):
        joint = "" if not text or part[0] in ",.: " else " " if text[-1] in ".?!" else "; "
        text += joint + part
    return text


def _message_in(value: Any) -> "Message | None":
    """The value if it is a Message, or the Message of an error."""
    message = getattr(value, "message", value)
    return message if isinstance(message, Message) else None


class _Formatter(string.Formatter):
    """Fills in a template. With `facts`, the messages among the values give only their facts."""

    def __init__(self, language: Language, facts: bool = False) -> None:
        self.language, self.facts = language_of(language), facts

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        value = super().get_value(key, args, kwargs)
        if type(value) is not str:
            return value
        if key in ("antenna", "other_antenna"):
            return antenna_name(value, self.language)
        return _cause(value, self.language) if key in ("cause", "reason", "why") else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            rule = [*catalogue("language", self.language)["plural"], ".*"]
            forms, count = format_spec.split("|"), str(value).removesuffix(".0")
            place = next(place for place, counts in enumerate(rule) if re.fullmatch(counts, count))
            return forms[min(place, len(forms) - 1)]
        if self.facts and (message := _message_in(value)):
            return message.fact(self.language)
        if callable(getattr(value, "text", None)):
            return str(value.text(self.language))
        if not isinstance(value, int | float):
            return format(value, format_spec)
        digits, _, unit = format_spec.partition(" ")
        number = re.sub(r"^-(?=0[.0]*$)", "", format(value / _SCALES[unit] if unit else value, digits))
        return f"{localise(number, self.language)} {unit}".rstrip()


@dataclass(frozen=True, init=False)
class Message:
    """A sentence from the catalogue, put into words only when the reader's language is known.

    `key` names the entry, and the keywords are the `values` that fill it in, in SI units.

    >>> labctl.Message("reduction.point", antenna="thin", frequency=741.7e6).text("pt")
    'fino em 741,7 MHz'
    """

    key: str
    values: Mapping[str, Any]

    def __init__(self, key: str, /, **values: Any) -> None:
        object.__setattr__(self, "key", key)
        object.__setattr__(self, "values", values)

    def text(self, language: Language = ENGLISH) -> str:
        """The whole message in `language`, which may be spelled like "en", "pt" or "pt_BR"."""
        return _Formatter(language).vformat(_joined(self._parts(language)), (), self.values)

    def fact(self, language: Language = ENGLISH) -> str:
        """What happened, without advice or a flag's name. It is empty if the message is all about a flag."""
        if any(not each.fact(language) for each in self._inner(language)):
            return ""
        fact = re.sub(r"^--[\w-]+: ", "", self._parts(language)[0])
        return _Formatter(language, facts=True).vformat(fact, (), self.values)

    def advice(self, language: Language = ENGLISH, terminal: bool = False) -> str:
        """What to do about it, if anything. Advice that names a flag is given only for the `terminal`."""
        own = _joined(self._parts(language)[1 : 3 if terminal else 2]).lstrip(",.: ")
        inner = [each.advice(language, terminal) for each in self._inner(language)]
        return _joined([*inner, _Formatter(language).vformat(own, (), self.values)])

    @property
    def flag(self) -> str | None:
        """The flag that the message concerns, such as "--plane". A form's field has its name, less the dashes."""
        named = re.sub(
            r"{(name|flag)}",
            lambda field: given if isinstance(given := self.values[field[1]], str) else "",
            " ".join(self._parts(ENGLISH)),
        )
        inner = [each.flag for each in self._inner(ENGLISH)]
        return next(filter(None, [*inner, *re.findall(r"(?<![^\s(])--[a-z][\w-]*", named)]), None)

    def _parts(self, language: Language) -> list[str]:
        area, _, name = self.key.partition(".")
        entry = catalogue(area, language)[name]
        return [entry, "", ""] if isinstance(entry, str) else [entry.get(part, "") for part in _PARTS]

    def _inner(self, language: Language) -> Iterator["Message"]:
        """The messages that the fact quotes."""
        for _, name, _, _ in string.Formatter().parse(self._parts(language)[0]):
            if message := _message_in(self.values.get(name or "")):
                yield message

    def __str__(self) -> str:
        return self.text()
