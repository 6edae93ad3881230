"""Starting and resuming runs, on a real bench or a simulated one."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from drivers.context import WallClock
from labctl.bench.file import parse_bench
from labctl.cells.source import read_toml
from labctl.dataset import Method, Order, Scale, ShortKind
from labctl.errors import InputError, LabError
from labctl.export.folder import set_aside
from labctl.geometry import Plane
from labctl.language import Message
from labctl.reduction.calibration.readings import calibration_of
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.reduction.standards import USUAL_BAND, calibration_plan
from labctl.runner.dialogue.prompter import Prompter
from labctl.runner.request import Rods, RunRequest
from labctl.runner.run import RunEnvironment, accepting, run
from labctl.runner.view import View
from labctl.session.dataset import read_session
from labctl.session.rows import LOG_NAME
from labctl.session.setup import SessionSetup, read_setup
from labctl.simulation.bench import SimulatedBench
from labctl.simulation.prompters import UnattendedPrompter
from labctl.simulation.remote import RemoteOperator

BenchSource = str | Path | SimulatedBench
"""A bench file, or a simulated bench that is open."""


def run_experiment(
    bench: BenchSource,
    out: str | Path,
    *,
    steps: str | None = None,
    method: Method = "attenuator",
    procedures: Sequence[str | Path] = (),
    rods: Rods | None = None,
    uncertainties: Mapping[str, float] | None = None,
    view: View | None = None,
    calibration: str | Path | None = None,
    order: Order = "antenna",
    spacing: float | None = None,
    plane: Plane | str | None = None,
    frequencies: Mapping[str, Sequence[float]] | None = None,
    clip: bool = False,
    offset: float | None = None,
    match_vswr: float | None = None,
    short_kind: ShortKind | None = None,
    group: str | None = None,
    authors: Sequence[str] = (),
) -> Reduction:
    """Run the experiment on `bench`, log it in the new session folder `out`, and return its Reduction.

    `bench` is a bench file's path or an open SimulatedBench. `steps` chooses items, like "1.4-1.7,2".
    `method` is "attenuator", "double-minimum" or "fit". `procedures` are Python files whose steps run in place
    of the course's. `rods` are (height, diameter) in metres by antenna, for those that are not to be asked
    for. `uncertainties` replace the assumed ones by name, and `view` shows the run to a person.

    `calibration` is a session or sheet of standards, which is copied into the log. With the `order` "frequency",
    the short and then the antenna are measured at each setting of the dial. `spacing` is that of the two rods, and
    `plane` the ground plane, as in Geometry. `frequencies` replace the planned ones, by antenna, or under "" for
    both lone monopoles. With `clip`, any beyond the bench's range are moved to its edge.

    `offset` is the air line from the short's plane to the antenna's base, in metres, and `short_kind` is "foil",
    "connector" or "cap". `match_vswr` is the worst VSWR that the calibration's match is rated for. `group` and
    `authors` head the report.

    >>> with labctl.SimulatedBench() as bench:
    ...     reduction = labctl.run_experiment(bench, "parasite", steps="2", rods={"thick": (0.080, 0.003)})
    >>> reduction.results[0].point.antenna
    'parasitic'
    """
    request = RunRequest(
        steps=steps,
        procedures=procedures,
        method=method,
        order=order,
        frequencies=frequencies or {},
        clip=clip,
        offset=offset,
        match_vswr=match_vswr,
        short_kind=short_kind,
        group=group,
        authors=authors,
        rods=rods or {},
        spacing=spacing,
        plane=plane,
        calibration=calibration,
        uncertainties=uncertainties or {},
    )
    return start(request, bench, Path(out), view)


def measure_load(
    bench: BenchSource,
    out: str | Path,
    frequencies: Sequence[float],
    *,
    name: str = "load",
    method: Method = "attenuator",
    uncertainties: Mapping[str, float] | None = None,
    view: View | None = None,
    calibration: str | Path | None = None,
    order: Order = "antenna",
    offset: float | None = None,
    match_vswr: float | None = None,
    short_kind: ShortKind | None = None,
) -> Reduction:
    """Measure the short, then an unknown load called `name`, at `frequencies` in hertz, and return the Reduction.

    `bench`, `out`, `method`, `uncertainties`, `view`, `calibration`, `order`, `offset`, `match_vswr` and
    `short_kind` are as in `run_experiment`.

    >>> with labctl.SimulatedBench(load=lambda hertz: 75) as bench:
    ...     round(labctl.measure_load(bench, "resistor", [900e6]).results[0].impedance.real)
    75
    """
    request = RunRequest(
        load=name,
        offset=offset,
        match_vswr=match_vswr,
        short_kind=short_kind,
        frequencies={"": frequencies},
        method=method,
        order=order,
        calibration=calibration,
        uncertainties=uncertainties or {},
    )
    return start(request, bench, Path(out), view)


def calibrate_bench(
    bench: BenchSource,
    out: str | Path,
    frequencies: Sequence[float] | None = None,
    standards: Sequence[str] = ("match", "open"),
    *,
    method: Method = "attenuator",
    uncertainties: Mapping[str, float] | None = None,
    view: View | None = None,
    order: Order = "antenna",
    match_vswr: float | None = None,
) -> Reduction:
    """Measure the short and these `standards` at `frequencies` in hertz. The session `out` is then a calibration.

    A standard is named like "match", "open", "short+80mm" or "75ohm". The Reduction holds the standards themselves,
    calibrated. `bench`, `method`, `uncertainties`, `view` and `order` are as in `run_experiment`. Without
    `frequencies`, it takes the fewest that serve the course's rods. Without `match_vswr`, the worst VSWR that the match
    is rated for, it asks.

    >>> with labctl.SimulatedBench(wear=1) as bench:
    ...     _ = labctl.calibrate_bench(bench, "standards", [880e6, 900e6, 920e6], ["match", "open"])
    ...     reduction = labctl.measure_load(bench, "calibrated", [890e6], calibration="standards")
    >>> bench.worst_error(reduction) < 0.015
    True
    """
    request = RunRequest(
        standards=standards,
        match_vswr=match_vswr,
        frequencies={"": calibration_plan(*USUAL_BAND) if frequencies is None else frequencies},
        method=method,
        order=order,
        uncertainties=uncertainties or {},
    )
    return start(request, bench, Path(out), view)


def resume_session(
    folder: str | Path,
    *,
    bench: BenchSource | None = None,
    again: Sequence[tuple[str, float]] = (),
    rods: Rods | None = None,
    view: View | None = None,
    edits: Mapping[int, str] | None = None,
    scale: Scale | None = None,
    calibration: str | Path | None = None,
    spacing: float | None = None,
    plane: Plane | str | None = None,
    frequencies: Mapping[str, Sequence[float]] | None = None,
    clip: bool = False,
    offset: float | None = None,
    match_vswr: float | None = None,
    short_kind: ShortKind | None = None,
    group: str | None = None,
    authors: Sequence[str] = (),
) -> Reduction:
    """Carry on the session in `folder`, measure the (antenna, frequency) pairs in `again` once more, and reduce it.

    Without `bench` it is the session's own: its bench file as that is now, or the same simulation. `edits` give
    typed entries new values, by their row in the log: {41: "23.5 cm"}. `scale` corrects the scale's direction.
    `rods`, `view`, `calibration`, `spacing`, `plane`, `frequencies`, `clip`, `offset`, `match_vswr`, `short_kind`,
    `group` and `authors` are as in `run_experiment`, and replace what the session has.
    A correction that leaves nothing to measure touches no instrument.

    If any part is refused, or would change nothing, it raises InputError and the session stays as it was. Result
    files that a change puts out of date are moved to the folder earlier/.

    >>> with labctl.SimulatedBench() as bench:
    ...     _ = labctl.measure_load(bench, "twice", [900e6])
    >>> labctl.resume_session("twice", again=[("load", 900e6)]).dataset.session.complete
    True
    """
    request = RunRequest(
        again=tuple(again),
        edits=edits or {},
        rods=rods or {},
        scale=scale,
        calibration=calibration,
        spacing=spacing,
        plane=plane,
        frequencies=frequencies or {},
        clip=clip,
        offset=offset,
        match_vswr=match_vswr,
        short_kind=short_kind,
        group=group,
        authors=authors,
    )
    return resume(request, Path(folder), bench, view)


def start(request: RunRequest, bench: BenchSource, out: Path, view: View | None = None) -> Reduction:
    """Carry a `request` out in the new session `out`."""
    view = view or View()
    environment = environment_for(bench, view)
    _check_simulated_load(request, bench)
    run(
        out,
        environment,
        _calibrated(request, environment),
        new=True,
        **_first_facts(bench, environment, view),
    )
    return _reduced(out)


def prepare(request: RunRequest, bench: BenchSource, out: Path, view: View) -> None:
    """Make the new session `out` and measure nothing, for a person to fill in as a table."""
    environment = environment_for(bench, view)
    with accepting(
        out,
        environment,
        _calibrated(request, environment),
        new=True,
        **_first_facts(bench, environment, view),
    ):
        pass


def _calibrated(request: RunRequest, environment: RunEnvironment) -> RunRequest:
    """The request with the bench file's calibration, unless it has its own or is for one."""
    named = environment.file().line.calibration
    if request.calibration is not None or request.standards or not named:
        return request
    return replace(request, calibration=(environment.path.parent if environment.path else Path()) / named)


