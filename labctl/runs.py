"""Starting and resuming runs, on a real bench or a simulated one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from drivers.context import WallClock
from labctl.bench.file import parse_bench
from labctl.bench.mistakes import explain
from labctl.cells.source import read_toml
from labctl.dataset import Calibration, Dataset, Method, Order, Scale
from labctl.errors import InputError
from labctl.geometry import Plane, as_plane, plane_text
from labctl.inputs.calibration import read_calibration
from labctl.inputs.reader import ReadOptions, read_path
from labctl.language import Message
from labctl.reduction.calibration.readings import calibration_of
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.reduction.standards import Standard, standard_named
from labctl.runner.dialogue.prompter import Prompter
from labctl.runner.run import Changes, RunEnvironment, run, sizes_of
from labctl.runner.view import Again, Edit, View
from labctl.session.dataset import read_session
from labctl.session.entries import SIZES
from labctl.session.history import WaveKey
from labctl.session.setup import SessionSetup, read_setup
from labctl.simulation.bench import SimulatedBench
from labctl.simulation.prompters import UnattendedPrompter
from labctl.simulation.remote import RemoteOperator

BenchSource = str | Path | SimulatedBench
"""A bench file, or a simulated bench that is open."""
Rods = Mapping[str, tuple[float, float]]
MOST_FREQUENCIES = 2000
"""Keeps a sweep's log well within the rows that can be read back."""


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

    >>> with labctl.SimulatedBench() as bench:
    ...     reduction = labctl.run_experiment(bench, "parasite", steps="2", rods={"thick": (0.080, 0.003)})
    >>> reduction.results[0].point.antenna
    'parasitic'
    """
    files = [str(Path(file).resolve()) for file in procedures]
    settings = {"steps": steps, "procedures": files, "rods": rods or {}, "method": method, "order": order}
    planning = _planning(spacing, plane, frequencies, clip)
    return _start(bench, Path(out), view, calibration, tolerances=uncertainties or {}, **settings, **planning)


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
) -> Reduction:
    """Measure the short, then an unknown load called `name`, at `frequencies` in hertz, and return the Reduction.

    `bench`, `out`, `method`, `uncertainties`, `view`, `calibration` and `order` are as in `run_experiment`.

    >>> with labctl.SimulatedBench(load=lambda hertz: 75) as bench:
    ...     round(labctl.measure_load(bench, "resistor", [900e6]).results[0].impedance.real)
    75
    """
    _check_count(len(frequencies))
    if isinstance(bench, SimulatedBench) and bench.operator.unknown is not None:
        for frequency in (min(frequencies), max(frequencies)):
            bench.operator.unknown(frequency)  # refuses what its file does not cover
    settings = {"frequencies": list(frequencies), "load": name, "method": method, "order": order}
    return _start(bench, Path(out), view, calibration, tolerances=uncertainties or {}, **settings)


def calibrate_bench(
    bench: BenchSource,
    out: str | Path,
    frequencies: Sequence[float],
    standards: Sequence[str] = ("match", "open"),
    *,
    method: Method = "attenuator",
    uncertainties: Mapping[str, float] | None = None,
    view: View | None = None,
    order: Order = "antenna",
) -> Reduction:
    """Measure the short and these `standards` at `frequencies` in hertz. The session `out` is then a calibration.

    A standard is named like "match", "open", "short+80mm" or "75ohm". The Reduction holds the standards themselves,
    calibrated. `bench`, `method`, `uncertainties`, `view` and `order` are as in `run_experiment`.

    >>> with labctl.SimulatedBench(wear=1) as bench:
    ...     _ = labctl.calibrate_bench(bench, "standards", [880e6, 900e6, 920e6], ["match", "open"])
    ...     reduction = labctl.measure_load(bench, "calibrated", [890e6], calibration="standards")
    >>> bench.worst_error(reduction) < 0.015
    True
    """
    names = [" ".join(name.split()) for name in standards]
    if unknown := next((name for name in names if standard_named(name) is None), None if names else ""):
        raise InputError(Message("calibration.unknown", name=unknown))
    distinct = {
        standard_named(name): name for name in reversed(names) if standard_named(name) != Standard(0.0)
    }
    if not distinct:
        raise InputError(Message("calibration.like_short", name=names[0] if names else "short"))
    _check_count(len(frequencies) * len(distinct))
    settings = {"frequencies": list(frequencies), "standards": list(distinct.values())[::-1], "order": order}
    return _start(bench, Path(out), view, None, method=method, tolerances=uncertainties or {}, **settings)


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
) -> Reduction:
    """Carry on the session in `folder`, measure the (antenna, frequency) pairs in `again` once more, and reduce it.

    Without `bench` it is the session's own: its bench file as that is now, or the same simulation. `edits` give
    typed entries new values, by their row in the log: {41: "23.5 cm"}. `scale` corrects the scale's direction.
    `rods`, `view`, `calibration`, `spacing`, `plane`, `frequencies` and `clip` are as in `run_experiment`, and
    replace what the session has. A correction that leaves nothing to measure touches no instrument.

    >>> with labctl.SimulatedBench() as bench:
    ...     _ = labctl.measure_load(bench, "twice", [900e6])
    >>> labctl.resume_session("twice", again=[("load", 900e6)]).dataset.session.complete
    True
    """
    folder, view = Path(folder), view or View()
    setup = read_setup(folder)
    if scale not in (None, *get_args(Scale)):
        raise InputError(Message("session.bad_scale", source="scale", scale=scale))
    opened = _own_environment(setup, view) if bench is None else nullcontext(environment_for(bench, view))
    with opened as environment:
        if environment.simulated != setup.simulated:
            raise InputError(Message("session.simulated_and_real", folder=str(folder)))
        planning = _planning(spacing, plane, {**setup.chosen, **frequencies} if frequencies else None, clip)
        path = str(environment.path.resolve()) if environment.path else setup.bench_path
        update = {
            "rods": {**setup.rods, **(rods or {})},
            "bench_path": path,
            "language": view.language or setup.language,
        }
        if calibration:
            update["calibration"] = str(Path(calibration).resolve())
        setup = _validated(setup.model_dump() | update | planning)
        lost = setup.calibration and read_session(folder).standards is None  # the run was killed as it began
        changes = Changes(
            [*(Edit(*each) for each in (edits or {}).items()), *(Again(WaveKey(*each)) for each in again)]
            or (),
            sizes_of(rods or {}) | ({("", "spacing"): spacing} if spacing else {}),
            scale,
            _calibration(setup, environment) if calibration or lost else None,
            bool(planning),
        )
        run(folder, setup, environment, new=False, changes=changes)
    return _reduced(folder, setup)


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


@contextmanager
def _own_environment(setup: SessionSetup, view: View) -> Iterator[RunEnvironment]:
    if setup.simulation is not None:
        with SimulatedBench(**setup.simulation) as simulated:
            yield simulated.stage(view)
    else:
        path = Path(setup.bench_path or "bench")
        yield _file_environment(read_toml(path) if path.is_file() else setup.bench or {}, path, view)


def _check_count(count: int) -> None:
    if not 0 < count <= MOST_FREQUENCIES:
        raise InputError(Message("session.too_many", most=MOST_FREQUENCIES, count=count))


def _planning(
    spacing: float | None, plane: Plane | str | None, chosen: Mapping[str, Sequence[float]] | None, clip: bool
) -> dict[str, Any]:
    """Those of these settings that were given, as the session's set-up holds them."""
    if spacing is not None and not SIZES["spacing"][0] <= spacing <= SIZES["spacing"][1]:
        raise InputError(Message("session.bad_spacing", spacing=spacing))
    size = None if plane is None else plane_text(as_plane(plane))
    given = {"spacing": spacing, "plane": size, "chosen": chosen, "clip": clip}
    return {name: value for name, value in given.items() if value}


