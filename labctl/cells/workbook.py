"""Workbooks as grids. A cell holds the value that the spreadsheet last calculated."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from labctl.cells.grid import Grid, GridRow, clean
from labctl.cells.numbers import Cell
from labctl.cells.source import MAX_COLUMNS, MAX_UNPACKED_BYTES, check_extent
from labctl.errors import InputError
from labctl.language import Message

_ZIP, _LEGACY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"

_Tab = tuple[str, dict[int, dict[int, Cell]]]
"""A tab's name and its filled cells, by row and column counted from 0."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _LEGACY))


def workbook_grids(data: bytes, file: str) -> list[Grid]:
    try:
        tabs = list(_tabs(data, file))
    except InputError:
        raise
    except Exception as error:  # the zip, XML and workbook libraries each have errors of their own
        raise InputError(Message("sheets.damaged", file=file, cause=clean(str(error))[:80])) from None
    grids = []
    for name, cells in tabs:
        rows = tuple(
            GridRow(index + 1, tuple(row.get(column, "") for column in range(max(row) + 1)))
            for index, row in sorted(cells.items())
        )
        if rows:
            grids.append(Grid(file, rows, tab=clean(name)))
    if not grids:
        raise InputError(Message("sheets.empty", file=file))
    return grids


def _tabs(data: bytes, file: str) -> Iterator[_Tab]:
    if data.startswith(_LEGACY):
        return _excel_tabs(data, file)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(Message("sheets.too_big_unpacked", file=file, most=MAX_UNPACKED_BYTES >> 20))
        if "content.xml" in archive.namelist():
            return _open_document_tabs(archive.read("content.xml"), file)
        for name in archive.namelist():
            if name.endswith(".xml"):
                _check_excel_extent(archive.read(name), file)
    return _excel_tabs(data, file)


def _check_excel_extent(xml: bytes, file: str) -> None:
    """The workbook reader sets memory aside for the whole rectangle, so one far cell must not reach it."""
    rows = columns = 0
    for match in _FILLED_CELL.finditer(xml):
        column = 0
        for letter in match[1][:4].upper():
            column = 26 * column + letter - ord("A") + 1
        rows, columns = max(rows, int(match[2])), max(columns, column)
        check_extent(file, rows, columns)


def _excel_tabs(data: bytes, file: str) -> Iterator[_Tab]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for tab in workbook.sheets_metadata:
        if tab.typ != SheetTypeEnum.WorkSheet or tab.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(tab.name)
        last_row, last_column = sheet.end or (0, 0)
        check_extent(file, last_row + 1, last_column + 1)
        cells: dict[int, dict[int, Cell]] = {}
        for index, values in enumerate(sheet.to_python(skip_empty_area=False)):
            if row := {column: cell for column, value in enumerate(values) if (cell := _cell(value)) != ""}:
                cells[index] = row
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            _fill_down(cells, top, left, min(bottom, last_row))
        yield tab.name, cells


def _cell(value: object) -> Cell:
    """Dates and truth values become text, so that neither can pass for a number."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return clean(str(value))


def _fill_down(cells: dict[int, dict[int, Cell]], top: int, column: int, bottom: int) -> None:
    if column in cells.get(top, {}):
        for index in range(top + 1, bottom + 1):
            if index in cells:
                cells[index][column] = cells[top][column]


def _open_document_tabs(xml: bytes, file: str) -> Iterator[_Tab]:
    """Read here, since the workbook reader gives no merged cells for this format and expands its repeats."""
    from defusedxml.ElementTree import fromstring

    total = 0
    for table in fromstring(xml).iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table"):
        cells: dict[int, dict[int, Cell]] = {}
        merged = []
        index = 0
        for element in table.iter(f"{_TABLE}table-row"):
            row: dict[int, Cell] = {}
            column = 0
            for child in element:
                repeats = int(child.get(f"{_TABLE}number-columns-repeated", 1))
                if child.tag == f"{_TABLE}table-cell" and (cell := _open_document_cell(child)) != "":
                    check_extent(file, index + 1, column + repeats)
                    row.update(dict.fromkeys(range(column, column + repeats), cell))
                    if (span := int(child.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                        merged.append((index, column, index + span - 1))
                column = min(column + repeats, MAX_COLUMNS + 1)
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row:
                total += repeats
                check_extent(file, max(total, index + repeats), max(row) + 1)
                cells.update({each: dict(row) for each in range(index, index + repeats)})
            index += repeats
        last_row = max(cells, default=0)
        for top, column, bottom in merged:
            below = range(
                top + 1, min(bottom, last_row) + 1
            )  # pandas writes spans that overrun the next label
            end = next((index for index in below if column in cells.get(index, ())), below.stop)
            _fill_down(cells, top, column, end - 1)
        yield table.get(f"{_TABLE}name", ""), cells


def _open_document_cell(element: Element) -> Cell:
    if element.get(f"{_OFFICE}value-type") == "float" and (value := element.get(f"{_OFFICE}value")):
        return float(value)
    if date := element.get(f"{_OFFICE}date-value"):
        return date
    return clean(" ".join("".join(line.itertext()) for line in element.iterfind(f"{_TEXT}p")))
