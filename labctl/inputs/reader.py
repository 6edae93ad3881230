"""The one way in for any input: a sheet, a scan, an analyser's sweep, a session, or a table in memory."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from labctl.cells.frame import frame_grid, is_frame
from labctl.cells.grid import Grid, clean
from labctl.cells.reader import read_grids, tab_grids, text_grid
from labctl.cells.source import check_size, decode, read_bytes
from labctl.cells.workbook import is_workbook
from labctl.dataset import Dataset, Reflection
from labctl.errors import InputError
from labctl.geometry import Dimensions
from labctl.inputs.dimensions import given_dimensions, settle_geometries
from labctl.inputs.logs import is_log, read_log
from labctl.inputs.options import ReadOptions
from labctl.inputs.together import joined
from labctl.language import Message
from labctl.session.rows import LOG_NAME
from labctl.sheets.medium import read_medium
from labctl.sheets.origins import flag_origin, shown_setting
from labctl.sheets.picks import picked_grids
from labctl.sheets.settings import Settings
from labctl.sheets.sheet import SheetReader
from labctl.touchstone.parser import is_touchstone, read_touchstone
from labctl.touchstone.sweeps import corrected_by_short, sweep_dataset

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]

__all__ = ["ReadOptions", "file_grids", "is_session", "read_data", "read_path", "sheet_reader"]

_NO_OPTIONS = ReadOptions()
_RF_LEVELS = Message("sheets.rf_levels")
_OF_SHEETS = ("frequency", "medium")
"""The options that only a sheet's reader can apply."""


def is_session(folder: Path) -> bool:
    """Whether a folder holds a session. A sheet may be called readings.csv too, so its columns are looked at."""
    from labctl.session.setup import SETUP_NAME

    log = folder / LOG_NAME
    try:
        if (folder / SETUP_NAME).is_file():
            return True
        return log.is_file() and is_log(read_grids(log)[0])
    except (InputError, OSError):
        return False


def read_path(
    path: "Path | str | Sequence[Path | str] | DataFrame", options: ReadOptions = _NO_OPTIONS
) -> Dataset:
    """Read the sheet, scan, analyser's file or session at `path` as a Dataset, and apply the `options`.

    A pandas DataFrame may stand in place of the path, and is read as a sheet with its column names.
    A list of paths is read as one experiment, such as a sheet for each antenna.
    What cannot be read is an InputError that names the cause.

    >>> len(labctl.read_path("data/sessions/simulated").points)
    12
    """
    if is_frame(path):
        return _finished(*_from_grids([frame_grid(path)], options), options)
    paths = [Path(path)] if isinstance(path, str | PathLike) else [Path(each) for each in path]
    if not paths:
        raise InputError(Message("sheets.no_paths"))
    files = [_from_path(each, options) for each in paths]
    return _finished(*joined(files), options, paths[0] if len(paths) == 1 else None)


def _from_path(path: Path, options: ReadOptions) -> tuple[Dataset, Dimensions]:
    if path.is_dir() and not is_session(path):
        raise InputError(Message("sheets.not_a_session", file=str(path)))
    if path.is_dir() or (path.name == LOG_NAME and path.is_file() and is_session(path.parent)):
        return _session(path, options)
    return _from_bytes(read_bytes(path), str(path), options, path)


