"""Finding the tables in a grid: their headers of one to three rows, their titles and their rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Cell, as_text, is_blank, spelling
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.columns import DETECTORS, MINIMA, UNITS, understand, unit_named
from labctl.sheets.words import fold, role_of

_HEADER_ROWS = 3
_SUMMARY = re.compile(r"(sub|grand )?(total|totals|totais|sum|soma|mean|average|media|desvio|std)\b.{0,12}")


class SheetColumn(NamedTuple):
    place: int
    heading: str
    unit: str
    doubt: int = 0


@dataclass(frozen=True)
class Header:
    """`clash` holds two headings that claim one field equally well."""

    rows: Sequence[GridRow]
    headings: Sequence[str]
    columns: Mapping[str, SheetColumn]
    clash: tuple[str, str] | None

    @property
    def is_scan(self) -> bool:
        return "position" in self.columns and any(name in self.columns for name in DETECTORS)

    @property
    def missing(self) -> list[str]:
        """The fields that a sheet needs and this header lacks."""
        needs = (
            ("frequency", "wavelength"),
            *((name,) for name in MINIMA),
            ("load_vswr", "load_vswr_db", "load_width"),
        )
        return [names[0] for names in needs if not any(name in self.columns for name in names)]

    @property
    def has_readings(self) -> bool:
        return self.is_scan or not self.missing

    @property
    def merit(self) -> tuple[bool, int, int, int]:
        columns = self.columns.values()
        found = len(columns) + sum(bool(column.unit) for column in columns)
        bottom = self.rows[-1].line if len(self.rows[-1].filled) > 1 else 0
        return self.has_readings, found - bool(self.clash), -sum(column.doubt for column in columns), bottom

    def numeric_cells(self, row: GridRow) -> list[Cell]:
        """The filled cells of the columns that should hold numbers."""
        cells = (row.cell(column.place) for name, column in self.columns.items() if name in UNITS)
        return [cell for cell in cells if not is_blank(cell)]


@dataclass
class Block:
    """One table. `titles` stand above its header, and `subtitles` between its rows, by the row they precede."""

    grid: Grid
    header: Header
    titles: list[GridRow]
    rows: list[GridRow] = field(default_factory=list)
    subtitles: dict[int, str] = field(default_factory=dict)


class Layout(NamedTuple):
    """`remarks` are the comments, titles and other rows that lie in no table."""

    blocks: list[Block]
    remarks: list[GridRow]


def holds_number(cell: Cell) -> bool:
    """A number, bare or with a known unit: the heading `2a` is not one."""
    found = spelling(cell)
    return found is not None and (not found.unit or unit_named(found.unit) is not None)


def _headings(rows: Sequence[GridRow]) -> list[str]:
    """Join a header's rows. A heading with others below it also covers the blanks to its right."""
    width = max(len(row.cells) for row in rows)
    parts: list[list[str]] = [[] for _ in range(width)]
    starts = [False] * width
    for depth, row in enumerate(rows):
        spread = ""
        for place in range(width):
            text = as_text(row.cell(place))
            text = "" if text.startswith("Unnamed: ") else text
            below = any(lower.cell(place) not in ("", text) for lower in rows[depth + 1 :])
            if text or starts[place] or not below:
                spread = text if below else ""
            starts[place] = starts[place] or bool(text)
            if (text or spread) and (text or spread) not in parts[place]:
                parts[place].append(text or spread)
    return [" ".join(each) for each in parts]


def read_header(rows: Sequence[GridRow]) -> Header:
    headings = _headings(rows)
    found = [(place, heading) for place, text in enumerate(headings) if (heading := understand(text))]
    after, side = {}, "load"
    for place, heading in found:
        if heading.field in (*MINIMA, "min"):
            side = "short" if heading.field == "short_min" else "load"
        elif heading.field in ("vswr", "vswr_db"):
            after[place] = side
    paired = len(set(after.values())) == 2  # "short minimum, VSWR, load minimum, VSWR"
    claims: dict[str, list[SheetColumn]] = {}
    for place, (name, unit, doubt) in found:
        if name in ("min", "vswr", "vswr_db"):
            name, doubt = f"{after.get(place, 'load') if paired else 'load'}_{name}", doubt + 1
        claims.setdefault(name, []).append(SheetColumn(place, headings[place], unit, doubt))
    columns, clash = {}, None
    for name, rivals in claims.items():
        first, *others = sorted(rivals, key=lambda column: column.doubt)
        columns[name] = first
        if others and others[0].doubt == first.doubt and name not in ("stub", "antenna"):
            clash = (first.heading, others[0].heading)
    return Header(rows, headings, columns, clash)


