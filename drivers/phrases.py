"""What drivers say.

The sentences are in `drivers.toml` of each folder of `labctl/language`, which describes the format. Drivers import
nothing of labctl, so they read those files themselves, and their entries are plain: no parts, plurals or units.
"""

import re
import string
import tomllib
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, Self

_HOME = Path(__file__).resolve().parent.parent / "labctl" / "language"


@cache
def catalogue(language: str = "en", area: str = "drivers") -> Mapping[str, Any]:
    """An area's entries in a language spelled like "pt" or "pt_BR". English stands in for those that it lacks."""
    codes = sorted(path.parent.name for path in _HOME.glob("*/language.toml"))
    wanted = re.split("[.@]", language.strip().lower())[0].replace("_", "-")
    related = [code for code in codes if code.partition("-")[0] == wanted.partition("-")[0]]
    if not related:
        raise ValueError(f"{language!r} is not a language of labctl's; use one of {', '.join(codes)}")
    code = next((each for each in related if each.lower() == wanted), related[0])
    paths = [path for each in ("en", code) if (path := _HOME / each / f"{area}.toml").exists()]
    return {key: entry for path in paths for key, entry in tomllib.loads(path.read_text("utf-8")).items()}


class Phrase(str):
    """An English string that can also be given in another language.

    `key` names an entry of the catalogue, a `str.format` template, and the keywords fill it in. They may be
    phrases themselves.

    >>> Phrase("set_db", db=2.5), Phrase("set_db", db=2.5).text("pt")
    ('set 2.5 dB', 'ajustar 2,5 dB')
    """

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: Any) -> Self:
        phrase = super().__new__(cls, _Formatter("en").vformat(catalogue()[key], (), values))
        phrase.key, phrase.values = key, values
        return phrase

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Phrase, self.key, **self.values), ()

    def text(self, language: str = "en") -> str:
        """The phrase in `language`, such as "en" or "pt"."""
        return _Formatter(language).vformat(catalogue(language)[self.key], (), self.values)


class PhrasedError(Exception):
    """An error whose message may be a Phrase, or anything else with a `text(language)`."""

    def text(self, language: str = "en") -> str:
        """The message in `language`, such as "en" or "pt". One that is a plain string is the same in all."""
        phrased = len(self.args) == 1 and callable(getattr(self.args[0], "text", None))
        return str(self.args[0].text(language) if phrased else self)


class _Formatter(string.Formatter):
    def __init__(self, language: str) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Phrase | PhrasedError):
            return value.text(self.language)
        text, mark = format(value, format_spec), catalogue(self.language, "language")["decimal_mark"]
        return text.replace(".", mark) if isinstance(value, float) else text
