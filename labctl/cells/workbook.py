"""Workbooks as grids. A cell holds the value that the spreadsheet last calculated."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from labctl.cells.document import document_grid
from labctl.cells.grid import Grid, GridRow, clean, column_place
from labctl.cells.numbers import Cell
from labctl.cells.source import MAX_COLUMNS, MAX_UNPACKED_BYTES, check_extent
from labctl.errors import InputError
from labctl.language import Message

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ZIP, _LEGACY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"

_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


@dataclass
class _Tab:
    """A tab's filled cells, by row and column counted from 0. The other fields are those of a Grid."""

    name: str
    cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    formulas: set[tuple[int, int]] = field(default_factory=set)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _LEGACY))


def workbook_grids(data: bytes, file: str) -> list[Grid]:
    """A grid for each tab that holds anything, or the one grid of a Word document."""
    try:
        names = _members(data, file)
        if "word/document.xml" in names:
            return [document_grid(data, file)]
        tabs = list(_tabs(data, file, names))
    except InputError:
        raise
    except Exception as error:  # the zip, XML and workbook libraries each have errors of their own
        raise InputError(Message("sheets.damaged", file=file, cause=clean(str(error))[:80])) from None
    grids = []
    for tab in tabs:
        rows = tuple(
            GridRow(index + 1, tuple(row.get(column, "") for column in range(max(row) + 1)))
            for index, row in sorted(tab.cells.items())
        )
        if rows:
            grids.append(Grid(file, rows, clean(tab.name), spans=tab.spans, formulas=frozenset(tab.formulas)))
    if not grids:
        raise InputError(Message("sheets.empty", file=file))
    return grids


def _members(data: bytes, file: str) -> list[str]:
    """The names in a zipped file. A text document of a form that cannot be read is refused as what it is."""
    is_legacy = data.startswith(_LEGACY)
    if ("WordDocument".encode("utf-16-le") in data) if is_legacy else (b"opendocument.text" in data[:100]):
        raise InputError(Message("sheets.other_document", file=file))
    if is_legacy:
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(Message("sheets.too_big_unpacked", file=file, most=MAX_UNPACKED_BYTES >> 20))
        return archive.namelist()


def _tabs(data: bytes, file: str, names: list[str]) -> Iterator[_Tab]:
    if data.startswith(_LEGACY):
        return _excel_tabs(data, file, {})
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in names:
            return _open_document_tabs(archive.read("content.xml"), file)
        has_formulas = False
        for xml in (archive.read(name) for name in archive.namelist() if name.endswith(".xml")):
            _check_excel_extent(xml, file)
            has_formulas = has_formulas or bool(_FORMULA.search(xml))
        formulas = _uncalculated(archive) if has_formulas else {}
    return _excel_tabs(data, file, formulas)


def _uncalculated(archive: zipfile.ZipFile) -> dict[str, set[tuple[int, int]]]:
    """Each tab's formulas that have no value. Some programs store a zero for all that they did not calculate."""
    from defusedxml.ElementTree import fromstring

    if "xl/_rels/workbook.xml.rels" not in archive.namelist():
        return {}
    links = {
        each.get("Id"): each.get("Target") for each in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    stored: dict[tuple[str, int, int], str] = {}
    for tab in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((links.get(value) or "" for key, value in tab.items() if key.endswith("}id")), "")
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        for cell in (
            fromstring(archive.read(member)).iterfind(".//{*}c") if member in archive.namelist() else ()
        ):
            if cell.find("{*}f") is not None and (at := re.fullmatch("([A-Z]+)([0-9]+)", cell.get("r", ""))):
                value = cell.findtext("{*}v") or ("text" if cell.get("t") == "str" else "")
                stored[tab.get("name", ""), int(at[2]), column_place(at[1])] = value
    placeholders = len(stored) > 1 and set(stored.values()) == {"0"}
    found: dict[str, set[tuple[int, int]]] = {}
    for (name, line, place), value in stored.items():
        if placeholders or not value:
            found.setdefault(name, set()).add((line, place))
    return found


def _check_excel_extent(xml: bytes, file: str) -> None:
    """The workbook reader sets memory aside for the whole rectangle, so one far cell must not reach it."""
    rows = columns = 0
    for match in _FILLED_CELL.finditer(xml):
        column = column_place(match[1][:4].decode()) + 1
        rows, columns = max(rows, int(match[2])), max(columns, column)
        check_extent(file, rows, columns)


def _excel_tabs(data: bytes, file: str, formulas: dict[str, set[tuple[int, int]]]) -> Iterator[_Tab]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for tab in workbook.sheets_metadata:
        if tab.typ != SheetTypeEnum.WorkSheet or tab.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(tab.name)
        last_row, last_column = sheet.end or (0, 0)
        check_extent(file, last_row + 1, last_column + 1)
        found = _Tab(tab.name, formulas=formulas.get(tab.name, set()))
        for index, values in enumerate(sheet.to_python(skip_empty_area=False)):
            if row := {
                column: cell
                for column, value in enumerate(values)
                if (cell := _cell(value)) != "" and (index + 1, column) not in found.formulas
            }:
                found.cells[index] = row
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            _fill_down(found.cells, top, left, min(bottom, last_row))
            if right > left:
                found.spans[top + 1, left] = min(right, last_column)
        yield found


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
        found = _Tab(table.get(f"{_TABLE}name", ""))
        cells = found.cells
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
                    if (span := int(child.get(f"{_TABLE}number-columns-spanned", 1))) > 1:
                        found.spans[index + 1, column] = min(column + span - 1, MAX_COLUMNS)
                elif child.get(f"{_TABLE}formula") and child.get(f"{_OFFICE}value-type") != "string":
                    found.formulas.add((index + 1, column))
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
        yield found


def _open_document_cell(element: "Element") -> Cell:
    if element.get(f"{_OFFICE}value-type") == "float" and (value := element.get(f"{_OFFICE}value")):
        return float(value)
    if date := element.get(f"{_OFFICE}date-value"):
        return date
    return clean(" ".join("".join(line.itertext()) for line in element.iterfind(f"{_TEXT}p")))
