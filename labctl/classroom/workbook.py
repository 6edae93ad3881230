"""The class's workbook, laid out for paper. Its first tab is the page to grade from."""

import io
import math
import unicodedata
from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from labctl.export.record import RESULTS_TITLE
from labctl.export.spreadsheets import printable

Rows = Sequence[Sequence[object]]

_GROUPS_A_PAGE = 40
_WIDEST = 46
"""A longer text wraps. In letters."""


def _letters(text: str) -> float:
    """A text's width. A symbol such as ✓ is wider than a letter."""
    return len(text) + sum(unicodedata.category(each) == "So" for each in text) / 2


def _fill(sheet: Worksheet, rows: Rows, widest: int) -> None:
    """A ruled table that prints across one page, with its headings on each. Text is never a formula."""
    rule = Side("thin", "CFD4DB")
    border, lines = Border(rule, rule, rule, rule), [1] * len(rows)
    for column, values in enumerate(zip(*rows, strict=True), start=1):
        texts = [each for each in values[1:] if isinstance(each, str)]
        numbers = [each for each in values if isinstance(each, float) and math.isfinite(each)]
        width = min(max(7, *map(_letters, texts + str(values[0]).split())), widest) + 3
        align = Alignment("left" if texts and not numbers else "center", "center", wrap_text=True)
        whole, small = all(each == round(each) for each in numbers), all(abs(each) < 1 for each in numbers)
        digits = "0" if whole else "0.000" if small else "0.00"
        for at, value in enumerate(values):
            cell = sheet.cell(at + 1, column)
            cell.border, cell.alignment = border, align
            if isinstance(value, str):
                cell.value, cell.data_type = printable(value)[:32_000], "s"
                lines[at] = max(lines[at], math.ceil(len(value) / (width - 3)))
            elif isinstance(value, float) and math.isfinite(value):
                cell.value, cell.number_format = value, digits
        heading = sheet.cell(1, column)
        heading.font, heading.fill = Font("Calibri", 11, bold=True), PatternFill("solid", "EDF2F7")
        sheet.column_dimensions[get_column_letter(column)].width = width
    for number, count in enumerate(lines, start=1):
        sheet.row_dimensions[number].height = min(2 + 14 * count, 400)
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
    sheet.page_setup.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = 0.4


def workbook_bytes(tabs: Mapping[str, Rows], notes: Sequence[str], mark: str) -> bytes:
    """A tab for each entry. The `notes` go under the first, and the `mark` at the head of every page."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator, workbook.properties.title = "labctl", RESULTS_TITLE
    for name, rows in tabs.items():
        sheet = workbook.create_sheet(name)
        _fill(sheet, rows, _WIDEST if len(rows[0]) > 2 else 2 * _WIDEST)
        sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", mark
    first, rows = workbook.worksheets[0], next(iter(tabs.values()))
    first.page_setup.orientation = "landscape"
    first.page_setup.fitToHeight = math.ceil(max(len(rows) - 1, 1) / _GROUPS_A_PAGE)
    for number, note in enumerate(notes, start=len(rows) + 2):
        first.cell(number, 1, note).alignment = Alignment(vertical="top", wrap_text=True)
        first.merge_cells(start_row=number, end_row=number, start_column=1, end_column=len(rows[0]))
        first.row_dimensions[number].height = 32
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
