"""`labctl sim`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from labctl.cli import options
from labctl.cli.output import say
from labctl.errors import InputError
from labctl.language import Message

HEADING = "# A simulated bench, served by labctl sim. The addresses hold only while it runs.\n"


def sim(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the bench file here.")] = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="ROLE=MODEL", help="Like meter=sr830. May be repeated.")
    ] = None,
    prologix: Annotated[
        bool, typer.Option("--prologix", help="Put all that has GPIB behind an adapter.")
    ] = False,
    pty: Annotated[
        bool, typer.Option("--pty", help="Serve serial ports as terminals (not on Windows).")
    ] = False,
    seed: options.Seed = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    sim_load: options.SimLoad = None,
    sim_wear: options.SimWear = None,
    sim_plane: options.SimPlane = None,
) -> None:
    """Serve a simulated bench to other programs, and print a bench file for it."""
    import tomli_w

    from labctl.process.interrupts import catching_signals
    from labctl.simulation.bench import SimulatedBench
    from labctl.simulation.remote import serve_operator

    if any("=" not in entry for entry in model or ()):
        raise InputError(Message("sim.bad_model"))
    models = dict(entry.split("=", 1) for entry in model or ())
    settings = options.simulation_settings(seed, sim_layout, sim_scale, sim_load, sim_wear, sim_plane)
    bench = SimulatedBench(
        follow_wall=True, models=models, prologix=prologix, serial="pty" if pty else "socket", **settings
    )
    with catching_signals(), bench, serve_operator(bench.operator, bench.rack.clock) as port:
        text = HEADING + tomli_w.dumps(bench.table | {"simulation": {"port": port}})
        if out is not None:
            _write(out, text)
        print(text, flush=True)
        say(Message("sim.serving"))
        while True:
            time.sleep(0.5)


def _write(path: Path, text: str) -> None:
    try:
        if (
            path.exists()
            and path.stat().st_size
            and not path.read_bytes().startswith(HEADING.strip().encode())
        ):
            raise InputError(Message("sim.not_ours", path=path))
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(Message("sim.unwritable", path=path, reason=error.strerror)) from error
