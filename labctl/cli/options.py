"""The flags that the commands which work a bench share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.geometry import parse_plane
from labctl.language import Message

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
Procedures = Annotated[
    list[Path] | None,
    typer.Option("--procedure", metavar="FILE.py", help="Run this file's steps in place of the course's."),
]
PlaneOption = Annotated[
    str | None,
    typer.Option(
        "--plane", metavar="L[xL]", help="The ground plane: 400mm is a disc, 300mmx450mm a rectangle."
    ),
]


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