def _first_facts(bench: BenchSource, environment: RunEnvironment, view: View) -> dict[str, Any]:
    simulation = bench.settings.model_dump() if isinstance(bench, SimulatedBench) else None
    return _facts(environment, view) | {"simulated": environment.simulated, "simulation": simulation}


def resume(
    request: RunRequest,
    folder: Path,
    bench: BenchSource | None = None,
    view: View | None = None,
    renewing: bool = False,
) -> Reduction:
    """Carry a `request` out in the session in `folder`, and set aside the result files that it outdates.

    A caller who is `renewing` those files sees to them itself, unless the run stops short.
    """
    setup, view, tell = read_setup(folder), view or View(), view.say if view else None
    with ExitStack() as stack:
        if bench is None and setup.simulation is not None:
            bench = stack.enter_context(SimulatedBench(**setup.simulation))
        environment = _own_environment(setup, view) if bench is None else environment_for(bench, view)
        if environment.simulated != setup.simulated:
            raise InputError(Message("session.simulated_and_real", folder=str(folder)))
        _check_simulated_load(request, bench)
        size, ended = _log_size(folder), False
        try:
            run(folder, environment, request, new=False, **_facts(environment if bench else None, view))
            ended = True
        finally:
            with suppress(LabError, OSError):
                if _log_size(folder) != size and not (ended and renewing):
                    set_aside(folder, _reduced(folder), tell)
    return _reduced(folder)


