"""The command line. Each command imports what is heavy only when it runs, so that `--help` is quick."""

import io
import sys

import typer

from labctl.errors import InputError, LabError


def main() -> None:
    from labctl.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app()
    except LabError as error:
        typer.echo(f"labctl: {error}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
