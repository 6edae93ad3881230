"""`demo`, `run`, `measure`, `calibrate` and `resume`: the commands that take readings."""

import re
import shlex
import sys
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli import options
from labctl.cli.output import say
from labctl.cli.read_options import UncertaintyOption, parse_uncertainties
from labctl.cli.speech import asked, keep_to, spoken, written
from labctl.dataset import Scale
from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.units import parse_frequencies

if TYPE_CHECKING:
    from labctl.reduction.results import Reduction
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
    run(out or next(folder for folder in unused if not folder.exists()), sim=True, seed=seed)


def run(
    out: options.Out,
    bench: options.Bench = None,
    sim: options.Sim = False,
    steps: Annotated[
        str | None, typer.Option(metavar="ITEMS", help="Like 1.4-1.7,2.  [default: all]")
    ] = None,
    method: options.MethodOption = "attenuator",
    antenna: options.Rods = None,
    spacing: options.Spacing = None,
    plane: options.PlaneOption = None,
    freq: options.Chosen = None,
    clip: options.Clip = False,
    order: options.OrderOption = "antenna",
    calibration: options.CalibrationOption = None,
    procedure: options.Procedures = None,
    uncertainty: UncertaintyOption = None,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_plane: options.SimPlane = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Run the experiment, items 1.1 to 3.4."""

    def work(view: "View") -> "Reduction":
        from labctl.runs import run_experiment

        settings = options.simulation_settings(seed, sim_layout, sim_scale, wear=sim_wear, plane=sim_plane)
        with options.chosen_bench(bench, sim, settings) as source:
            return run_experiment(
                source,
                out,
                steps=steps,
                method=method,
                procedures=procedure or (),
                rods=options.parse_rods(antenna),
                uncertainties=parse_uncertainties(uncertainty),
                view=view,
                calibration=calibration,
                order=order,
                **options.planning(spacing, plane, freq, clip),
            )

    _carry_out(work, out, json, no_report)


def measure(
    freq: Annotated[str, typer.Option(metavar="F", help="One frequency, or START:STOP:POINTS.")],
    out: options.Out,
    bench: options.Bench = None,
    sim: options.Sim = False,
    name: Annotated[str, typer.Option(help="What to call the load.")] = "load",
    method: options.MethodOption = "attenuator",
    order: options.OrderOption = "antenna",
    calibration: options.CalibrationOption = None,
    uncertainty: UncertaintyOption = None,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_load: options.SimLoad = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Measure the impedance of any load."""
    frequencies, uncertainties = parse_frequencies(freq), parse_uncertainties(uncertainty)

    def work(view: "View") -> "Reduction":
        from labctl.runs import measure_load

        settings = options.simulation_settings(seed, sim_layout, sim_scale, sim_load, sim_wear)
        with options.chosen_bench(bench, sim, settings) as source:
            return measure_load(
                source,
                out,
                frequencies,
                name=name,
                method=method,
                uncertainties=uncertainties,
                view=view,
                calibration=calibration,
                order=order,
            )

    _carry_out(work, out, json, no_report)


def calibrate(
    freq: Annotated[
        str, typer.Option(metavar="F", help="START:STOP:POINTS over the antennas' band, about 20 MHz apart.")
    ],
    out: options.Out,
    standards: Annotated[
        str,
        typer.Option(metavar="NAMES", help="Like match,open,short+80mm,75ohm. The short is always measured."),
    ] = "match,open",
    bench: options.Bench = None,
    sim: options.Sim = False,
    method: options.MethodOption = "attenuator",
    order: options.OrderOption = "antenna",
    uncertainty: UncertaintyOption = None,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Measure calibration standards, for --calibration to correct the connectors and the cable."""

    def work(view: "View") -> "Reduction":
        from labctl.reduction.standards import split_standards
        from labctl.runs import calibrate_bench

        frequencies, names = parse_frequencies(freq), split_standards(standards)
        stated = parse_uncertainties(uncertainty)
        settings = options.simulation_settings(seed, sim_layout, sim_scale, wear=sim_wear)
        with options.chosen_bench(bench, sim, settings) as source:
            return calibrate_bench(
                source, out, frequencies, names, method=method, uncertainties=stated, view=view, order=order
            )

    _carry_out(work, out, json, no_report)
    say(Message("prompt.calibrated", folder=_quoted(out)))


def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The session's folder.")],
    again: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ANTENNA@F", help="Measure this point again, like thin@883.2MHz. May be repeated."
        ),
    ] = None,
    edit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROW=VALUE", help="Correct the entry in this row of readings.csv. May be repeated."
        ),
    ] = None,
    scale: Annotated[
        Scale | None, typer.Option(help="Correct the way the numbers on the line's scale grow.")
    ] = None,
    bench: options.Bench = None,
    antenna: options.Rods = None,
    spacing: options.Spacing = None,
    plane: options.PlaneOption = None,
    freq: options.Chosen = None,
    clip: options.Clip = False,
    calibration: options.CalibrationOption = None,
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Carry on a session that was stopped, correct it, or measure a point of it again.

    It keeps the language that the session was given, unless --lang is given now.
    """
    from labctl.runner.dialogue.answers import parse_point
    from labctl.runs import resume_session
    from labctl.session.setup import read_setup

    def work(view: "View") -> "Reduction":
        return resume_session(
            folder,
            bench=bench and options.bench_file(bench, False, {}),
            again=[parse_point(each, "--again") for each in again or ()],
            rods=options.parse_rods(antenna),
            view=view,
            edits=options.parse_edits(edit),
            scale=scale,
            calibration=calibration,
            **options.planning(spacing, plane, freq, clip),
        )

    keep_to(read_setup(folder).language)
    _carry_out(work, folder, json, no_report)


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
