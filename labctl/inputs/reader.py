"""The one way in for any path: a sheet, a scan, a Touchstone sweep or a session."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from labctl.cells.grid import Grid, clean
from labctl.cells.numbers import as_text
from labctl.cells.reader import read_grids, tab_grids, text_grid
from labctl.cells.source import decode, read_bytes
from labctl.cells.workbook import is_workbook
from labctl.dataset import Dataset, Reflection
from labctl.errors import InputError
from labctl.geometry import Dimensions
from labctl.inputs.dimensions import given_dimensions, settle_geometries
from labctl.inputs.options import ReadOptions
from labctl.language import Message
from labctl.session.rows import LOG_NAME
from labctl.sheets.sheet import read_sheet
from labctl.touchstone.parser import Sweep, is_touchstone, read_touchstone
from labctl.touchstone.sweeps import sweep_dataset

__all__ = ["ReadOptions", "is_session", "read_path"]

_NO_OPTIONS = ReadOptions()
_RF_LEVELS = Message("sheets.rf_levels")


def is_session(folder: Path) -> bool:
    """Whether a folder holds a session. A sheet may be called readings.csv too, so its columns are looked at."""
    from labctl.session.setup import SETUP_NAME

    log = folder / LOG_NAME
    try:
        if (folder / SETUP_NAME).is_file():
            return True
        return log.is_file() and _is_log(read_grids(log)[0])
    except (InputError, OSError):
        return False


def read_path(path: Path | str, options: ReadOptions = _NO_OPTIONS) -> Dataset:
    """Read the sheet, scan, Touchstone file or session at `path` as a Dataset, and apply the `options`.

    What cannot be read is an InputError that names the cause.

    >>> len(labctl.read_path("data/sessions/simulated").points)
    12
    """
    dataset, dimensions = _read(Path(path), options)
    labels = list(dict.fromkeys(point.antenna for point in dataset.points))
    geometries, notes, warnings = settle_geometries(labels, dimensions, given_dimensions(options))
    dataset = replace(
        dataset,
        geometries={**dataset.geometries, **geometries},
        notes=(*dataset.notes, *notes),
        warnings=(*dataset.warnings, *warnings),
    )
    return _applied(dataset, options)


def _read(path: Path, options: ReadOptions) -> tuple[Dataset, Dimensions]:
    file = str(path)
    if path.is_dir():
        if not is_session(path):
            raise InputError(Message("sheets.not_a_session", file=file))
        return _session(path, options)
    if path.name == LOG_NAME and path.is_file() and is_session(path.parent):
        return _session(path, options)
    data = read_bytes(path)
    if is_workbook(data):
        grids = tab_grids(data, file)
    else:
        text, encoding = decode(data, file)
        if is_touchstone(file, text):
            sweep = read_touchstone(text, file, options.decimal)
            return sweep_dataset(sweep, _short(options), options.z0, clean(path.stem)), {}
        grids = [text_grid(text, file, encoding)]
    return _session(path, options) if _is_log(grids[0]) else read_sheet(grids, options.decimal)


def _short(options: ReadOptions) -> Sweep | None:
    if options.short is None:
        return None
    file = str(options.short)
    return read_touchstone(decode(read_bytes(options.short), file)[0], file, options.decimal)


def _is_log(grid: Grid) -> bool:
    return any({"wave", "record"} <= {as_text(cell).lower() for cell in row.cells} for row in grid.rows[:20])


def _session(path: Path, options: ReadOptions) -> tuple[Dataset, Dimensions]:
    from labctl.session.dataset import read_session

    dataset = read_session(path, options.decimal)
    return dataset, {label: asdict(geometry) for label, geometry in dataset.geometries.items()}


def _applied(dataset: Dataset, options: ReadOptions) -> Dataset:
    """Let the options win over the file, and say where they overrule it or do nothing."""
    warnings = list(dataset.warnings)
    given: dict[str, Any] = {
        name: getattr(options, name) for name in ("scale", "z0", "cable_loss_db", "detector_exponent")
    }
    given = {name: value for name, value in given.items() if value is not None}
    if _RF_LEVELS in dataset.notes and given.pop("detector_exponent", 2) != 2:
        warnings.append(Message("sheets.exponent_unused"))
    if options.short and not any(note.key == "sheets.corrected_by_short" for note in dataset.notes):
        warnings.append(Message("sheets.short_unused"))
    if options.cable_loss_db and any(isinstance(point.load, Reflection) for point in dataset.points):
        warnings.append(Message("sheets.loss_unused"))
    if options.scale and {dataset.scale, *(point.scale for point in dataset.points)} - {None, options.scale}:
        warnings.append(Message("sheets.scale_overruled", scale=options.scale))
    per_row: dict[str, Any] = {name: None for name in ("scale", "z0") if name in given}
    return replace(
        dataset,
        points=tuple(replace(point, **per_row) for point in dataset.points) if per_row else dataset.points,
        tolerances={**dataset.tolerances, **options.tolerances},
        warnings=tuple(warnings),
        **given,
    )
