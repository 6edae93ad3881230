"""The flags that the commands which work a bench share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from labctl.dataset import Method, Order, Scale
from labctl.errors import InputError
from labctl.geometry import parse_plane
from labctl.language import Message, logged_name
from labctl.units import LENGTH, parse_frequencies, parse_positive

if TYPE_CHECKING:
    from labctl.runs import BenchSource

HAND = "hand"

Bench = Annotated[
    Path | None,
    typer.Option("--bench", metavar="FILE", help="The bench file, or hand if all is worked by hand."),
]
Sim = Annotated[bool, typer.Option("--sim", help="Use a simulated bench and operator; nothing is asked.")]
Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="A folder for the new session and its results.")
]
MethodOption = Annotated[Method, typer.Option("--method", help="How each standing wave is measured.")]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Seeds the simulated bench's errors.")]
Json = Annotated[bool, typer.Option("--json", help="Print the results as one JSON object.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the results but not report.html.")]
SimLayout = Annotated[
    Literal["remote", "mixed", "hand"] | None,
    typer.Option("--sim-layout", help="Which simulated instruments are worked by hand.  [default: remote]"),
]
SimScale = Annotated[
    Scale | None, typer.Option("--sim-scale", help="The way the simulated line's scale grows.")
]
SimLoad = Annotated[
    Path | None,
    typer.Option("--sim-load", metavar="FILE.s1p", help="The simulated unknown load, as Touchstone."),
]
SimWear = Annotated[
    float | None,
    typer.Option(
        "--sim-wear", metavar="N", help="A worn simulated bench: 1 is ordinary, 0.1 ten times better."
    ),
]
SimPlane = Annotated[
    str | None,
    typer.Option(
        "--sim-plane",
        metavar="L[xL]",
        help="The plate that the simulated rods really stand on.  [default: --plane]",
    ),
]
CalibrationOption = Annotated[
    Path | None,
    typer.Option("--calibration", metavar="PATH", help="A session or sheet of calibration standards."),
]
OrderOption = Annotated[
    Order,
    typer.Option("--order", help="frequency: the short and then the antenna, without touching the dial."),
]
Procedures = Annotated[
    list[Path] | None,
    typer.Option("--procedure", metavar="FILE.py", help="Run this file's steps in place of the course's."),
]
Spacing = Annotated[
    str | None,
    typer.Option("--spacing", metavar="L", help="Between the two rods, axis to axis.  [default: 15mm]"),
]
PlaneOption = Annotated[
    str | None,
    typer.Option(
        "--plane", metavar="L[xL]", help="The ground plane: 400mm is a disc, 300mmx450mm a rectangle."
    ),
]
Chosen = Annotated[
    list[str] | None,
    typer.Option(
        "--freq",
        metavar="[NAME=]F",
        help="Frequencies in place of the predicted ones, like thin=700MHz:1GHz:5. May be repeated.",
    ),
]
Clip = Annotated[bool, typer.Option("--clip", help="Move frequencies beyond the bench's range to its edge.")]
Rods = Annotated[
    list[str] | None,
    typer.Option(
        "--antenna",
        metavar="NAME=H:D",
        help="A monopole's height and diameter, like thin=80mm:1mm. May be repeated.",
    ),
]


def parse_rods(entries: list[str] | None) -> dict[str, tuple[float, float]]:
    rods = {}
    for entry in entries or ():
        name, _, sizes = entry.rpartition("=")
        if not name or sizes.count(":") != 1:
            raise InputError(Message("prompt.bad_rod", text=entry))
        height, diameter = (parse_positive(size, LENGTH, "--antenna") for size in sizes.split(":"))
        rods[logged_name(name.strip())] = (height, diameter)
    return rods


def parse_edits(entries: list[str] | None) -> dict[int, str]:
    edits = {}
    for entry in entries or ():
        number, equals, typed = entry.partition("=")
        if not (equals and number.strip().isdecimal() and len(number) < 10):
            raise InputError(Message("prompt.bad_edit", text=entry))
        edits[int(number)] = typed
    return edits


def planning(spacing: str | None, plane: str | None, freq: list[str] | None, clip: bool) -> dict[str, Any]:
    """The keywords of `run_experiment` and `resume_session` that these flags stand for."""
    chosen: dict[str, list[float]] = {}
    for entry in freq or ():
        name, _, frequencies = entry.rpartition("=")
        chosen.setdefault(logged_name(name.strip()), []).extend(parse_frequencies(frequencies))
    return {
        "spacing": None if spacing is None else parse_positive(spacing, LENGTH, "--spacing"),
        "plane": None if plane is None else parse_plane(plane, "--plane"),
        "frequencies": chosen,
        "clip": clip,
    }


def simulation_settings(
    seed: int | None,
    layout: str | None = None,
    scale: Scale | None = None,
    load: Path | None = None,
    wear: float | None = None,
    plane: str | None = None,
) -> dict[str, Any]:
    """The keywords of SimulatedBench, for the `--sim` flags that were given."""
    settings = {
        "seed": seed,
        "layout": layout,
        "wear": wear,
        "plane": None if plane is None else parse_plane(plane, "--sim-plane"),
        "setup": scale and {"scale": scale},
        "load_file": load and str(load.resolve()),
    }
    return {name: value for name, value in settings.items() if value is not None}


def bench_file(bench: Path | None, sim: bool, settings: dict[str, Any]) -> Path | None:
    """The file that the flags choose, or None for a simulated bench."""
    if sim == (bench is not None):
        raise InputError(Message("prompt.which_bench"))
    if bench is not None and settings:
        raise InputError(Message("prompt.sim_flags"))
    if bench == Path(HAND) and not bench.is_file():
        return Path(__file__).parent.parent / "bench" / "hand.toml"
    return bench


@contextmanager
def chosen_bench(bench: Path | None, sim: bool, settings: dict[str, Any]) -> Iterator["BenchSource"]:
    if (file := bench_file(bench, sim, settings)) is not None:
        yield file
    else:
        from labctl.simulation.bench import SimulatedBench

        with SimulatedBench(**settings) as simulated:
            yield simulated
