"""A sheet of readings, seen as the table. Corrections are kept beside the file, which stays as it was."""

from collections.abc import Mapping
from dataclasses import replace

from labctl.dataset import Dataset, Noted, Point, Stated
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import db_from_vswr, vswr_from_db
from labctl.table.cells import OWN_ANSWER, Cell, Held, Line, decibels, number, wave_cells

Mended = Mapping[str, float]
"""The new values of a sheet's cells, by their names: hertz, metres, dB or ohms."""


def sheet_lines(dataset: Dataset, mended: Mended) -> list[Line]:
    """A row for each point. Readings that a person noted can be corrected; a scan's or an analyser's cannot."""
    lines = []
    for place, point in enumerate(dataset.points):
        noted = _is_noted(point)
        own = point.stated and point.stated.in_ohms(point.z0 or dataset.z0).impedance
        cells = {
            "frequency": Held(point.frequency and point.frequency / 1e6, noted and not point.wavelength),
            "stub": Held(point.stub and point.stub * 100, noted),
            "own_r": Held(own.real if own else mended.get(str(Cell("own_r", place))), True),
            "own_x": Held(own.imag if own else mended.get(str(Cell("own_x", place))), True),
        }
        for end, wave in (("short", point.short), ("load", point.load)):
            minimum, vswr = _readings(wave)
            is_open = noted and (wave is None or isinstance(wave, Noted))
            cells |= wave_cells(end, minimum and minimum * 100, vswr and db_from_vswr(vswr), is_open)
        lines.append(Line(point.antenna, place, point.frequency, cells, place))
    return lines


def _readings(wave: object) -> tuple[float | None, float | None]:
    return (wave.minimum, wave.vswr) if isinstance(wave, Noted) else (None, None)


def _is_noted(point: Point) -> bool:
    return point.load is None or isinstance(point.load, Noted)


def mend(mended: Mended, dataset: Dataset, cell: Cell, text: str) -> dict[str, float]:
    """The corrections with one more. Empty text takes a cell back to the file's value.

    A short's reading is corrected in every row of the file that shares it.
    """
    lines = sheet_lines(dataset, mended)
    if cell.row >= len(lines) or not lines[cell.row].cells.get(cell.column, Held()).open:
        raise InputError(Message("table.closed"))
    own, places = dataset.points[cell.row], [cell.row]
    if cell.column.startswith("short") and own.short:
        places = [
            n
            for n, each in enumerate(dataset.points)
            if (each.frequency, each.short) == (own.frequency, own.short)
        ]
    names = [str(Cell(cell.reading, place)) for place in places]
    kept = {name: value for name, value in mended.items() if name not in names}
    if not text.strip():
        return kept
    if cell.column in OWN_ANSWER:
        return kept | dict.fromkeys(names, number(text, "Ω", -1e6, 1e6))
    if cell.reading.endswith("_db"):
        return kept | dict.fromkeys(names, decibels(cell, text))
    value = number(text, "MHz", 1e6, 1e11) if cell.column == "frequency" else number(text, "cm", -1.5, 1.5)
    return kept | dict.fromkeys(names, value)


def with_corrections(dataset: Dataset, mended: Mended) -> Dataset:
    """The dataset with these corrections, and a note that says how many there are."""
    points = list(dataset.points)
    for name, value in mended.items():
        cell = Cell.named(name)
        if cell.column not in OWN_ANSWER and cell.row < len(points):
            points[cell.row] = _corrected(points[cell.row], cell.column, value)
    for line in sheet_lines(dataset, mended) if mended else ():
        r, x = (mended.get(str(Cell(part, line.row)), line.cells[part].value) for part in OWN_ANSWER)
        if isinstance(r, float) and isinstance(x, float):
            points[line.row] = replace(points[line.row], stated=Stated(complex(r, x)))
    count = sum(Cell.named(name).column not in OWN_ANSWER for name in mended)
    note = [Message("table.corrected_sheet", count=count)] if count else []
    return replace(dataset, points=tuple(points), warnings=(*dataset.warnings, *note))


def _corrected(point: Point, column: str, value: float) -> Point:
    """A row that could not be read is tried again, once it has a frequency and all four readings."""
    if column in ("frequency", "stub"):
        point = replace(point, frequency=value) if column == "frequency" else replace(point, stub=value)
    else:
        minimum, vswr = _readings(point.short if column.startswith("short") else point.load)
        wave = Noted(value, vswr) if column.endswith("_min") else Noted(minimum, vswr_from_db(value))
        point = replace(point, short=wave) if column.startswith("short") else replace(point, load=wave)
    is_whole = None not in (
        point.frequency or point.wavelength,
        *_readings(point.short),
        *_readings(point.load),
    )
    return replace(point, problem=None) if is_whole else point
