"""The languages' folders: which exist, what they are called, and the entries in them."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

Language = str
"""A language's code, which is the name of its folder."""

_HOME = Path(__file__).parent
ENGLISH = "en"
LANGUAGES = (ENGLISH, *sorted({path.parent.name for path in _HOME.glob("*/language.toml")} - {ENGLISH}))


def language_named(name: str) -> Language | None:
    """The language for a spelling such as `pt`, `pt-br`, `Português` or `en_GB.UTF-8`, or None if there is none.

    A region that has no folder of its own gets another region's.
    """
    plain = re.split("[.@]", name.strip().lower())[0].replace("_", "-")
    exact = [code for code in LANGUAGES if plain == code.lower()]
    related = [code for code in LANGUAGES if re.fullmatch(f"{code.partition('-')[0]}(-[a-z]{{2}})?", plain)]
    aliased = (code for code in LANGUAGES if plain in _file("language", code).get("aliases", ()))
    return next(iter(exact or related or aliased), None)


@cache
def _file(area: str, code: Language) -> Mapping[str, Any]:
    path = _HOME / code / f"{area}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


@cache
def entries(area: str, code: Language) -> Mapping[str, Any]:
    """An area's entries in the language of this exact `code`. English stands in for those that it lacks."""
    return {**_file(area, ENGLISH), **_file(area, code)}
