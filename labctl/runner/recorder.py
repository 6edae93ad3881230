"""Stamps rows with their step and time, logs them, and keeps count of the run's progress."""

from dataclasses import replace

from drivers.context import Clock
from labctl.methods.probe import Log
from labctl.process.interrupts import uninterrupted
from labctl.runner.dialogue.prompter import Prompter
from labctl.session.history import WaveKey
from labctl.session.rows import LogRow
from labctl.session.writer import Draft


class Recorder:
    """The one writer of a run's log.

    `planned` are the waves that the run is to take, each with the number of instructions that come before it.
    `typed` is the row of the latest dimension or setting that the person typed in this run.
    `pause` is the bench time, in seconds, that has passed since the log's last row.
    """

    def __init__(self, session: Draft, prompter: Prompter, clock: Clock, pause: float = 0.0) -> None:
        self.session, self.history, self.prompter, self.clock = session, session.history, prompter, clock
        self.step = ""
        self.planned: dict[WaveKey, int] = {}
        self.typed = 0
        self._left: set[WaveKey] = set()
        self._origin = clock.now() - self.history.time - pause

    def log(self, row: LogRow) -> LogRow:
        with uninterrupted():
            return self.session.append(replace(row, step=self.step, time_s=self.clock.now() - self._origin))

    def count_on(self, left: set[WaveKey]) -> None:
        """Show progress as the planned waves less those that are `left` to take."""
        self._left = left
        self.show_progress()

    def show_progress(self) -> None:
        self.prompter.view.progress(self.history, len(self.planned) - len(self._left), len(self.planned))

    def new_wave(self, key: WaveKey) -> tuple[int, Log]:
        number = next(reversed(self.history.waves), 0) + 1
        return number, self.wave_log(number, key)

    def wave_log(self, number: int, key: WaveKey) -> Log:
        def log(row: LogRow) -> None:
            self.log(replace(row, wave=number, antenna=key.antenna, frequency_mhz=key.frequency / 1e6))
            if row.record == "done":
                self._left.discard(key)
            self.show_progress()

        return log


def about(record: str, key: WaveKey) -> LogRow:
    """A row that says something of a wave without being part of it."""
    return LogRow(record=record, antenna=key.antenna, frequency_mhz=key.frequency / 1e6 or None)
