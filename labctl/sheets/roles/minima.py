"""The columns that give minima: which are of one standing wave, and which were worked out from the others."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations

from labctl.language import Message
from labctl.sheets.columns import SheetColumn
from labctl.sheets.roles.evidence import Evidence, mostly
from labctl.sheets.words import role_of

_FLANK = re.compile(r"\b(left|right|esq|dir|izq|der|before|after|antes|depois|despues|lower|upper|inf|sup)")
_ORDINAL = re.compile(r"[0-9]|\b(next|seg|sig|prox|adja|consec|second|third|terc|b|ii)")
_SAME = 0.02
"""The share of a wavelength within which two positions are readings of one minimum. By judgement."""
_NEVER_ADJACENT, _WIDEST = 0.275, 0.4
"""Adjacent minima are further apart than the first share, even in polyethylene (0.33). No two flanks are as far apart
as the second, by judgement."""


@dataclass(eq=False)
class Minimum:
    """The columns of one wave's minimum, which are averaged, and that of the `following` minimum along the line."""

    columns: list[SheetColumn]
    side: str
    following: list[SheetColumn] = field(default_factory=list)

    @property
    def first(self) -> SheetColumn:
        return self.columns[0]


def gather_minima(table: Evidence, columns: Sequence[SheetColumn], needed: int) -> list[Minimum]:
    """Group the columns of minima into waves, joining or dropping some by their numbers until only `needed` remain."""
    columns = list(columns)
    short = next((each for each in columns if each.side == "short"), None)
    for shift, load in permutations([each for each in columns if each.side != "short"], 2):
        is_open = len(columns) > needed and {shift, load} <= set(columns) and not shift.picked
        if (
            short
            and is_open
            and _is_shift(table, shift, load, short)
            and not _is_shift(table, load, shift, short)
        ):
            columns.remove(shift)
            table.notes.append(Message("sheets.is_shift", column=shift.heading, load=load.heading))
    found: list[Minimum] = []
    spare = len(columns) - needed
    for column in columns:
        fitting = (each for each in reversed(found) if column.side in ("", each.side) or not each.side)
        if spare > 0 and any(_joins(table, each, column) for each in fitting):
            spare -= 1
        else:
            found.append(Minimum([column], column.side))
    return found


def _joins(table: Evidence, minimum: Minimum, column: SheetColumn) -> bool:
    """Add a column that reads the same minimum again, or its other flank, or a minimum further along."""
    rows = zip(table.sample(minimum.first), table.sample(column), table.wavelengths, strict=True)
    gaps = [(abs(a.si - b.si), wavelength) for a, b, wavelength in rows if a and b]
    names = {"first": minimum.first.heading, "second": column.heading}
    is_flank = bool(_FLANK.search(minimum.first.tag) and _FLANK.search(column.tag))
    is_numbered = column.side in ("", minimum.side) and bool(_ORDINAL.search(column.tag))
    shares = [gap / (wavelength or 0.2) for gap, wavelength in gaps]
    if mostly(share <= (_WIDEST if is_flank else _SAME) for share in shares):
        minimum.columns.append(column._replace(is_flank=is_flank))
        table.notes.append(Message("sheets.averaged", **names))
    elif _are_flanks(table, minimum, column, shares):
        minimum.columns.append(column._replace(is_flank=True))
        table.warnings.append(Message("sheets.flanks", **names))
    elif _are_adjacent(gaps, column.side == minimum.side == "short" or is_numbered):
        if not minimum.following and (minimum.side == "short" or not any(table.wavelengths)):
            _measure_wavelengths(table, minimum.first, column)
        minimum.following.append(column)
        table.notes.append(Message("sheets.adjacent", **names))
    else:
        return False
    minimum.side = minimum.side or column.side
    return True


def _are_flanks(table: Evidence, minimum: Minimum, column: SheetColumn, shares: Sequence[float]) -> bool:
    """Whether two columns, headed alike but for a mark such as 1 and 2, lie either side of one minimum.

    They are in the same order in every row, and too close for adjacent minima of any line, or not steadily apart.
    """
    first = minimum.first
    is_pair = (
        len(minimum.columns) == 1 and column.place == first.place + 1 and first.heading != column.heading
    )
    is_alike = first.doubt == column.doubt and not role_of(column.tag)
    if not (is_pair and is_alike and shares and all(table.wavelengths)):
        return False
    is_close = max(shares) < _NEVER_ADJACENT or (max(shares) < _WIDEST and max(shares) > 1.1 * min(shares))
    return is_close and len({a.si < b.si for a, b in table.pairs(first, column)}) == 1


def _are_adjacent(gaps: Sequence[tuple[float, float | None]], is_likely: bool) -> bool:
    """Whether two columns are neighbouring minima: whole half wavelengths apart, in air or as the headings suggest."""
    halves = [2 * gap / wavelength for gap, wavelength in gaps if wavelength]
    if not halves:
        return is_likely and bool(gaps)
    allowed = 0.05 if is_likely or len(halves) > 2 else 0.01
    if mostly(round(each) >= 1 and abs(each - round(each)) < allowed for each in halves):
        return True
    return is_likely and min(halves) > 0.55 and max(halves) < min(1.7 * min(halves), 3)


def _measure_wavelengths(table: Evidence, first: SheetColumn, second: SheetColumn) -> None:
    for index, (a, b) in enumerate(zip(table.sample(first), table.sample(second), strict=True)):
        if a and b and a.si != b.si:
            twice, known = 2 * abs(a.si - b.si), table.wavelengths[index]
            if not known or abs(math.remainder(twice / known, 1)) > 0.05:
                table.wavelengths[index] = twice


def _is_shift(table: Evidence, shift: SheetColumn, load: SheetColumn, short: SheetColumn) -> bool:
    """Whether a column is the distance from the short's minimum to the load's, either way."""
    rows = zip(*map(table.sample, (shift, load, short)), table.wavelengths, strict=True)
    checks = []
    for d, a, b, wavelength in rows:
        if d and a and b and wavelength:
            allowed = min(d.step, 1e-3) + 0.004 * wavelength
            misses = (math.remainder(d.si + sign * (a.si - b.si), wavelength / 2) for sign in (1, -1))
            is_small = abs(d.si) <= max(wavelength / 2, abs(a.si - b.si)) + allowed
            checks.append(is_small and min(map(abs, misses)) <= allowed)
    return mostly(checks)
