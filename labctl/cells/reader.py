"""Any text table or workbook as rows of cells. The content decides the format, not the name."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from labctl.cells.aligned import aligned_rows
from labctl.cells.grid import Grid, GridRow, Spans, clean
from labctl.cells.numbers import is_number
from labctl.cells.source import check_extent, decode, read_bytes
from labctl.cells.workbook import is_workbook, workbook_grids
from labctl.errors import InputError
from labctl.language import Message

__all__ = ["Grid", "GridRow", "read_grids", "tab_grids", "text_grid"]

_DELIMITERS = "\t;|, "
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_AS_TEXT = re.compile(r'="(.*)"')
_ARRAY = re.compile(r"(?:=|<-|['\"]:) *(?:[\w.*]{0,20}\(|\[|\{)[][\s(),;0-9.eE+-]+")
"""A list or a matrix of numbers, as MATLAB, Python or R assign it."""
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 20_000
"""How much of a text shows its form: a bound on time."""


def read_grids(path: Path) -> list[Grid]:
    """One grid for a text file, and one for each visible tab of a workbook that holds anything."""
    data, file = read_bytes(path), str(path)
    if is_workbook(data):
        return tab_grids(data, file)
    text, encoding = decode(data, file)
    return [text_grid(text, file, encoding)]


def tab_grids(data: bytes, file: str) -> list[Grid]:
    return [_unjoined(grid) for grid in workbook_grids(data, file)]


def text_grid(text: str, file: str, encoding: str = "UTF-8") -> Grid:
    """Split decoded text, whose lines end in line feeds."""
    start = re.sub(r"\s[#%] .*", "", text[:_SAMPLE_CHARACTERS])
    if 2 * sum(map(str.isdigit, _ARRAY.sub("", start))) < sum(map(str.isdigit, start)):
        raise InputError(Message("sheets.no_columns", file=file, what=Message("sheets.a_script")))
    return _unjoined(_split(text, file, encoding))


def _split(text: str, file: str, encoding: str) -> Grid:
    found: Iterable[GridRow]
    spans: Spans = {}
    if declared := _DECLARED.match(text):
        delimiter, found = declared[1], _rows(text[declared.end() :], declared[1], file)
    elif marked := _marked_up(text):
        delimiter, found, spans = marked
    else:
        delimiter = _delimiter(text)
        found = aligned_rows(text) if delimiter == " " else _rows(text, delimiter, file)
    rows = []
    for row in found:
        check_extent(file, row.line, len(row.cells))
        if any(row.cells):
            rows.append(row)
    if not rows:
        raise InputError(Message("sheets.empty", file=file))
    return Grid(file, tuple(rows), delimiter=delimiter, encoding=encoding, spans=spans)


def _marked_up(text: str) -> tuple[str, Iterable[GridRow], Spans] | None:
    """The delimiter, rows and merged cells of a LaTeX or Markdown table."""
    if not any(sign in text for sign in "\\|│"):
        return None
    from labctl.cells import markup  # its patterns are slow to compile

    if markup.is_latex(text):
        return "&", *markup.latex_rows(text)
    return ("|", markup.markdown_rows(text), {}) if markup.is_markdown(text) else None


def _unjoined(grid: Grid) -> Grid:
    """A spreadsheet that expects another delimiter keeps each line whole in its first cell, and saves it so."""
    if grid.names or any(len(row.filled) > 1 for row in grid.rows):
        return grid
    lines = {row.line: row.text for row in grid.rows}
    try:
        split = _split(
            "\n".join(lines.get(line, "") for line in range(1, max(lines) + 1)), grid.file, grid.encoding
        )
    except InputError:
        return grid
    return replace(split, tab=grid.tab) if split.delimiter != " " else grid


def _rows(text: str, delimiter: str, file: str) -> Iterator[GridRow]:
    end = "\0"  # a last line of our own: only an open quote can swallow it
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                break
            yield GridRow(line, tuple(_unwrapped(clean(cell)) for cell in cells))
            line = reader.line_num + 1
    except csv.Error:
        pass  # a cell too long to be one is an open quote too
    raise InputError(Message("sheets.open_quote", file=file, line=line))


def _unwrapped(cell: str) -> str:
    """Without the `="…"` that keeps Excel from converting a cell."""
    match = _AS_TEXT.fullmatch(cell) if cell.startswith("=") else None
    return match[1] if match else cell


def _delimiter(text: str) -> str:
    """The delimiter that sets the most numbers free. A comma or a space must win clearly."""
    sample = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    lines = [re.sub(r" *(±|\+/?-) *", "±", line[:4000]) for line in sample if not line.startswith("#")]
    numbers, splits = {}, {}
    for delimiter in _DELIMITERS:
        rows = [next(csv.reader([line], delimiter=delimiter)) for line in lines if delimiter in line]
        numbers[delimiter] = sum(is_number(cell) for row in rows if len(row) > 1 for cell in row)
        splits[delimiter] = len(rows)
    most = max(numbers.values())
    if not most:
        return max(_DELIMITERS[:-1], key=lambda each: splits[each])
    return next(each for each in _DELIMITERS if numbers[each] >= 0.7 * most)
