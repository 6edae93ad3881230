"""A Word document as a grid: a row for each paragraph, and for each row of its tables."""

import io
import re
from typing import TYPE_CHECKING

from labctl.cells.grid import Grid, GridRow, clean
from labctl.cells.source import check_extent
from labctl.errors import InputError
from labctl.language import Message

if TYPE_CHECKING:
    from docx.table import Table

_CAPTION = re.compile(r"(tabela|table|tabla|quadro)\W*[0-9IVX]", re.IGNORECASE)


def document_grid(data: bytes, file: str) -> Grid:
    """The document's text, with each caption above its table and a blank line under each table."""
    from docx import Document
    from docx.text.paragraph import Paragraph

    parts: list[str | Table] = [
        clean(each.text) if isinstance(each, Paragraph) else each
        for each in Document(io.BytesIO(data)).iter_inner_content()
    ]
    parts = ["", *(each for each in parts if each != ""), ""]
    tables = [at for at, each in enumerate(parts) if not isinstance(each, str)]
    if not tables:
        raise InputError(Message("sheets.no_columns", file=file, what=Message("sheets.a_document")))
    if not _CAPTION.match(str(parts[tables[0] - 1])) and _CAPTION.match(str(parts[tables[0] + 1])):
        for at in (at for at in tables if _CAPTION.match(str(parts[at + 1]))):
            parts[at], parts[at + 1] = parts[at + 1], parts[at]
    rows: list[GridRow] = []
    spans, names, count = {}, {}, 1
    for part in parts:
        if isinstance(part, str):
            rows.append(GridRow(len(rows) + 1, (part,)))
            names[len(rows)] = Message(
                "sheets.text_after" if count > 1 else "sheets.text_before", table=count - 1
            )
            continue
        for number, row in enumerate(part.rows, start=1):
            cells, own = [""] * row.grid_cols_before, row.cells
            check_extent(file, len(rows), len(cells) + len(own))
            while (at := len(cells) - row.grid_cols_before) < len(own):  # merged cells are listed repeatedly
                if (width := own[at].grid_span) > 1:
                    spans[len(rows) + 1, len(cells)] = len(cells) + width - 1
                cells += [clean(own[at].text), *[""] * (width - 1)]
            rows.append(GridRow(len(rows) + 1, tuple(cells)))
            names[len(rows)] = Message("sheets.table_row", table=count, line=number)
        rows.append(GridRow(len(rows) + 1, ()))
        count += 1
    return Grid(file, tuple(row for row in rows if row.filled), spans=spans, names=names)
