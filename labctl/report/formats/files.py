"""Figures and tables as files of their own."""

import io
import struct
import zlib
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from labctl.export.spreadsheets import csv_bytes
from labctl.report.document import Cell, Number, Table
from labctl.report.figures import canvas
from labctl.report.words import Words

_DOTS_PER_INCH = 200


def svg(figure: Figure, mark: str = "") -> bytes:
    """An SVG with its letters as outlines. `mark` goes in a corner, so that it travels with the file."""
    if mark:
        figure.text(0.998, 0.002, mark, ha="right", va="bottom", size=canvas.FONT - 2.5, color="#9a3412")
    drawing = io.BytesIO()
    figure.savefig(drawing, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return drawing.getvalue()


def images(figure: Figure, mark: str = "") -> dict[str, bytes]:
    """The SVG and the PNG, both with the `mark`."""
    return {"svg": svg(figure, mark), "png": _png(figure)}


def _png(figure: Figure) -> bytes:
    """A PNG of unfiltered rows. Pillow tries every filter on every row, which takes longer than the drawing."""
    raw = io.BytesIO()
    figure.savefig(raw, format="rgba", dpi=_DOTS_PER_INCH)
    width = int(figure.get_figwidth() * _DOTS_PER_INCH)
    pixels = np.frombuffer(raw.getbuffer(), np.uint8).reshape(-1, 4 * width)
    per_metre = round(_DOTS_PER_INCH / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, len(pixels), 8, 6, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).data, 1),
        b"IEND",
    )
    framed = (
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _value(cell: Cell) -> object:
    if not isinstance(cell, Number) or cell.value is None:
        return cell if isinstance(cell, str) else None
    return float(round(cell.value, max(6, cell.decimals))) + 0.0


def _columns(table: Table, words: Words) -> Iterator[tuple[str, Sequence[object]]]:
    if any(row.antenna for row in table.rows):
        yield words("antenna"), [row.antenna for row in table.rows]
    for index, column in enumerate(table.columns):
        name = f"{column.over}: {column.label}" if column.over else column.label
        cells = [row.cells[index] for row in table.rows]
        yield name, [_value(cell) for cell in cells]
        errors = [cell.u if isinstance(cell, Number) else None for cell in cells]
        if any(errors):
            yield f"u[{name}]", [u and float(f"{u:.3g}") for u in errors]
    if any(row.remark for row in table.rows):
        yield words("remark"), [row.remark for row in table.rows]


def table_rows(table: Table, words: Words, mark: str = "") -> list[Sequence[object]]:
    """A header and every row, with numbers as numbers and each uncertainty in a column of its own."""
    table = table.only("file")
    columns = [[name, *values] for name, values in _columns(table, words)]
    if mark:
        columns.append([words("origin"), *[mark] * len(table.rows)])
    return list(zip(*columns, strict=True))


def table_csv(table: Table, words: Words, mark: str = "") -> bytes:
    return csv_bytes(table_rows(table, words, mark), words.language)
