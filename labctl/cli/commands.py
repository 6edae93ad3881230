"""The table of commands. A command's module is imported only when the command line may need it."""

from collections.abc import Iterable
from importlib import import_module

import typer

from labctl.cli.speech import with_language
from labctl.cli.usage import SpokenCommand, SpokenGroup, help_if_alone

COMMANDS = {
    **{name: ("run", name) for name in ("demo", "run", "resume", "measure", "calibrate")},
    **{name: (name, name) for name in ("serve", "check", "sim", "sweep", "reduce")},
    "point": ("teaching.point", "point"),
    **{name: (name, name) for name in ("report", "blank", "theory")},
    "class": ("teaching.groups", "whole_class"),
    "antenna": ("antenna", "antenna"),
}
"""Each command's module in this package, and its function or group there."""


def app_of(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """The program, with the commands of these `names`."""
    app = typer.Typer(
        help="Run a slotted-line antenna bench, reduce its readings, and compare them with theory.",
        cls=SpokenGroup,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(invoke_without_command=True)(with_language(help_if_alone))
    for name in names:
        module, attribute = COMMANDS[name]
        command = getattr(import_module(f"labctl.cli.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=SpokenCommand)(with_language(command))
    return app
