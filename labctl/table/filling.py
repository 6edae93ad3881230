"""A typed cell becomes rows of the session's log: the same rows that a run at the terminal would write."""

from dataclasses import replace
from typing import cast, get_args

from labctl.dataset import SHORT_KINDS, Scale
from labctl.errors import InputError
from labctl.geometry import parse_plane, plane_text
from labctl.language import Message
from labctl.methods.probe import Log
from labctl.runner.antennas import STOUTEST_ROD
from labctl.runner.corrections import Corrections
from labctl.runner.recorder import about
from labctl.runner.settings import log_calibration, log_reference, logged_scale, read_standards
from labctl.runner.view import Edit
from labctl.session.entries import DIAL_RANGE, SIZES
from labctl.session.history import LoggedWave, WaveKey
from labctl.session.rows import SHORT, LogRow
from labctl.session.setup import split_names
from labctl.table.cells import OWN_ANSWER, SHORT_READINGS, Cell, decibels, number, reference

RECORDS = {
    "stub": "stub",
    **dict.fromkeys(("short_min", "load_min"), "noted_minimum"),
    **dict.fromkeys(("short_db", "load_db"), "noted_vswr_db"),
}
"""The log's record for each column of readings."""
_LONGEST_TEXT = 200
_NEEDED = ("noted_minimum", "noted_vswr_db")


def wave_key(cell: Cell) -> WaveKey:
    """The standing wave that a cell is a reading of. The stub is noted once, with the short."""
    return WaveKey(SHORT if cell.reading in SHORT_READINGS else cell.antenna, float(cell.row))


