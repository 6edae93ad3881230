"""Which language a command uses.

A language is asked for by `--lang`, else by the session that is resumed, else by LABCTL_LANG. Where none is,
people are spoken to in the system's language, while results and files stay in English: what a program reads
must not depend on the computer that wrote it.
"""

import inspect
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from itertools import pairwise, takewhile
from typing import Annotated, Any

import typer

from labctl.language import ENGLISH, LANGUAGES, Language, language_of
from labctl.language.catalogues import language_named
from labctl.language.system import system_language

VARIABLE = "LABCTL_LANG"

_Lang = Annotated[
    str | None,
    typer.Option(
        "--lang",
        metavar="|".join(LANGUAGES),
        help="Language of messages, results and reports. LABCTL_LANG also sets it. With neither, messages follow "
        "the system and results are in English.",
    ),
]


@dataclass
class _Asked:
    flag: Language | None = None
    session: Language | None = None


_asked: ContextVar[_Asked | None] = ContextVar("asked", default=None)


def asked() -> Language | None:
    """The language that was asked for, if any was."""
    given = _asked.get() or _Asked()
    return given.flag or given.session or language_named(os.environ.get(VARIABLE, ""))


def spoken() -> Language:
    """The language of prompts, help, warnings and errors."""
    return asked() or system_language()


def written() -> Language:
    """The language of results: tables, JSON and files."""
    return asked() or ENGLISH


def keep_to(session: Language | None) -> None:
    """Let a session's own language hold for the rest of this command, unless `--lang` was given."""
    if given := _asked.get():
        given.session = language_named(session or "")


@contextmanager
def speaking(flag: Language | None) -> Iterator[None]:
    """Make `flag` the value of `--lang` for a block. Blocks within one another share what was asked for."""
    given = _asked.get() or _Asked()
    given.flag = flag or given.flag
    before = _asked.set(given)
    try:
        yield
    finally:
        _asked.reset(before)


def flag_in(arguments: Sequence[str]) -> Language | None:
    """The last `--lang` of a command line. It is needed before parsing, for help and for mistakes in the line."""
    words = [word for each in takewhile(lambda each: each != "--", arguments) for word in each.split("=", 1)]
    values = [after for word, after in pairwise(words) if word == "--lang"]
    return language_named(values[-1]) if values else None


def with_language(command: Callable[..., None]) -> Callable[..., None]:
    """The `command` with one more option, `--lang`."""

    @wraps(command)
    def wrapper(*arguments: Any, lang: str | None = None, **options: Any) -> None:
        if lang is not None:
            language_of(lang, "--lang")
        elif asked() is None:
            language_of(os.environ.get(VARIABLE) or ENGLISH, VARIABLE)
        with speaking(language_named(lang or "")):
            command(*arguments, **options)

    signature = inspect.signature(command)
    option = inspect.Parameter("lang", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_Lang)
    vars(wrapper)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), option])
    return wrapper
