"""The grids of a sheet or a scan as one dataset, with a note of what was understood."""

from dataclasses import replace
from functools import reduce
from typing import Any

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Mark
from labctl.cells.source import MAX_POINTS
from labctl.cells.table import Numbers
from labctl.dataset import Dataset, Point
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS, EVERY_ANTENNA, Dimensions
from labctl.language import Message
from labctl.sheets.columns import RATIO
from labctl.sheets.dimensions import gather_dimensions
from labctl.sheets.labels import Labels
from labctl.sheets.layout import Block, find_tables, holds_number, lacks, tables_of_readings, where_header
from labctl.sheets.points import completed, sheet_points
from labctl.sheets.scans import Scans
from labctl.sheets.settings import Settings
from labctl.sheets.values import Values
from labctl.sheets.words import role_of

_PER_ROW = ("z0", "scale")
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}


def read_sheet(grids: list[Grid], decimal: Mark | None) -> tuple[Dataset, Dimensions]:
    """The dataset, still without geometries, and whatever dimensions the file gives."""
    file = grids[0].file
    layouts = [find_tables(grid) for grid in grids]
    tables = tables_of_readings(file, [block for layout in layouts for block in layout.blocks])
    is_scan = not any(not block.header.missing for block in tables)
    if not is_scan and sum(len(block.rows) for block in tables) > MAX_POINTS:
        raise InputError(Message("sheets.too_many_points", file=file, most=MAX_POINTS))
    settings, labels = Settings(), Labels()
    dimensions: dict[str, dict[str, Any]] = {}
    notes: list[Message] = []
    warnings: list[Message] = []
    readers = []
    for grid, (blocks, remarks) in zip(grids, layouts, strict=True):
        numbers = Numbers(grid, [row for block in blocks for row in block.rows], decimal)
        settings.read(grid, remarks, numbers.notation, is_scan)
        notes += _format_notes(grid, numbers)
        notes += [
            Message("sheets.row_skipped", where=grid.where(row.line)) for row in remarks if _is_full(row)
        ][:5]
        for block in (block for block in blocks if block.rows):
            if block.header.is_scan if is_scan else not block.header.missing:
                readers.append(Values(block, numbers))
            else:
                _other_table(block, numbers, dimensions, notes, warnings)
    scans = Scans(file, settings.values)
    points: list[Point] = []
    for values in readers:
        names = labels.of(values.block)
        if is_scan:
            scans.add(values, names)
        else:
            points += sheet_points(values, names)
        gather_dimensions(values, names, dimensions)
        _gather_settings(values, settings)
        notes.append(_columns_note(values))
        warnings += values.warnings
    if len(scans.sweeps) > MAX_POINTS:
        raise InputError(Message("sheets.too_many_points", file=file, most=MAX_POINTS))
    points = scans.points() if is_scan else completed(points)
    _require_a_point(file, points, scans.warnings)
    stated = settings.values
    dimensions[EVERY_ANTENNA] = {name: stated[name] for name in ("kind", *DIMENSIONS) if name in stated}
    if any(point.wavelength and point.frequency for point in points):
        notes.append(Message("sheets.wavelength_used"))
    elif any({"frequency", "wavelength"} <= set(values.columns) for values in readers):
        notes.append(Message("sheets.wavelength_copy"))
    if is_scan and scans.are_levels:
        stated["detector_exponent"] = 2.0
        notes.append(Message("sheets.rf_levels"))
    dataset = Dataset(
        file,
        tuple(points),
        notes=_distinct(notes + labels.notes + scans.notes),
        warnings=_distinct(settings.warnings + warnings + scans.warnings),
        **{name: stated[name] for name in Settings.BENCH if name in stated},
    )
    for name in _PER_ROW:
        dataset = dataset if name in stated else _with_shared(dataset, name)
    return dataset, dimensions


def _is_full(row: GridRow) -> bool:
    return not row.is_comment and sum(map(holds_number, row.cells)) > 2


def _distinct(messages: list[Message]) -> tuple[Message, ...]:
    return tuple({str(message): message for message in messages}.values())


