"""Putting a suspected slip to the person, while it can still be mended."""

from collections.abc import Iterator
from dataclasses import replace

from drivers.operator import Question
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction, Result
from labctl.reduction.slips.find import WORTH_ASKING, load_slips
from labctl.runner.checks import RECENT
from labctl.runner.corrections import Corrections
from labctl.runner.dialogue.prompter import Task
from labctl.runner.dialogue.table import line_text
from labctl.runner.recorder import Recorder, about
from labctl.runner.view import Again, Edit
from labctl.session.dataset import dataset_of, loads_and_spare_shorts
from labctl.session.entries import YES_NO, title_of, wave_line
from labctl.session.history import LoggedWave, WaveKey
from labctl.session.rows import LogRow

_CHANGES = ("done", "geometry", "scale", "standard")
_EVERY = 15
"""In a long sweep the recent waves are reviewed only after this many more, and before any hand work."""


class Review:
    """Reduces the recent waves together, as a sheet would be, and asks about each that is out of place."""

    def __init__(self, recorder: Recorder, corrections: Corrections) -> None:
        self.recorder, self.corrections = recorder, corrections
        self.history, self.prompter = recorder.history, recorder.prompter
        self._retaken: set[WaveKey] = set()
        self._found: tuple[int, Reduction, list[tuple[LoggedWave, Result]]] | None = None

    @property
    def is_due(self) -> bool:
        return len(self.history.done) <= RECENT or len(self.history.done) % _EVERY == 0

    def result_of(self, wave: LoggedWave) -> Result | None:
        return next((result for each, result in self._reduced()[1] if each is wave), None)

    def settle(self, last_chance: bool = False) -> None:
        """Ask until no suspect is left that the person has not answered for. May raise StartOver.

        At the `last_chance`, before an antenna comes off, less is enough to be asked about.
        """
        while self.history.done and (self._ask_about_scale() or self._ask_about_a_wave(last_chance)):
            pass

    def _reduced(self) -> tuple[Reduction, list[tuple[LoggedWave, Result]]]:
        history = self.history
        changed = next(
            (row.row for row in reversed(history.rows) if row.record in _CHANGES or row.replaces), 0
        )
        if self._found is None or self._found[0] != changed:
            waves = history.recent(RECENT)
            reduction = reduce_dataset(dataset_of(history, "", self.recorder.session.setup, waves))
            loads, spare = loads_and_spare_shorts(history, waves)
            pairs = zip((*loads, *spare), (*reduction.results, *reduction.spare_shorts), strict=True)
            self._found = changed, reduction, list(pairs)
        return self._found[1:]

    def _ask_about_scale(self) -> bool:
        doubt = next(
            (each for each in self._reduced()[0].warnings if each.key == "slip.scale_contradicted"), None
        )
        settings = self.history.settings
        if doubt is None or ("scale_kept" in settings and settings["scale_kept"].row > settings["scale"].row):
            return False
        other, keep = doubt.values["scale"], LogRow(record="scale_kept")
        self.prompter.view.say(Message("prompt.scale_doubt", why=doubt.values["why"]), warning=True)
        with self.prompter.working_on(Task(skip=(keep,))):
            answered, turn = self.prompter.ask_or_correct(Question("turn_scale", {"scale": other}, YES_NO))
        if answered and turn:
            self.corrections.carry_out(Edit(settings["scale"].number, doubt.values["flag"]))
        if answered:
            self.recorder.log(keep)
        return True

    def _suspects(self, last_chance: bool) -> Iterator[tuple[LoggedWave, Message]]:
        """Each wave that may hold a slip, and what to say of it. If a suspect stands, its rival comes next."""
        reduction, pairs = self._reduced()
        dataset, wary = reduction.dataset, {}
        if last_chance and dataset.scale:
            wary = load_slips(reduction.results, dataset.scale, dataset.geometries, dataset.z0, WORTH_ASKING)
        for index, (wave, result) in enumerate(pairs):
            on_the_connector = wave.key.antenna == pairs[len(reduction.results) - 1][0].key.antenna
            slip = result.slip or (wary.get(index) if on_the_connector else None)
            if slip is None or slip.kind == "scale":
                continue
            if slip.rival and (wave.last("kept") or wave.key in self._retaken):
                rival = next(each for each, other in pairs if other.point is slip.rival)
                yield rival, Message("slip.rival", where=title_of(wave.key))
            yield (self.history.short_for(wave) if slip.kind == "short" else None) or wave, slip.message

    def _ask_about_a_wave(self, last_chance: bool) -> bool:
        for wave, message in self._suspects(last_chance):
            if wave.last("kept") or wave.last("doubt") or wave.key in self.history.again:
                continue
            title, view = title_of(wave.key), self.prompter.view
            view.say(Message("reduction.at", where=title, flag=message), warning=True)
            if (line := wave_line(self.history, wave)).entries:
                view.say(line_text(line), warning=True)
            keep = replace(about("kept", wave.key), wave=wave.number)
            with self.prompter.working_on(Task(title, wave.key, (keep,))):
                answered, again = self.prompter.ask_or_correct(Question("repeat_slip", unit=YES_NO))
            if answered and again:
                self._retaken.add(wave.key)
                self.corrections.carry_out(Again(wave.key))
            if answered:
                self.recorder.log(keep)
            return True
        return False
