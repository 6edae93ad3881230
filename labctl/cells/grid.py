"""Rows of cells: what a text file and a workbook's tab have in common."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from labctl.cells.numbers import Cell, Mark, Notation, as_text, is_number
from labctl.language import Message

_COMMENT = re.compile(r"#(?![0-9]*$|N/[AD]$|[A-Z/0]+[!?]$)")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\xad]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")

Spans = Mapping[tuple[int, int], int]
"""The last column of each cell that is merged over several, by its line and its first column."""


def column_letters(place: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    before, last = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_place(letters: str) -> int:
    """The inverse of `column_letters`."""
    return sum(26**power * (ord(each) - ord("A") + 1) for power, each in enumerate(letters.upper()[::-1])) - 1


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
    def first(self) -> int:
        """The place of the first filled cell."""
        return self.cells.index(self.filled[0])

    @property
    def text(self) -> str:
        return " ".join(as_text(cell) for cell in self.filled)

    def only(self, start: int, stop: int) -> "GridRow":
        """The row with every cell outside these columns blank."""
        return GridRow(self.line, ("",) * min(start, len(self.cells)) + self.cells[start:stop])

    @property
    def is_comment(self) -> bool:
        """Begins with `#`, unless that is a heading (`#`), a label (`#2`) or a formula's error."""
        return bool(_COMMENT.match(as_text(self.cell(0))))


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or of one tab, blank ones left out.

    A cell merged over several rows is repeated in each; one merged over columns stands in the first,
    as it does in a CSV file, and `spans` has its extent. `tab` is empty for text, and `delimiter` and
    `encoding` for a workbook. `formulas` are the lines and columns of blank cells whose formula was never
    calculated. A grid with `turned_at` is transposed: its lines are the file's columns, and its columns the
    file's lines from that one on. `names` are what to call the lines of a document, which shows no numbers.
    """

    file: str
    rows: tuple[GridRow, ...]
    tab: str = ""
    delimiter: str = ""
    encoding: str = ""
    spans: Spans = field(default_factory=dict)
    formulas: frozenset[tuple[int, int]] = frozenset()
    turned_at: int | None = None
    names: Mapping[int, Message] = field(default_factory=dict)

    def where(self, line: int) -> Message:
        if name := self.names.get(line if self.turned_at is None else self.turned_at):
            return name
        if self.turned_at is not None:
            key = "sheets.tab_column" if self.tab else "sheets.lettered"
            return Message(key, tab=self.tab, letters=column_letters(line - 1))
        if self.tab:
            return Message("sheets.tab_row", tab=self.tab, line=line)
        return Message("sheets.row", line=line)

    def cell_name(self, line: int, place: int) -> Message:
        """How a message names a cell. Line 0 is the tab's own name."""
        if not line or self.names:
            return self.where(line) if line else Message("sheets.tab_name")
        line, place = self.in_file(line, place)
        address = f"{column_letters(place)}{line}"
        return Message("sheets.tab_cell_at" if self.tab else "sheets.cell_at", tab=self.tab, address=address)

    def in_file(self, line: int, place: int) -> tuple[int, int]:
        """The line and column at which the file has this cell."""
        return (line, place) if self.turned_at is None else (self.turned_at + place, line - 1)

    def shifted(self, header: GridRow, rows: list[GridRow]) -> set[int]:
        """The lines whose cells cannot be under their headings: too many, or with spaces between them too few."""
        width = len(header.cells)
        if not self.delimiter or self.turned_at is not None:
            return set()
        if self.delimiter == " ":
            return {row.line for row in rows if len(row.cells) != width}
        usual = max(width, min((len(row.cells) for row in rows), default=0))
        if self.delimiter == ",":
            return {row.line for row in rows if len(row.cells) > usual or any(row.cells[width:])}
        return {row.line for row in rows if is_number(row.cell(usual))}

    def notation(self, rows: list[GridRow], stated: Mark | None, column: int | None = None) -> Notation:
        """How these rows, or one column of them, write numbers. Between commas the usual mark is a point."""
        if column is not None:
            return Notation.of((row.cell(column) for row in rows), stated)
        cells = (cell for row in rows for cell in row.cells)
        return Notation.of(cells, stated, "." if self.delimiter == "," else None)
