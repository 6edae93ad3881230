"""The routes of the table: showing it, typing in it, practising beside it, and taking its report away."""

import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from flask import Flask, Response, request

from labctl.errors import InputError
from labctl.export.blank import write_blank
from labctl.language import Language, Message
from labctl.session.setup import SETUP_NAME
from labctl.table.cells import Entries
from labctl.table.logbook import Logbook
from labctl.web import forms, practice
from labctl.web.desk import Desk
from labctl.web.dropped import SHEET_NAME
from labctl.web.grid import Json, findings
from labctl.web.guard import REPORT_POLICY
from labctl.web.languages import Languages
from labctl.web.store import DRAWING
from labctl.web.wording import on_page

MOST_LISTED = 30
_TYPES = {
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "pdf": "application/pdf",
}


class NoRuns:
    """What the table needs to know of a run in progress. This one stands for a page that drives no instrument."""

    def about(self, name: str, language: Language) -> Json | None:
        """The run of the session with this `name`, if it has one."""
        return None

    def taker(self, name: str) -> Callable[[Entries], None] | None:
        """How entries reach that session, while a run has it."""
        return None

    def tell(self, message: Message) -> None:
        """Pass on a remark about a file."""


def add_table_routes(app: Flask, desk: Desk, languages: Languages, runs: NoRuns) -> None:
    store = desk.store

    def shown(name: str, since: str = "") -> Json:
        run = runs.about(name, languages.spoken())
        if run and run["status"] != "finished" and name not in store.sessions():  # it has not made its folder
            return {"run": run}
        return desk.shown(name, languages.spoken(), since) | {"run": run}

    @app.get("/api/shelf")
    def shelf() -> Json:
        names = store.sessions(SETUP_NAME, SHEET_NAME)
        return {
            "items": [store.about(name) for name in names[:MOST_LISTED]],
            "calibrations": [name for name in names if name.startswith("calibration-")][:MOST_LISTED],
        }

    @app.get("/api/table")
    def table() -> Json:
        return shown(request.args.get("name", ""), request.args.get("since", ""))

    @app.post("/api/cells")
    def cells() -> Json:
        form = forms.Cells.model_validate(request.get_json())
        return desk.enter(form.name, form.entries, languages.spoken(), runs.taker(form.name)) | shown(
            form.name
        )

    @app.get("/api/summary")
    def summary() -> Json:
        name = request.args.get("name", "")
        found = () if desk.is_withheld(name) else findings(desk.open(name).worked())
        return {"findings": [on_page(each, languages.spoken()) for each in found]}

    @app.post("/api/levels")
    def levels() -> Json:
        form = forms.OnConnector.model_validate(request.get_json())
        opened = desk.open(form.name)
        with opened.lock:
            draft = opened.table.draft if isinstance(opened.table, Logbook) else None
        if draft is None or not (settings := draft.setup.simulation or {}).get("practice"):
            raise InputError(Message("page.not_found"))
        return practice.curves(
            practice.set_up(
                settings, form.antenna, draft.history.geometries.get(form.antenna), form.frequency
            )
        )

    @app.get("/blank/<form>")
    def blank(form: str) -> Response:
        if form not in ("csv", "xlsx", "pdf"):
            raise InputError(Message("page.not_found"))
        name = f"{Message('page.blank_name').text(languages.spoken())}.{form}"
        with DRAWING:
            return download(_blank(name, languages.spoken()), name)

    @app.get("/report/<name>")
    def report(name: str) -> Response:
        as_word = request.args.get("format") == "docx"
        try:
            if desk.is_withheld(name):
                return Response(Message("page.withheld").text(languages.spoken()), 409, mimetype="text/plain")
            content = store.report(name, languages.written(name), "docx" if as_word else "html", runs.tell)
        except InputError as error:
            return Response(error.text(languages.spoken()), 404, mimetype="text/plain")
        if as_word:
            return download(content, "report.docx")
        return Response(content, mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})


@cache
def _blank(name: str, language: Language) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_blank(Path(folder, name), [], None, language)
        return Path(folder, name).read_bytes()


def download(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return Response(content, mimetype=_TYPES[name.rpartition(".")[2]], headers=headers)
