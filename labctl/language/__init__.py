"""The catalogue of what labctl says, in English and Brazilian Portuguese.

The key `area.name` is the table `[name]` of `area.toml` in this folder, with the entries `en` and `pt-BR`.
An entry is a `str.format` template. A number may name its unit, as in `{frequency:.1f MHz}`: the value is
given in SI and converted. Portuguese gets decimal commas. A value called `antenna` or `other_antenna` goes
through `antenna_name`.
"""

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


def localise(number: str, language: Language) -> str:
    """Give a formatted number the language's decimal mark."""
    return number.replace(".", ",") if language == "pt-BR" else number


def antenna_name(name: str, language: Language) -> str:
    """The names that labctl itself gives are translated. Any other is a user's, and is left as written."""
    return catalogue("name")[name][language] if name in catalogue("name") else name


def logged_name(name: str) -> str:
    """The name that the log has for an antenna which the prompts may have called in Portuguese."""
    return next((key for key, entry in catalogue("name").items() if entry["pt-BR"] == name), name)


class _Formatter(string.Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        value = super().get_value(key, args, kwargs)
        is_name = key in ("antenna", "other_antenna") and isinstance(value, str)
        return antenna_name(value, self.language) if is_name else value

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
