"""A session's log that is not where the session's reader looks: on a later tab of a workbook, or in memory."""

import csv
import tempfile
from dataclasses import replace
from pathlib import Path

from labctl.cells.grid import Grid
from labctl.cells.numbers import Mark, as_text
from labctl.dataset import Dataset
from labctl.errors import InputError
from labctl.language import Message


def is_log(grid: Grid) -> bool:
    """Whether a grid has the columns of a session's `readings.csv`."""
    return any({"wave", "record"} <= {as_text(cell).lower() for cell in row.cells} for row in grid.rows[:20])


def read_log(grid: Grid, decimal: Mark | None) -> Dataset:
    """The session in a grid, read from a passing copy that keeps its line numbers."""
    from labctl.session.dataset import read_session

    lines = {row.line: row.cells for row in grid.rows}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "log.tsv")
        with copy.open("w", encoding="utf-8", newline="") as file:
            rows = (lines.get(line, ()) for line in range(1, max(lines) + 1))
            # An exponent makes a workbook's 1.024 a number that can be read in one way only.
            cells = ([each if isinstance(each, str) else _exact(each) for each in row] for row in rows)
            csv.writer(file, delimiter="\t").writerows(cells)
        try:
            return replace(read_session(copy, decimal or ("." if grid.delimiter == "," else None)), source=grid.file)
        except InputError as error:
            raise InputError(_renamed(error.message, str(copy), grid.file)) from None


def _exact(number: float) -> str:
    text = as_text(number)
    return f"{text}e0" if len(text.partition(".")[2]) == 3 and "e" not in text else text


def _renamed(message: Message | str, copy: str, file: str) -> Message | str:
    if isinstance(message, str):
        return message.replace(copy, file)
    values = {key: _renamed(each, copy, file) if isinstance(each, Message | str) else each for key, each in message.values.items()}
    return Message(message.key, **values)