def read_data(data: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> Dataset:
    """Read a file's bytes, `data`, as `read_path` reads the file. Messages call it `name`."""
    check_size(data, name)
    return _finished(*_from_bytes(data, name, options), options)


def file_grids(data: bytes, name: str) -> list[Grid]:
    """The cells in a file's bytes: a grid for each tab, or for its text. A Touchstone file has none."""
    if is_workbook(data):
        return tab_grids(data, name)
    text, encoding = decode(data, name)
    return [] if is_touchstone(name, text) else [text_grid(text, name, encoding)]


def sheet_reader(grids: list[Grid], options: ReadOptions) -> SheetReader:
    """A reader of the tab and range that the options pick."""
    picked = picked_grids(grids, options.tab, options.cell_range)
    return SheetReader(picked, options.decimal, options.columns, _given(options))


def _from_bytes(
    data: bytes, name: str, options: ReadOptions, path: Path | None = None
) -> tuple[Dataset, Dimensions]:
    if grids := file_grids(data, name):
        return (
            _session(path, options)
            if path and is_log(grids[0]) and not options.tab
            else _from_grids(grids, options)
        )
    sweep = read_touchstone(decode(data, name)[0], name, options.decimal)
    return sweep_dataset(sweep, options.z0, clean(PurePath(name).stem)), {}


def _from_grids(grids: list[Grid], options: ReadOptions) -> tuple[Dataset, Dimensions]:
    """A session's log on any tab is read, unless it comes after a sheet of readings."""
    reader = sheet_reader(grids, options)
    logs = [grid for grid in reader.grids if is_log(grid)]
    if not logs:
        return reader.read()
    if logs[0] is not reader.grids[0]:
        with suppress(InputError):
            dataset, dimensions = replace(
                reader, grids=[each for each in reader.grids if not is_log(each)]
            ).read()
            if any(point.short for point in dataset.points):
                return replace(
                    dataset, notes=(*dataset.notes, Message("sheets.log_unused", tab=logs[0].tab))
                ), dimensions
    return _with_own_dimensions(read_log(logs[0], options.decimal))


def _session(path: Path, options: ReadOptions) -> tuple[Dataset, Dimensions]:
    from labctl.session.dataset import read_session

    return _with_own_dimensions(read_session(path, options.decimal))


def _with_own_dimensions(dataset: Dataset) -> tuple[Dataset, Dimensions]:
    return dataset, {label: asdict(geometry) for label, geometry in dataset.geometries.items()}


def _finished(
    dataset: Dataset, dimensions: Dimensions, options: ReadOptions, path: Path | None = None
) -> Dataset:
    """Give the antennas their geometries, and apply the options."""
    labels = list(dict.fromkeys(point.antenna for point in dataset.points))
    geometries, notes, warnings = settle_geometries(labels, dimensions, given_dimensions(options))
    dataset = replace(
        dataset,
        geometries={**dataset.geometries, **geometries},
        notes=(*dataset.notes, *notes),
        warnings=(*dataset.warnings, *warnings),
    )
    dataset = _applied(dataset, options)
    if options.short and any(isinstance(point.load, Reflection) for point in dataset.points):
        own = ReadOptions(z0=dataset.z0, decimal=options.decimal)
        dataset = corrected_by_short(
            dataset, _from_bytes(read_bytes(Path(options.short)), str(options.short), own)[0]
        )
    if options.calibration is None:
        return dataset
    from labctl.inputs.calibration import with_calibration  # which loads the whole reduction

    return with_calibration(dataset, path, options, read_path)


def _given(options: ReadOptions) -> dict[str, Any]:
    given = {name: getattr(options, name) for name in (*Settings.BENCH, *_OF_SHEETS)}
    given["medium"] = given["medium"] and read_medium(given["medium"], "--medium")
    return {name: value for name, value in given.items() if value is not None}


def _applied(dataset: Dataset, options: ReadOptions) -> Dataset:
    """Let the options win over the file, and say where they overrule it or do nothing."""
    warnings = list(dataset.warnings)
    given = {name: value for name, value in _given(options).items() if name in Settings.BENCH}
    is_sweep = any(isinstance(point.load, Reflection) for point in dataset.points)
    if _RF_LEVELS in dataset.notes and given.pop("detector_exponent", 2) != 2:
        warnings.append(Message("sheets.exponent_unused"))
    if options.short and not is_sweep:
        warnings.append(Message("sheets.short_unused"))
    if options.cable_loss_db and is_sweep:
        warnings.append(Message("sheets.loss_unused"))
    if options.scale and {dataset.scale, *(point.scale for point in dataset.points)} - {None, options.scale}:
        warnings.append(Message("sheets.scale_overruled", scale=options.scale))
    if options.frequency and all(point.frequency != options.frequency for point in dataset.points):
        warnings.append(Message("sheets.frequency_unused"))
    if (medium := _given(options).get("medium")) and not any(map(medium.fills, dataset.points)):
        warnings.append(Message("sheets.medium_unused"))
    per_row: dict[str, Any] = {name: None for name in ("scale", "z0") if name in given}
    shown = [each for name, value in given.items() for each in shown_setting(name, value, flag_origin(name))]
    if "z0" not in given and (is_sweep or dataset.session):
        shown += shown_setting("z0", dataset.z0, Message("sheets.from_file")) * (not dataset.settings)
    return replace(
        dataset,
        settings=(*dataset.settings, *shown),
        points=tuple(replace(point, **per_row) for point in dataset.points) if per_row else dataset.points,
        tolerances={**dataset.tolerances, **options.tolerances},
        warnings=tuple(warnings),
        **given,
    )
