"""The tables of a grid, each with its titles, its header and its rows, and the remarks around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import as_text, is_blank, rough
from labctl.language import Message
from labctl.sheets.columns import holds_frequency, holds_number, understand
from labctl.sheets.layout.headers import Header, best_header, read_header
from labctl.sheets.layout.pasted import realigned_header, realigned_rows
from labctl.sheets.layout.regions import regions
from labctl.sheets.picks import Picks
from labctl.sheets.vocabulary import UNITS, unit_named
from labctl.sheets.words import fold, is_sentence, side_of, speaks_of_results, speaks_of_theory

_SUMMARY = re.compile(
    r"(sub|grand )?(total|totals|totais|sum|soma|mean|average|median?a?|promedio|ex[ae]mpl[eo]|desv\w*"
    r"|st\w*\.? ?dev\w*|std|d\.?p|sd|u|sigma|incertezas?|uncertainty|error?)\b.{0,16}|(±|\+/-).*"
)
_ITEM = re.compile(r"[123][.,][1-9]")
_SAMPLE = 60
"""How many rows show a table's shape: a bound on time."""
_DEVIATION = 0.2
"""A row whose every number is below this share of its column's median is of deviations. By judgement."""


@dataclass
class Block:
    """One table. `titles` stand above its header, and `subtitles` between its rows, by the row they precede.

    `notes` say what had to be put back in place.
    """

    grid: Grid
    header: Header
    titles: list[GridRow]
    rows: list[GridRow] = field(default_factory=list)
    subtitles: dict[int, list[GridRow]] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)

    @property
    def where(self) -> Message:
        return self.grid.where((self.header.rows or self.rows)[0].line)

    def at(self, problem: Message) -> Message:
        """A problem with this table, and where the table is."""
        return Message("sheets.at", file=self.grid.file, where=self.where, problem=problem)

    @property
    def names(self) -> list[str]:
        """The texts that may name the table's antenna: its titles, the nearest first, its tab, and then sentences."""
        return sorted([*(row.text for row in reversed(self.titles)), self.grid.tab], key=is_sentence)


class Remark(NamedTuple):
    """A comment, a title, or other cells that lie in no table."""

    grid: Grid
    row: GridRow


class Layout(NamedTuple):
    blocks: list[Block]
    remarks: list[Remark]


def find_tables(grid: Grid, picks: Picks) -> Layout:
    layout = Layout([], [])
    titles: list[GridRow] = []
    for region in regions(grid):
        finder = _Finder(region, picks, titles if region.turned_at is not None else [])
        finder.run()
        layout.blocks.extend(finder.blocks)
        layout.remarks.extend(Remark(region, row) for row in finder.remarks)
        titles = finder.titles
    return layout


