"""Reading `readings.csv`, as labctl wrote it or as a spreadsheet saved it."""

import csv
import math
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from labctl.cells.numbers import Mark
from labctl.cells.table import PlainTable, read_table
from labctl.dataset import WIDEST_LEVEL_DB
from labctl.errors import InputError
from labctl.language import Message
from labctl.session.rows import COLUMNS, LogRow, from_cells

HEADER = (",".join(COLUMNS) + "\n").encode()


def row_from_line(cells: Sequence[str]) -> LogRow:
    """One line of the log as a row. Raises ValueError for cells that labctl did not write."""
    named = dict(zip(COLUMNS, cells, strict=True))

    def number(name: str) -> float | None:
        value = float(named[name]) if named[name] else None
        if value is not None and not math.isfinite(value):
            raise ValueError(name)
        return value

    return from_cells(named.__getitem__, number)


_kept_row = lru_cache(maxsize=8192)(row_from_line)
"""A table's log is read again at every entry."""


def own_rows(content: bytes) -> tuple[list[LogRow], bytes] | None:
    """The rows, and the torn line after them if there is one. None if another program has rewritten the file."""
    whole, _, torn = content.rpartition(b"\n")
    if HEADER.startswith(content) and content != HEADER:
        return [], content
    if not content.startswith(HEADER):
        return None
    try:
        lines = csv.reader(whole.decode("utf-8").split("\n")[1:])
        return [_kept_row(tuple(cells)) for cells in lines if cells], torn
    except (ValueError, csv.Error):
        return None


def read_rows(path: Path, decimal: Mark | None = None) -> list[LogRow]:
    """The rows in the order in which they were taken, without a last one that was cut short."""
    try:
        own = own_rows(path.read_bytes())
    except OSError as error:
        raise InputError(Message("sheets.unreadable", file=str(path), cause=error.strerror)) from error
    if own is None:
        return rows_of_table(read_table(path, decimal))
    rows, torn = own
    # An editor may drop the last line's end. Only its time can then be in doubt.
    if (ended := own_rows(HEADER + torn + b"\n")) and not torn.endswith(b","):
        rows += ended[0]
    return in_order(rows, path)


def rows_of_table(table: PlainTable) -> list[LogRow]:
    """The rows of a log that a spreadsheet has saved."""
    if missing := [name for name in COLUMNS if name not in table.columns]:
        raise InputError(Message("session.no_columns", file=table.grid.file, columns=", ".join(missing)))
    whole = [record for record in table if record.text("time_s") or record is not table.rows[-1]]
    return in_order([from_cells(record.text, record.number) for record in whole], table.grid.file)


def in_order(rows: Sequence[LogRow], path: Path | str) -> list[LogRow]:
    """The rows by their numbers. A line that was copied counts once; two that differ under one number are refused."""
    numbered: dict[int, LogRow] = {}
    for row in rows:
        if abs(row.level_db or 0) > WIDEST_LEVEL_DB:
            raise InputError(Message("sheets.marks_lost", file=str(path), level=row.level_db))
        if row.row and row.record and numbered.setdefault(row.row, row) != row:
            raise InputError(Message("session.repeated_row", file=str(path), row=row.row))
    return [numbered[number] for number in sorted(numbered)]
