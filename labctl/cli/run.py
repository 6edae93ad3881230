"""`demo`, `run`, `measure`, `calibrate` and `resume`: the commands that take readings."""

import re
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labctl.cli import options
from labctl.cli.flags import with_flags
from labctl.cli.output import say
from labctl.cli.results import print_planted
from labctl.cli.run_flags import MEASURING, PLANNING, REFERENCE, run_request
from labctl.cli.speech import asked, keep_to, spoken, written
from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.units import parse_frequencies

if TYPE_CHECKING:
    from labctl.reduction.results import Reduction
    from labctl.runner.request import RunRequest
    from labctl.runner.view import View


def demo(
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A folder for the session.  [default: a new labctl-demo folder]"),
    ] = None,
    seed: options.Seed = None,
) -> None:
    """Run the whole experiment on a simulated bench, and write its report."""
    unused = (Path("labctl-demo" + (f"-{n}" if n > 1 else "")) for n in count(1))
    folder = out or next(each for each in unused if not each.exists())
    run(out=folder, sim=True, seed=seed)
    print_planted(folder, written())


@with_flags(run_request, "request", ("steps", *MEASURING, *PLANNING, *REFERENCE, "procedure"))
def run(
    request: "RunRequest",
    out: options.Out,
    bench: options.Bench = None,
    sim: options.Sim = False,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_plane: options.SimPlane = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Run the experiment, items 1.1 to 3.4."""
    settings = options.simulation_settings(seed, sim_layout, sim_scale, wear=sim_wear, plane=sim_plane)
    _carry_out(_starting(request, bench, sim, settings, out), out, json, no_report)


@with_flags(run_request, "request", (*MEASURING, *REFERENCE))
def measure(
    request: "RunRequest",
    freq: Annotated[str, typer.Option(metavar="F", help="One frequency, or START:STOP:POINTS.")],
    out: options.Out,
    bench: options.Bench = None,
    sim: options.Sim = False,
    name: Annotated[str, typer.Option(help="What to call the load.")] = "load",
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_load: options.SimLoad = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Measure the impedance of any load."""
    request = replace(request, load=name, frequencies={"": parse_frequencies(freq)})
    settings = options.simulation_settings(seed, sim_layout, sim_scale, sim_load, sim_wear)
    _carry_out(_starting(request, bench, sim, settings, out), out, json, no_report)


@with_flags(run_request, "request", (*MEASURING, "match_vswr"))
def calibrate(
    request: "RunRequest",
    out: options.Out,
    freq: Annotated[
        str | None,
        typer.Option(
            metavar="F",
            help="The antennas' band as START:STOP, or START:STOP:POINTS. Else that of 80 mm rods.",
        ),
    ] = None,
    standards: Annotated[
        str,
        typer.Option(metavar="NAMES", help="Like match,open,short+80mm,75ohm. The short is always measured."),
    ] = "match,open",
    bench: options.Bench = None,
    sim: options.Sim = False,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Measure calibration standards, for --calibration to correct the connectors and the cable."""
    from labctl.reduction.standards import split_standards
    from labctl.runner.request import calibration_frequencies

    request = replace(
        request, standards=split_standards(standards), frequencies={"": calibration_frequencies(freq)}
    )
    settings = options.simulation_settings(seed, sim_layout, sim_scale, wear=sim_wear)
    _carry_out(_starting(request, bench, sim, settings, out), out, json, no_report)
    say(Message("prompt.calibrated", folder=_quoted(out)))


def _keep_its_language(folder: Path) -> Path:
    """Speak a session's own language from now on, so that even a mistake in another flag is told in it."""
    from labctl.session.setup import read_setup

    with suppress(InputError):
        keep_to(read_setup(folder).language)
    return folder


@with_flags(run_request, "request", ("again", "edit", "scale", *PLANNING, *REFERENCE))
def resume(
    request: "RunRequest",
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The session's folder.", callback=_keep_its_language)
    ],
    bench: options.Bench = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Carry on a session that was stopped, correct it, or measure a point of it again.

    It keeps the language that the session was given, unless --lang is given now.
    """
    from labctl import runs

    file = bench and options.bench_file(bench, False, {})
    _carry_out(lambda view: runs.resume(request, folder, file, view, renewing=True), folder, json, no_report)


def _starting(
    request: "RunRequest", bench: Path | None, sim: bool, settings: dict[str, Any], out: Path
) -> Callable[["View"], "Reduction"]:
    def work(view: "View") -> "Reduction":
        from labctl.runs import start

        with options.chosen_bench(bench, sim, settings) as source:
            return start(request, source, out, view)

    return work


def _quoted(folder: Path) -> str:
    """A path as this system's shell takes it. cmd.exe would keep single quotes as part of the name."""
    if sys.platform != "win32":
        return shlex.quote(str(folder))
    return str(folder) if re.fullmatch(r"[\w.:\\/-]+", str(folder)) else f'"{folder}"'


def _carry_out(work: Callable[["View"], "Reduction"], folder: Path, as_json: bool, no_report: bool) -> None:
    from labctl.cli.results import deliver
    from labctl.runner.terminal import TerminalView

    view = TerminalView(spoken(), kept=asked() is not None)
    to_resume = Message("prompt.to_resume", folder=_quoted(folder))
    try:
        reduction = work(view)
    except KeyboardInterrupt:
        view.say(Message("prompt.interrupted"))
        if view.begun:
            view.say(to_resume)
        raise typer.Exit(130) from None
    except (BenchError, InputError) as error:
        if not view.begun:
            raise
        raise type(error)(Message("prompt.failed", error=error.message, to_resume=to_resume)) from error
    say("")
    deliver(reduction, folder, written(), as_json, report=not no_report)
