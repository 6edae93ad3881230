"""The columns that tell how deep each standing wave is: which go together, and which were worked out."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations, permutations, product
from statistics import fmean, median

from labctl.language import Message
from labctl.reduction.formulas import rho_from_vswr, vswr_from_db
from labctl.sheets.columns import SheetColumn
from labctl.sheets.roles.evidence import Evidence, mostly
from labctl.sheets.roles.units import units_said
from labctl.sheets.values import Value
from labctl.sheets.vocabulary import LEVELS, RATIO
from labctl.sheets.words import role_of

_MOST_SEARCHED = 8
"""Beyond this many VSWRs in a table, none is searched for as the correction of another: a bound on time."""
_MEAN = re.compile(r"\b(medi[oa]|mean|average|avg|promedio)\b")
_TRIAL = re.compile(
    r"(\b([0-9][ao]?|[a-d]|i+|1st|2nd|3rd|first|second|third|prim\w+|seg\w+|terc\w+|run|trial|try|rep\w*|ida|volta)\b|\W)*"
)
_REPEATED = 0.12
"""How far apart in |Γ| two readings of one wave may be: about 2 dB in a low VSWR. By judgement."""


@dataclass(eq=False)
class Amplitude:
    """The columns of one VSWR: in dB or as a ratio or both, a width, or the levels at a maximum and a minimum.

    `repeats` are further readings of the first column, which are averaged with it.
    """

    columns: list[SheetColumn]
    side: str
    repeats: list[SheetColumn] = field(default_factory=list)

    @property
    def first(self) -> SheetColumn:
        return self.columns[0]

    @property
    def tag(self) -> str:
        return next((each.tag for each in self.columns if each.tag), "")

    @property
    def units(self) -> tuple[str, ...]:
        """The units that its first column may have."""
        return (self.first.unit,) if self.first.unit or self.first.quantity != "vswr" else (RATIO, "dB")

    def pin(self, table: Evidence, unit: str) -> None:
        """Fix this VSWR's unit as its numbers show it. The file's other VSWRs that have no unit then share it."""
        if len(self.units) > 1 and table.doubts.shown.get("vswr") != "dB":
            table.doubts.shown["vswr"] = unit
        self.columns[0] = self.first._replace(unit=unit)


def _vswr(value: Value | None) -> float | None:
    if value and value.unit == "dB":
        return vswr_from_db(value.si) if 0 <= value.si < 120 else None
    return value.si if value and 1 <= value.si < 1e6 else None


def _rhos(table: Evidence, amplitude: Amplitude, unit: str | None = None) -> list[float | None]:
    """|Γ| on the line, row by row. Levels are taken by the square law, which serves to compare them."""
    first = amplitude.first
    if first.quantity == "vswr":
        likely = "dB" if table.in_db or units_said(table, first) == {"dB"} else RATIO
        found = [_vswr(each) for each in table.sample(first._replace(unit=unit or first.unit or likely))]
    elif first.quantity == "max_level":
        high, low = (table.sample(each._replace(unit=each.unit or "V")) for each in amplitude.columns[:2])
        found = [_from_levels(*pair) for pair in zip(high, low, strict=True)]
    else:
        found = [None] * len(table.rows)
    return [each and rho_from_vswr(each) for each in found]


def _from_levels(high: Value | None, low: Value | None) -> float | None:
    if not (high and low):
        return None
    if high.unit in LEVELS:
        return vswr_from_db(min(abs(high.si - low.si), 120))
    return math.sqrt(abs(high.si / low.si)) if low.si else None


def _rows(*columns: Sequence[float | None]) -> list[tuple[float, ...]]:
    return [tuple(each or 0.0 for each in row) for row in zip(*columns, strict=True) if all(row)]


def gather_amplitudes(table: Evidence, columns: Sequence[SheetColumn]) -> list[Amplitude]:
    """Group the columns that give one VSWR, from left to right: dB with its ratio, a pair of levels, or a width."""
    found: list[Amplitude] = []
    headings = table.block.header.headings
    for column in (each for each in columns if each.quantity == "vswr"):
        if not any(_joins_twin(table, each, column) for each in reversed(found)):
            found.append(Amplitude([column], column.side))
            beside = column.place + 1
            if not column.unit and beside < len(headings) and not headings[beside]:
                _joins_twin(table, found[-1], column._replace(place=beside))
    lows = [each for each in columns if each.quantity == "min_level"]
    for high in (each for each in columns if each.quantity == "max_level"):
        fitting = [low for low in lows if low.side == high.side or not (low.side and high.side)]
        if low := next((each for each in fitting if each.tag == high.tag), next(iter(fitting), None)):
            lows.remove(low)
            found.append(Amplitude([high, low], high.side or low.side))
    found += [Amplitude([each], each.side) for each in columns if each.quantity == "width"]
    return sorted(found, key=lambda each: each.first.place)


def _joins_twin(table: Evidence, amplitude: Amplitude, column: SheetColumn) -> bool:
    """Add a column to a VSWR if their numbers are the same in dB and as a ratio, be it by 10 log."""
    first = amplitude.first
    if len(amplitude.columns) > 1 or (first.side and column.side and first.side != column.side):
        return False
    for own, other in permutations(("dB", RATIO)):
        if first.unit in ("", own) and column.unit in ("", other):
            pairs = table.pairs(first._replace(unit=own), column._replace(unit=other))
            scales = (20, 10) if first.unit or column.unit or len(pairs) > 2 else (20,)
            pairs = pairs if own == "dB" else [(b, a) for a, b in pairs]
            if any(mostly(_agree(decibels, ratio, per) for decibels, ratio in pairs) for per in scales):
                amplitude.columns = [first._replace(unit=own), column._replace(unit=other)]
                amplitude.side = first.side or column.side
                return True
    return False


def _agree(decibels: Value, ratio: Value, per_decade: int) -> bool:
    allowed = 0.05 + min(decibels.step, 0.5) + 4.4 * min(ratio.step / max(ratio.si, 1), 0.05)
    return ratio.si >= 1 and abs(per_decade * math.log10(ratio.si) - decibels.si) <= allowed


def without_repeats(
    table: Evidence, amplitudes: list[Amplitude], minima: Sequence[SheetColumn]
) -> list[Amplitude]:
    """Make one VSWR of each run of columns that read the same wave again: their mean, as written or worked out."""
    runs: list[list[Amplitude]] = []
    has_mean = any(_MEAN.search(each.tag) for each in amplitudes)
    for each in amplitudes:
        last = runs[-1][-1] if runs else each
        is_parted = any(last.first.place < own.place < each.first.place for own in minima)
        if not (runs and _repeats(table, last, each) and (has_mean or not is_parted)):
            runs.append([])
        runs[-1].append(each)
    found, loads = [], sum(each.side != "short" for each in minima)
    for run in runs:
        mean = next(
            (each for each in run if len(run) > 1 and _is_mean(table, each, run, loads + (loads > 1))), None
        )
        is_trials = all(_TRIAL.fullmatch(each.tag) for each in run) and any(each.tag for each in run)
        if not mean and not (len(run) > 1 and is_trials and (loads < 2 or run[0].side == "short")):
            found += run
            continue
        kept = mean or run[0]
        kept.side, kept.repeats = run[0].side, [] if mean else [each.first for each in run[1:]]
        headings = ", ".join(repr(each.first.heading) for each in run if each is not mean)
        key = "sheets.mean_used" if mean else "sheets.repeats"
        table.notes.append(Message(key, columns=headings, mean=kept.first.heading))
        found.append(kept)
    return found


def _repeats(table: Evidence, first: Amplitude, second: Amplitude) -> bool:
    """Whether two VSWRs could be readings of one wave: alike in side and unit, and close in their numbers."""
    a, b = first.first, second.first
    is_alike = (
        a.quantity == b.quantity == "vswr" and b.side in ("", a.side or "load") and b.unit in ("", a.unit)
    )
    if not is_alike or a.picked != b.picked or _are_two_antennas(first, second):
        return False
    rows = _rows(_rhos(table, first, a.unit), _rhos(table, second, a.unit))
    return mostly(abs(x - y) < _REPEATED for x, y in rows)


def _is_mean(table: Evidence, mean: Amplitude, run: Sequence[Amplitude], fewest: int) -> bool:
    """Whether a column is headed as the mean of the others, or is that mean in at least the `fewest` rows."""
    ordered = sorted(run, key=lambda each: each is not mean)
    samples = (table.sample(each.first._replace(unit="dB")) for each in ordered)
    rows = [[each for each in row if each] for row in zip(*samples, strict=True) if all(row)]
    checks = (abs(own.si - fmean(each.si for each in rest)) <= min(own.step, 0.1) for own, *rest in rows)
    return bool(_MEAN.search(mean.tag)) or (len(run) > 2 and mostly(checks, fewest))


def take_corrected(
    table: Evidence, amplitudes: list[Amplitude], named: Sequence[SheetColumn]
) -> list[SheetColumn]:
    """Take out each VSWR whose |Γ| is a load's over the short's, and return it with those `named` corrected.

    The three that fit together also show their units.
    """
    known = [Amplitude([each._replace(quantity="vswr")], "load") for each in named]
    if unnamed := _unnamed_measured(table, amplitudes):
        amplitudes.append(unnamed)
    for corrected, measured, short in _triples(amplitudes, known):
        is_left = corrected in (*amplitudes, *known) and measured in amplitudes
        if is_left and _pins(table, corrected, measured, short):
            short.side = "short"
            if corrected in amplitudes:
                amplitudes.remove(corrected)
                known.append(corrected)
                table.notes.append(_corrected_note(corrected, measured))
    return [each.first._replace(quantity="vswr_corrected", side="") for each in known]


def _unnamed_measured(table: Evidence, amplitudes: Sequence[Amplitude]) -> Amplitude | None:
    """Find the measured VSWR under an unknown heading: the column that gives a load's VSWR once corrected for loss."""
    header = table.block.header
    if header.picked or len(amplitudes) > _MOST_SEARCHED or len(table.rows) < 2:
        return None
    taken = {each.place for each in chain(header.columns, *(own.columns for own in amplitudes))}
    for place, heading in list(enumerate(header.headings))[:40]:
        measured = Amplitude([SheetColumn("vswr", place=place, heading=heading)], "load")
        for corrected, short in permutations(amplitudes, 2) if heading and place not in taken else ():
            is_plain = corrected.side != "short" == short.side and corrected.first.quantity == "vswr"
            if is_plain and _pins(table, corrected, measured, short):
                return measured
    return None


