"""Flags that several commands share, and that together make one value."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any

Command = Callable[..., None]


def with_flags(
    maker: Callable[..., object], name: str, only: Collection[str] = ()
) -> Callable[[Command], Command]:
    """A decorator that gives a typer command the flags of `maker`, all or `only` some.

    The command gets what `maker` makes of them, as its parameter `name`. A flag that it lacks is None.
    """
    every = inspect.signature(maker).parameters
    shared = {key: each for key, each in every.items() if key in only or not only}

    def decorate(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
        parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]

        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            made = maker(**{key: arguments.pop(key, None) if key in shared else None for key in every})
            command(**arguments, **{name: made})

        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
        return wrapper

    return decorate