class Filler:
    """Writes cells into a session's draft. `unit` is the one in which positions are typed."""

    def __init__(self, corrections: Corrections, unit: str) -> None:
        self.corrections, self.unit = corrections, unit
        self.recorder, self.history, self.bench = corrections.recorder, corrections.history, corrections.bench

    def fill(self, cell: Cell, text: str) -> None:
        """Log what was typed in a cell. Typing what it already holds logs nothing, so an entry may be sent twice."""
        text = " ".join(text.split())
        if len(text) > _LONGEST_TEXT and cell.column != "calibration":
            raise InputError(Message("table.too_long", most=_LONGEST_TEXT))
        if cell.reading in RECORDS:
            self._reading(cell, text)
        elif cell.column in SIZES:
            self._size(cell, text)
        elif cell.column in OWN_ANSWER:
            self._own(cell, text)
        elif cell.column == "frequency":
            self._frequency(float(cell.row), text)
        elif cell.column == "skip":
            self._skip(WaveKey(cell.antenna, float(cell.row)), bool(text))
        else:
            self._setting(cell.column, text)

    def _reading(self, cell: Cell, text: str) -> None:
        key, record = wave_key(cell), RECORDS[cell.reading]
        wave = self.history.wave_in_table(key)
        before = wave and wave.last(record)
        if not text:
            if wave and before:
                self.recorder.wave_log(wave.number, key)(LogRow(record="erased", text=record))
            return
        if record == "noted_vswr_db":
            row = LogRow(record=record, value=round(decibels(cell, text), 8))
        else:
            travel = (self.bench.stub if record == "stub" else self.bench.carriage).travel
            row = LogRow(
                record=record, position_mm=round(number(text, self.unit, *travel) * 1e3, 4), text=self.unit
            )
        if wave and before:
            if (before.value, before.position_mm) != (row.value, row.position_mm):
                typed = f"{row.value} dB" if row.position_mm is None else f"{row.position_mm} mm"
                self.corrections.log_request(Edit(before.number, typed))
            return
        self._skip(WaveKey(cell.antenna, key.frequency), False)
        log = self.recorder.wave_log(wave.number, key) if wave else self._begin(key)
        log(row)
        self._finish(cast(LoggedWave, self.history.wave_in_table(key)))

    def _begin(self, key: WaveKey) -> Log:
        """Begin a wave at its row's frequency. Only in frequency order does it share the dial's setting."""
        history = self.history
        untouched = history.tuned and history.current[history.tuned].frequency == key.frequency
        if not (untouched and self.recorder.session.setup.order == "frequency"):
            self._tune(key.frequency, history.frequency_in_table(key.frequency))
        return self.recorder.new_wave(key)[1]

    def _tune(self, planned: float, frequency: float, replaces: int | None = None) -> None:
        row = LogRow(record="tuned", frequency_mhz=planned / 1e6, value=frequency / 1e6, replaces=replaces)
        self.recorder.log(row)

    def _finish(self, wave: LoggedWave) -> None:
        """Log a wave as done once it has a minimum and a VSWR, with whatever the checks doubt of it."""
        if not wave.method and all(map(wave.last, _NEEDED)):
            log = self.recorder.wave_log(wave.number, wave.key)
            for row in (
                *self.corrections.checker.judge(wave, "attenuator").rows,
                LogRow(record="done", text="attenuator"),
            ):
                log(row)

    def _frequency(self, planned: float, text: str) -> None:
        """Say where the dial really stood, for every wave of this planned frequency. Empty text means as planned."""
        limits = (planned * (1 + side * DIAL_RANGE) for side in (-1, 1))
        frequency = float(round(number(text, "MHz", *limits))) if text else planned
        waves = [wave for wave in self.history.waves.values() if wave.key.frequency == planned]
        if any(wave.setting is None for wave in waves):
            raise InputError(Message("table.set_remotely"))
        for setting in sorted(
            {wave.setting or 0 for wave in waves if self.history.frequency_of(wave) != frequency}
        ):
            self._tune(planned, frequency, setting)
        if self.history.frequency_in_table(planned) != frequency:
            self._tune(planned, frequency)

    def _skip(self, key: WaveKey, skipped: bool) -> None:
        """Leave a point out, or with no frequency an antenna. Its short goes too, unless another point needs it."""
        history, short = self.history, WaveKey(SHORT, key.frequency)
        if not skipped:
            for each in sorted({key, short} & history.skipped) if key.frequency else ():
                self.recorder.log(about("again", each))
        elif key not in history.skipped and not history.is_done(key):
            self.recorder.log(about("skipped", key))
            others = (
                each for each in self.recorder.planned if each.frequency == key.frequency and each != short
            )
            if (
                key.frequency
                and not history.is_done(short)
                and all(each in history.skipped for each in others)
            ):
                self.recorder.log(about("skipped", short))

    def _size(self, cell: Cell, text: str) -> None:
        before = self.history.sizes.get((cell.antenna, cell.column))
        if not text and before:
            raise InputError(Message("table.needed"))
        if (
            text
            and (size := number(text, "mm", *SIZES[cell.column]))
            and not (before and before.value == round(size * 1e3, 8))
        ):
            self.corrections.resize({(cell.antenna, cell.column): size})
            height, diameter = (
                self.history.sizes.get((cell.antenna, name)) for name in ("height", "diameter")
            )
            if height and diameter and (diameter.value or 0) > STOUTEST_ROD * (height.value or 0):
                raise InputError(Message("table.too_stout"))

    def _own(self, cell: Cell, text: str) -> None:
        key = WaveKey(cell.antenna, float(cell.row))
        value = round(number(text, "Ω", -1e6, 1e6), 8) if text else None
        if value != self.history.own.get((key, cell.column)):
            self.recorder.log(replace(about(cell.column, key), value=value))

    def _setting(self, name: str, text: str) -> None:
        session = self.recorder.session
        if name == "scale" and text in get_args(Scale):
            if text != logged_scale(self.history):
                self.corrections.set_scale(cast(Scale, text))
        elif name == "plane":
            session.update(plane=plane_text(parse_plane(text, "--plane", "mm")) if text else None)
        elif name in ("offset", "match_vswr"):
            log_reference(self.recorder, name, reference(name, text))
        elif name == "short_kind" and text in ("", *SHORT_KINDS):
            log_reference(self.recorder, name, text)
        elif name == "group":
            session.update(group=text)
        elif name == "authors":
            session.update(authors=split_names(text))
        elif name == "calibration":
            if text == session.setup.calibration and self.history.standards:
                return
            session.update(calibration=text or None)
            if text:
                scale = logged_scale(self.history)
                log_calibration(self.recorder, read_standards(self.recorder, self.bench, scale, False))
            elif self.history.standards:
                self.recorder.log(LogRow(record="standards_dropped"))
        else:
            raise InputError(Message("table.no_cell"))
