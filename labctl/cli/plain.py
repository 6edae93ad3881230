"""The values of a command line that need no checking.

Typer loads pydantic to check even a flag that was left out, which is a quarter of a short command's time.
Text, a listed choice and a path are taken here instead. Numbers, and whatever may be a mistake, are left to
typer, so that it alone decides what is refused.
"""

import os
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args, get_origin


def with_plain_values(parameters: list[Any]) -> list[Any]:
    """A command's `parameters`, each made to skip typer's checker where its value is plainly right."""
    for parameter in parameters:
        # A typer that keeps its types elsewhere only makes the start slower.
        if kind := getattr(getattr(parameter, "type_descriptor", None), "annotation", None):
            parameter.process_value = partial(_processed, parameter, kind)
    return parameters


def _processed(parameter: Any, kind: Any, context: Any, value: Any) -> Any:
    many = get_origin(kind) is list
    if value is None and not parameter.required:
        taken: Any = () if many else None
    else:
        plain = [_plain(get_args(kind)[0], each) for each in value or ()] if many else [_plain(kind, value)]
        if not plain or None in plain:
            return type(parameter).process_value(parameter, context, value)
        taken = plain if many else plain[0]
    return parameter.callback(context, parameter, taken) if parameter.callback else taken


def _plain(kind: Any, value: Any) -> str | Path | None:
    """`value` as the type `kind`, or None if it has to be checked."""
    if not isinstance(value, str):
        return None
    if kind is str or (get_origin(kind) is Literal and value in get_args(kind)):
        return value
    # Path.exists raises for a name that is too long or a folder that is closed; os.access never does.
    if kind is Path and "\0" not in value and (os.access(value, os.R_OK) or not os.access(value, os.F_OK)):
        return Path(value)
    return None
