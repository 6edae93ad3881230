"""A sheet that is dropped on the page."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import Flask, request
from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.inputs.reader import ReadOptions, read_path
from labctl.language import Language
from labctl.reduction.reduce import reduce_dataset
from labctl.report.outputs import write_outputs
from labctl.web.forms import Dimensions
from labctl.web.store import SessionStore


class SheetForm(Dimensions):
    scale: Scale | None = None


def add_sheet_routes(app: Flask, store: SessionStore, language: Callable[[], Language]) -> None:
    @app.post("/api/sheet")
    def sheet() -> dict[str, Any]:
        form = SheetForm.model_validate_json(request.form.get("options", "{}"))
        sizes = {name: {"height": h, "diameter": d} for name, (h, d) in form.rods(language()).items()}
        options = ReadOptions(scale=form.scale, dimensions=sizes)
        return {"name": _keep(store, request.files["file"], options, language())}


def _keep(store: SessionStore, upload: FileStorage, options: ReadOptions, language: Language) -> str:
    """Keep the sheet, write its report, and return their folder's name."""
    with store.lock:
        folder = store.new_folder("sheet")
        path = folder / "input" / (secure_filename(upload.filename or "")[-80:] or "sheet")
        path.parent.mkdir(parents=True)
        upload.save(path)
        try:
            dataset = replace(read_path(path, options), source=path.name)
            write_outputs(reduce_dataset(dataset), folder, language)
        except InputError:
            shutil.rmtree(folder)
            raise
    return folder.name