class _Finder:
    """Finds the tables in one region. Words that head the numbers under them start one; other words are remarks."""

    def __init__(self, grid: Grid, picks: Picks, titles: list[GridRow]) -> None:
        self.grid, self.picks, self.titles = grid, picks, list(titles)
        self.blocks: list[Block] = []
        self.remarks: list[GridRow] = []
        self.previous: GridRow | None = None
        self.is_open = False

    def run(self) -> None:
        runs = [(numeric, list(run)) for numeric, run in groupby(self._rows(), key=_has_numbers)]
        for (numeric, run), (_, after) in pairwise([*runs, (False, [])]):
            if not numeric:
                run = self._after_header(run, after[:_SAMPLE])
            elif not self.blocks and self.picks.columns and sum(map(holds_number, run[-1].cells)) > 2:
                self._open(
                    read_header(self.grid, [GridRow(run[0].line, ())], self.picks, len(run[-1].cells)), []
                )
            for row in run:
                self._take(row)
        for block in self.blocks:
            if block.rows:
                block.rows, notes = realigned_rows(self.grid, block.header, block.rows)
                block.notes += notes
                self.remarks += (small := _deviations(block))
                block.rows = [row for row in block.rows if row not in small]
                self.remarks += _beside(block)
            else:
                self.remarks += block.header.rows

    def _rows(self) -> Iterator[GridRow]:
        """The region's rows, with any `#` before a header, and any name and value beside one, taken off."""
        under_header = False
        rows = self.grid.rows
        for before, row, after in zip((None, *rows), rows, (*rows[1:], None), strict=False):
            if _is_item(before, row, after):
                cells = (
                    f"item {cell}".replace(",", ".") if holds_number(cell) else cell for cell in row.cells
                )
                row = GridRow(row.line, tuple(cells))
            numbers = _shape(row)
            if row.is_comment and len(row.filled) > 1 and not numbers:
                bare = GridRow(row.line, (as_text(row.cell(0)).lstrip("# "), *row.cells[1:]))
                header = read_header(self.grid, [bare], Picks())
                row = bare if len(header.numeric) > 2 or header.has_readings else row
            elif 0 < len(numbers) < 3 and len(row.filled) > 3 and not row.is_comment:
                rest, pairs = _without_pairs(row, numbers)
                units = under_header and all(unit_named(as_text(cell).strip("()[]")) for cell in rest.filled)
                if pairs and rest.filled and (units or read_header(self.grid, [rest], Picks()).has_readings):
                    row, numbers = rest, []
                    self.remarks += pairs
            under_header = not numbers
            yield row

    def _after_header(self, run: list[GridRow], below: list[GridRow]) -> list[GridRow]:
        """Open a table if these rows of words hold a header, and return the rows that come after it."""
        words = [row for row in run if not row.is_comment]
        below = [row for row in below if sum(map(holds_number, row.cells)) > 1] or below
        width = max((len(row.cells) for row in below), default=0)
        header, notes = best_header(self.grid, words, self.picks, width), []
        if moved := realigned_header(self.grid, words, below):
            header = read_header(self.grid, moved, self.picks, width)
            notes.append(Message("sheets.header_realigned", where=self.grid.where(moved[0].line)))
        if header is None or not self._heads(header, below):
            return run
        for row in run:
            if row.line < header.rows[0].line:
                self._remark(row)
        self._open(header, notes)
        return [row for row in run if row.line > header.rows[-1].line]

    def _heads(self, header: Header, below: Sequence[GridRow]) -> bool:
        """Whether these words start a new table, of readings or results, and are no remark on the present one."""
        shape = _shape(below[0]) if below else []
        is_alike = self.previous and shape == _shape(self.previous)
        if is_alike and 2 * sum(map(bool, header.headings)) < len(shape):
            return False
        if header.has_readings or len(header.numeric) > 2:
            return True
        if sum(any(header.headings[place : place + 1]) for place in shape) >= max(2, 0.75 * len(shape)):
            return True
        if self.previous is None:
            return bool(header.numeric)
        if is_alike:
            return False
        apart = header.rows[0].line > self.previous.line + 1
        return len(header.numeric) > 1 or (len(header.rows[0].filled) > 2 and (bool(header.numeric) or apart))

    def _open(self, header: Header, notes: list[Message]) -> None:
        self.blocks.append(Block(self.grid, header, self.titles, notes=notes))
        self.picks.used |= header.picked
        self.titles, self.is_open = [], True

    def _take(self, row: GridRow) -> None:
        is_value = len(row.filled) == 1 and any(
            each.line == row.line - 1 and understand(each.text) for each in self.titles[-1:]
        )
        if is_value or not (self.is_open and _is_data(self.blocks[-1].header, row)):
            self._remark(row)
            return
        block = self.blocks[-1]
        is_titled = block.rows and block.header.has_readings and any(map(_ends_readings, self.titles[-1:]))
        if is_titled and not _goes_on(block, row):
            self.is_open = False
            self._remark(row)
            return
        if self.titles:
            block.subtitles[row.line] = self.titles
        block.rows.append(row)
        self.titles, self.previous = [], row

    def _remark(self, row: GridRow) -> None:
        self.titles.append(row)
        self.remarks.append(row)


def _has_numbers(row: GridRow) -> bool:
    """Whether a row has numbers other than frequencies with their unit, which may be titles or headings."""
    return not row.is_comment and any(holds_number(cell) and not holds_frequency(cell) for cell in row.cells)


def _shape(row: GridRow) -> list[int]:
    return [place for place, cell in enumerate(row.cells) if holds_number(cell)]


def _is_item(before: GridRow | None, row: GridRow, after: GridRow | None) -> bool:
    """Whether a row is a title such as `3.2`, and neither a name's value nor a scan's position with no reading."""
    if not _ITEM.fullmatch(as_text(row.filled[0])) or len(_shape(row)) > 1:
        return False
    is_next = before is not None and before.line == row.line - 1
    if before and is_next and len(before.filled) == 1 and understand(before.text):
        return False
    return not (is_next and after and 0 < len(_shape(after)) < 4)