def _validated(settings: Mapping[str, Any]) -> SessionSetup:
    for name, choices in (("method", get_args(Method)), ("order", get_args(Order))):
        if settings.get(name, choices[0]) not in choices:
            raise InputError(
                Message("session.no_such", name=name, given=str(settings[name]), choices=", ".join(choices))
            )
    try:
        return SessionSetup.model_validate(settings)
    except ValidationError as error:
        raise InputError(explain(error, SessionSetup.model_fields, "run")) from error


def _calibration(setup: SessionSetup, environment: RunEnvironment) -> Calibration | None:
    """Read the session's calibration, and try it, so that a bad one is refused before anything is measured."""
    if setup.calibration is None:
        return None
    line = environment.file().line
    source, options = Path(setup.calibration), ReadOptions(tolerances=setup.tolerances)
    calibration, warnings = read_calibration(source, options, line.z0_ohm, lambda: line.scale, read_path)
    if calibration.by_analyser:
        raise InputError(Message("calibration.other_instrument", source=str(source)))
    if calibration.simulated and not setup.simulated:
        raise InputError(Message("session.simulated_and_real", folder=str(source)))
    warnings += reduce_dataset(Dataset("", (), standards=calibration)).warnings
    for warning in warnings:
        environment.prompter.view.say(warning, warning=True)
    return calibration


def _reduced(folder: Path, setup: SessionSetup) -> Reduction:
    """A session's results. One of standards is calibrated by itself, which shows up any that is not what it says."""
    reduction = reduce_dataset(read_session(folder))
    if not (setup.standards and reduction.results):
        return reduction
    calibration, warnings = calibration_of(reduction)
    dataset = reduction.dataset
    return reduce_dataset(replace(dataset, standards=calibration, warnings=(*dataset.warnings, *warnings)))


def _start(
    bench: BenchSource, out: Path, view: View | None, calibration: str | Path | None, **settings: Any
) -> Reduction:
    view = view or View()
    environment = environment_for(bench, view)
    named = environment.file().line.calibration
    if calibration is None and named and not settings.get("standards"):
        calibration = (environment.path.parent if environment.path else Path()) / named
    setup = _validated(
        {
            "simulated": environment.simulated,
            "bench": environment.table,
            "bench_path": str(environment.path.resolve()) if environment.path else None,
            "simulation": bench.settings.model_dump() if isinstance(bench, SimulatedBench) else None,
            "calibration": calibration and str(Path(calibration).resolve()),
            "language": view.language,
            **settings,
        }
    )
    run(out, setup, environment, new=True, changes=Changes(calibration=_calibration(setup, environment)))
    return _reduced(out, setup)
