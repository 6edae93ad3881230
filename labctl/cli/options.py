"""The flags that the commands which work a bench share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from labctl.dataset import Method, Scale
from labctl.errors import InputError
from labctl.language import Language, logged_name
from labctl.units import FREQUENCY, LENGTH, parse_positive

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
Lang = Annotated[
    Language, typer.Option("--lang", envvar="LABCTL_LANG", help="Language of prompts and report.")
]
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
            raise InputError(f"--antenna: write {entry!r} as NAME=HEIGHT:DIAMETER, like thin=80mm:1mm")
        height, diameter = (parse_positive(size, LENGTH, "--antenna") for size in sizes.split(":"))
        rods[logged_name(name.strip())] = (height, diameter)
    return rods


def parse_points(entries: list[str] | None) -> list[tuple[str, float]]:
    points = []
    for entry in entries or ():
        name, _, frequency = entry.rpartition("@")
        if not name:
            raise InputError(f"--again: write {entry!r} as ANTENNA@FREQUENCY, like thin@883.2MHz")
        points.append((logged_name(name.strip()), parse_positive(frequency, FREQUENCY, "--again")))
    return points


def simulation_settings(
    seed: int | None, layout: str | None = None, scale: Scale | None = None, load: Path | None = None
) -> dict[str, Any]:
    """The keywords of SimulatedBench, for the `--sim` flags that were given."""
    settings = {
        "seed": seed,
        "layout": layout,
        "setup": scale and {"scale": scale},
        "load_file": load and str(load.resolve()),
    }
    return {name: value for name, value in settings.items() if value is not None}


def bench_file(bench: Path | None, sim: bool, settings: dict[str, Any]) -> Path | None:
    """The file that the flags choose, or None for a simulated bench."""
    if sim == (bench is not None):
        raise InputError(
            f"give one of --bench FILE, --bench {HAND} (every instrument worked by hand) and --sim"
        )
    if bench is not None and settings:
        raise InputError("--seed and the --sim-... flags go with --sim, not with a real bench")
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