def _corrected_note(corrected: Amplitude, measured: Amplitude) -> Message:
    return Message("sheets.is_corrected", column=corrected.first.heading, measured=measured.first.heading)


def _triples(amplitudes: list[Amplitude], known: list[Amplitude]) -> Iterator[tuple[Amplitude, ...]]:
    every = [*amplitudes, *known]
    for corrected, measured, short in permutations(every, 3) if len(every) <= _MOST_SEARCHED else ():
        is_sided = "short" not in (corrected.side, measured.side) and short.side != "load"
        is_open = corrected.first.quantity == "vswr" and not corrected.first.picked
        if is_sided and is_open and not _are_two_antennas(corrected, measured):
            yield corrected, measured, short


def _are_two_antennas(first: Amplitude, second: Amplitude) -> bool:
    return len({role_of(first.tag), role_of(second.tag)} - {None}) > 1


def _pins(table: Evidence, corrected: Amplitude, measured: Amplitude, short: Amplitude) -> bool:
    three = (corrected, measured, short)
    for units in product(*(each.units for each in three)):
        rows = _rows(*(_rhos(table, each, unit) for each, unit in zip(three, units, strict=True)))
        fewest = 1 if units == tuple(each.units[0] for each in three) else 2
        is_short = short.side == "short" or mostly(s > c for c, _, s in rows)
        if is_short and mostly((abs(c - m / s) < min(0.012, (m / s - m) / 3) for c, m, s in rows), fewest):
            for each, unit in zip(three, units, strict=True):
                each.pin(table, unit)
            return True
    return False


