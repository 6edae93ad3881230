"""`labctl antenna`: one command for each topic of `labctl.theory.parameters`."""

import typer

from labctl.cli.antenna import feeding, ground, patterns, waves
from labctl.cli.antenna.speech import with_language

antenna = typer.Typer(
    help="Work out antenna parameters: patterns, ground, polarisation, feed lines, links and more.",
    rich_markup_mode=None,
)


@antenna.callback(invoke_without_command=True)
def _list_topics(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        print(context.get_help())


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
    antenna.command()(with_language(command))
