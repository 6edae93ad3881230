"""Help, and mistakes in a command line, in the user's language. Typer itself has only English."""

import inspect
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from labctl.cli.speech import spoken
from labctl.errors import InputError
from labctl.language import Message, translated

_REFUSALS = {
    "int_parsing": "whole",
    "float_parsing": "number",
    "less_than_equal": "most",
    "greater_than_equal": "least",
}
"""The entries for the types of pydantic's errors, with which typer checks values."""


def _mistake(what: Message | str, context: Any) -> InputError:
    return InputError(Message("usage.see_help", what=what, command=context.command_path))


@contextmanager
def _explained(context: Any, words: list[str]) -> Iterator[None]:
    """Put what typer finds wrong with `words` into the user's language. An unknown kind keeps typer's sentence."""
    try:
        yield
    except typer.BadParameter as error:
        raise _mistake(_bad_value(error, words) or error.format_message(), context) from error
    except typer.TyperException as error:
        raise _mistake(_bad_option(error, context) or error.format_message(), context) from error


def _bad_option(error: Any, context: Any) -> Message | None:
    """An option that does not exist, lacks its value, or has one that it does not take."""
    if (name := getattr(error, "option_name", None)) is None:
        return None
    for option in context.command.get_params(context):
        if name in (*option.opts, *option.secondary_opts):
            return Message("usage.takes_no_value" if option.is_flag else "usage.needs_value", name=name)
    near = ", ".join(sorted(getattr(error, "possibilities", None) or ()))
    return Message("usage.near_option" if near else "usage.unknown_option", name=_escaped(name), near=near)


def _bad_value(error: typer.BadParameter, words: list[str]) -> Message | None:
    """A value that is missing, or that typer's checker has refused."""
    from pydantic import ValidationError

    parameter: Any = error.param
    name = parameter.opts[0] if parameter.param_type_name == "option" else _placeholders(parameter.metavar)
    choices = [each.value for each in parameter.shell_complete(error.ctx, "")]
    if not error.message:
        key = "usage.missing_choice" if choices else "usage.missing"
        return Message(key, name=name, choices=", ".join(choices))
    if not isinstance(error.__cause__, ValidationError):
        paths = (path for word in words for path in (word, word.partition("=")[2]) if "\0" not in path)
        closed = next(
            (each for each in paths if os.access(each, os.F_OK) and not os.access(each, os.R_OK)), None
        )
        return Message("usage.unreadable", path=repr(closed)) if closed else None
    found = error.__cause__.errors()[0]
    if choices:
        return Message("usage.choice", name=name, text=found["input"], choices=", ".join(map(repr, choices)))
    kind = _REFUSALS.get(found["type"])
    return Message(f"usage.{kind}", name=name, **found.get("ctx", {})) if kind else None


def _escaped(typed: str) -> str:
    """What was typed, with its control characters spelled out."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in typed)


def _said(text: str) -> str:
    return translated("help", " ".join(text.split()), spoken())


def _placeholders(text: str) -> str:
    """`text` with its words in capitals translated, as FILE is in `--bench FILE`."""
    return re.sub(r"\b[A-Z]{3,}\b", lambda word: _said(word[0]), text)


def _paragraphs(command: Any) -> list[str]:
    return [_said(each) for each in inspect.cleandoc(command.help).split("\n\n")]


def _entry(parameter: Any, context: Any) -> tuple[str, str]:
    """A flag or argument as it is typed, and its help followed by typer's remarks, such as its default."""
    name, text = parameter.get_help_record(context)
    remarks = text.removeprefix(parameter.help).strip()
    remarks = re.sub(r"\b(default|required)\b", lambda word: _said(word[0]), remarks)
    if parameter.param_type_name == "argument":
        name = re.sub(r" <[^|]*>$", "", name)
    return _placeholders(name), f"{_said(parameter.help)}  {remarks}".strip()


def _write_help(command: Any, context: Any, formatter: Any) -> None:
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.get_params(context) if each not in arguments]
    commands = getattr(command, "commands", {})
    pieces = [each.metavar if each.required else f"[{each.metavar}]" for each in arguments]
    line = " ".join(["[OPTIONS]", *pieces, *(["COMMAND ..."] if commands else [])])
    formatter.write_usage(context.command_path, _placeholders(line), f"{_said('Usage')}: ")
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text("\n\n".join(_paragraphs(command)))
    for heading, rows in (
        ("Arguments", [_entry(each, context) for each in arguments]),
        ("Options", [_entry(each, context) for each in options]),
        ("Commands", [(name, _paragraphs(each)[0]) for name, each in commands.items()]),
    ):
        if rows:
            with formatter.section(_said(heading)):
                formatter.write_dl(rows)


def help_if_alone(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        print(context.get_help())


class SpokenCommand(TyperCommand):
    """A command whose help and mistakes are in the user's language."""

    allow_extra_args = True  # so that they are refused here, and not in typer's words

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _explained(ctx, list(args)):
            if extra := super().parse_args(ctx, args):
                raise _mistake(Message("usage.extra", words=_escaped(" ".join(extra))), ctx)
        return []

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_help(self, ctx, formatter)


class SpokenGroup(TyperGroup):
    """A group of commands whose help and mistakes are in the user's language."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _explained(ctx, list(args)):
            return super().parse_args(ctx, args)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in self.commands:
            near = ", ".join(map(repr, get_close_matches(args[0], self.commands)))
            key = "usage.near_command" if near else "usage.unknown_command"
            raise _mistake(Message(key, name=repr(args[0]), near=near), ctx)
        return super().resolve_command(ctx, args)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_help(self, ctx, formatter)
