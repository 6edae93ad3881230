"""What has been typed so far, with its results and their theory."""

from contextlib import suppress

from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Result
from labctl.runner.view import Joined
from labctl.session.dataset import dataset_of
from labctl.session.entries import TypedLine, typed_lines
from labctl.session.history import History, WaveKey
from labctl.theory.impedance import impedances


def results_so_far(history: History) -> dict[WaveKey, tuple[Result, complex | None]]:
    """Each finished point's result, with the theory's impedance where there is one."""
    found = {}
    for wave, result in zip(history.loads(), reduce_dataset(dataset_of(history, "")).results, strict=True):
        theory = None
        if geometry := history.geometries.get(wave.key.antenna):
            with suppress(InputError):
                theory = complex(impedances(geometry, history.frequency_of(wave))[0])
        found[wave.key] = result, theory
    return found


def typed_table(history: History) -> list[Message]:
    """A line for each antenna's dimensions and for each standing wave, with the entries' numbers."""
    results, lines = results_so_far(history), []
    for line in typed_lines(history):
        result, theory = (
            results.get(line.wave.key, (None, None)) if line.wave and line.wave.method else (None, None)
        )
        impedances = {"result": result and result.impedance, "theory": theory}
        lines.append(
            line_text(line, *(Message(f"entry.{key}", z=z) for key, z in impedances.items() if z is not None))
        )
    return lines


def line_text(line: TypedLine, *more: Message) -> Message:
    entries = [
        Message("entry.numbered", number=each.row.number, label=each.label, shown=each.shown)
        for each in line.entries
    ]
    return Message("entry.line", title=line.title, entries=Joined([*entries, *more], "; "))
