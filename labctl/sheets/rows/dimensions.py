"""The antennas' dimensions, as a sheet's columns and remarks give them.

One in a remark belongs to the antenna that the remark names, else to the rows that it stands with. One that stands
once at the head or the foot of a tab serves that tab, and one on a tab with no readings serves every antenna.
A blank line parts a table's footnotes from the next table's titles.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import is_blank
from labctl.cells.table import Numbers
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS, EVERY_ANTENNA, parse_plane
from labctl.language import Message
from labctl.sheets.clauses import NUMBER, clauses, key_and_value
from labctl.sheets.columns import understand
from labctl.sheets.layout.blocks import Remark
from labctl.sheets.setting_values import read_word, setting_value
from labctl.sheets.settings import origin_of
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import UNITS
from labctl.sheets.words import antenna_in_title, fold, role_of

FIELDS = ("kind", *DIMENSIONS)
_OF_THE_RODS = ("kind", "height", "diameter")
"""What differs from antenna to antenna. Any other dimension that is stated once is the whole bench's."""
_PLANE = re.compile(
    r"\b(ground ?plane|plane|plano(?: de (?:terra|tierra|masa)| terra)?|ground|placa|plate)\b"
)


class Section(NamedTuple):
    """Some rows of readings and their antennas' `labels`. `top` and `left` are where their titles start in the file."""

    tab: str
    top: int
    left: int
    bottom: int
    labels: set[str]


def sections(values: Values, labels: Sequence[str]) -> list[Section]:
    """A table's rows, split at each title that names an antenna."""
    block, grid = values.block, values.block.grid
    left = grid.in_file(block.rows[0].line, block.rows[0].first)[1]
    found: list[Section] = []
    for row, label in zip(block.rows, labels, strict=True):
        titles = block.subtitles.get(row.line, []) if found else block.titles
        line = grid.in_file(row.line, len(row.cells) - 1)[0]
        if not found or any(antenna_in_title(each.text) for each in titles):
            top = _top(grid, titles) if titles else grid.in_file(block.header.rows[0].line, 0)[0]
            found.append(Section(grid.tab, top, left, line, set()))
        found[-1].labels.add(label)
        found[-1] = found[-1]._replace(bottom=line)
    return found


def _top(grid: Grid, titles: Sequence[GridRow]) -> int:
    """The line at which a table's own titles start. A blank line parts them from the footnotes of the table above."""
    at = bisect_left(grid.rows, titles[0].line, key=lambda row: row.line)
    rows = pairwise((grid.rows[at - 1], *titles)) if at and grid.turned_at is None else ()
    starts = [row.line for before, row in rows if row.line > before.line + 1]
    if named := [each.line for each in titles if antenna_in_title(each.text)]:
        return max((line for line in starts if line <= named[0]), default=named[0])
    return [*starts, titles[0].line][0]


def gather_dimensions(values: Values, labels: Sequence[str], found: dict[str, dict[str, Any]]) -> None:
    """Add a table's dimension columns to `found`. A field that is unreadable, or differs, becomes None."""
    names = [name for name in FIELDS if name in values.columns]
    unreadable = []
    for row, label in zip(values.block.rows, labels, strict=True):
        for name in names:
            if row.line in values.split or not (text := values.text(row, name)):
                continue
            known = found.setdefault(label, {})
            try:
                value = values.si(row, name) if name in UNITS else read_word(name, text, values.name(name))
                _keep(known, name, value, values.name(name), label)
            except InputError as error:
                unreadable.append((known, name))
                values.warnings.append(
                    Message("sheets.in_row", where=values.where(row), problem=error.message)
                )
    for known, name in unreadable:
        known.setdefault(name, None)


def _keep(known: dict[str, Any], name: str, value: Any, place: Message, label: str) -> None:
    if known.setdefault(name, value) not in (value, None):
        known[name] = None
        key = "sheets.dimension_changes" if label else "sheets.dimension_twice"
        raise InputError(Message(key, name=place, antenna=label))


