"""Help, and mistakes in a command line, in the user's language. Typer itself has only English."""

import inspect
import re
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from labctl.cli.plain import with_plain_values
from labctl.cli.speech import spoken
from labctl.language import Message, translated

_MISTAKES = {
    "missing_choice": r"Missing \w+ '(?P<name>.*?)'\. Choose from: (?P<choices>.*)",
    "missing": r"Missing \w+ '(?P<name>.*?)'\.",
    "near_command": r"No such command (?P<name>.*)\. Did you mean (?P<near>.*)\?",
    "unknown_command": r"No such command (?P<name>.*)\.",
    "near_option": r"No such option: (?P<name>.*) \(Possible options: (?P<near>.*)\)",
    "unknown_option": r"No such option: (?P<name>.*)",
    "needs_value": r"Option '(?P<name>.*?)' requires an argument\.",
    "takes_no_value": r"Option '(?P<name>.*?)' does not take a value\.",
    "extra": r"Got unexpected extra argument\(s\) \((?P<words>.*)\)",
    "choice": r"Invalid value for '(?P<name>.*?)': Value error, (?P<text>.*) is not one of (?P<choices>.*)\.",
    "whole": r"Invalid value for '(?P<name>.*?)': Input should be a valid integer.*",
    "number": r"Invalid value for '(?P<name>.*?)': Input should be a valid number.*",
    "most": r"Invalid value for '(?P<name>.*?)': Input should be less than or equal to (?P<limit>.*)",
    "least": r"Invalid value for '(?P<name>.*?)': Input should be greater than or equal to (?P<limit>.*)",
    "unreadable": r"Invalid value for '.*?': \w+ (?P<path>.*) is not readable\.",
}


def mistake(error: typer.TyperException) -> Message:
    """What typer found wrong with a command line. A sentence that is not known here is passed on as it is."""
    said = " ".join(error.format_message().split())
    what: Message | str = said
    for key, pattern in _MISTAKES.items():
        if match := re.fullmatch(pattern, said):
            values = match.groupdict()
            if key.startswith("missing"):
                values["name"] = _placeholders(values["name"])
            what = Message(f"usage.{key}", **values)
            break
    context = getattr(error, "ctx", None)
    return Message("usage.see_help", what=what, command=context.command_path if context else "labctl")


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
    """A command whose help is in the user's language."""

    def get_params(self, ctx: Any) -> list[Any]:
        return with_plain_values(super().get_params(ctx))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_help(self, ctx, formatter)


class SpokenGroup(TyperGroup):
    """A group of commands whose help is in the user's language."""

    def get_params(self, ctx: Any) -> list[Any]:
        return with_plain_values(super().get_params(ctx))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_help(self, ctx, formatter)
