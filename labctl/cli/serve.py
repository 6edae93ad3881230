"""`labctl serve`."""

import time
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from labctl.cli import options
from labctl.cli.output import say
from labctl.cli.results import say_if_english
from labctl.cli.speech import spoken, written
from labctl.language import Message


def serve(
    bench: options.Bench = None,
    sim: Annotated[
        bool, typer.Option("--sim", help="A simulated bench, to watch or to rehearse on.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Holds the page's sessions.")] = Path(
        "labctl-sessions"
    ),
    port: Annotated[int, typer.Option(min=0, max=65535, help="On 127.0.0.1; 0 takes any free one.")] = 8440,
    procedure: options.Procedures = None,
    calibration: options.CalibrationOption = None,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_plane: options.SimPlane = None,
    sim_scale: options.SimScale = None,
) -> None:
    """Serve the bench page. With neither --bench nor --sim, the bench is worked by hand."""
    from labctl.process.interrupts import catching_signals
    from labctl.runner.steps import find_steps
    from labctl.runner.view import View
    from labctl.runs import environment_for
    from labctl.web.controller import RunController
    from labctl.web.server import serving

    settings = options.simulation_settings(seed, scale=sim_scale, wear=sim_wear, plane=sim_plane)
    file = options.bench_file(bench if bench or sim else Path(options.HAND), sim, settings)
    if file is not None:
        environment_for(file, View()).bench()  # its mistakes show now, and nothing is contacted
    find_steps([str(each) for each in procedure or ()])
    controller = RunController(out, file, settings, procedures=procedure or (), calibration=calibration)
    try:
        with catching_signals(), serving(controller, port, written(), spoken()) as address:
            say(Message("page.serving", address=address, out=str(out)))
            say_if_english()
            while True:
                time.sleep(0.5)
    finally:
        for text, _ in takewhile(lambda each: each[1], reversed(controller.view.said)):
            say(text)  # what the safe stop could not confirm; the page is gone by now
