"""A sheet that is dropped on the page."""

import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from flask import Flask, request
from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from labctl.errors import InputError
from labctl.inputs.logs import is_log
from labctl.inputs.reader import ReadOptions, file_grids, sheet_reader
from labctl.language import Language, Message
from labctl.report.outputs import write_outputs
from labctl.sheets.picks import ROLES
from labctl.sheets.preview import ShownTable, shown_tables
from labctl.sheets.vocabulary import UNITS
from labctl.web.forms import Sheet
from labctl.web.store import SHEET_NAME, SessionStore


def add_sheet_routes(
    app: Flask, store: SessionStore, language: Callable[[], Language], written: Callable[[], Language]
) -> None:
    """The page is answered in `language`, and files are `written` in theirs."""

    def form() -> Sheet:
        return Sheet.model_validate_json(request.form.get("options", "{}"))

    @app.post("/api/sheet")
    def sheet() -> dict[str, Any]:
        return {"name": _keep(store, request.files["file"], form(), language(), written())}

    @app.post("/api/sheet/tables")
    def sheet_tables() -> dict[str, Any]:
        upload = request.files["file"]
        return _understood(upload.read(), _name(upload), form().options(language(), store.folder), language())


def _name(upload: FileStorage) -> str:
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
                "columns": [each._asdict() for each in table.columns],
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
        "warnings": [each.text(language) for each in warnings],
    }


def _keep(
    store: SessionStore, upload: FileStorage, form: Sheet, language: Language, written: Language
) -> str:
    """Keep the sheet, write its report, and return their folder's name."""
    form.options(language, store.folder)  # its mistakes are told in the page's language
    with store.lock:
        folder = store.new_folder("sheet")
        path = folder / "input" / _name(upload)
        path.parent.mkdir(parents=True)
        upload.save(path)
        (folder / SHEET_NAME).write_text(form.model_dump_json(indent=1), "utf-8")
        try:
            write_outputs(store.reduction(folder), folder, written)
        except InputError as error:
            shutil.rmtree(folder)
            raise InputError(error.text(language).replace(str(path), path.name)) from None
    return folder.name