def take_scaled(table: Evidence, loads: list[Amplitude], needed: int) -> list[SheetColumn]:
    """While there are too many, take out each VSWR whose |Γ| is another's raised by a cable's loss."""
    taken = []
    for corrected, measured in permutations(list(loads), 2):
        if len(loads) > needed and {corrected, measured} <= set(loads) and corrected.first.quantity == "vswr":
            for units in product(corrected.units, measured.units):
                rows = _rows(_rhos(table, corrected, units[0]), _rhos(table, measured, units[1]))
                gains = [c / m for c, m in rows]
                middle = median(gains or [0])
                is_level = mostly((abs(gain / middle - 1) < 0.04 and gain > 1 for gain in gains), 3)
                if 1.01 < middle < 1.6 and is_level and not corrected.first.picked:
                    measured.pin(table, units[1])
                    loads.remove(corrected)
                    taken.append(corrected.first._replace(quantity="vswr_corrected", side="", unit=units[0]))
                    table.notes.append(_corrected_note(corrected, measured))
                    break
    return taken


def find_short(table: Evidence, amplitudes: Sequence[Amplitude], minima: Sequence[SheetColumn]) -> None:
    """Give the short a VSWR that names no side: the one after its minimum, else the one that is high and level."""
    after = {each: _minimum_before(each, minima) for each in amplitudes}
    if any(each.side != "short" and before and before.side != "short" for each, before in after.items()):
        for each, before in after.items():
            each.side = each.side or ("short" if before and before.side == "short" else "")
    if any(each.side == "short" for each in amplitudes) or len(amplitudes) < 2:
        return
    for each in (each for each in amplitudes if not each.side):
        own = _rhos(table, each)
        rivals = [_rows(own, _rhos(table, other)) for other in amplitudes if other is not each]
        found = [rho for rho in own if rho]
        if found and min(found) > 0.5 and all(mostly(a > b for a, b in rows) for rows in rivals if rows):
            spread = max(
                (max(b for _, b in rows) - min(b for _, b in rows) for rows in rivals if rows), default=0
            )
            is_level = max(found) - min(found) < spread / 3
            is_first = each is amplitudes[0] and bool(minima) and minima[0].side != "load" and len(minima) > 1
            if is_level or (is_first and min(found) > 0.8):
                each.side = "short"
                table.notes.append(Message("sheets.short_by_numbers", column=each.first.heading))
                return


