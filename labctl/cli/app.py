"""The table of commands."""

import typer

from labctl.cli.antenna import antenna
from labctl.cli.blank import blank
from labctl.cli.check import check
from labctl.cli.reduce import reduce
from labctl.cli.report import report
from labctl.cli.run import calibrate, demo, measure, resume, run
from labctl.cli.serve import serve
from labctl.cli.sim import sim
from labctl.cli.speech import with_language
from labctl.cli.teaching.groups import whole_class
from labctl.cli.teaching.point import point
from labctl.cli.theory import theory
from labctl.cli.usage import SpokenCommand, SpokenGroup, help_if_alone

app = typer.Typer(
    help="Run a slotted-line antenna bench, reduce its readings, and compare them with theory.",
    cls=SpokenGroup,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.callback(invoke_without_command=True)(with_language(help_if_alone))
for command in (
    demo,
    run,
    resume,
    measure,
    calibrate,
    serve,
    check,
    sim,
    reduce,
    point,
    report,
    blank,
    theory,
):
    app.command(cls=SpokenCommand)(with_language(command))
app.command("class", cls=SpokenCommand)(with_language(whole_class))
app.add_typer(antenna, name="antenna")
