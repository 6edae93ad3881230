"""`labctl antenna`: one command for each topic of `labctl.theory.parameters`."""

import typer

from labctl.cli.antenna import feeding, ground, patterns, waves
from labctl.cli.speech import with_language
from labctl.cli.usage import SpokenCommand, SpokenGroup, help_if_alone

antenna = typer.Typer(
    help="Work out antenna parameters: patterns, ground, polarisation, feed lines, links and more.",
    cls=SpokenGroup,
    rich_markup_mode=None,
)
antenna.callback(invoke_without_command=True)(with_language(help_if_alone))
for command in (
    patterns.pattern,
    ground.ground,
    ground.height,
    ground.earth,
    waves.polarisation,
    feeding.efficiency,
    feeding.line,
    waves.aperture,
    waves.link,
    patterns.dish,
    feeding.bandwidth,
):
    antenna.command(cls=SpokenCommand)(with_language(command))
