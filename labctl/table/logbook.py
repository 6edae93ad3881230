"""A session, seen as the table. The log stays the state, and the procedure says which cell comes next."""

import time
from functools import cached_property
from pathlib import Path

from drivers.context import WallClock
from drivers.registry import ROLES
from labctl.bench.instruments import Bench
from labctl.errors import InputError
from labctl.language import Message
from labctl.runner.accept import Nobody
from labctl.runner.corrections import Corrections
from labctl.runner.lab import Instruction, Mounting, Step
from labctl.runner.recorder import Recorder
from labctl.runner.run import RunEnvironment
from labctl.runner.settings import log_instruments
from labctl.runner.steps import steps_of
from labctl.runner.view import Edit, View
from labctl.session.entries import entry_of
from labctl.session.rows import FORMAT_VERSION, LOG_NAME, SHORT, LogRow
from labctl.session.setup import SETUP_NAME
from labctl.session.writer import Draft, open_session, read_draft
from labctl.table.agenda import Agenda, agenda_of, shape_of
from labctl.table.cells import (
    Cell,
    Contents,
    Entries,
    Held,
)
from labctl.table.filling import RECORDS, Filler, wave_key
from labctl.table.layout import LaidOut

HAND_BENCH = dict.fromkeys(ROLES, "manual")
_LONGEST_PAUSE = 1800
"""Seconds between two entries. A longer gap is time spent stopped, and does not count as time at the bench."""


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
        return self._layout(self.draft).contents()

    def _layout(self, draft: Draft) -> LaidOut:
        return LaidOut(draft, self._agenda(draft), self.bench, self.by_hand, self.unit)

    def enter(self, entries: Entries, trial: bool = False) -> None:
        """Take all of these entries, or raise InputError and take none. In a `trial` they are only checked."""
        before = self.draft
        draft, agenda = self._tried(before, entries)
        if trial:
            return
        with open_session(self.folder) as session:
            session.take(draft.history.rows[len(before.history.rows) :], draft.setup, before.history.last_row)
            self._read, self._rehearsed = (self.stamp(), draft), (shape_of(draft), agenda)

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
        draft, layout, agenda = before.copy(), self._layout(before), self._agenda(before)
        pause = time.time() - (self.folder / LOG_NAME).stat().st_mtime
        recorder = Recorder(draft, Nobody(View()), WallClock(), pause if 0 < pause < _LONGEST_PAUSE else 0)
        recorder.planned = dict(agenda.planned)
        self._upgrade(recorder)
        filler = Filler(Corrections(recorder, self.bench), self.unit)
        offered = {line.cell(name): held for line in layout.lines() for name, held in line.cells.items()}
        offered |= {Cell("match_vswr"): Held(None, True)} | layout.settings()
        for cell, text in entries:
            if cell.column == "done":
                self._instructed(recorder, agenda, cell.row, done=True)
                continue
            if not offered.get(cell, Held()).open:
                if cell not in offered and cell.row and cell.reading in RECORDS:
                    raise InputError(
                        Message("table.no_row", column=Message(f"table.{cell.column}"), frequency=cell.row)
                    )
                raise InputError(Message("table.closed" if cell in offered else "table.no_cell"))
            self._reach(recorder, agenda, cell, text)
            try:
                filler.fill(cell, text)
            except InputError as error:
                raise _placed(error, cell, len(entries)) from None
        if shape_of(draft) != shape_of(before) or agenda.unlogged:
            agenda = agenda_of(self.steps, recorder, self.bench)
        self._finish(recorder, agenda)
        return draft, agenda

    def _agenda(self, draft: Draft) -> Agenda:
        if self._rehearsed is None or self._rehearsed[0] != shape_of(draft):
            recorder = Recorder(trial := draft.copy(), Nobody(View()), WallClock())
            agenda = agenda_of(self.steps, recorder, self.bench)
            self._rehearsed = shape_of(draft), agenda._replace(unlogged=shape_of(trial) != shape_of(draft))
        return self._rehearsed[1]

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
                    recorder,
                    {role: f"{getattr(self.bench.file, role).model}: worked by hand" for role in ROLES},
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


def _placed(error: InputError, cell: Cell, count: int) -> InputError:
    """An error that names its cell, where there were several."""
    if count == 1 or not cell.row:
        return error
    column, where = (
        Message(f"table.{cell.column}"),
        Message("entry.wave", antenna=cell.antenna, frequency=cell.row),
    )
    return InputError(Message("table.in_cell", column=column, where=where, what=error.message))
