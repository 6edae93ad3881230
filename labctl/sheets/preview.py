"""A sheet's tables as they were understood, for a person to check and to correct."""

from typing import NamedTuple

from labctl.cells.grid import column_letters
from labctl.cells.numbers import as_text
from labctl.language import Message
from labctl.sheets.layout.blocks import Block
from labctl.sheets.picks import IGNORE, ROLES
from labctl.sheets.sheet import SheetReader, shown_role

_MOST_TABLES = 20
_MOST_ROWS = 5
"""As much as fits a phone's screen, by judgement."""


class ShownColumn(NamedTuple):
    """A column's role and unit, and the `address` of its heading's cell, by which `ReadOptions.columns` names it."""

    address: str
    heading: str
    role: str
    unit: str


class ShownTable(NamedTuple):
    """A table's columns, its first few `rows` as text, and the `total` number of rows."""

    where: Message
    columns: list[ShownColumn]
    rows: list[list[str]]
    total: int


def shown_tables(reader: SheetReader) -> list[ShownTable]:
    """The tables of a sheet that has been read or refused. In a refused one, roles are as the headings suggest."""
    series = [*reader.reading.series, *reader.reading.side_tables] if reader.reading else []
    tables = []
    for block in [block for block in reader.blocks if block.rows][:_MOST_TABLES]:
        written = {each.place for each in block.header.columns if each.unit}
        roles = {
            column.place: (
                shown_role(values, name),
                column.unit * (reader.is_settled or column.place in written),
            )
            for values in series
            if values.block is block
            for name, column in values.columns.items()
        }
        if not series:
            roles = {
                each.place: (each.role, each.unit) for each in block.header.columns if each.role in ROLES
            }
        headings, rows = block.header.headings, block.rows[:_MOST_ROWS]
        places = [
            at for at, text in enumerate(headings) if text or any(row.cell(at) != "" for row in block.rows)
        ]
        columns = [
            ShownColumn(_address(block, at), headings[at], *roles.get(at, (IGNORE, ""))) for at in places
        ]
        cells = [[as_text(row.cell(at)) for at in places] for row in rows]
        tables.append(ShownTable(block.where, columns, cells, len(block.rows)))
    return tables


def _address(block: Block, place: int) -> str:
    line, column = block.grid.in_file(block.header.rows[-1].line, place)
    return f"{block.grid.tab}!{column_letters(column)}{line}"
