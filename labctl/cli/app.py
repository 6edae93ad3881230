"""The table of commands."""

import typer

from labctl.cli.antenna import antenna
from labctl.cli.blank import blank
from labctl.cli.reduce import reduce
from labctl.cli.report import report
from labctl.cli.theory import theory

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.add_typer(antenna, name="antenna")
app.command()(reduce)
app.command()(report)
app.command()(blank)
app.command()(theory)
