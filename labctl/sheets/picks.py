"""The columns, tab and range that a user picks, where a sheet's own words do not serve."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from labctl.cells.grid import Grid, column_place
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.columns import READINGS, SheetColumn, understand
from labctl.sheets.vocabulary import DOWN, UNITS, unit_named
from labctl.sheets.words import fold

IGNORE = "ignore"
_WORDS = ("antenna", "termination", "kind", "scale", IGNORE)
ROLES: Mapping[str, SheetColumn] = {
    column.role: column
    for quantity in (*UNITS, *_WORDS)
    for side in (("short", "load", "") if quantity in READINGS and quantity != "attenuation" else ("",))
    if quantity != "length" and (column := SheetColumn(quantity, side, picked=True))
}
"""What a user may call a column. A reading without `short_` or `load_` is of whatever its row or title names."""

_ADDRESS = re.compile(r"(?:(?P<tab>.*)!)?(?P<letters>[A-Za-z]{1,3})?(?P<line>[0-9]{1,7})?")
_RANGE = re.compile(r"([A-Za-z]{0,3})([0-9]{0,7}):([A-Za-z]{0,3})([0-9]{0,7})")

Columns = Mapping[str, str | Sequence[str]]
"""The heading, letter or heading's cell of the column or columns that have each role."""


def parse_role(text: str) -> SheetColumn:
    """The column that `load_vswr`, `load_vswr_db` or `short_min:mm` describes."""
    name = text.strip().lower()
    for role in sorted(ROLES, key=len, reverse=True):
        if written := re.fullmatch(role.replace("_", "[-_ ]") + r"(?:[-_ :(]+?(-?\w+)\)?)?", name):
            unit = DOWN if written[1] in ("-db", "down", "db_down") else unit_named(written[1] or "") or ""
            if unit in UNITS.get(ROLES[role].quantity, ()) or not written[1]:
                return ROLES[role]._replace(unit=unit)
    raise InputError(Message("sheets.unknown_role", role=text[:40], roles=", ".join(ROLES)))


@dataclass
class Picks:
    """The user's columns, each with what names it. `used` gathers those that named a column of a table."""

    columns: list[tuple[str, SheetColumn]] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, columns: Columns) -> "Picks":
        pairs = ((role, [named] if isinstance(named, str) else named) for role, named in columns.items())
        return cls([(name.strip(), parse_role(role)) for role, names in pairs for name in names])

    def among(
        self, grid: Grid, lines: Sequence[int], headings: Sequence[str]
    ) -> dict[int, tuple[str, SheetColumn]]:
        """The picks that name columns of one header, by place. A heading wins over a letter, if both are capitals."""
        found = {}
        for name, picked in self.columns:
            places = [place for place, text in enumerate(headings) if text and _bare(text) == _bare(name)]
            places = places or [
                at for at, text in enumerate(headings) if text and _bare(text.split("(")[0]) == _bare(name)
            ]
            if re.fullmatch("[A-Z]", name) and (lettered := _addressed(name, grid, lines, len(headings))):
                places = [at for at in places if headings[at].startswith(name)] or lettered
            for place in places or _addressed(name, grid, lines, len(headings)):
                said = understand(headings[place]) or SheetColumn("")
                unit = picked.unit or unit_in(headings[place], picked.quantity)
                found[place] = (
                    name,
                    picked._replace(unit=unit, tag=said.tag, frequency=said.frequency, scale=said.scale),
                )
        return found

    def check_used(self, file: str, headings: Sequence[str]) -> None:
        for name, _ in self.columns:
            if name not in self.used:
                listed = ", ".join(repr(each) for each in list(dict.fromkeys(headings))[:20] if each)
                raise InputError(Message("sheets.no_such_column", file=file, name=name[:60], headings=listed))


def _bare(heading: str) -> str:
    return fold(heading).replace(" ", "")


def unit_in(heading: str, quantity: str) -> str:
    units = {unit_named(word) for word in re.findall(r"[a-z]+", fold(heading))} & set(UNITS.get(quantity, ()))
    return (units.pop() or "") if len(units) == 1 else ""


def _addressed(name: str, grid: Grid, lines: Sequence[int], width: int) -> list[int]:
    """The places at `C`, `C5` or `Tab!C5`. In a transposed table a quantity is a row, and goes by its number."""
    address = _ADDRESS.fullmatch(name)
    if not address or address["tab"] not in (None, grid.tab) or not (address["letters"] or address["line"]):
        return []
    if not (address["letters"] if grid.turned_at is None else address["line"]):
        return []
    return [
        place
        for place in range(width)
        for line, column in {grid.in_file(each, place) for each in lines}
        if int(address["line"] or line) == line
        and (not address["letters"] or column_place(address["letters"]) == column)
    ][:1]


def picked_grids(grids: list[Grid], tab: str | None, cell_range: str | None) -> list[Grid]:
    """The tab of this name or number, cut down to a range such as `A3:F20`, `B:G` or `5:30`."""
    file = grids[0].file
    if cell_range and "!" in cell_range:
        tab, _, cell_range = cell_range.rpartition("!")
    if tab and grids[0].tab:
        named = [grid for grid in grids if fold(grid.tab) == fold(tab.strip("'"))]
        numbered = [grid for number, grid in enumerate(grids, start=1) if str(number) == tab]
        if not named + numbered:
            tabs = ", ".join(repr(grid.tab) for grid in grids)
            raise InputError(Message("sheets.no_such_tab", file=file, tab=tab[:60], tabs=tabs))
        grids = named or numbered
    if not cell_range:
        return grids
    corners = _RANGE.fullmatch(cell_range.replace("$", "").strip())
    if not corners or not any(corners.groups()):
        raise InputError(Message("sheets.bad_range", text=cell_range[:40]))
    left, right = column_place(corners[1] or "A"), column_place(corners[3] or "ZZZ")
    top, bottom = int(corners[2] or 1), int(corners[4] or 10**7)
    cut = []
    for grid in grids:
        rows = (row if row.is_comment else row.only(left, right + 1) for row in grid.rows)
        kept = tuple(row for row in rows if row.is_comment or (top <= row.line <= bottom and row.filled))
        cut += [replace(grid, rows=kept)] if kept else []
    if not cut:
        raise InputError(Message("sheets.empty_range", file=file, text=cell_range))
    return cut