def _log_size(folder: Path) -> int:
    return (folder / LOG_NAME).stat().st_size if (folder / LOG_NAME).exists() else 0


def environment_for(bench: BenchSource, view: View) -> RunEnvironment:
    if isinstance(bench, SimulatedBench):
        if not bench.table:
            raise InputError(Message("simulation.not_serving"))
        return bench.stage(view)
    return _file_environment(read_toml(Path(bench)), Path(bench), view)


def _file_environment(table: dict[str, Any], path: Path, view: View) -> RunEnvironment:
    if (simulation := parse_bench(table, str(path)).simulation) is None:
        return RunEnvironment(table, Prompter(view), WallClock(), path)
    remote = RemoteOperator(simulation.port)
    return RunEnvironment(table, UnattendedPrompter(view, remote), remote, path, simulated=True)


def _own_environment(setup: SessionSetup, view: View) -> RunEnvironment:
    """A session's bench: its file as that is now, or the copy that the session keeps if the file has gone."""
    path = Path(setup.bench_path or "bench")
    return _file_environment(read_toml(path) if path.is_file() else setup.bench or {}, path, view)


def _facts(environment: RunEnvironment | None, view: View) -> dict[str, Any]:
    """The bench file's path and the language, where they are known."""
    path = environment and environment.path and str(environment.path.resolve())
    return {name: value for name, value in {"bench_path": path, "language": view.language}.items() if value}


def _check_simulated_load(request: RunRequest, bench: BenchSource | None) -> None:
    """Refuse frequencies that the file of a simulated load does not cover."""
    sweep = request.frequencies.get("")
    if sweep and isinstance(bench, SimulatedBench) and bench.operator.unknown is not None:
        for frequency in (min(sweep), max(sweep)):
            bench.operator.unknown(frequency)


def _reduced(folder: Path) -> Reduction:
    """A session's results. One of standards is calibrated by itself, which shows up any that is not what it says."""
    reduction = reduce_dataset(read_session(folder))
    if not (read_setup(folder).standards and reduction.results):
        return reduction
    calibration, warnings = calibration_of(reduction)
    dataset = reduction.dataset
    return reduce_dataset(replace(dataset, standards=calibration, warnings=(*dataset.warnings, *warnings)))
