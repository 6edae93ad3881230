"""The routes that drive the bench: starting a session, and leading a run through its prompts."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from flask import Flask, request

from labctl.errors import InputError
from labctl.language import ENGLISH, Language, Message
from labctl.runner.dialogue.answers import parse_entry
from labctl.runner.dialogue.needle import needle_level
from labctl.runner.view import Again, Edit, Prompt, View, words
from labctl.runs import environment_for
from labctl.session.entries import YES_NO, entry_of
from labctl.session.history import WaveKey
from labctl.session.rows import SHORT
from labctl.table.cells import Entries
from labctl.table.logbook import Logbook
from labctl.web import forms, practice
from labctl.web.controller import RunController
from labctl.web.desk import Desk
from labctl.web.grid import Json
from labctl.web.languages import Languages
from labctl.web.picture import picture
from labctl.web.tables import MOST_LISTED, NoRuns
from labctl.web.view import PageView
from labctl.web.wording import on_page

_COLUMNS = {"peak_stub": "stub", "find_minimum": "{end}_min", "read_vswr": "{end}_db"}
"""The column that each of these prompts fills."""


class PageRuns(NoRuns):
    """The run of a `controller`, as the table on a `desk` needs to know it."""

    def __init__(self, controller: RunController, desk: Desk) -> None:
        self._controller, self._desk = controller, desk

    def about(self, name: str, language: Language) -> Json | None:
        controller = self._controller
        if name != controller.name:
            return None
        said = list(controller.view.said)
        recent = said[next((n + 1 for n in reversed(range(len(said))) if not said[n][1]), 0) :][-3:]
        error = controller.error and on_page(controller.error, language)
        return _run(controller, language) | {
            "error": error,
            "warnings": [on_page(text, language) for text, _ in recent],
        }

    def taker(self, name: str) -> Callable[[Entries], None] | None:
        table = self._desk.open(name).table
        if (name, "running") != (self._controller.name, self._controller.status) or not isinstance(
            table, Logbook
        ):
            return None

        def take(entries: Entries) -> None:
            for edit in table.as_edits(entries):
                self._controller.ask_for(edit, self._controller.view.language or ENGLISH)

        return take

    def tell(self, message: Message) -> None:
        self._controller.view.say(message, warning=True)


def add_run_routes(app: Flask, controller: RunController, desk: Desk, languages: Languages) -> None:
    def begin(form: forms.Start | forms.Standards) -> Json:
        """Start a run. With `table`, a bench that is all by hand needs none: its session is simply filled in."""
        asked, language = (
            controller.with_defaults(form.request(languages.spoken(), controller.store.folder)),
            languages.written(),
        )
        if (
            form.table and form.practice and controller.bench
        ):  # what is known of the real bench is not of this one
            asked = replace(
                asked, calibration=None, offset=None, plane=None, short_kind=None, match_vswr=None
            )
        if form.table and form.method == "attenuator" and not form.sound_card:
            if form.practice:
                return {"name": desk.prepare(asked, controller.simulation, language)}
            if controller.bench and environment_for(controller.bench, View()).bench().all_by_hand:
                return {"name": desk.prepare(asked, controller.bench, language)}
        controller.start(asked, form.practice, language, form.table, form.sound_card)
        return {"name": controller.name} if form.table else {}

    @app.post("/api/start")
    def start() -> Json:
        return begin(forms.Start.model_validate(request.get_json()))

    @app.post("/api/calibrate")
    def calibrate() -> Json:
        return begin(forms.Standards.model_validate(request.get_json()))

    @app.get("/api/state")
    def state() -> Json:
        view, language, sessions = controller.view, languages.spoken(), controller.store.sessions()
        return _run(controller, language) | {
            "name": controller.name,
            "simulated": controller.simulated,
            "calibrations": [name for name in sessions if name.startswith("calibration-")][:MOST_LISTED],
            "said": [
                {"text": words(text, language), "warning": warning} for text, warning in list(view.said)
            ],
            "sessions": sessions[:MOST_LISTED],
            **_picture(view, len(view.rows), language),
        }

    @app.post("/api/resume")
    def resume() -> Json:
        name = forms.Named.model_validate(request.get_json()).name
        controller.resume(name, languages.written(name))
        return {}

    @app.post("/api/stop")
    def stop() -> Json:
        controller.view.stop()
        return {}

    @app.post("/api/answer")
    def answer() -> Json:
        form = forms.Answer.model_validate(request.get_json())
        return {"taken": controller.view.answer(form.number, form.text)}

    @app.post("/api/again")
    def again() -> Json:
        form = forms.Repeat.model_validate(request.get_json())
        wanted, name = Again(WaveKey(form.antenna, form.frequency)), form.name or controller.name
        if name == controller.name:
            controller.ask_for(wanted, languages.written(name))
        else:
            controller.resume(form.name, languages.written(name), [wanted])
        return {}

    @app.post("/api/edit")
    def edit() -> Json:
        form = forms.Correction.model_validate(request.get_json())
        rows = (row for row in reversed(controller.view.rows[:]) if row.number == form.number)
        if (row := next(rows, None)) is None or (entry := entry_of(row)) is None:
            raise InputError(Message("prompt.no_entry", number=form.number))
        parse_entry(form.text, entry)
        controller.ask_for(Edit(form.number, form.text), languages.written(controller.name))
        return {}

    @app.post("/api/controls")
    def controls() -> Json:
        if (bench := controller.practice) is None:
            return {}
        practice.turn(bench, form := forms.Controls.model_validate(request.get_json()))
        return {**practice.panel(bench), **({"curves": practice.curves(bench)} if form.curves else {})}


@lru_cache(maxsize=4)
def _picture(view: PageView, rows: int, language: Language) -> Json:
    return picture(view.rows[:rows], language)


def _run(controller: RunController, language: Language) -> Json:
    view, bench = controller.view, controller.practice
    pending, step = view.prompt, view.current_step
    return {
        "status": controller.status,
        "error": controller.error and words(controller.error, language),
        "step": step and f"{step[0]}  {words(step[1], language)}",
        "counts": view.counts,
        "prompt": pending and _prompt(*pending, language),
        "needle": pending and _needle(pending[1], language),
        "panel": bench and practice.panel(bench),
    }


def _needle(prompt: Prompt, language: Language) -> Json | None:
    if prompt.needle is None:
        return None
    share, reading = needle_level(prompt.needle)
    return {"share": share, "text": reading.text(language)}


def _prompt(number: int, prompt: Prompt, language: Language) -> Json:
    wave = prompt.wave
    column = wave and _COLUMNS.get(prompt.task, "").format(end="short" if wave.antenna == SHORT else "load")
    return {
        "number": number,
        "text": prompt.text.text(language),
        "kind": "confirm" if prompt.unit is None else "choice" if prompt.unit == YES_NO else "number",
        "unit": prompt.unit,
        "problem": prompt.problem and words(prompt.problem, language),
        "can_correct": prompt.can_correct,
        "can_skip": prompt.can_skip,
        "takes_frequency": prompt.takes_frequency,
        "about": prompt.about and prompt.about.text(language),
        "task": prompt.task,
        "antenna": prompt.about and prompt.about.values.get("antenna"),
        "wave": wave and wave._asdict(),
        "column": column or None,
    }
