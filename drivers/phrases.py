"""What drivers say, in English and Brazilian Portuguese. The sentences are in `phrases.toml`."""

import string
import tomllib
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, Self


@cache
def catalogue() -> Mapping[str, Mapping[str, str]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


class Phrase(str):
    """An English string that can also give its Portuguese.

    `key` names an entry of the catalogue, a `str.format` template, and the keywords fill it in. They may be
    phrases themselves.

    >>> Phrase("set_db", db=2.5), Phrase("set_db", db=2.5).text("pt-BR")
    ('set 2.5 dB', 'ajustar 2,5 dB')
    """

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: Any) -> Self:
        phrase = super().__new__(cls, _Formatter("en").vformat(catalogue()[key]["en"], (), values))
        phrase.key, phrase.values = key, values
        return phrase

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Phrase, self.key, **self.values), ()

    def text(self, language: str = "en") -> str:
        """The phrase in `language`: "en" or "pt-BR"."""
        return _Formatter(language).vformat(catalogue()[self.key][language], (), self.values)


class PhrasedError(Exception):
    """An error whose message may be a Phrase, or anything else with a `text(language)`."""

    def text(self, language: str = "en") -> str:
        """The message in `language`: "en" or "pt-BR". One that is a plain string is the same in both."""
        phrased = len(self.args) == 1 and callable(getattr(self.args[0], "text", None))
        return str(self.args[0].text(language) if phrased else self)


class _Formatter(string.Formatter):
    def __init__(self, language: str) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Phrase | PhrasedError):
            return value.text(self.language)
        text = format(value, format_spec)
        return text.replace(".", ",") if isinstance(value, float) and self.language == "pt-BR" else text
