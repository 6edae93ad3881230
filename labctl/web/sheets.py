"""A sheet that is dropped on the page."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flask import Flask, request
from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from labctl.errors import InputError
from labctl.export.folder import save_new
from labctl.geometry import QUANTITY
from labctl.inputs.logs import is_log
from labctl.inputs.reader import ReadOptions, file_grids, read_data, sheet_reader
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.sheets.picks import IGNORE, ROLES
from labctl.sheets.preview import ShownColumn, ShownTable, shown_tables
from labctl.sheets.vocabulary import UNITS
from labctl.web.dropped import DroppedSheet
from labctl.web.forms import Sheet
from labctl.web.languages import Languages
from labctl.web.store import SessionStore
from labctl.web.wording import on_page

_LONGEST_SCALE = 600
"""No position on a slotted line is larger than this, even in millimetres."""


def add_sheet_routes(app: Flask, store: SessionStore, languages: Languages) -> None:
    def form() -> Sheet:
        return Sheet.model_validate_json(request.form.get("options", "{}"))

    @app.post("/api/sheet")
    def sheet() -> dict[str, Any]:
        """Keep a sheet and write its report. For one that is to open in the `table`, the report can wait.

        One that is read again names its `earlier` reading.
        """
        earlier = store.table(request.form["earlier"]) if request.form.get("earlier") else None
        name = _keep(store, request.files["file"], form(), languages.spoken())
        if isinstance(earlier, DroppedSheet) and isinstance(later := store.table(name), DroppedSheet):
            return {
                "name": name,
                "notes": [on_page(each, languages.spoken()) for each in later.inherit(earlier)],
            }
        if "table" not in request.form:
            store.report(name, languages.written())
        return {"name": name}

    @app.post("/api/sheet/tables")
    def sheet_tables() -> dict[str, Any]:
        upload = request.files["file"]
        return _understood(
            upload.read(),
            upload_name(upload),
            form().options(languages.spoken(), store.folder),
            languages.spoken(),
        )


def upload_name(upload: FileStorage) -> str:
    """An uploaded file's name, made safe to write under."""
    return secure_filename(upload.filename or "")[-80:] or "sheet"


def _understood(data: bytes, name: str, options: ReadOptions, language: Language) -> dict[str, Any]:
    """A sheet's tabs and tables as they were understood, even if it was refused. Nothing is kept."""
    grids = file_grids(data, name)
    tables: list[ShownTable] = []
    notes: Sequence[Message] = ()
    warnings: Sequence[Message] = ()
    if grids and not any(map(is_log, grids)):
        reader = sheet_reader(grids, options)
        with suppress(InputError):
            dataset = reader.read()[0]
            notes, warnings = dataset.notes, dataset.warnings
        tables = shown_tables(reader)
    return {
        "tabs": [grid.tab for grid in grids if grid.tab],
        "tables": [
            {
                **table._asdict(),
                "where": table.where.text(language),
                "columns": [
                    each._asdict() | {"likely": _likely(each, [row[at] for row in table.rows])}
                    for at, each in enumerate(table.columns)
                ],
            }
            for table in tables
        ],
        "roles": {
            role: {
                "name": Message(f"sheets.{role}").text(language),
                "units": list(UNITS.get(column.quantity, ())),
            }
            for role, column in ROLES.items()
        },
        "notes": [each.text(language) for each in notes if not each.key.startswith("sheets.columns")],
        "warnings": [on_page(each, language) for each in warnings],
    }


def _likely(column: ShownColumn, cells: Sequence[str]) -> list[str]:
    """The few roles that a column's numbers, or its words, could have. The page offers these first."""
    numbers = [
        abs(float(match[1].replace(",", "."))) for each in cells if (match := QUANTITY.fullmatch(each))
    ]
    if not numbers:
        fitting = ["antenna", "kind"]
    elif min(numbers) > _LONGEST_SCALE:
        fitting = ["frequency"]
    else:
        fitting = [
            "short_min",
            "load_min",
            "stub",
            "wavelength",
            *["short_vswr", "load_vswr"] * (min(numbers) > 0),
        ]
        fitting += ["frequency"] * (min(numbers) > 100 or max(numbers) < 10)
    return [role for role in dict.fromkeys([column.role, *fitting, IGNORE]) if role in ROLES]


def _keep(store: SessionStore, upload: FileStorage, form: Sheet, language: Language) -> str:
    """Keep a sheet that can be read, and return its folder's name."""
    data, name = upload.read(), upload_name(upload)
    reduce_dataset(read_data(data, name, form.options(language, store.folder)))
    with store.naming:
        folder = store.new_folder("sheet")
        save_new(folder / "input" / name, data)
    DroppedSheet(folder, store.folder).keep(form)
    return folder.name