def _minimum_before(amplitude: Amplitude, minima: Sequence[SheetColumn]) -> SheetColumn | None:
    """The minimum that a VSWR column belongs to: the nearest to its left, or the one before if that names no side."""
    before = [each for each in minima if each.place < amplitude.first.place]
    if 1 < len(before) < len(minima) and not before[-1].side and before[-2].place + 1 == before[-1].place:
        return before[-2]
    return before[-1] if before else None


def merged_by_heading(amplitudes: list[Amplitude], minima: Sequence[SheetColumn]) -> list[Amplitude]:
    """Join VSWRs that are headed alike and given in different ways, even if their numbers disagree."""
    found = list(amplitudes)
    for first, second in combinations(amplitudes, 2):
        is_parted = any(first.first.place < each.place < second.first.place for each in minima)
        is_alike = first.tag == second.tag or not (is_parted or (first.tag and second.tag))
        both = first.columns + second.columns
        ways = {(each.quantity, each.quantity == "vswr" and each.unit == "dB") for each in both}
        is_one_wave = (first.side == "short") == (second.side == "short") and bool(
            (first.side and second.side) or not is_parted
        )
        if {first, second} <= set(found) and is_one_wave and is_alike and len(ways) == len(both):
            columns = sorted(both, key=lambda each: each.quantity != "vswr")
            has_db = ("vswr", True) in ways
            first.columns = [
                each._replace(unit=RATIO) if has_db and each.quantity == "vswr" and not each.unit else each
                for each in columns
            ]
            found.remove(second)
    return found
