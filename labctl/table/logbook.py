"""A session, seen as the table. The log stays the state, and the procedure says which cell comes next."""

import time
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from drivers.context import WallClock
from drivers.registry import ROLES
from labctl.bench.instruments import Bench
from labctl.errors import InputError
from labctl.language import Message
from labctl.runner.accept import Nobody, rehearse
from labctl.runner.antennas import COURSE_MONOPOLES
from labctl.runner.corrections import Corrections
from labctl.runner.dialogue.prompter import wording
from labctl.runner.lab import Instruction, Mounting, Step
from labctl.runner.recorder import Recorder
from labctl.runner.run import RunEnvironment
from labctl.runner.settings import log_instruments, logged_scale
from labctl.runner.steps import steps_of
from labctl.runner.view import Edit, View
from labctl.session.dataset import dataset_of, loads_and_spare_shorts, logged_doubts
from labctl.session.entries import entry_of
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, FORMAT_VERSION, LOG_NAME, SHORT, LogRow
from labctl.session.setup import SETUP_NAME
from labctl.session.writer import Draft, open_session, read_draft
from labctl.table.cells import (
    LOAD_READINGS,
    OWN_ANSWER,
    SHORT_READINGS,
    Cell,
    Contents,
    Entries,
    Held,
    Line,
    Turn,
    reference_cells,
    wave_cells,
)
from labctl.table.filling import RECORDS, Filler, wave_key
from labctl.units import LENGTH

HAND_BENCH = dict.fromkeys(ROLES, "manual")
_LONGEST_PAUSE = 1800
"""Seconds between two entries. A longer gap is time spent stopped, and does not count as time at the bench."""
_SHAPING = ("height", "diameter", "spacing", "plan", "geometry")


class Agenda(NamedTuple):
    """What a rehearsal found: its `tasks` in order, the `rods` that take dimensions, and whether none is lacking.

    It is `unlogged` if the rehearsal made plans that the session's log does not have yet.
    """

    tasks: list[Instruction | Mounting]
    planned: dict[WaveKey, int]
    rods: list[str]
    has_spacing: bool
    whole: bool
    unlogged: bool = False