def _deviations(block: Block) -> list[GridRow]:
    """The rows of a sheet of minima that hold only deviations, as their small numbers show."""
    if not block.header.having("min") or len(block.rows) < 3:
        return []
    usual = {
        each.place: median(abs(rough(row.cell(each.place))) for row in block.rows[:_SAMPLE])
        for each in block.header.having("frequency", "wavelength", "min", "vswr")
    }
    return [
        row
        for row in block.rows
        if sum(holds_number(row.cell(place)) for place in usual) > 2
        and all(abs(rough(row.cell(place))) <= _DEVIATION * size for place, size in usual.items())
    ]


def _goes_on(block: Block, row: GridRow) -> bool:
    """Whether a row is shaped like the last and has a new frequency or position. Results would repeat one."""
    shape = _shape(row)
    return shape == _shape(block.rows[-1]) and all(
        row.cell(at) != each.cell(at) for at in shape[:1] for each in block.rows
    )


def _ends_readings(title: GridRow) -> bool:
    text = title.text
    return len(text) < 30 and not title.is_comment and (speaks_of_results(text) or speaks_of_theory(text))


def _without_pairs(row: GridRow, numbers: Sequence[int]) -> tuple[GridRow, list[GridRow]]:
    """Split pairs such as `Z0 | 50` off a row, each into a row of its own. None if a number has no name."""
    cells, pairs = list(row.cells), []
    for place in numbers:
        if not place or row.cell(place - 1) == "" or holds_number(row.cell(place - 1)):
            return row, []
        stop = place + 1 + bool(unit_named(as_text(row.cell(place + 1))))
        pairs.append(row.only(place - 1, stop))
        cells[place - 1 : stop] = [""] * (stop - place + 1)
    return GridRow(row.line, tuple(cells)), pairs


def _is_data(header: Header, row: GridRow) -> bool:
    """Whether a row is one of the table's: not a title, a total, or a name and its value such as `Grupo | 3`."""
    if row.is_comment:
        return False
    cells, filled = header.numeric_cells(row), row.filled
    if not header.numeric:
        return sum(map(holds_number, filled)) > 1
    first = filled[0]
    if isinstance(first, str) and _SUMMARY.fullmatch(fold(first[:40])):
        return False
    if not _has_numbers(row) and not any(
        holds_frequency(row.cell(each.place)) for each in header.having("frequency")
    ):
        return len(cells) > 2 and not any(map(holds_frequency, cells))
    is_pair = len(filled) == 2 or (len(filled) == 3 and unit_named(as_text(filled[2])))
    if is_pair and not holds_number(first) and not (side_of(as_text(first)) and str(first).count(" ") < 2):
        return row.cell(row.first + 1) == "" and any(map(holds_number, cells))
    names = [as_text(row.cell(place - 1)) if place else "" for place in _shape(row)]
    if len(names) > 1 and all(
        not (is_blank(name) or holds_number(name) or unit_named(name)) for name in names
    ):
        return False  # names and their values, in turn
    return len(cells) > 2 or any(map(holds_number, cells))


def _beside(block: Block) -> Iterator[GridRow]:
    """The words in a table's rows that lie to either side of its numbers, and so may be notes or settings."""
    header, rows = block.header, block.rows[:_SAMPLE]
    numeric = (column.place for column in header.having(*UNITS))
    places = [
        place for place in numeric if 2 * sum(holds_number(row.cell(place)) for row in rows) > len(rows)
    ]
    own = {column.place for column in header.having("antenna", "kind", "termination", "scale")}
    seen: set[tuple[object, ...]] = set()
    for row in (*header.rows, *block.rows) if places else ():
        is_header = row in header.rows
        cells = (cell if is_header or place not in own else "" for place, cell in enumerate(row.cells))
        row = GridRow(row.line, tuple(cells))
        for part in (row.only(0, min(places)), row.only(max(places) + 1, len(row.cells))):
            is_words = not all(map(holds_number, part.filled)) and part.cells not in seen
            if is_words and (not is_header or re.search(r"[:=]|\b[0-9]+\b", part.text)):
                seen.add(part.cells)
                yield part
