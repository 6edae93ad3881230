"""Rows of cells: what a text file and a workbook's tab have in common."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from labctl.cells.numbers import Cell, Mark, Notation, as_text
from labctl.language import Message

_COMMENT = re.compile(r"#(?![0-9]*$|N/[AD]$|[A-Z/0]+[!?]$)")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\xad]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


def clean(text: str) -> str:
    """One line, without surrounding space or characters that do not print."""
    return (text if text.isprintable() else _CONTROL.sub(" ", _INVISIBLE.sub("", text))).strip()


class GridRow(NamedTuple):
    """`line` counts from 1, as an editor or a spreadsheet shows it."""

    line: int
    cells: tuple[Cell, ...]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(as_text(cell) for cell in self.filled)

    @property
    def is_comment(self) -> bool:
        """Begins with `#`, unless that is a heading (`#`), a label (`#2`) or a formula's error."""
        return bool(_COMMENT.match(as_text(self.cell(0))))


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or of one tab, blank ones left out.

    A cell merged over several rows is repeated in each; one merged over columns stands in the first,
    as it does in a CSV file. `tab` is empty for text, and `delimiter` and `encoding` for a workbook.
    """

    file: str
    rows: tuple[GridRow, ...]
    tab: str = ""
    delimiter: str = ""
    encoding: str = ""

    def where(self, line: int) -> Message:
        if self.tab:
            return Message("sheets.tab_row", tab=self.tab, line=line)
        return Message("sheets.row", line=line)

    def shifted(self, header: GridRow, rows: list[GridRow]) -> set[int]:
        """The lines whose cells cannot be under their headings: too many, or with spaces between them too few."""
        width = len(header.cells)
        if self.delimiter == " ":
            return {row.line for row in rows if len(row.filled) != len(header.filled)}
        if self.delimiter != ",":
            return set()
        usual = max(width, min((len(row.cells) for row in rows), default=0))
        return {row.line for row in rows if len(row.cells) > usual or any(row.cells[width:])}

    def notation(self, rows: list[GridRow], stated: Mark | None, column: int | None = None) -> Notation:
        """How these rows, or one column of them, write numbers. Between commas the usual mark is a point."""
        if column is not None:
            return Notation.of((row.cell(column) for row in rows), stated)
        cells = (cell for row in rows for cell in row.cells)
        return Notation.of(cells, stated, "." if self.delimiter == "," else None)
