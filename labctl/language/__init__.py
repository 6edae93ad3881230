"""The catalogue of what labctl says, in English and Brazilian Portuguese.

The key `area.name` is the table `[name]` of `area.toml` in this folder, with the entries `en` and `pt-BR`.
An entry is a `str.format` template. A number may name its unit, as in `{frequency:.1f MHz}`: the value is
given in SI and converted. Portuguese gets decimal commas. A value called `antenna` or `other_antenna` goes
through `antenna_name`. One called `cause`, `reason` or `why` may be a sentence of the system's or of Python's, such
as "Permission denied", and the common ones are translated.

Help and the calculators' labels are written in English where they are used. The folder `pt-BR` has their
Portuguese, which `translated` looks up.
"""

import re
import string
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

Language = Literal["en", "pt-BR"]
LANGUAGES: tuple[Language, ...] = ("en", "pt-BR")

_SCALES = {"mm": 1e-3, "cm": 1e-2, "MHz": 1e6, "pF": 1e-12, "%": 1e-2}


@cache
def catalogue(area: str) -> Mapping[str, Mapping[str, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{area}.toml").read_text(encoding="utf-8"))


@cache
def translations(table: str, language: Language) -> Mapping[str, str]:
    """A table of the folder named after `language`: its texts by their English."""
    return tomllib.loads((Path(__file__).with_name(language) / f"{table}.toml").read_text(encoding="utf-8"))


def translated(table: str, english: str, language: Language) -> str:
    """An English text in `language`, or as it is if the `table` lacks it."""
    return english if language == "en" else translations(table, language).get(english, english)


def _cause(english: str, language: Language) -> str:
    """A sentence of the system's, or of Python's TOML reader, which ends with a place."""
    if not (match := re.fullmatch(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", english)):
        return translated("causes", english, language)
    place = Message("setting.at", line=match[2], column=match[3]) if match[2] else Message("setting.at_end")
    return f"{translated('causes', match[1], language)} ({place.text(language)})"


def localise(number: str, language: Language) -> str:
    """Give a formatted number the language's decimal mark."""
    return number.replace(".", ",") if language == "pt-BR" else number


def antenna_name(name: str, language: Language) -> str:
    """The names that labctl itself gives are translated. Any other is a user's, and is left as written."""
    return catalogue("name")[name][language] if name in catalogue("name") else name


@dataclass(frozen=True)
class AntennaNames:
    """Several antennas' names as one value of a Message."""

    names: Sequence[str]

    def text(self, language: Language = "en") -> str:
        return ", ".join(antenna_name(name, language) for name in self.names) or "-"


def logged_name(name: str) -> str:
    """The name that the log has for an antenna which the prompts may have called in Portuguese."""
    return next((key for key, entry in catalogue("name").items() if entry["pt-BR"] == name), name)


class _Formatter(string.Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        value = super().get_value(key, args, kwargs)
        if type(value) is not str:
            return value
        if key in ("antenna", "other_antenna"):
            return antenna_name(value, self.language)
        return _cause(value, self.language) if key in ("cause", "reason", "why") else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if callable(getattr(value, "text", None)):
            return str(value.text(self.language))
        if not isinstance(value, int | float):
            return format(value, format_spec)
        digits, _, unit = format_spec.partition(" ")
        if unit:
            return f"{localise(format(value / _SCALES[unit], digits), self.language)} {unit}"
        return localise(format(value, digits), self.language)


@dataclass(frozen=True, init=False)
class Message:
    """A sentence from the catalogue, put into words only when the reader's language is known.

    `key` names the entry, and the keywords are the `values` that fill it in, in SI units.

    >>> labctl.Message("reduction.point", antenna="thin", frequency=741.7e6).text("pt-BR")
    'fino em 741,7 MHz'
    """

    key: str
    values: Mapping[str, Any]

    def __init__(self, key: str, /, **values: Any) -> None:
        object.__setattr__(self, "key", key)
        object.__setattr__(self, "values", values)

    def text(self, language: Language = "en") -> str:
        """The sentence in `language`: "en" or "pt-BR"."""
        area, _, name = self.key.partition(".")
        return _Formatter(language).vformat(catalogue(area)[name][language], (), self.values)

    def __str__(self) -> str:
        return self.text()
