"""Figures and tables as files of their own."""

import io
from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure

from labctl.export.spreadsheets import csv_bytes
from labctl.report.document import Cell, Number, Table
from labctl.report.figures import canvas
from labctl.report.words import Words

_DOTS_PER_INCH = 200


def images(figure: Figure, mark: str = "") -> dict[str, bytes]:
    """SVG, with its letters as outlines, and PNG. `mark` goes in a corner, so that it travels with the file."""
    if mark:
        figure.text(0.998, 0.002, mark, ha="right", va="bottom", size=canvas.FONT - 2.5, color="#9a3412")
    svg, png = io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 2})
    return {"svg": svg.getvalue(), "png": png.getvalue()}


def _value(cell: Cell) -> object:
    if isinstance(cell, str) or cell.value is None:
        return cell if isinstance(cell, str) else None
    return float(round(cell.value, max(6, cell.decimals)))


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


def table_csv(table: Table, words: Words, mark: str = "") -> bytes:
    """Every row, with numbers as numbers and each uncertainty in a column of its own."""
    columns = [[name, *values] for name, values in _columns(table, words)]
    if mark:
        columns.append([words("origin"), *[mark] * len(table.rows)])
    return csv_bytes(zip(*columns, strict=True), words.language)
