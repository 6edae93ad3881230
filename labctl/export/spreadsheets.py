"""CSV and xlsx files in which text stays text: no label or note can become a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from labctl.language import Language, localise

Rows = Iterable[Sequence[object]]

_CONTROL = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"""(^|[;,])(?=[\s"]*[=@＝＠]|[\s"]*[+＋－-](?![0-9.]+(?:[\s,;]|$)))|^(?=\s*[+-])""")
"""Where a formula could start: at the text's beginning, or after another locale's delimiter."""
_LONGEST_TEXT = 32_000
_WIDEST_COLUMN = 60


def printable(text: str) -> str:
    """A text with a space for each character that XML or a one-line cell cannot hold."""
    return _CONTROL.sub(" ", text)


def _plain(value: object) -> object:
    if isinstance(value, str):
        return printable(value)[:_LONGEST_TEXT]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def csv_bytes(rows: Rows, language: Language | None = None) -> bytes:
    """UTF-8 CSV: plain, for programs, or else for the Excel of a `language`.

    Excel needs a byte-order mark to take a file as UTF-8, and in Portuguese semicolons and decimal commas.
    Text that could start a formula gets an apostrophe before it. None, NaN and infinity are left blank.
    """

    def cell(value: object) -> object:
        if isinstance(value, str):
            return _FORMULA.sub(lambda match: match[0] + "'", value)
        return localise(f"{value:.12g}", language or "en") if isinstance(value, float) else value

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if language == "pt-BR" else ",", lineterminator="\n")
    writer.writerows([cell(_plain(value)) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig" if language else "utf-8")


def xlsx_bytes(title: str, tabs: Mapping[str, Sequence[Sequence[object]]], header_row: int = 1) -> bytes:
    """One tab for each entry, with its row `header_row` in bold and kept in view."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    workbook.properties.creator, workbook.properties.title = "labctl", title
    for name, rows in tabs.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = f"A{header_row + 1}"
        for index, column in enumerate(zip(*rows[header_row - 1 : header_row + 50], strict=False), start=1):
            longest = max((len(value) for value in column if isinstance(value, str)), default=0)
            sheet.column_dimensions[get_column_letter(index)].width = min(
                max(longest + 2, 12), _WIDEST_COLUMN
            )
        for number, row in enumerate(rows, start=1):
            cells = [_plain(value) for value in row]
            for index, value in enumerate(cells):
                if isinstance(value, str):
                    cells[index] = cell = WriteOnlyCell(sheet, value)
                    cell.data_type = "s"
                    if number == header_row:
                        cell.font = Font(bold=True)
            sheet.append(cells)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
