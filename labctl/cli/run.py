"""`demo`, `run`, `measure` and `resume`: the commands that take readings."""

import shlex
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli import options
from labctl.cli.output import say
from labctl.cli.read_options import UncertaintyOption, parse_uncertainties
from labctl.errors import BenchError, InputError
from labctl.language import Language, Message
from labctl.units import parse_frequencies

if TYPE_CHECKING:
    from labctl.reduction.results import Reduction
    from labctl.runner.view import View


def demo(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="[default: a new labctl-demo folder]")
    ] = None,
    seed: options.Seed = None,
    lang: options.Lang = "en",
) -> None:
    """Run the whole experiment on a simulated bench, and write its report."""
    unused = (Path("labctl-demo" + (f"-{n}" if n > 1 else "")) for n in count(1))
    run(out or next(folder for folder in unused if not folder.exists()), sim=True, seed=seed, lang=lang)


def run(
    out: options.Out,
    bench: options.Bench = None,
    sim: options.Sim = False,
    steps: Annotated[
        str | None, typer.Option(metavar="ITEMS", help="Like 1.4-1.7,2.  [default: all]")
    ] = None,
    method: options.MethodOption = "attenuator",
    antenna: options.Rods = None,
    procedure: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="Run this file's steps in place of the course's."),
    ] = None,
    uncertainty: UncertaintyOption = None,
    seed: options.Seed = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    lang: options.Lang = "en",
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Run the experiment, items 1.1 to 3.4."""
    rods, uncertainties = options.parse_rods(antenna), parse_uncertainties(uncertainty)

    def work(view: "View") -> "Reduction":
        from labctl.runs import run_experiment

        with options.chosen_bench(
            bench, sim, options.simulation_settings(seed, sim_layout, sim_scale)
        ) as source:
            return run_experiment(
                source,
                out,
                steps=steps,
                method=method,
                procedures=procedure or (),
                rods=rods,
                uncertainties=uncertainties,
                view=view,
            )

    _carry_out(work, out, lang, json, no_report)


def measure(
    freq: Annotated[str, typer.Option(metavar="F", help="One frequency, or START:STOP:POINTS.")],
    out: options.Out,
    bench: options.Bench = None,
    sim: options.Sim = False,
    name: Annotated[str, typer.Option(help="What to call the load.")] = "load",
    method: options.MethodOption = "attenuator",
    uncertainty: UncertaintyOption = None,
    seed: options.Seed = None,
    sim_load: options.SimLoad = None,
    sim_layout: options.SimLayout = None,
    sim_scale: options.SimScale = None,
    lang: options.Lang = "en",
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Measure the impedance of any load."""
    frequencies, uncertainties = parse_frequencies(freq), parse_uncertainties(uncertainty)

    def work(view: "View") -> "Reduction":
        from labctl.runs import measure_load

        settings = options.simulation_settings(seed, sim_layout, sim_scale, sim_load)
        with options.chosen_bench(bench, sim, settings) as source:
            return measure_load(
                source, out, frequencies, name=name, method=method, uncertainties=uncertainties, view=view
            )

    _carry_out(work, out, lang, json, no_report)


def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The session's folder.")],
    again: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ANTENNA@F", help="Measure this point again, like thin@883.2MHz. May be repeated."
        ),
    ] = None,
    bench: options.Bench = None,
    antenna: options.Rods = None,
    lang: options.Lang = "en",
    json: options.Json = False,
    no_report: options.NoReport = False,
) -> None:
    """Carry on a session that was stopped, or measure a point of it again."""
    points, rods = options.parse_points(again), options.parse_rods(antenna)

    def work(view: "View") -> "Reduction":
        from labctl.runs import resume_session

        return resume_session(folder, bench=bench, again=points, rods=rods, view=view)

    _carry_out(work, folder, lang, json, no_report)


def _carry_out(
    work: Callable[["View"], "Reduction"], folder: Path, language: Language, as_json: bool, no_report: bool
) -> None:
    from labctl.cli.results import print_results
    from labctl.report.outputs import write_outputs
    from labctl.runner.terminal import TerminalView
    from labctl.runner.view import words

    view = TerminalView(language)
    to_resume = Message("prompt.to_resume", folder=shlex.quote(folder.as_posix()))
    try:
        reduction = work(view)
    except KeyboardInterrupt:
        view.say(Message("prompt.interrupted"))
        if view.begun:
            view.say(to_resume)
        raise typer.Exit(130) from None
    except (BenchError, InputError) as error:
        message = (
            Message("prompt.failed", error=error.message, to_resume=to_resume)
            if view.begun
            else error.message
        )
        raise type(error)(words(message, language)) from error
    comparison, report = write_outputs(reduction, folder, language, report=not no_report)
    say("")
    print_results(reduction, comparison, as_json, language)
    if report is not None:
        say(Message("prompt.written", path=str(report)).text(language))
