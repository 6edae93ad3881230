"""Stamps rows with their step and time, logs them, and lets typed ones be corrected."""

from dataclasses import replace

from drivers.context import Clock
from labctl.interrupts import uninterrupted
from labctl.methods.probe import Log
from labctl.runner.prompter import Prompter
from labctl.session.history import WaveKey
from labctl.session.rows import LogRow
from labctl.session.writer import Session


class Recorder:
    """`planned` are the waves that the run is to take, for showing progress."""

    def __init__(self, session: Session, prompter: Prompter, clock: Clock) -> None:
        self.session, self.history, self.prompter, self.clock = session, session.history, prompter, clock
        self.step = ""
        self.planned: dict[WaveKey, None] = {}
        self._origin = clock.now() - self.history.time

    def log(self, row: LogRow) -> LogRow:
        with uninterrupted():
            return self.session.append(replace(row, step=self.step, time_s=self.clock.now() - self._origin))

    def show_progress(self) -> None:
        self.prompter.view.progress(
            self.history, sum(map(self.history.is_done, self.planned)), len(self.planned)
        )

    def new_wave(self, key: WaveKey) -> tuple[int, Log]:
        number = max(self.history.waves, default=0) + 1

        def log(row: LogRow, typed: str = "") -> None:
            written = self.log(
                replace(row, wave=number, antenna=key.antenna, frequency_mhz=key.frequency / 1e6)
            )
            if typed:
                self.prompter.on_correction(lambda value: self._correct(written, typed, value))
            self.show_progress()

        return number, log

    def _correct(self, row: LogRow, column: str, value: float) -> None:
        """The first entry stays in the log; a new row replaces it."""
        if column == "position_mm":
            corrected = replace(row, position_mm=value * 1e3)
        elif column == "level_db":
            corrected = replace(row, level_db=-value)  # typed as dB below full scale
        else:
            corrected = replace(row, value=value)
        self.log(replace(corrected, replaces=row.row))
        self.show_progress()
