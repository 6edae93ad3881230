"""Starting and resuming runs, on a real bench or a simulated one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, get_args

from drivers.context import WallClock
from labctl.bench.file import parse_bench
from labctl.cells.source import read_toml
from labctl.dataset import Method
from labctl.errors import InputError
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.runner.prompter import Prompter
from labctl.runner.run import RunEnvironment, run
from labctl.runner.view import View
from labctl.session.dataset import read_session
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
) -> Reduction:
    """Run the experiment on `bench`, log it in the new session folder `out`, and return its Reduction.

    `bench` is a bench file's path or an open SimulatedBench. `steps` chooses items, like "1.4-1.7,2".
    `method` is "attenuator", "double-minimum" or "fit". `procedures` are Python files whose steps run in place
    of the course's. `rods` are (height, diameter) in metres by antenna, for those that are not to be asked
    for. `uncertainties` replace the assumed ones by name, and `view` shows the run to a person.

    >>> with labctl.SimulatedBench() as bench:
    ...     reduction = labctl.run_experiment(bench, "parasite", steps="2", rods={"thick": (0.080, 0.003)})
    >>> reduction.results[0].point.antenna
    'parasitic'
    """
    files = [str(Path(file).resolve()) for file in procedures]
    settings = {"steps": steps, "procedures": files, "rods": rods or {}}
    return _start(bench, Path(out), view, method=method, tolerances=uncertainties or {}, **settings)


def measure_load(
    bench: BenchSource,
    out: str | Path,
    frequencies: Sequence[float],
    *,
    name: str = "load",
    method: Method = "attenuator",
    uncertainties: Mapping[str, float] | None = None,
    view: View | None = None,
) -> Reduction:
    """Measure the short, then an unknown load called `name`, at `frequencies` in hertz, and return the Reduction.

    `bench`, `out`, `method`, `uncertainties` and `view` are as in `run_experiment`.

    >>> with labctl.SimulatedBench(load=lambda hertz: 75) as bench:
    ...     round(labctl.measure_load(bench, "resistor", [900e6]).results[0].impedance.real)
    75
    """
    if not 0 < len(frequencies) <= MOST_FREQUENCIES:
        raise InputError(f"give 1 to {MOST_FREQUENCIES} frequencies for one session, not {len(frequencies)}")
    if isinstance(bench, SimulatedBench) and bench.operator.unknown is not None:
        for frequency in (min(frequencies), max(frequencies)):
            bench.operator.unknown(frequency)  # refuses what its file does not cover
    settings = {"frequencies": list(frequencies), "load": name}
    return _start(bench, Path(out), view, method=method, tolerances=uncertainties or {}, **settings)


def resume_session(
    folder: str | Path,
    *,
    bench: BenchSource | None = None,
    again: Sequence[tuple[str, float]] = (),
    rods: Rods | None = None,
    view: View | None = None,
) -> Reduction:
    """Carry on the session in `folder`, measure the (antenna, frequency) pairs in `again` once more, and reduce it.

    Without `bench` it is the session's own: its bench file as that is now, or the same simulation. `rods`
    correct the dimensions, and `view` shows the run to a person.

    >>> with labctl.SimulatedBench() as bench:
    ...     _ = labctl.measure_load(bench, "twice", [900e6])
    >>> labctl.resume_session("twice", again=[("load", 900e6)]).dataset.session.complete
    True
    """
    folder, view = Path(folder), view or View()
    setup = read_setup(folder)
    with (
        _own_environment(setup, view)
        if bench is None
        else nullcontext(environment_for(bench, view)) as environment
    ):
        if environment.simulated != setup.simulated:
            raise InputError(f"{folder}: simulated and real readings cannot share a session; start a new one")
        path = str(environment.path.resolve()) if environment.path else setup.bench_path
        setup = setup.model_copy(update={"rods": {**setup.rods, **(rods or {})}, "bench_path": path})
        run(folder, setup, environment, new=False, again=[WaveKey(*each) for each in again])
    return reduce_dataset(read_session(folder))


def environment_for(bench: BenchSource, view: View) -> RunEnvironment:
    if isinstance(bench, SimulatedBench):
        if not bench.table:
            raise InputError("a SimulatedBench serves only inside its `with` block")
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


def _start(bench: BenchSource, out: Path, view: View | None, **settings: Any) -> Reduction:
    if settings["method"] not in get_args(Method):
        raise InputError(
            f"there is no method {settings['method']!r}; use one of {', '.join(get_args(Method))}"
        )
    environment = environment_for(bench, view or View())
    setup = SessionSetup(
        simulated=environment.simulated,
        bench=environment.table,
        bench_path=str(environment.path.resolve()) if environment.path else None,
        simulation=bench.settings.model_dump() if isinstance(bench, SimulatedBench) else None,
        **settings,
    )
    run(out, setup, environment, new=True)
    return reduce_dataset(read_session(out))
