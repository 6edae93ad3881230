"""The program with all its commands, for tools that inspect or invoke it."""

from labctl.cli.commands import COMMANDS, app_of

app = app_of(COMMANDS)
