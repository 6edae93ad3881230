"""CSV and xlsx files in which text stays text: no label or note can become a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from labctl.language import Language, catalogue, localise

Rows = Iterable[Sequence[object]]

_CONTROL = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"""(^|[;,])(?=[\s"]*[=@＝＠]|[\s"]*[+＋－-](?![0-9.]+(?:[\s,;]|$)))|^(?=\s*[+-])""")
"""Where a formula could start: at the text's beginning, or after another locale's delimiter."""
_LONGEST_TEXT = 32_000
_WIDEST_COLUMN = 60
_A4 = 9


def printable(text: str) -> str:
    """A text with a space for each character that XML or a one-line cell cannot hold."""
    return _CONTROL.sub(" ", text)


def _plain(value: object) -> object:
    if isinstance(value, str):
        return printable(value)[:_LONGEST_TEXT]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def csv_bytes(rows: Rows, language: Language | None = None) -> bytes:
    """UTF-8 CSV: plain, for programs, or else for the Excel of a `language`.

    Excel needs a byte-order mark to take a file as UTF-8, and the language's own separator and decimal mark.
    Text that could start a formula gets an apostrophe before it. None, NaN and infinity are left blank.
    """

    def cell(value: object) -> object:
        if isinstance(value, str):
            return _FORMULA.sub(lambda match: match[0] + "'", value)
        return localise(f"{value:.12g}", language or "en") if isinstance(value, float) else value

    text = io.StringIO()
    separator = catalogue("language", language or "en")["list_separator"]
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows([cell(_plain(value)) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig" if language else "utf-8")


def _widths(rows: Sequence[Sequence[object]], form: bool) -> list[float]:
    """Each column's width in letters. A form's headings may wrap, and its last column takes a complex number."""
    widths = []
    for column in zip(*rows[:50], strict=False):
        texts = [value for value in column if isinstance(value, str)]
        texts[:1] = texts[0].split() if form else texts[:1]
        widths.append(min(max(max(map(len, texts), default=0) + 2.5, 10 if form else 12), _WIDEST_COLUMN))
    return [*widths[:-1], 18] if form else widths


def xlsx_bytes(
    title: str, tabs: Mapping[str, Sequence[Sequence[object]]], header_row: int = 1, form: bool = False
) -> bytes:
    """A workbook with one tab for each entry, and its row `header_row` in bold and kept in view.

    A `form` is for filling in: it has ruled cells, and prints across one A4 page.
    """
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    workbook, rule = Workbook(write_only=True), Side("thin")
    workbook.properties.creator, workbook.properties.title = "labctl", title
    for name, rows in tabs.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = f"A{header_row + 1}"
        for index, width in enumerate(_widths(rows[header_row - 1 :], form), start=1):
            sheet.column_dimensions[get_column_letter(index)].width = width
        if form:
            sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", _A4
            sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
            sheet.page_margins.left = sheet.page_margins.right = 0.4
        for number, row in enumerate(rows, start=1):
            cells, ruled = [_plain(value) for value in row], form and number >= header_row
            if ruled:
                sheet.row_dimensions[number].height = 48 if number == header_row else 30
            for index, value in enumerate(cells):
                if not ruled and not isinstance(value, str):
                    continue
                cells[index] = cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
                if isinstance(value, str):
                    cell.data_type = "s"
                if number == header_row:
                    cell.font = Font("Calibri", 11, bold=True)
                if ruled:
                    cell.border = Border(rule, rule, rule, rule)
                    cell.alignment = Alignment("center", "center", wrap_text=True)
                if ruled and number == header_row:
                    cell.fill = PatternFill("solid", "EDF2F7")
            sheet.append(cells)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
