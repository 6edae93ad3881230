"""The page's application: the page itself, its routes, and how their errors are told."""

from collections.abc import Callable

from flask import Flask, render_template, request
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from labctl.bench.mistakes import explain
from labctl.errors import LabError
from labctl.language import LANGUAGES, Language, Message, catalogue
from labctl.web import practice
from labctl.web.controller import RunController
from labctl.web.desk import Desk
from labctl.web.grid import Json
from labctl.web.guard import protect
from labctl.web.languages import Languages
from labctl.web.runs import PageRuns, add_run_routes
from labctl.web.sheets import add_sheet_routes
from labctl.web.tables import NoRuns, add_table_routes
from labctl.web.wording import on_page

LARGEST_UPLOAD = 10 * 2**20


def create_app(
    controller: RunController, default_language: Language = "en", page_language: Language | None = None
) -> Flask:
    """The page of one bench, for the computer that it runs on. The languages are as in `Languages`."""
    desk, languages = Desk(controller.store), Languages(controller.store, default_language, page_language)

    def facts() -> Json:
        running = controller.name if controller.status == "running" else None
        return {"simulated": controller.bench is None, "runs": True, "running": running}

    app = desk_app(desk, languages, PageRuns(controller, desk), facts)
    protect(app)
    add_run_routes(app, controller, desk, languages)
    return app


def desk_app(desk: Desk, languages: Languages, runs: NoRuns, facts: Callable[[], Json]) -> Flask:
    """The page with its tables and sheets, and nothing that reaches an instrument. `facts` say what it offers."""
    app = Flask(__name__)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_UPLOAD

    @app.get("/")
    def page() -> str:
        return show_page(languages.of_page(), facts() | {"rods": practice.RODS_MM}, "page")

    add_table_routes(app, desk, languages, runs)
    add_sheet_routes(app, desk.store, languages)
    tell_errors(app, languages.spoken)
    return app


def show_page(language: Language, facts: Json, script: str) -> str:
    """The page's frame. Its `script` draws the rest, from the catalogue's texts and these `facts`."""
    texts = {key: each for key, each in catalogue("page", language).items() if isinstance(each, str)}
    names = {code: catalogue("language", code)["name"] for code in LANGUAGES}
    mark = catalogue("language", language)["decimal_mark"]
    given = {"texts": texts, "languages": names, "root": request.script_root, "mark": mark, **facts}
    return render_template("page.html", t=texts, language=language, given=given, script=script)


def tell_errors(app: Flask, language: Callable[[], Language]) -> None:
    @app.errorhandler(LabError)
    def refused(error: LabError) -> Json:
        """What a person got wrong is an answer for the page to show, and no failure of the request."""
        return {"error": error.text(language()), "said": on_page(error.message, language())}

    @app.errorhandler(OSError)
    def disk_failed(error: OSError) -> Json:
        return {"error": Message("page.disk_failed", cause=error.strerror).text(language())}

    @app.errorhandler(ValidationError)
    def malformed(error: ValidationError) -> tuple[Json, int]:
        return {"error": explain(error, ()).text(language())}, 400

    @app.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> tuple[Json, int]:
        large = Message("page.too_large", most=app.config["MAX_CONTENT_LENGTH"] // 2**20).text(language())
        return {"error": large if isinstance(error, RequestEntityTooLarge) else error.name}, error.code or 500
