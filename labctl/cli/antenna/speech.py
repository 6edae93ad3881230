"""`--lang` for the commands that calculate: their errors and warnings in the user's language."""

import inspect
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import wraps
from typing import Annotated, Any

import typer

from labctl.cli.output import say
from labctl.cli.results import spoken_in
from labctl.language import Language, Message

_Lang = Annotated[
    Language, typer.Option("--lang", envvar="LABCTL_LANG", help="Language of errors and warnings.")
]
_language: ContextVar[Language] = ContextVar("language", default="en")


def with_language(command: Callable[..., None]) -> Callable[..., None]:
    """The `command` with one more option, `--lang`."""

    @wraps(command)
    def speaking(*arguments: Any, lang: Language = "en", **options: Any) -> None:
        before = _language.set(lang)
        try:
            with spoken_in(lang):
                command(*arguments, **options)
        finally:
            _language.reset(before)

    signature = inspect.signature(command)
    option = inspect.Parameter("lang", inspect.Parameter.KEYWORD_ONLY, default="en", annotation=_Lang)
    vars(speaking)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), option])
    return speaking


def in_words(warnings: Iterable[Message]) -> list[str]:
    """The `warnings` in the command's language, each once."""
    return list(dict.fromkeys(each.text(_language.get()) for each in warnings))


def warn(warnings: Iterable[Message]) -> None:
    """Print the `warnings` on standard error."""
    for each in in_words(warnings):
        say(Message("export.warning", text=each).text(_language.get()))
