"""Checking a request whole, before anything is written.

The request is applied to a draft of the session, which is held in memory, and the procedure is rehearsed on that
draft. Only a request that passes reaches the disk, so a refused one leaves every file as it was.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from drivers.operator import Question
from labctl.bench.file import parse_bench
from labctl.bench.instruments import Bench
from labctl.errors import InputError
from labctl.geometry import plane_text
from labctl.language import AntennaNames, Message
from labctl.runner.antennas import COURSE_MONOPOLES, NoDimensions
from labctl.runner.corrections import Corrections
from labctl.runner.dialogue.prompter import Prompter
from labctl.runner.lab import Lab, Step
from labctl.runner.recorder import Recorder, about
from labctl.runner.request import RunRequest
from labctl.runner.settings import log_calibration, log_reference, log_settings, logged_scale, read_standards
from labctl.runner.view import Again, Edit, Text, View
from labctl.session.history import WaveKey
from labctl.session.rows import DETECTOR, SHORT, LogRow
from labctl.session.setup import SessionSetup
from labctl.session.standards import logged_calibration
from labctl.session.writer import Draft

SCALE_KEYS = ("model", "axis", "travel_mm", "home_mm", "homing", "counts_per_mm", "zero_mm")
"""A carriage's settings that decide what its positions mean."""


class Accepted(NamedTuple):
    """The `rows` that a request adds to the log, and what is to be `said` of them, each with whether it is a warning.

    The trial was not `whole` if it lacked a dimension that is still to be asked for.
    """

    rows: list[LogRow]
    said: list[tuple[Text, bool]]
    whole: bool


class _Held(View):
    """Keeps what is said, until the request is known to be good."""

    def __init__(self) -> None:
        self.said: list[tuple[Text, bool]] = []

    def say(self, text: Text, warning: bool = False) -> None:
        self.said.append((text, warning))


class Nobody(Prompter):
    """Stands in for the person in a trial. A step that would ask for a dimension is passed over, and `asked` set."""

    asked = False

    def ask(self, question: Question) -> float | None:
        self.asked = True
        raise NoDimensions


def accept(
    request: RunRequest, draft: Draft, before: SessionSetup | None, bench: Bench, steps: Sequence[Step]
) -> Accepted:
    """Try the `request` on the `draft`, which already has its settings. Raises InputError if any part is refused.

    `before` is the set-up that the session had, or None for a new one. A part that would change nothing is refused
    in a session that exists. In a new one it draws a warning, since the run is worth making without it.
    """
    view, start = _Held(), len(draft.history.rows)
    recorder = Recorder(draft, nobody := Nobody(view), bench.clock)
    log_settings(recorder, bench, request.scale)
    if before and draft.history.waves and not _same_zero(before, bench):
        recorder.log(LogRow(record="zero_lost"))
    _apply(request, Corrections(recorder, bench))
    rows, said = draft.history.rows[start:], view.said[:]
    rehearsal = rehearse(steps, recorder, bench)
    for part in () if nobody.asked else unused(request, rehearsal, recorder):
        if before:
            raise InputError(Message("request.refused", why=part))
        said.append((part, True))
    return Accepted(rows, said, not nobody.asked)


def check_edit(edit: Edit, draft: Draft, bench: Bench, steps: Sequence[Step]) -> None:
    """Raise InputError if the procedure could not go on after this `edit`, as with a rod too short for the bench."""
    recorder = Recorder(draft, Nobody(View()), bench.clock)
    Corrections(recorder, bench).log_request(edit)
    rehearse(steps, recorder, bench)


def rehearse(steps: Sequence[Step], recorder: Recorder, bench: Bench) -> Lab:
    """Run the steps without the bench, fill in `recorder.planned`, and check the limits of what is left to take."""
    history = recorder.history
    recorder.planned.clear()
    rehearsal = Lab(recorder, bench.line, None, bench.frequency_range)
    for step in steps:
        rehearsal.run(step)
    for name in COURSE_MONOPOLES:  # one that was given, though these steps do not use it
        if (name, "diameter") in history.sizes and not recorder.session.setup.frequencies:
            with suppress(NoDimensions):
                rehearsal.monopole(name)
    recorder.step = ""
    waiting = (*recorder.planned, *(key for key in history.again if key.antenna != DETECTOR))
    bench.check_limits(key.frequency for key in waiting if not history.is_settled(key))
    return rehearsal