class Logbook:
    """The session in a `folder`. It is read again whenever another program, or a run, has added to it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._read: tuple[object, Draft] | None = None
        self._rehearsed: tuple[object, Agenda] | None = None

    def stamp(self) -> object:
        files = (self.folder / name for name in (LOG_NAME, SETUP_NAME))
        return tuple(
            (stat.st_size, stat.st_mtime_ns) for file in files if file.exists() and (stat := file.stat())
        )

    @property
    def draft(self) -> Draft:
        """The session as it now is. It is shared, so change only a copy."""
        stamp = self.stamp()
        if self._read is None or self._read[0] != stamp:
            self._read = stamp, read_draft(self.folder)
        return self._read[1]

    @cached_property
    def bench(self) -> Bench:
        """The session's bench, for its limits. Nothing is contacted."""
        setup = self.draft.setup
        path = Path(setup.bench_path) if setup.bench_path else None
        return RunEnvironment(setup.bench or HAND_BENCH, Nobody(View()), WallClock(), path).bench()

    @cached_property
    def steps(self) -> list[Step]:
        return steps_of(self.draft.setup)

    @property
    def by_hand(self) -> bool:
        """Whether a person takes every reading, as the handout does, so that no run need lead them."""
        return self.bench.all_by_hand and self.draft.setup.method == "attenuator"

    @property
    def unit(self) -> str:
        return str((self.bench.file.carriage.model_extra or {}).get("unit", "cm"))

    def contents(self) -> Contents:
        draft = self.draft
        history, agenda = draft.history, self._agenda(draft)
        lines = list(self._lines(history, agenda))
        pending = {
            n: task.text
            for n, task in enumerate(agenda.tasks)
            if isinstance(task, Instruction) and task.is_due(history)
        }
        return Contents(
            dataset_of(history, self.folder.name, draft.setup),
            self._settings(draft, agenda),
            lines,
            self.unit,
            self.bench.carriage.travel,
            list(self._turns(agenda, lines, list(pending))),
            pending,
            agenda.whole,
            next((wave.key for wave in reversed(history.waves.values())), None),
        )

    def enter(self, entries: Entries, trial: bool = False) -> None:
        """Take all of these entries, or raise InputError and take none. In a `trial` they are only checked."""
        before = self.draft
        draft, agenda = self._tried(before, entries)
        if trial:
            return
        with open_session(self.folder) as session:
            session.take(draft.history.rows[len(before.history.rows) :], draft.setup, before.history.last_row)
            self._read, self._rehearsed = (self.stamp(), draft), (_shape(draft), agenda)

    def as_edits(self, entries: Entries) -> list[Edit]:
        """The entries as requests to the run that has the session. It takes corrections, and nothing new."""
        before = self.draft.copy()
        before.append(LogRow(record="table"))  # so that the wave in hand counts, as it does for the run
        rows = self._tried(before, entries)[0].history.rows[len(before.history.rows) :]
        typed = [entry for row in rows if row.replaces and (entry := entry_of(row))]
        if not typed:
            raise InputError(Message("table.in_run"))
        return [
            Edit(each.row.number, each.row.text if each.kind == "scale" else str(each.shown))
            for each in typed
        ]

    def _tried(self, before: Draft, entries: Entries) -> tuple[Draft, Agenda]:
        """A copy of the session with these entries in it. Raises InputError if one is refused."""
        draft, agenda = before.copy(), self._agenda(before)
        pause = time.time() - (self.folder / LOG_NAME).stat().st_mtime
        recorder = Recorder(draft, Nobody(View()), WallClock(), pause if 0 < pause < _LONGEST_PAUSE else 0)
        recorder.planned = dict(agenda.planned)
        self._upgrade(recorder)
        filler = Filler(Corrections(recorder, self.bench), self.unit)
        offered = {
            line.cell(name): value
            for line in self._lines(before.history, agenda)
            for name, value in line.cells.items()
        }
        offered |= {Cell("match_vswr"): Held(None, True)} | self._settings(before, agenda)
        for cell, text in entries:
            if cell.column == "done":
                self._instructed(recorder, agenda, cell.row, done=True)
                continue
            if not offered.get(cell, Held()).open:
                raise InputError(Message("table.closed" if cell in offered else "table.no_cell"))
            self._reach(recorder, agenda, cell, text)
            try:
                filler.fill(cell, text)
            except InputError as error:
                raise _placed(error, cell, len(entries)) from None
        if _shape(draft) != _shape(before) or agenda.unlogged:
            agenda = self._rehearse(recorder)
        self._finish(recorder, agenda)
        return draft, agenda

    def _agenda(self, draft: Draft) -> Agenda:
        if self._rehearsed is None or self._rehearsed[0] != _shape(draft):
            agenda = self._rehearse(Recorder(trial := draft.copy(), Nobody(View()), WallClock()))
            self._rehearsed = _shape(draft), agenda._replace(unlogged=_shape(trial) != _shape(draft))
        return self._rehearsed[1]

    def _rehearse(self, recorder: Recorder) -> Agenda:
        recorder.prompter = nobody = Nobody(View())
        lab, setup = rehearse(self.steps, recorder, self.bench), recorder.session.setup
        rods = [name for name, takes_sizes in lab.names.items() if takes_sizes and not setup.standards]
        if not setup.procedures and COURSE_MONOPOLES[0] in rods:  # the first one lacking hides the second
            rods = list(dict.fromkeys([*COURSE_MONOPOLES, *rods]))
        whole = not nobody.asked
        return Agenda(
            lab.agenda if whole else [],
            dict(recorder.planned) if whole else {},
            rods,
            lab.took_spacing,
            whole,
        )

    def _upgrade(self, recorder: Recorder) -> None:
        """Before a cell is logged, mark the log as of this format, and as filled in in any order."""
        settings = recorder.history.settings
        if "format" not in settings or settings["format"].value != FORMAT_VERSION:
            recorder.log(LogRow(record="format", value=FORMAT_VERSION))
        recorder.session.update(format_version=FORMAT_VERSION)
        if self.by_hand and "table" not in settings:
            recorder.log(LogRow(record="table"))
            if not recorder.history.instruments:
                log_instruments(
                    recorder, {role: f"{getattr(self.bench.file, role).model}: by hand" for role in ROLES}
                )

    def _reach(self, recorder: Recorder, agenda: Agenda, cell: Cell, text: str) -> None:
        """Go to the item of a reading. Instructions before it that were not confirmed are logged as passed over."""
        recorder.step = ""
        for number, task in enumerate(agenda.tasks if text and cell.reading in RECORDS else ()):
            if isinstance(task, Mounting) and task.key == wave_key(cell):
                recorder.step = task.step
                for earlier in range(number if task.key.antenna != SHORT else 0):
                    self._instructed(recorder, agenda, earlier, done=False)

    @staticmethod
    def _instructed(recorder: Recorder, agenda: Agenda, number: int, done: bool) -> None:
        task = agenda.tasks[number] if number < len(agenda.tasks) else None
        if isinstance(task, Instruction) and task.is_due(recorder.history):
            step, recorder.step = recorder.step, task.step
            recorder.log(LogRow(record="instructed", text=task.name, value=None if done else 0))
            recorder.step = step

    def _finish(self, recorder: Recorder, agenda: Agenda) -> None:
        history, recorder.step = recorder.history, ""
        waiting = [key for key in (*agenda.planned, *history.again) if not history.is_settled(key)]
        if agenda.whole and not waiting and "scale" in history.settings:
            if not history.complete:
                recorder.log(LogRow(record="finished"))
        elif history.complete:
            recorder.log(LogRow(record="reopened"))

    def _settings(self, draft: Draft, agenda: Agenda) -> dict[Cell, Held]:
        history, setup = draft.history, draft.setup
        sizes = [(rod, name) for rod in agenda.rods for name in ("height", "diameter")]
        found = {
            Cell(name, 0, rod): Held(
                history.sizes[rod, name].value if (rod, name) in history.sizes else None, True
            )
            for rod, name in (*sizes, *[("", "spacing")] * agenda.has_spacing)
        }
        found |= {
            Cell("skip", 0, rod): Held("yes" * (WaveKey(rod, 0.0) in history.skipped), True)
            for rod in agenda.rods
            if rod not in history.geometries and not setup.frequencies
        }
        texts: dict[str, float | str | None] = {"scale": logged_scale(history)}
        texts |= {} if setup.standards else {"plane": setup.plane}
        texts |= reference_cells(dataset_of(history, "", waves=[]), bool(setup.standards))
        texts |= {} if setup.standards else {"calibration": Path(setup.calibration or "").name}
        texts |= {"group": setup.group, "authors": "; ".join(setup.authors)}
        return found | {Cell(name): Held(text, True) for name, text in texts.items()}

    def _lines(self, history: History, agenda: Agenda) -> Iterator[Line]:
        """A row for each load that is planned or was begun, by antenna. A short that no load uses has its own."""
        keys = [*agenda.planned, *(wave.key for wave in history.waves.values() if wave.method or wave.rows)]
        keys = [key for key in dict.fromkeys(keys) if key in agenda.planned or history.wave_in_table(key)]
        loads = [key for key in keys if key.antenna not in (SHORT, DETECTOR)]
        loaded = {key.frequency for key in loads}
        loads += [key for key in keys if key.antenna == SHORT and key.frequency not in loaded]
        order = list(dict.fromkeys(key.antenna for key in loads))
        points, spare = (
            {wave.key: n for n, wave in enumerate(waves)} for waves in loads_and_spare_shorts(history)
        )
        for key in sorted(loads, key=lambda key: (order.index(key.antenna), key.frequency)):
            load = history.wave_in_table(key) if key.antenna != SHORT else None
            short_key = WaveKey(SHORT, key.frequency)
            short = (
                load and short_key not in history.again and history.short_for(load)
            ) or history.wave_in_table(short_key)
            begun = load or short
            real = history.frequency_of(begun) if begun else history.frequency_in_table(key.frequency)
            stub = (load and load.last("stub")) or (short and short.last("stub"))
            cells = {
                "frequency": Held(real / 1e6, self.bench.generator.by_hand),
                "stub": Held(
                    stub.position / LENGTH[self.unit] if stub else None, self._stub_is_open(load, short)
                ),
                **self._wave("short", short),
                **(self._wave("load", load) if key.antenna != SHORT else {}),
                **{name: Held(history.own.get((key, name)), key.antenna != SHORT) for name in OWN_ANSWER},
                "skip": Held("", not history.is_done(key)),
            }
            is_skipped = history.is_settled(key) and not history.is_done(key)
            state = (
                "skipped" if is_skipped else "again" if key in history.again and key in history.done else ""
            )
            point = points.get(key) if history.is_done(key) else None
            waves = {"short_db": short, "load_db": load}
            doubts = {column: logged_doubts(history, wave) for column, wave in waves.items() if wave}
            yield Line(
                key.antenna,
                int(key.frequency),
                key.frequency,
                cells,
                point,
                spare.get(short_key),
                state,
                doubts,
            )

    def _stub_is_open(self, load: LoggedWave | None, short: LoggedWave | None) -> bool:
        noted = short and short.last("stub")
        typed = bool(noted and entry_of(noted))
        return self.bench.has_stub and not (load and load.last("stub")) and (typed or self.by_hand)

    def _wave(self, end: str, wave: LoggedWave | None) -> dict[str, Held]:
        """A wave's cells. Those of a wave that was taken as raw readings are left for its results to fill."""
        minimum, vswr = (wave and wave.last(record) for record in ("noted_minimum", "noted_vswr_db"))
        position = minimum.position / LENGTH[self.unit] if minimum else None
        is_open = bool(minimum) or (self.by_hand and not (wave and wave.method))
        return wave_cells(end, position, vswr.value if vswr else None, is_open)

    def _turns(self, agenda: Agenda, lines: list[Line], pending: list[int]) -> Iterator[Turn]:
        rows = {WaveKey(SHORT, float(line.row)): line for line in reversed(lines)}
        rows |= {WaveKey(line.antenna, float(line.row)): line for line in lines}
        for number, task in enumerate(agenda.tasks):
            if isinstance(task, Mounting) and (line := rows.get(task.key)):
                columns = SHORT_READINGS if task.key.antenna == SHORT else LOAD_READINGS
                cells = tuple(line.cell(name) for name in columns if name != "stub" or self.bench.has_stub)
                after = tuple(each for each in pending if each < number)
                yield Turn(task.step, task.key.antenna, cells, wording(task.question), after)


def _shape(draft: Draft) -> object:
    """All that the procedure's plan depends on."""
    history = draft.history
    last = next((row.row for row in reversed(history.rows) if row.record in _SHAPING), 0)
    return (
        last,
        {key for key in history.skipped if not key.frequency},
        draft.setup.plane,
        draft.setup.chosen,
        draft.setup.frequencies,
    )


def _placed(error: InputError, cell: Cell, count: int) -> InputError:
    """An error that names its cell, where there were several."""
    if count == 1 or not cell.row:
        return error
    column, where = (
        Message(f"table.{cell.column}"),
        Message("entry.wave", antenna=cell.antenna, frequency=cell.row),
    )
    return InputError(Message("table.in_cell", column=column, where=where, what=error.message))
