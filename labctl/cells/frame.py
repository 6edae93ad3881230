"""A pandas DataFrame as a grid. pandas itself is never imported here."""

import math
import sys
from numbers import Real
from typing import Any

from labctl.cells.grid import Grid, GridRow, clean
from labctl.cells.numbers import Cell
from labctl.cells.source import check_extent
from labctl.errors import InputError
from labctl.language import Message

FRAME_NAME = "DataFrame"


def is_frame(given: object) -> bool:
    return isinstance(given, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def frame_grid(frame: Any) -> Grid:
    """The column names, a row for each level, and then the values. An index of names or labels is a column."""
    check_extent(FRAME_NAME, *frame.shape)
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.rename_axis([name or f"Unnamed: {at}" for at, name in enumerate(frame.index.names)])
        frame = frame.reset_index(allow_duplicates=True)
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    headings = [] if frame.columns.dtype.kind in "iu" else levels
    values = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    rows = (GridRow(line, tuple(map(_cell, row))) for line, row in enumerate([*headings, *values], start=1))
    filled = tuple(row for row in rows if row.filled)
    if not filled:
        raise InputError(Message("sheets.empty", file=FRAME_NAME))
    return Grid(FRAME_NAME, filled)


def _cell(value: object) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = clean(str(value))
    return "" if text.startswith("Unnamed: ") else text
