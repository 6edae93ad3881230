"""The page's routes."""

from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from flask import Flask, Response, render_template, request
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from labctl.bench.mistakes import explain
from labctl.errors import InputError, LabError
from labctl.language import LANGUAGES, Language, Message, catalogue
from labctl.runner.dialogue.answers import parse_entry
from labctl.runner.dialogue.needle import needle_level
from labctl.runner.view import Again, Edit, Prompt, words
from labctl.session.entries import YES_NO, entry_of
from labctl.session.history import WaveKey
from labctl.session.setup import read_setup
from labctl.web import forms, practice
from labctl.web.controller import RunController
from labctl.web.guard import REPORT_POLICY, protect
from labctl.web.picture import picture
from labctl.web.sheets import add_sheet_routes
from labctl.web.view import PageView

MOST_LISTED = 30
LARGEST_UPLOAD = 10 * 2**20
DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
Json = dict[str, Any]


def create_app(
    controller: RunController, default_language: Language = "en", page_language: Language | None = None
) -> Flask:
    """The page's application. A request that names no language gets `default_language`.

    The page itself opens in `page_language` if that is given, and names its language in every request. That
    language is only the system's, so a session's files do not follow it until someone has chosen it on the page.
    """
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_UPLOAD
    protect(app)

    def language(default: Language = default_language) -> Language:
        chosen = request.args.get("lang")
        return chosen if chosen in LANGUAGES else default

    unchosen = {page_language} - {default_language}

    def written(name: str | None = None) -> Language:
        """The language of the files of a new session, or of the one with this `name`."""
        if language() not in unchosen:
            return language()
        with suppress(InputError):
            return read_setup(controller.store.folder(name or "")).language or default_language
        return default_language

    @app.get("/")
    def page() -> str:
        unchosen.discard(request.args.get("lang"))
        shown = language(page_language or default_language)
        texts = {**catalogue("page", shown), **catalogue("upload", shown)}
        names = {code: catalogue("language", code)["name"] for code in LANGUAGES}
        return render_template(
            "page.html", t=texts, language=shown, languages=names, simulated=controller.bench is None
        )

    @app.get("/api/state")
    def state() -> Json:
        return _state(controller, language())

    @app.post("/api/start")
    def start() -> Json:
        form = forms.Start.model_validate(request.get_json())
        calibration = controller.store.folder(form.calibration) if form.calibration else None
        controller.start(form.request(language(), calibration), form.practice, written())
        return {}

    @app.post("/api/calibrate")
    def calibrate() -> Json:
        form = forms.Standards.model_validate(request.get_json())
        controller.start(form.request(language()), form.practice, written())
        return {}

    @app.post("/api/resume")
    def resume() -> Json:
        name = forms.Named.model_validate(request.get_json()).name
        controller.resume(name, written(name))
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
        controller.ask_for(Again(WaveKey(form.antenna, form.frequency)), written(controller.name))
        return {}

    @app.post("/api/edit")
    def edit() -> Json:
        form = forms.Correction.model_validate(request.get_json())
        rows = (row for row in reversed(controller.view.rows[:]) if row.number == form.number)
        if (row := next(rows, None)) is None or (entry := entry_of(row)) is None:
            raise InputError(Message("prompt.no_entry", number=form.number))
        parse_entry(form.text, entry)
        controller.ask_for(Edit(form.number, form.text), written(controller.name))
        return {}

    @app.post("/api/controls")
    def controls() -> Json:
        if (bench := controller.practice) is None:
            return {}
        practice.turn(bench, forms.Controls.model_validate(request.get_json()))
        return practice.panel(bench)

    add_sheet_routes(app, controller.store, language, written)

    @app.get("/report/<name>")
    def report(name: str) -> Response:
        as_word = request.args.get("format") == "docx"
        try:
            tell = partial(controller.view.say, warning=True)
            content = controller.store.report(name, written(name), "docx" if as_word else "html", tell)
        except InputError as error:
            return Response(error.text(language()), 404, mimetype="text/plain")
        if as_word:
            return Response(
                content, mimetype=DOCX, headers={"Content-Disposition": "attachment; filename=report.docx"}
            )
        return Response(content, mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})

    @app.errorhandler(LabError)
    def refused(error: LabError) -> Json:
        """What a person got wrong is an answer for the page to show, and no failure of the request."""
        return {"error": error.text(language())}

    @app.errorhandler(OSError)
    def disk_failed(error: OSError) -> Json:
        failure = Message("usage.file_failed", file=str(controller.store.root), cause=error.strerror)
        return {"error": failure.text(language())}

    @app.errorhandler(ValidationError)
    def malformed(error: ValidationError) -> tuple[Json, int]:
        return {"error": explain(error, ()).text(language())}, 400

    @app.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> tuple[Json, int]:
        large = isinstance(error, RequestEntityTooLarge)
        return {
            "error": Message("page.too_large").text(language()) if large else error.name
        }, error.code or 500

    return app


@lru_cache(maxsize=4)
def _picture(view: PageView, rows: int, language: Language) -> Json:
    return picture(view.rows[:rows], language)


def _needle(prompt: Prompt | None, language: Language) -> Json | None:
    if prompt is None or prompt.needle is None:
        return None
    share, reading = needle_level(prompt.needle)
    return {"share": share, "text": reading.text(language)}


def _state(controller: RunController, language: Language) -> Json:
    view, bench, asked = controller.view, controller.practice, None
    if (pending := view.prompt) is not None:
        number, prompt = pending
        asked = {
            "number": number,
            "text": prompt.text.text(language),
            "kind": "confirm" if prompt.unit is None else "choice" if prompt.unit == YES_NO else "number",
            "unit": prompt.unit,
            "problem": prompt.problem and words(prompt.problem, language),
            "can_correct": prompt.can_correct,
            "can_skip": prompt.can_skip,
            "takes_frequency": prompt.takes_frequency,
            "about": prompt.about and prompt.about.text(language),
        }
    step, sessions = view.current_step, controller.store.sessions()
    return {
        "status": controller.status,
        "name": controller.name,
        "error": controller.error and words(controller.error, language),
        "step": step and f"{step[0]}  {words(step[1], language)}",
        "counts": view.counts,
        "prompt": asked,
        "needle": _needle(pending[1] if pending else None, language),
        "simulated": controller.simulated,
        "calibrations": [name for name in sessions if name.startswith("calibration-")][:MOST_LISTED],
        "said": [{"text": words(text, language), "warning": warning} for text, warning in list(view.said)],
        "panel": bench and practice.panel(bench),
        "sessions": sessions[:MOST_LISTED],
        **_picture(view, len(view.rows), language),
    }