def _require_a_point(file: str, points: list[Point], skipped: list[Message]) -> None:
    if not points:
        raise InputError(Message("sheets.in_row", where=file, problem=skipped[0]))
    problems = [point.problem for point in points if point.problem]
    if len(problems) < len(points):
        return
    unread = all(not point.load and not point.short for point in points)
    if unread and all(problem.key == "sheets.blank_cell" for problem in problems):
        raise InputError(Message("sheets.no_rows", file=file))
    for warning in points[0].warnings:
        if warning.key == "sheets.reading_skipped":
            raise InputError(Message("sheets.no_good_row", file=file, **warning.values))
    raise InputError(Message("sheets.no_good_row", file=file, where=points[0].where, problem=problems[0]))


def _other_table(
    block: Block,
    numbers: Numbers,
    dimensions: dict[str, dict[str, Any]],
    notes: list[Message],
    warnings: list[Message],
) -> None:
    """A table without readings is passed over, unless it gives the monopoles' dimensions, as in item 1.1."""
    columns = block.header.columns
    where = where_header(block)
    if len(block.header.missing) in (1, 2):
        warnings.append(Message("sheets.table_incomplete", where=where, problem=lacks(block)))
    elif {"height", "diameter"} <= set(columns) and all(map(role_of, labels := Labels().of(block))):
        header = replace(
            block.header, columns={name: columns[name] for name in DIMENSIONS if name in columns}
        )
        values = Values(replace(block, header=header), numbers)
        gather_dimensions(values, labels, dimensions)
        warnings += values.warnings
    else:
        notes.append(Message("sheets.table_skipped", where=where))


def _gather_settings(values: Values, settings: Settings) -> None:
    """A column may stand for a `#` line, if it has one value throughout. A sheet's rows keep their own z0."""
    per_row = () if values.block.header.is_scan else _PER_ROW
    for name in (name for name in Settings.BENCH if name in values.columns and name not in per_row):
        for row in values.block.rows:
            if (text := values.text(row, name)) and row.line not in values.split:
                grid, column = values.block.grid, values.columns[name]
                place = Message("sheets.cell", file=grid.file, where=values.where(row), column=column.heading)
                settings.take(name, column.unit, text, values.numbers.notation, place)


def _with_shared(dataset: Dataset, name: str) -> Dataset:
    """A row's z0 or scale direction holds until the next. One that all rows share is the whole file's."""
    given = {getattr(point, name) for point in dataset.points} - {None}
    if not given:
        return dataset
    held: dict[str, Any] = {name: None}
    points = []
    for point in dataset.points:
        if len(given) > 1:
            held[name] = getattr(point, name) or held[name]
        points.append(replace(point, **held))
    return replace(dataset, points=tuple(points), **({name: given.pop()} if len(given) == 1 else {}))


def _format_notes(grid: Grid, numbers: Numbers) -> list[Message]:
    if grid.tab:
        return []
    return [
        Message(
            "sheets.format",
            encoding=grid.encoding,
            delimiter=Message(f"sheets.{_DELIMITERS[grid.delimiter]}")
            if grid.delimiter in _DELIMITERS
            else grid.delimiter,
            decimal=Message(
                {".": "sheets.points", ",": "sheets.decimal_commas"}.get(
                    numbers.notation.mark or "", "sheets.either_mark"
                )
            ),
        )
    ]


def _columns_note(values: Values) -> Message:
    parts = []
    for name, column in sorted(values.columns.items(), key=lambda each: each[1].place):
        unit = values.units.get(name, "")
        what = Message(f"sheets.{name.removesuffix('_db')}")
        key = "sheets.read_as_ratio" if unit == RATIO else "sheets.read_in" if unit else "sheets.read_as"
        parts.append(Message(key, column=column.heading, what=what, unit=unit))
    listed = reduce(lambda first, rest: Message("sheets.and", first=first, rest=rest), parts)
    used = {column.place for column in values.columns.values()}
    unused = [
        repr(text) for place, text in enumerate(values.block.header.headings) if text and place not in used
    ]
    return Message(
        "sheets.columns_and_unused" if unused else "sheets.columns",
        listed=listed,
        unused=", ".join(unused[:12]),
    )