def _best_header(run: list[GridRow]) -> Header | None:
    """The best of the headers that these rows of words can make; of equals, the lowest and shortest."""
    last = range(len(run), max(len(run) - 2 * _HEADER_ROWS, 0), -1)
    headers = [
        read_header(run[end - size : end])
        for size in range(1, _HEADER_ROWS + 1)
        for end in last
        if size <= end and (len(run[end - size].filled) > 1 or (size > 1 and run[end - size].cell(0) == ""))
    ]
    return max(headers, key=lambda header: header.merit, default=None)


def _opens_table(header: Header, previous: GridRow | None, following: GridRow | None) -> bool:
    """Whether these words head a table, if only one of predictions, rather than remark on the one in hand."""
    if header.has_readings:
        return True
    fields = sum(name in UNITS for name in header.columns)
    if previous is None:
        return fields > 0
    if fields < 3 and following and _shape(following) == _shape(previous):
        return False
    return fields > 1 or (
        len(header.rows[0].filled) > 2 and (fields > 0 or header.rows[0].line > previous.line + 1)
    )


def _shape(row: GridRow) -> list[int]:
    return [place for place, cell in enumerate(row.cells) if holds_number(cell)]


def _runs(grid: Grid) -> Iterator[tuple[bool, list[GridRow]]]:
    """Alternate runs of rows with numbers and rows without. A `#` before the column names is no comment."""
    rows = []
    for row in grid.rows:
        if row.is_comment and len(row.filled) > 1 and not any(map(holds_number, row.cells)):
            bare = GridRow(row.line, (as_text(row.cell(0)).lstrip("# "), *row.cells[1:]))
            row = bare if read_header([bare]).has_readings else row
        if not row.is_comment:
            rows.append(row)
    for numeric, run in groupby(rows, key=lambda row: any(map(holds_number, row.cells))):
        yield numeric, list(run)


def find_tables(grid: Grid) -> Layout:
    blocks: list[Block] = []
    titles: list[GridRow] = []
    previous = None
    for (numeric, run), (_, after) in pairwise([*_runs(grid), (False, [])]):
        header = None if numeric else _best_header(run)
        if header and _opens_table(header, previous, after[0] if after else None):
            titles += [row for row in run if row.line < header.rows[0].line]
            blocks.append(Block(grid, header, titles))
            titles, run = [], [row for row in run if row.line > header.rows[-1].line]
        for row in run:
            if blocks and _is_data(blocks[-1].header, row):
                if titles:
                    blocks[-1].subtitles[row.line] = titles[-1].text
                blocks[-1].rows.append(row)
                titles, previous = [], row
            else:
                titles.append(row)
    used = {row.line for block in blocks for row in (*block.header.rows, *block.rows)}
    return Layout(blocks, [row for row in grid.rows if row.line not in used])


def _is_data(header: Header, row: GridRow) -> bool:
    """Not a title, a total, or a name and its value such as `Grupo | 3`."""
    cells = header.numeric_cells(row)
    first = row.filled[0]
    if isinstance(first, str) and _SUMMARY.fullmatch(fold(first[:40])):
        return False
    if len(row.filled) == 2 and not holds_number(first) and not role_of(as_text(first)):
        return row.cell(row.cells.index(first) + 1) == "" and any(map(holds_number, cells))
    return len(cells) > 2 or any(map(holds_number, cells))


def tables_of_readings(file: str, blocks: list[Block]) -> list[Block]:
    """The tables that hold readings, or an InputError that says what the nearest one lacks."""
    tables = [block for block in blocks if block.header.has_readings]
    for block in tables:
        if clash := block.header.clash:
            raise InputError(Message("sheets.twice", file=file, first=clash[0], second=clash[1]))
    if any(block.rows for block in tables):
        return [block for block in tables if block.rows]
    if tables:
        raise InputError(Message("sheets.no_rows", file=file))
    nearest = min(blocks, key=lambda block: len(block.header.missing), default=None)
    if nearest is None or len(nearest.header.missing) > 3:
        raise InputError(Message("sheets.no_table", file=file))
    raise InputError(Message("sheets.at", file=file, where=where_header(nearest), problem=lacks(nearest)))


def where_header(block: Block) -> Message:
    return block.grid.where(block.header.rows[0].line)


def lacks(block: Block) -> Message:
    if "position" in block.header.columns:
        return Message("sheets.lacks", what=Message("sheets.detector"), example="detector_mv")
    name = block.header.missing[0]
    example = {"frequency": "frequency_mhz", "load_vswr": "load_vswr_db"}.get(name, f"{name}_cm")
    return Message("sheets.lacks", what=Message(f"sheets.{name}"), example=example)
