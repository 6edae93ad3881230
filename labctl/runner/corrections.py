"""The one way in which anything already done is changed: an entry corrected, a wave repeated, or a task skipped.

Each is a row in the log, and nothing else. Results, checks and plans are all worked out from the log, so they
follow. Where the change alters what is left to do, the procedure starts over and skips what it has done.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import cast

from labctl.bench.instruments import Bench
from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.methods.probe import Probe
from labctl.runner.checks import Checker
from labctl.runner.dialogue.answers import parse_entry
from labctl.runner.dialogue.prompter import Task
from labctl.runner.dialogue.table import typed_table
from labctl.runner.recorder import Recorder, about
from labctl.runner.settings import log_calibration, logged_scale, read_standards
from labctl.runner.view import Again, Edit, Joined, Request
from labctl.session.entries import SIZES, TypedEntry, entry_of, title_of
from labctl.session.history import WAVE_READINGS, LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, SHORT, LogRow
from labctl.units import LENGTH

NEAR_ENOUGH = 0.06e6
"""A person need give a wave's frequency only to 0.1 MHz."""


class StartOver(Exception):
    """What is left to do has changed, so the procedure is to be run through again."""


class Corrections:
    """Changes a session at a person's request. `in_hand` is the number and the probe of the wave being taken.

    `check_edit` raises InputError for a corrected dimension with which the procedure could not go on.
    """

    def __init__(
        self, recorder: Recorder, bench: Bench, check_edit: Callable[[Edit], None] | None = None
    ) -> None:
        self.recorder, self.history, self.bench = recorder, recorder.history, bench
        self._check_edit = check_edit
        self.in_hand: tuple[int, Probe] | None = None

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.history)

    def entry(self, number: int) -> TypedEntry:
        """The entry in this row of the log, with the limits that this bench sets it."""
        row = self.history.current.get(number)
        if row is None or (entry := entry_of(row)) is None:
            raise InputError(Message("prompt.no_entry", number=number))
        if row.wave is None or entry.unit not in LENGTH:
            return entry
        low, high = (self.bench.stub if entry.kind == "stub" else self.bench.carriage).travel
        return replace(entry, low=low, high=high)

    def last_entry(self) -> TypedEntry | None:
        """The entry that `undo` means: the last one that was typed, or else corrected."""
        for row in reversed(self.history.rows[-40:]):
            is_new = row.wave is not None and row.replaces is None
            if (is_new or row.row == self.recorder.typed) and entry_of(row) and not self._read_out(row):
                return self.entry(row.number)
        return None

    def _read_out(self, row: LogRow) -> bool:
        """Whether a position came from a readout, and so was not typed."""
        return row.position_mm is not None and row.attenuation_db is None and not row.text

    def dial(self) -> TypedEntry | None:
        """The frequency at which the generator's dial is said to stand."""
        return self.entry(self.history.tuned) if self.history.tuned else None

    def table(self) -> list[Message]:
        return typed_table(self.history)

    def meant_by_again(self, task: Task) -> WaveKey:
        """The wave that is being asked about, once something has been typed for it; else the last finished one."""
        wave = self.history.waves.get(self.in_hand[0]) if self.in_hand else None
        if task.key and (wave or self.history.is_done(task.key)):
            return task.key
        finished = (wave for wave in reversed(self.history.waves.values()) if wave.method)
        if key := next((wave.key for wave in finished if wave.key.antenna != DETECTOR), None):
            return key
        raise InputError(Message("prompt.nothing_to_repeat"))

    def carry_out(self, request: Request) -> None:
        """Log the request. Raises StartOver unless the work in hand can go on, and InputError if it is refused."""
        if self.log_request(request):
            raise StartOver

    def skip(self, task: Task) -> None:
        if not task.skip:
            raise InputError(Message("prompt.cannot_skip"))
        for row in task.skip:
            self.recorder.log(row)
        raise StartOver

    def log_request(self, request: Request) -> bool:
        """Log the request, and return whether it changes what is left to do."""
        if isinstance(request, Again):
            self._again(request.key)
            return True
        entry = self.entry(request.number)
        row = entry.corrected(parse_entry(request.typed, entry))
        if not self._counts(row):
            raise InputError(Message("request.superseded", number=row.number, where=entry.place))
        if row.record in SIZES:
            self._check_sizes({(row.antenna, row.record): (row.value or 0) / 1e3})
            if self._check_edit:
                self._check_edit(request)
        if row.record == "scale":
            self.set_scale(cast(Scale, row.text))
        else:
            self.recorder.log(row)
        self.recorder.typed = self.history.current[row.number].row
        now = self.entry(request.number)
        self._say(
            Message(
                "prompt.corrected", where=entry.place, label=entry.label, before=entry.shown, after=now.shown
            )
        )
        wave = self.history.waves.get(row.wave or 0)
        if wave and entry.unit in LENGTH and entry.kind != "stub":
            self._move_readings(wave, entry.row, now.row)
        lost = bool(wave and row.text == "overload" and row.record in (*WAVE_READINGS, "noise"))
        if wave and lost and self.history.done.get(wave.key) is wave:
            self._again(wave.key)
        if self.in_hand and (current := self.history.waves.get(self.in_hand[0])):
            self.in_hand[1].follow(current)
        unusable = self._judge_again(row.number)
        self.recorder.show_progress()
        return lost or unusable or row.record in SIZES

    def resize(self, sizes: Mapping[tuple[str, str], float]) -> None:
        """Log these dimensions, in metres by (antenna, name), each in place of any that the log has."""
        self._check_sizes(sizes)
        for (name, size), value in sizes.items():
            before = self.history.sizes.get((name, size))
            self.recorder.log(
                LogRow(
                    record=size, antenna=name, value=value * 1e3, replaces=before.number if before else None
                )
            )

    def set_scale(self, scale: Scale) -> None:
        """Log the scale's direction. A calibration is of the same line, so it is read again if that has changed."""
        before = self.history.settings.get("scale")
        turned = self.history.standards and logged_scale(self.history) not in (None, scale)
        calibration = read_standards(self.recorder, self.bench, scale, True) if turned else None
        with self.recorder.session.together():
            self.recorder.log(LogRow(record="scale", text=scale, replaces=before.number if before else None))
            if calibration:
                log_calibration(self.recorder, calibration)

    def _counts(self, row: LogRow) -> bool:
        """Whether any result still rests on this entry. Those of a wave that was since retaken bear on none."""
        if row.wave is None and row.record != "tuned":
            return True
        history = self.history
        waves = [*history.done.values(), *map(history.short_for, history.loads())]
        waves += [history.detector_wave(meter) for meter in range(history.meter)]
        waves += [history.waves.get(self.in_hand[0])] if self.in_hand else []
        waves += [history.wave_in_table(WaveKey(row.antenna, row.frequency))] * ("table" in history.settings)
        is_dial = self.recorder.prompter.editor is self and row.number == history.tuned
        return is_dial or any(row.wave == wave.number or row.number == wave.setting for wave in waves if wave)

    def _say(self, text: Message, warning: bool = False) -> None:
        self.recorder.prompter.view.say(text, warning)

    def _check_sizes(self, given: Mapping[tuple[str, str], float]) -> None:
        """Refuse dimensions that would make an impossible antenna, before they are logged."""
        sizes = {key: (row.value or 0) / 1e3 for key, row in self.history.sizes.items()} | dict(given)
        for (name, record), diameter in sizes.items():
            if record == "diameter" and (name, "height") in sizes:
                Geometry("monopole", sizes[name, "height"], diameter)
                if given.get(("", "spacing"), math.inf) <= diameter:
                    raise InputError(Message("input.spacing", kind="parasitic", diameter=diameter))

    def _move_readings(self, wave: LoggedWave, before: LogRow, after: LogRow) -> None:
        """Readings that were taken where the probe was said to be go with that entry."""
        for row in list(wave.rows.values()):
            if row.attenuation_db is not None and row.position_mm == before.position_mm:
                self.recorder.log(replace(row, position_mm=after.position_mm, replaces=row.number))

    def _judge_again(self, number: int) -> bool:
        """Check anew the finished waves that hold this entry or were doubted. Returns whether one must be retaken."""
        unusable = False
        for wave in list(self.history.done.values()):
            holds = number in wave.rows or number == wave.setting
            if (
                wave.key.antenna == DETECTOR
                or wave.key in self.history.again
                or not (holds or wave.last("doubt"))
            ):
                continue
            check, log = self.checker.judge(wave, wave.method), self.recorder.wave_log(wave.number, wave.key)
            if wave.last("doubt") or wave.last("kept"):
                log(LogRow(record="cleared"))
            for doubt, row in zip(check.doubts, check.rows, strict=True):
                log(row)
                if holds:
                    self._say(Message("reduction.at", where=title_of(wave.key), flag=doubt), warning=True)
            if check.failed:
                self._again(wave.key)
                unusable = True
        return unusable

    def _again(self, wanted: WaveKey) -> None:
        """Have a wave taken again. A short that can no longer be taken on its loads' zero brings them along."""
        history = self.history
        if self.in_hand and (wave := history.waves.get(self.in_hand[0])) and wanted == wave.key:
            return  # the unfinished wave is simply dropped
        key = self._known(wanted)
        loads = [wave for wave in history.loads() if wave.key.frequency == key.frequency]
        moved = [wave.key for wave in loads if key.antenna == SHORT and wave.epoch != history.epoch]
        short = WaveKey(SHORT, key.frequency)
        for each in dict.fromkeys([*([short] if short in history.skipped else []), key, *moved]):
            self.recorder.log(about("again", each))
            self._say(Message("prompt.again_too" if each in moved else "prompt.again", where=title_of(each)))

    def _known(self, wanted: WaveKey) -> WaveKey:
        """The finished or skipped wave that a person means, by its planned frequency or by the one really set."""
        history = self.history
        if wanted in history.done:
            return wanted
        known = {
            key: history.frequency_of(wave) for key, wave in history.done.items() if key.antenna != DETECTOR
        }
        known |= {key: key.frequency for key in history.skipped if key.frequency}
        if wanted in self.recorder.planned and wanted not in known:  # it is to be taken before its turn
            return wanted
        own = {
            key: min(abs(f - wanted.frequency) for f in (key.frequency, real))
            for key, real in known.items()
            if key.antenna == wanted.antenna
        }
        if own and own[nearest := min(own, key=own.__getitem__)] <= NEAR_ENOUGH:
            return nearest
        listed = [
            Message("prompt.known_point", antenna=key.antenna, megahertz=f"{key.frequency / 1e6:g}")
            for key in list(own or known)[:30]
        ]
        raise InputError(Message("prompt.no_such_point", known=Joined(listed, ", ") if listed else "-"))
