"""Sweeps of a NanoVNA or LiteVNA, saved as Touchstone files for the rest of labctl to read."""

import os
import statistics
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.analysers.nanovna import NanoVNA
from drivers.operator import Question
from drivers.roles import InstrumentError
from labctl.errors import BenchError, InputError
from labctl.export.folder import save_new
from labctl.language import Message
from labctl.process.interrupts import catching_signals
from labctl.reduction.standards import Standard, standard_named
from labctl.runner.dialogue.prompter import Prompter
from labctl.runner.view import View

if TYPE_CHECKING:
    from labctl.simulation.bench import SimulatedBench

BAND = (10e3, 6.3e9)
"""Hertz: no model sweeps beyond this."""
_ALIKE = 0.03  # in Γ: two sweeps this close are of one load. This and the next are by judgement
_ACTIVE = 1.1  # a calibrated |Γ| that noise does not explain
_ASKINGS = 3

Points = dict[int, complex]


@dataclass(frozen=True)
class SavedSweep:
    """The `files` that were written, and the `identity` of the unit that they came from.

    `calibrated` is whether the unit applied its own calibration, or None if it does not say. `notes` put that in words.
    """

    files: tuple[Path, ...]
    identity: str
    calibrated: bool | None
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]


def sweep(
    analyser: "str | SimulatedBench",
    out: Path | str,
    frequencies: Iterable[float],
    *,
    standards: Sequence[str] = (),
    view: View | None = None,
) -> SavedSweep:
    """Read S11 at `frequencies`, in hertz, and write it to the new Touchstone file `out`.

    `analyser` is the serial port of a NanoVNA or LiteVNA, or a SimulatedBench. With `standards`, such as
    ["short", "open", "match"], `out` is a new calibration folder, and `view` asks for each to be put on.

    >>> with labctl.SimulatedBench() as bench:
    ...     labctl.sweep(bench, "thick.s1p", [850e6, 900e6, 950e6]).calibrated
    True
    """
    grid, files, view = _grid(frequencies), _files(Path(out), standards), view or View()
    bench = None if isinstance(analyser, str | Path) else analyser
    warnings: list[Message] = []
    with _opened(analyser) as unit:
        state, sweeps = unit.state(), dict[str, Points]()
        for name in files:
            for _ in range(_ASKINGS):
                _mount(name, bench, view)
                points = _swept(unit, grid, view)
                if not (twin := next((each for each in sweeps if _alike(points, sweeps[each])), None)):
                    break
                view.say(Message("sweep.alike", name=name, other=twin), warning=True)
            else:
                raise BenchError(Message("sweep.still_alike", name=name, other=twin))
            sweeps[name] = points
    note = Message(
        {True: "sweep.applied", False: "sweep.not_applied", None: "sweep.unknown"}[state.calibrated]
    )
    if state.delay_ps:
        warnings.append(Message("sweep.delay", ps=state.delay_ps))
    if not standards:
        warnings += _doubts(sweeps[""], state.calibrated, unit.screen)
    remarks = [f"S11 swept by labctl from {state.identity!a}", note.text("en")]
    remarks += [
        *(each.fact() for each in warnings),
        *["simulated: yes"] * state.identity.endswith("simulated"),
    ]
    for name, path in files.items():  # only now, since a folder that lacks a standard would still calibrate
        rows = [f"{hz} {value.real:.9g} {value.imag:.9g}" for hz, value in sweeps[name].items()]
        lines = [*(f"! {remark}" for remark in remarks), "# Hz S RI R 50", *rows, ""]
        save_new(path, "\n".join(lines).encode("ascii", "replace"))
    return SavedSweep(tuple(files.values()), state.identity, state.calibrated, (note,), tuple(warnings))


def _grid(frequencies: Iterable[float]) -> list[int]:
    given = [float(each) for each in frequencies]
    if not given or not all(BAND[0] <= each <= BAND[1] for each in given):
        raise InputError(Message("sweep.band", low=BAND[0], high=BAND[1]))
    return sorted({round(each) for each in given})


def _standard(name: str) -> Standard | None:
    """In an analyser's kit, as in a calibration folder, the match is also called the load."""
    return standard_named("match" if name.lower() in ("load", "carga") else name)


def _files(out: Path, standards: Sequence[str]) -> dict[str, Path]:
    """The file for each standard, or for "". Whatever is wrong with them is refused before anything is measured."""
    if not standards and out.suffix.lower() != ".s1p":
        raise InputError(Message("sweep.not_s1p", file=str(out)))
    for name in standards:
        if _standard(name) is None:
            raise InputError(Message("sweep.no_standard", name=name))
    if standards and not 2 <= len(set(map(_standard, standards))) == len(standards):
        raise InputError(Message("sweep.too_few"))
    if os.path.lexists(new := out / "measured" if standards else out):
        raise InputError(Message("export.exists", file=str(new)))
    nearest = next(folder for folder in new.absolute().parents if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(Message("sweep.unwritable", folder=str(nearest)))
    return {name: new / f"{' '.join(name.split())}.s1p" for name in standards} or {"": out}


@contextmanager
def _opened(analyser: "str | SimulatedBench") -> Iterator[NanoVNA]:
    with ExitStack() as stack:
        if not isinstance(analyser, str | Path):
            from labctl.simulation.analyser import serve_analyser

            analyser = stack.enter_context(serve_analyser(analyser))
        stack.enter_context(catching_signals())
        try:
            stack.callback((unit := NanoVNA(str(analyser))).close)
        except ValueError:
            raise InputError(Message("sweep.not_serial", text=str(analyser))) from None
        try:
            yield unit
        except InstrumentError as error:
            raise BenchError(Message("prompt.text", text=error)) from error


def _mount(name: str, bench: "SimulatedBench | None", view: View) -> None:
    """Have a standard put on. With no `name`, a simulated bench gets its antenna, and a real one is left as it is."""
    if bench and (standard := _standard(name)):
        bench.physical.mount_standard(standard.resistance, standard.offset)
    elif bench:
        bench.operator.mount(bench.physical, None)
    elif name:
        Prompter(view).ask(Question("text", {"text": Message("sweep.mount", name=name)}))


def _swept(unit: NanoVNA, grid: list[int], view: View) -> Points:
    """One fresh sweep. However it ends, the unit's screen is left running, or the person is told."""
    try:
        return unit.sweep(grid)
    finally:
        try:
            unit.resume()
        except InstrumentError:
            view.say(Message("sweep.paused"), warning=True)


def _alike(ours: Points, theirs: Points) -> bool:
    return statistics.median(abs(value - theirs[hz]) for hz, value in ours.items()) < _ALIKE


def _doubts(points: Points, calibrated: bool | None, screen: tuple[int, ...] | None) -> Iterator[Message]:
    """What should keep an antenna's sweep from being trusted as it stands."""
    if calibrated is False:
        yield Message("sweep.raw")
        return
    if screen and not screen[0] <= min(points) <= max(points) <= screen[1]:
        yield Message("sweep.beyond_screen", low=screen[0], high=screen[1])
    if (size := max(map(abs, points.values()))) > _ACTIVE:
        yield Message("sweep.active", size=size)