def _apply(request: RunRequest, corrections: Corrections) -> None:
    """Log the request's dimensions, scale, calibration, edits and repeats."""
    recorder, history, setup = corrections.recorder, corrections.history, corrections.recorder.session.setup
    if request.calibration and setup.standards:
        raise InputError(Message("request.calibrating"))
    given = [history.sizes.get(key) for key in request.sizes]
    for row in filter(None, [*given, request.scale and history.settings.get("scale")]):
        if row.number in request.edits:
            raise InputError(Message("request.twice", what=f"--edit {row.number}"))
    unlogged = {  # those of a run that was killed as it began
        key: value
        for key, value in RunRequest(rods=setup.rods).sizes.items()
        if key not in history.sizes and key[0] not in history.geometries
    }
    corrections.resize(unlogged | request.sizes)
    line = corrections.bench.line
    of_bench = {
        "offset": line.offset_mm and line.offset_mm / 1e3,
        "match_vswr": line.match_vswr,
        "short_kind": line.short_kind,
    }
    for name, value in of_bench.items():
        if getattr(request, name) is not None:
            log_reference(recorder, name, getattr(request, name))
        elif value is not None and name not in history.settings:
            log_reference(recorder, name, value)
    if request.scale:
        corrections.set_scale(request.scale)
    if request.calibration or (setup.calibration and logged_calibration(history) is None):
        scale = logged_scale(history)
        log_calibration(recorder, read_standards(recorder, corrections.bench, scale, bool(request.scale)))
    for number, typed in request.edits.items():
        corrections.log_request(Edit(number, typed))
    for antenna, frequency in request.again:
        corrections.log_request(Again(WaveKey(antenna, frequency)))
    for key in sorted(history.skipped):
        if key.frequency in _asked_for(request, key.antenna):
            recorder.log(about("again", key))


def _asked_for(request: RunRequest, antenna: str) -> list[float]:
    """The frequencies that the request gives for an antenna. The short goes with all of them."""
    names = request.frequencies if antenna == SHORT else (antenna, "")
    return [float(round(each, -2)) for name in names for each in request.frequencies.get(name, ())]


def unused(request: RunRequest, rehearsal: Lab, recorder: Recorder) -> Iterator[Message]:
    """Each part of the request that the procedure did not take up in this `rehearsal`."""
    setup, geometries = recorder.session.setup, recorder.history.geometries
    given: list[tuple[Iterable[str], list[str]]] = [
        (request.rods, [name for name, takes_sizes in rehearsal.names.items() if takes_sizes])
    ]
    given += [] if setup.frequencies else [(request.frequencies, list(rehearsal.took_chosen))]
    for names, known in given:
        for name in sorted(set(names) - set(known)):
            listed = AntennaNames([each for each in known if each])
            yield Message(
                "prompt.unknown_antenna" if name else "request.no_lone_rod", name=name, known=listed
            )
    if request.spacing and not rehearsal.took_spacing:
        yield Message("request.no_second_rod")
    if request.match_vswr is not None and not (setup.standards or recorder.history.standards):
        yield Message("request.no_match")
    planes = [plane_text(each.plane) for each in geometries.values() if each.plane]
    if request.plane is not None and setup.plane not in planes:
        yield Message("request.no_plane")


def _same_zero(before: SessionSetup, bench: Bench) -> bool:
    """Whether the carriage's positions mean what they did when the session was last open."""
    new = bench.file.carriage.model_dump()
    old = parse_bench(before.bench, "bench").carriage.model_dump() if before.bench else new
    repeats = bool(getattr(bench.carriage, "repeatable_zero", True))
    return repeats and all(old.get(key) == new.get(key) for key in SCALE_KEYS)