def remarked_dimensions(
    remarks: Sequence[Remark], parts: Sequence[Section], numbers: Mapping[str, Numbers]
) -> tuple[dict[str, dict[str, Any]], list[Message]]:
    """The dimensions in remarks, by the antenna whose table or tab they stand in, and warnings."""
    stated = defaultdict(list)
    warnings: list[Message] = []
    for remark in remarks:
        grid, row = remark
        label = ""
        for clause in clauses(row, grid.delimiter):
            label = antenna_in_title(clause.text) or label
            place = Message("sheets.setting", file=grid.file, origin=origin_of(grid, row.line, clause))
            try:
                for name, value in _dimension(clause.text, numbers[grid.tab], place, warnings):
                    stated[name].append((remark, label, value, place))
            except InputError as error:
                if re.search("[:=]", clause.text):
                    warnings.append(Message("sheets.line_ignored", problem=error.message))
    found: dict[str, dict[str, Any]] = {}
    for name, said in stated.items():
        in_tab = Counter(remark.grid.tab for remark, *_ in said)
        for remark, label, value, place in said:
            owners = {label} if label else _owners(remark, parts, in_tab[remark.grid.tab] == 1)
            for owner in owners if len(said) > 1 or name in _OF_THE_RODS else {EVERY_ANTENNA}:
                try:
                    _keep(found.setdefault(owner, {}), name, value, place, owner)
                except InputError as error:
                    warnings.append(Message("sheets.line_ignored", problem=error.message))
    return found, warnings


def _owners(remark: Remark, parts: Sequence[Section], is_alone: bool) -> set[str]:
    """The antennas of the rows that a remark stands with. One that `is_alone` at a tab's head or foot is the tab's."""
    grid, row = remark
    own = [each for each in parts if each.tab == grid.tab]
    line, place = grid.in_file(row.line, row.first)
    above = [each for each in own if each.top <= line and each.left <= max(place, own[0].left)]
    if not own:
        return {antenna_in_title(grid.tab) or EVERY_ANTENNA}
    is_first = above == own[:1] and not (len(own[0].labels) == 1 and any(map(role_of, own[0].labels)))
    is_outside = is_first or row.is_comment or line > max(each.bottom for each in own) or line < own[0].top
    if above and not (is_alone and is_outside):
        own = [max(above, key=lambda each: (each.left, each.top))]
    return {EVERY_ANTENNA} if len(own) == len(parts) else {label for each in own for label in each.labels}


def _dimension(
    clause: str, numbers: Numbers, place: Message, warnings: list[Message]
) -> Iterator[tuple[str, Any]]:
    """The dimension that a clause gives, if any. A ground plane whose shape is not clear is only a rough size."""
    key, text = key_and_value(clause)
    column = (
        understand(re.sub(rf"\b{antenna_in_title(key) or '$'}\b", "", fold(key))) if key and text else None
    )
    if is_blank(text):
        return
    if column and column.quantity in FIELDS:
        value = setting_value(
            column.quantity, column.unit, re.sub(r"\s*\(\D*\)$|[.)]$", "", text), numbers.notation, place
        )
        if column.quantity == "ground_diameter":
            warnings.append(Message("sheets.plane_or_size", name=place, size=value))
        yield column.quantity, value
        return
    words = fold(f"{key} {text}")
    sizes = re.search(
        rf"{NUMBER} ?(?:[cm]?m\b|[cm]?m(?=x))?(?: ?(?:x|×|\*|by|por) ?[0-9][0-9.,]* ?(?:[cm]?m\b)?)?",
        fold(text),
    )
    is_other = re.search(r"refer|curto|short|distan|offset|espess|thick", words)
    if not (sizes and _PLANE.search(fold(key))) or is_other or (column and column.quantity != "length"):
        return
    size = re.sub("by|por", "x", sizes[0])
    if re.search("quadrad|square|cuadrad", words) and not re.search("[x×*]", size):
        size = f"{size} x {size}"
    unit = next((word for word in re.findall("[a-z]+", fold(key)) if word in ("mm", "cm", "m")), "")
    plane = parse_plane(size, key, unit)
    has_shape = re.search(r"[x×*]", size) or re.search(r"\bdis[ck]|circul|redond|round", words)
    if has_shape or re.fullmatch(r"plan[eo]\W*([cm]?m)?\W*", fold(key)):
        yield "plane", plane
    else:
        warnings.append(Message("sheets.plane_or_size", name=place, size=plane))
        yield "ground_diameter", plane
