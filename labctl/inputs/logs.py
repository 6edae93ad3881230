"""A session's log that is not where the session's reader looks: on a later tab of a workbook, or in memory."""

from labctl.cells.grid import Grid
from labctl.cells.numbers import Mark, as_text
from labctl.cells.table import PlainTable
from labctl.dataset import Dataset


def is_log(grid: Grid) -> bool:
    """Whether a grid has the columns of a session's `readings.csv`."""
    return any({"wave", "record"} <= {as_text(cell).lower() for cell in row.cells} for row in grid.rows[:20])


def read_log(grid: Grid, decimal: Mark | None) -> Dataset:
    """The session in a grid."""
    from labctl.session.dataset import session_of  # pydantic is slow to import
    from labctl.session.log import rows_of_table

    return session_of(rows_of_table(PlainTable(grid, decimal)), grid.file)
