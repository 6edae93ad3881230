"""`labctl sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli import options
from labctl.cli.output import say, warn
from labctl.cli.speech import spoken
from labctl.errors import InputError
from labctl.language import Message
from labctl.units import parse_frequencies


def sweep(
    freq: Annotated[str, typer.Option(metavar="F", help="Like 700MHz:1100MHz:201, or one frequency.")],
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="A new .s1p file or, with --standards, a new calibration folder."),
    ],
    analyser: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="The analyser's serial port, like COM5 or /dev/ttyACM0."),
    ] = None,
    standards: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Ask for these in turn, like short,open,match.")
    ] = None,
    sim: options.Sim = False,
    seed: options.Seed = None,
    sim_load: options.SimLoad = None,
) -> None:
    """Read S11 from a NanoVNA or LiteVNA, and write a Touchstone file."""
    frequencies, settings = parse_frequencies(freq), options.simulation_settings(seed, load=sim_load)
    if sim == (analyser is not None) or (settings and not sim):
        raise InputError(Message("sweep.which"))
    import labctl
    from labctl.reduction.standards import split_standards

    names = [] if standards is None else split_standards(standards) or [standards]
    source = labctl.SimulatedBench(**settings) if analyser is None else analyser
    saved = labctl.sweep(source, out, frequencies, standards=names, view=labctl.TerminalView(spoken()))
    say(Message("sweep.saved_standards" if names else "sweep.saved", out=str(out), identity=saved.identity))
    for note in saved.notes:
        say(note)
    warn(saved.warnings)
