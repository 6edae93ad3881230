"""What there is to go by in giving one table's columns their roles."""

from collections.abc import Iterable, Sequence
from statistics import median

from labctl.cells.grid import GridRow, column_letters
from labctl.cells.numbers import is_blank, spelling
from labctl.cells.table import Numbers
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.columns import SheetColumn
from labctl.sheets.layout.blocks import Block
from labctl.sheets.roles.doubts import Doubt, Doubts
from labctl.sheets.values import Value, Values

_SAMPLE = 80
"""How many rows show a column's role: a bound on time."""


def mostly(checks: Iterable[bool], fewest: int = 1) -> bool:
    """Whether three quarters of at least `fewest` checks hold: a slip or two must not hide a column's role."""
    found = list(checks)
    return len(found) >= fewest and sum(found) >= 0.74 * len(found)


class Evidence:
    """A table's first rows, the file's `remarks`, and the `wavelengths` of those rows once they are known.

    `notes` and `warnings` gather what was decided. `in_db` says that some VSWR in the file is headed dB.
    """

    def __init__(
        self, block: Block, numbers: Numbers, remarks: Sequence[str], doubts: Doubts, in_db: bool
    ) -> None:
        self.block, self.remarks, self.doubts, self.in_db = block, remarks, doubts, in_db
        self.values = Values(block, numbers, {})
        self.rows = [row for row in block.rows[:_SAMPLE] if row.line not in self.values.split]
        self.wavelengths: list[float | None] = [None] * len(self.rows)
        self.notes: list[Message] = []
        self.warnings: list[Message] = []
        self._samples: dict[SheetColumn, list[Value | None]] = {}

    def sample(self, column: SheetColumn) -> list[Value | None]:
        """The column's values in its unit. What cannot be read counts as blank here."""
        if column not in self._samples:
            self._samples[column] = [self._read(row, column) for row in self.rows]
        return self._samples[column]

    def _read(self, row: GridRow, column: SheetColumn) -> Value | None:
        try:
            return self.values.read(row, column)
        except InputError:
            return None

    def pairs(self, first: SheetColumn, second: SheetColumn) -> list[tuple[Value, Value]]:
        return [(a, b) for a, b in zip(self.sample(first), self.sample(second), strict=True) if a and b]

    def are_copies(self, first: SheetColumn, second: SheetColumn) -> bool:
        return mostly(abs(a.si - b.si) <= max(a.step, b.step) / 2 for a, b in self.pairs(first, second))

    def bare(self, column: SheetColumn) -> list[float]:
        """The numbers of the column that have no unit of their own."""
        found = (spelling(row.cell(column.place)) for row in self.block.rows)
        return [min(each.values.values(), key=abs) for each in found if each and not each.unit]

    def typical(self, column: SheetColumn) -> float:
        return median(map(abs, self.bare(column) or [0.0]))

    def is_empty(self, column: SheetColumn) -> bool:
        formulas = self.block.grid.formulas
        return all(
            is_blank(row.cell(column.place)) and (row.line, column.place) not in formulas
            for row in self.block.rows
        )

    def address(self, column: SheetColumn) -> str:
        """What names the column after `--column ROLE=`: its letter or cell, or its row in a transposed table."""
        header = self.block.header
        line, place = self.block.grid.in_file(header.rows[-1].line, column.place)
        if self.block.grid.turned_at is not None:
            return str(line)
        letters = column_letters(place)
        is_heading = any(text.split("(")[0].strip() == letters for text in header.headings)
        return f"{letters}{line}" if is_heading else letters

    def choose(self, role: str, rivals: Sequence[SheetColumn]) -> SheetColumn:
        """One of several columns that could have a role: the picked one, else by the numbers, else by heading."""
        rivals = sorted([each for each in rivals if each.picked] or rivals, key=lambda each: each.rank)
        if len(rivals) == 1:
            return rivals[0]
        named = {self.address(each): each for each in rivals}
        options = {
            at: Message("sheets.lettered_heading", column=each.heading, letters=at)
            for at, each in named.items()
        }
        plainest = rivals[0].rank != rivals[1].rank
        flag = f"--column {role}={next(iter(named))}"
        return named[self.doubts.ask(Doubt(Message(f"sheets.{role}"), options, flag, usual=plainest))]
