"""A session's log, laid out as the table's settings, rows and turns."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from labctl.bench.instruments import Bench
from labctl.runner.dialogue.prompter import wording
from labctl.runner.lab import Instruction, Mounting
from labctl.runner.settings import logged_scale
from labctl.session.dataset import dataset_of, loads_and_spare_shorts, logged_doubts
from labctl.session.entries import entry_of
from labctl.session.history import LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, SHORT, LogRow
from labctl.session.writer import Draft
from labctl.table.agenda import Agenda
from labctl.table.cells import (
    LOAD_READINGS,
    OWN_ANSWER,
    SHORT_READINGS,
    Cell,
    Contents,
    Held,
    Line,
    Turn,
    reference_cells,
    wave_cells,
)
from labctl.units import LENGTH


@dataclass(frozen=True)
class LaidOut:
    """Lays out a session's `draft` by its `agenda`. On a bench worked `by_hand`, even empty cells are open."""

    draft: Draft
    agenda: Agenda
    bench: Bench
    by_hand: bool
    unit: str

    def contents(self) -> Contents:
        history, lines = self.draft.history, self.lines()
        tasks = enumerate(self.agenda.tasks)
        pending = {
            n: task.text for n, task in tasks if isinstance(task, Instruction) and task.is_due(history)
        }
        return Contents(
            dataset_of(history, self.draft.folder.name, self.draft.setup),
            self.settings(),
            lines,
            self.unit,
            self.bench.carriage.travel,
            list(self._turns(lines, list(pending))),
            pending,
            self.agenda.whole,
            next((wave.key for wave in reversed(history.waves.values())), None),
        )

    def settings(self) -> dict[Cell, Held]:
        """Item 1.1's cells. A rod can be skipped for as long as it has no dimensions."""
        history, setup, rods = self.draft.history, self.draft.setup, self.agenda.rods
        sizes = [(rod, name) for rod in rods for name in ("height", "diameter")]
        sizes += [("", "spacing")] * self.agenda.has_spacing
        found: dict[Cell, float | str | None] = {
            Cell(name, 0, rod): history.sizes.get((rod, name), LogRow()).value for rod, name in sizes
        }
        for rod in () if setup.frequencies else set(rods) - history.geometries.keys():
            found[Cell("skip", 0, rod)] = "yes" * (WaveKey(rod, 0.0) in history.skipped)
        texts: dict[str, float | str | None] = {"scale": logged_scale(history)}
        texts |= {} if setup.standards else {"plane": setup.plane}
        texts |= reference_cells(dataset_of(history, "", waves=[]), bool(setup.standards))
        texts |= {} if setup.standards else {"calibration": Path(setup.calibration or "").name}
        texts |= {"group": setup.group, "authors": "; ".join(setup.authors)}
        found |= {Cell(name): text for name, text in texts.items()}
        return {cell: Held(value, True) for cell, value in found.items()}

    def lines(self) -> list[Line]:
        """A row for each load that is planned or was begun, by antenna. A short that no load uses has its own."""
        history = self.draft.history
        begun = (wave.key for wave in history.waves.values() if wave.rows and history.wave_in_table(wave.key))
        keys = list(dict.fromkeys([*self.agenda.planned, *begun]))
        loads = [key for key in keys if key.antenna not in (SHORT, DETECTOR)]
        loaded = {key.frequency for key in loads}
        loads += [key for key in keys if key.antenna == SHORT and key.frequency not in loaded]
        order = list(dict.fromkeys(key.antenna for key in loads))
        places = {wave.key: n for waves in loads_and_spare_shorts(history) for n, wave in enumerate(waves)}
        return [
            self._line(key, places) for key in sorted(loads, key=lambda key: (order.index(key.antenna), key))
        ]

    def _line(self, key: WaveKey, places: dict[WaveKey, int]) -> Line:
        """`places` are those of the finished loads among the points, and of the unused shorts among the spare ones."""
        history, short_key, has_load = self.draft.history, WaveKey(SHORT, key.frequency), key.antenna != SHORT
        load, short = history.wave_in_table(key) if has_load else None, history.wave_in_table(short_key)
        if load and short_key not in history.again:
            short = history.short_for(load) or short
        real = (
            history.frequency_of(wave)
            if (wave := load or short)
            else history.frequency_in_table(key.frequency)
        )
        cells = {
            "frequency": Held(real / 1e6, self.bench.generator.by_hand),
            "stub": self._stub(load, short),
            **self._wave("short", short),
            **(self._wave("load", load) if has_load else {}),
            **{name: Held(history.own.get((key, name)), has_load) for name in OWN_ANSWER},
            "skip": Held("", not history.is_done(key)),
        }
        state, point = "again" * (key in history.again and key in history.done), None
        if history.is_done(key):
            point = places[key] if has_load else None
        elif history.is_settled(key):
            state = "skipped"
        waves = {"short_db": short, "load_db": load}
        doubts = {column: logged_doubts(history, wave) for column, wave in waves.items() if wave}
        return Line(
            key.antenna, int(key.frequency), key.frequency, cells, point, places.get(short_key), state, doubts
        )

    def _stub(self, load: LoggedWave | None, short: LoggedWave | None) -> Held:
        """The stub's cell is the short's, unless a run has peaked it again for the load."""
        if load and (own := load.last("stub")):
            return Held(own.position / LENGTH[self.unit])
        noted = short.last("stub") if short else None
        is_open = self.bench.has_stub and (self.by_hand or bool(noted and entry_of(noted)))
        return Held(noted.position / LENGTH[self.unit] if noted else None, is_open)

    def _wave(self, end: str, wave: LoggedWave | None) -> dict[str, Held]:
        """A wave's cells. Those of a wave that was taken as raw readings are left for its results to fill."""
        minimum, vswr = (wave and wave.last(record) for record in ("noted_minimum", "noted_vswr_db"))
        position = minimum.position / LENGTH[self.unit] if minimum else None
        is_open = bool(minimum) or (self.by_hand and not (wave and wave.method))
        return wave_cells(end, position, vswr.value if vswr else None, is_open)

    def _turns(self, lines: list[Line], pending: list[int]) -> Iterator[Turn]:
        rows = {WaveKey(SHORT, float(line.row)): line for line in reversed(lines)}
        rows |= {WaveKey(line.antenna, float(line.row)): line for line in lines}
        for number, task in enumerate(self.agenda.tasks):
            if isinstance(task, Mounting) and (line := rows.get(task.key)):
                columns = SHORT_READINGS if task.key.antenna == SHORT else LOAD_READINGS
                cells = tuple(line.cell(name) for name in columns if name != "stub" or self.bench.has_stub)
                after = tuple(each for each in pending if each < number)
                yield Turn(task.step, task.key.antenna, cells, wording(task.question), after)
