"""Who gets in. An address holds a key, and a key opens one application: a group's, or the instructor's."""

import hashlib
import json
import logging
import re
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, Request, Response, g, request

from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.language.catalogues import language_named
from labctl.runner.request import RunRequest
from labctl.session.rows import LOG_NAME
from labctl.web import forms
from labctl.web.app import desk_app
from labctl.web.classes import limits
from labctl.web.classes.instructor import instructor_app
from labctl.web.classes.roster import TABLE, Roster
from labctl.web.classes.worker import ReportProcess
from labctl.web.desk import Desk
from labctl.web.grid import Json
from labctl.web.guard import harden
from labctl.web.languages import Languages
from labctl.web.tables import NoRuns

_KEYED = re.compile(r"(/[gi]/[\w-]+)(/.*)?", re.ASCII | re.DOTALL)
_BYTES_A_REQUEST = 300
"""Entries that come together count as one request for each so many bytes."""
_ONE_ENTRY, _LONGEST_TURN = threading.Lock(), 3.0
"""Entries take turns, since threads that work them out together need twice the time. None waits more seconds."""


class HideKeys(logging.Filter):
    """Takes the keys out of whatever the web server logs."""

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = re.sub(r"(/[gi]/)[\w-]+", r"\1…", record.getMessage()), ()
        return True


class Gate:
    """The class's WSGI application. `base` gives the start of the addresses that are handed out."""

    def __init__(
        self,
        roster: Roster,
        worker: ReportProcess,
        base: Callable[[], str],
        languages: tuple[Language, Language],
    ) -> None:
        self._roster, self._languages, self._lock = roster, languages, threading.Lock()
        self._open: dict[bytes, tuple[Flask, limits.Allowance]] = {}
        self._static = Flask(
            "labctl.web"
        )  # the scripts and styles, which are the same for all and hold nothing
        harden(self._static, cached=True)
        self._admit(f"/i/{roster.register.key}", instructor_app(roster, worker, base, languages))

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        asked = Request(environ)
        if asked.path.startswith("/static/"):
            return self._static(environ, start)
        language = language_named(asked.args.get("lang", "")) or self._languages[1]
        keyed = _KEYED.fullmatch(asked.path)
        if not (keyed and (found := self._find(keyed[1]))):
            return _refusal(Message("groups.no_entry"), language, 404, asked)(environ, start)
        app, allowance = found
        entries = (asked.content_length or 0) / _BYTES_A_REQUEST if asked.path.endswith("/cells") else 0
        if refusal := allowance.begin(1 + entries):
            return _refusal(refusal, language, 429, asked)(environ, start)
        try:
            rest = environ["PATH_INFO"].removeprefix(keyed[1]) or "/"
            return app({**environ, "SCRIPT_NAME": keyed[1], "PATH_INFO": rest}, start)
        finally:
            allowance.end()

    def _find(self, prefix: str) -> tuple[Flask, limits.Allowance] | None:
        """Keys are looked up by their digests, so that the time taken tells nothing of them."""
        with self._lock:
            for seat, desk in list(zip(self._roster.register.seats, self._roster.desks, strict=False))[
                len(self._open) - 1 :
            ]:
                self._admit(f"/g/{seat.key}", _group_app(desk, seat.name, self._languages))
        return self._open.get(hashlib.sha256(prefix.encode()).digest())

    def _admit(self, prefix: str, app: Flask) -> None:
        _hide_paths(app, self._roster.root)
        app.config["MAX_CONTENT_LENGTH"] = limits.LARGEST_UPLOAD
        self._open[hashlib.sha256(prefix.encode()).digest()] = app, limits.Allowance()


def _refusal(message: Message, language: Language, status: int, asked: Request) -> Response:
    text, headers = message.text(language), {"Referrer-Policy": "no-referrer", "Cache-Control": "no-store"}
    headers |= {"Retry-After": "2"} if status == 429 else {}
    if "/api/" in asked.path:
        return Response(json.dumps({"error": text}), status, headers, "application/json")
    return Response(text, status, headers, "text/plain")


def _hide_paths(app: Flask, root: Path) -> None:
    """An error names its file by its whole path. Those who read it here are told only the part within the class."""
    forms_of_root = {str(root), json.dumps(str(root))[1:-1]}

    @app.after_request
    def hide(response: Response) -> Response:
        if (
            response.mimetype in ("application/json", "text/plain", "text/html")
            and not response.direct_passthrough
        ):
            data = response.get_data()
            for each in forms_of_root:
                data = data.replace(each.encode(), b"")
            response.set_data(data)
        return response


def _group_app(desk: Desk, name: str, languages: tuple[Language, Language]) -> Flask:
    """A group's page: its table, practice and sheets, within its limits."""
    store, spoken = desk.store, Languages(desk.store, *languages)
    app = desk_app(desk, spoken, NoRuns(), lambda: {"table": TABLE, "group": name})
    harden(app)

    @app.before_request
    def keep_within_limits() -> None:
        """A group whose room is full can still fill in its own table, and draw that one's report."""
        name = (request.view_args or {}).get("name")
        is_more = request.endpoint in ("sheet", "practise") or (
            request.endpoint == "report" and name != TABLE
        )
        if is_more and limits.stored_bytes([store.root]) + (request.content_length or 0) > limits.MOST_STORED:
            raise InputError(Message("groups.full", most=limits.MOST_STORED // 2**20))
        if request.endpoint == "cells":
            log = store.folder(forms.Cells.model_validate(request.get_json()).name) / LOG_NAME
            if log.exists() and log.stat().st_size > limits.LONGEST_LOG:
                raise InputError(Message("groups.log_full"))
            g.has_turn = log.exists() and _ONE_ENTRY.acquire(timeout=_LONGEST_TURN)

    @app.teardown_request
    def end_turn(error: BaseException | None) -> None:
        if g.pop("has_turn", False):
            _ONE_ENTRY.release()

    @app.post("/api/start")
    def practise() -> Json:
        """Begin a practice. Nothing of the request but that is heeded: a group has no bench to start."""
        if not forms.Start.model_validate(request.get_json()).practice:
            return {"name": TABLE}
        return {"name": desk.prepare(RunRequest(group=name), {}, spoken.written())}

    return app
