"""The instructor's page: every group as it stands now, the settings for all, and the sheet of QR codes."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import PurePath

import segno
from flask import Flask, Response, render_template, request

from labctl.classroom.groups import Group, group_of
from labctl.classroom.summary import ClassSummary, summarise
from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.reduction.results import Reduction
from labctl.sheets.words import role_of
from labctl.web import plots
from labctl.web.app import show_page, tell_errors
from labctl.web.classes.roster import TABLE, Roster, Shared
from labctl.web.classes.worker import ReportProcess
from labctl.web.desk import Desk
from labctl.web.dropped import SHEET_NAME
from labctl.web.grid import MOST_ROWS, Json, Worked
from labctl.web.guard import REPORT_POLICY, harden
from labctl.web.languages import Languages
from labctl.web.sheets import upload_name
from labctl.web.store import SessionStore, for_reading
from labctl.web.tables import download
from labctl.web.wording import on_page


def instructor_app(
    roster: Roster, worker: ReportProcess, base: Callable[[], str], defaults: tuple[Language, Language]
) -> Flask:
    app, languages = Flask("labctl.web", static_folder=None), Languages(SessionStore(roster.own), *defaults)

    harden(app)

    def seats() -> list[tuple[str, str, Desk]]:
        pairs = zip(roster.register.seats, roster.desks, strict=False)
        return [(seat.name, f"{base()}/g/{seat.key}", desk) for seat, desk in pairs]

    @app.get("/")
    def page() -> str:
        return show_page(languages.of_page(), {}, "class")

    @app.get("/api/class")
    def whole_class() -> Json:
        language, shared = languages.spoken(), roster.register.shared
        groups = [(name, url, _handed_in(desk)) for name, url, desk in seats()]
        return {
            "shared": shared.model_dump() | {"calibration": PurePath(shared.calibration).name},
            "groups": [
                {"name": name, "url": url, **_standing(worked, language)} for name, url, worked in groups
            ],
        }

    @app.get("/api/findings")
    def findings() -> Json:
        """What `labctl class` says of the class as a whole. The page asks for it less often, since it costs more."""
        language = languages.spoken()
        groups = [_group(name, worked) for name, _, desk in seats() if (worked := _handed_in(desk)).reduction]
        summary = ClassSummary([each for each in groups if each.points], [], language)
        far = [
            f"{group.name}: {on_page(each, language)}" for group, own in summary.far.items() for each in own
        ]
        return {
            "findings": [*(on_page(each, language) for each in summary.shared), *far]
            if summary.groups
            else []
        }

    @app.post("/api/shared")
    def share() -> Json:
        changes = Shared.model_validate(request.get_json()).model_dump(exclude_unset=True)
        if changes.get("calibration"):  # one is only ever uploaded, and never named
            raise InputError(Message("page.not_found"))
        roster.share(**changes)
        return {}

    @app.post("/api/calibration")
    def calibration() -> Json:
        upload = request.files["file"]
        roster.share((upload_name(upload), upload.read()))
        return {}

    @app.post("/api/groups")
    def add_group() -> Json:
        roster.fill(len(roster.desks) + 1)
        return {}

    @app.get("/codes")
    def codes() -> str:
        language = languages.of_page()
        cards = [
            (name, f"{url}?lang={language}" if language != defaults[1] else url) for name, url, _ in seats()
        ]
        drawn = [(name, url, segno.make(url, error="m").svg_data_uri(border=2)) for name, url in cards]
        words = {
            key: Message(f"groups.{key}").text(language) for key in ("codes_title", "scan", "keep_secret")
        }
        return render_template("codes.html", cards=drawn, language=language, t=words)

    @app.get("/class.<any(html, xlsx):form>")
    def class_file(form: str) -> Response:
        found = {name: _handed_in(desk).reduction for name, _, desk in seats()}
        named = {name: for_reading(each) for name, each in found.items() if each}
        content = worker.do(_class_files, named, languages.spoken())[f"class.{form}"]
        if form == "xlsx":
            return download(content, "class.xlsx")
        return Response(content, mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})

    tell_errors(app, languages.spoken)
    return app


def _class_files(reductions: dict[str, Reduction], language: Language) -> dict[str, bytes]:
    from labctl.classroom.pages import ClassPages  # only the worker loads matplotlib

    return ClassPages(summarise(reductions, language)).files()


def _handed_in(desk: Desk) -> Worked:
    """A group's table; or, while that has no point, the sheet that the group dropped last."""
    own = desk.open(TABLE).worked()
    for name in [] if own.contents.dataset.points else desk.store.sessions(SHEET_NAME)[:1]:
        with suppress(InputError):
            return desk.open(name).worked()
    return own


@lru_cache(maxsize=128)
def _group(name: str, worked: Worked) -> Group:
    assert worked.reduction
    entries = enumerate(worked.comparison.entries if worked.comparison else ())
    return group_of(name, worked.reduction, solved={index: each.theory for index, each in entries if each})


@lru_cache(maxsize=128)
def _standing(worked: Worked, language: Language) -> Json:
    """How far a group has got, what is doubted now, and its points."""
    contents, session = worked.contents, worked.contents.dataset.session
    values = {line.cell(name): value.value for line in contents.lines for name, value in line.cells.items()}
    needed = [cell for turn in contents.turns for cell in turn.cells[-2:]]
    due = next(
        (turn.item for turn in contents.turns if any(values[cell] is None for cell in turn.cells[-2:])), None
    )
    check = worked.arithmetic
    doubts, points = [on_page(each, language) for each in worked.scale_doubts()], []
    for line in contents.lines[:MOST_ROWS]:
        where = Message("entry.wave", antenna=line.antenna, frequency=line.planned or 0).text(language)
        own = [
            f"{where}: {on_page(each, language)}" for said in worked.doubts(line).values() for each in said
        ]
        doubts += own
        if (result := worked.result(line)) and (chart := plots.construction(result, worked.entry(line))):
            points.append({"antenna": role_of(line.antenna) or line.antenna, "chart": chart, "doubts": own})
    antennas = plots.antennas(contents, worked.reduction, language, ())
    return {
        "authors": ", ".join(session.authors) if session else "",
        "sheet": None if session else contents.dataset.source,
        "item": None if not session or session.complete else due or "1.1",
        "typed": sum(values[cell] is not None for cell in needed) if session else len(points),
        "needed": len(needed) if session else len(points),
        "own": check and [check.rows.count("right"), len(check.rows)],
        "doubts": doubts,
        "points": points,
        "antennas": [
            {key: each.get(key) for key in ("title", "theory", "sweeps", "f0_text", "q_text")}
            | {"name": role_of(each["name"]) or each["name"]}
            for each in antennas
        ],
    }
