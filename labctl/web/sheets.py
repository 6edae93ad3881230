"""A sheet that is dropped on the page."""

import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flask import Flask, request
from pydantic import Field
from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.geometry import EVERY_ANTENNA
from labctl.inputs.logs import is_log
from labctl.inputs.reader import ReadOptions, file_grids, read_path, sheet_reader
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.report.outputs import write_outputs
from labctl.sheets.picks import ROLES
from labctl.sheets.preview import ShownTable, shown_tables
from labctl.sheets.vocabulary import UNITS
from labctl.units import OHM, parse_positive
from labctl.web.forms import Dimensions
from labctl.web.store import SessionStore


class SheetForm(Dimensions):
    """How to read a dropped sheet. `columns` are the cells of the headings that have each role."""

    scale: Scale | None = None
    columns: dict[str, list[str]] = Field(default_factory=dict)
    tab: str = ""
    cell_range: str = ""
    z0: str = ""
    detector_exponent: float | None = None
    calibration: str = ""

    def options(self, language: Language, store: SessionStore) -> ReadOptions:
        sizes = {name: {"height": h, "diameter": d} for name, (h, d) in self.rods(language).items()}
        return ReadOptions(
            scale=self.scale,
            z0=parse_positive(self.z0, OHM, "Z0", "ohm") if self.z0.strip() else None,
            detector_exponent=self.detector_exponent,
            dimensions=sizes | ({EVERY_ANTENNA: shared} if (shared := self.shared(language)) else {}),
            calibration=store.folder(self.calibration) if self.calibration else None,
            columns=self.columns,
            tab=self.tab or None,
            cell_range=self.cell_range.strip() or None,
        )


def add_sheet_routes(
    app: Flask, store: SessionStore, language: Callable[[], Language], written: Callable[[], Language]
) -> None:
    """The page is answered in `language`, and files are `written` in theirs."""

    def options() -> ReadOptions:
        return SheetForm.model_validate_json(request.form.get("options", "{}")).options(language(), store)

    @app.post("/api/sheet")
    def sheet() -> dict[str, Any]:
        return {"name": _keep(store, request.files["file"], options(), language(), written())}

    @app.post("/api/sheet/tables")
    def sheet_tables() -> dict[str, Any]:
        upload = request.files["file"]
        return _understood(upload.read(), _name(upload), options(), language())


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
    store: SessionStore, upload: FileStorage, options: ReadOptions, language: Language, written: Language
) -> str:
    """Keep the sheet, write its report, and return their folder's name."""
    with store.lock:
        folder = store.new_folder("sheet")
        path = folder / "input" / _name(upload)
        path.parent.mkdir(parents=True)
        upload.save(path)
        try:
            dataset = replace(read_path(path, options), source=path.name)
            store.sheets[folder.name] = reduction = reduce_dataset(dataset)
            write_outputs(reduction, folder, written)
        except InputError as error:
            shutil.rmtree(folder)
            raise InputError(error.text(language).replace(str(path), path.name)) from None
    return folder.name
