"""A scan's columns as series: each column of detector readings, with its positions and its meter's range."""

import math
import re
from collections.abc import Sequence
from statistics import correlation

from labctl.cells.numbers import is_blank
from labctl.sheets.columns import AMPLITUDES, SheetColumn, holds_number
from labctl.sheets.picks import unit_in
from labctl.sheets.roles.evidence import Evidence, mostly
from labctl.sheets.roles.series import shared_columns, termination_column
from labctl.sheets.roles.units import level_units, range_unit, with_unit, written_unit
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import LEVELS, LINEAR
from labctl.sheets.words import antenna_in_title, fold, side_of

_SCANNED = 5
"""The fewest rows at one frequency that make a table a scan, where its headings leave that open. By judgement."""
_SWITCHED = (1, 1.5, 2, 2.5, 3, 5)
"""The first digits of the ranges that meters have."""


def is_scan(table: Evidence) -> bool:
    """Whether a table's rows are probe positions, rather than standing waves."""
    header = table.block.header
    positions, detectors = _positions(table), _detectors(table)
    if not positions or not (detectors or header.having("attenuation")):
        return False
    if any(mostly(not is_blank(row.cell(each.place)) for row in table.rows) for each in header.having("min")):
        return False
    if detectors and any(not each.side for each in positions) and not header.having(*AMPLITUDES):
        return True
    frequencies = {row.cell(each.place) for each in header.having("frequency")[:1] for row in table.rows}
    return len(table.rows) >= _SCANNED * max(len(frequencies), 1)


def _positions(table: Evidence) -> list[SheetColumn]:
    """A scan's position columns: those headed so, else a length under any other name, else a bare x or z."""
    header = table.block.header
    named = [each for each in header.having("wavelength") if fold(each.heading).startswith("l ")]
    unitless = (each for each in header.having("reactance", "impedance") if not each.unit)
    bare = [each._replace(side=side_of(each.heading)) for each in unitless]
    found = header.having("position") or header.having("length")[:1] or named or bare
    after = {each.place - 1 for each in header.having("detector")[1:]}
    others = (*header.having("length"), *named, *bare)
    found += [each for each in others if each.place in after and each not in found]
    return sorted((each._replace(quantity="position") for each in found), key=lambda each: each.place)


def _detectors(table: Evidence) -> list[SheetColumn]:
    """A scan's detector columns: those headed so, else numbers in a detector's unit or headed only by a side."""
    header = table.block.header
    taken = {each.place for each in header.columns if each.quantity not in ("antenna", "termination")}
    meters = [each for each in header.having("vswr") if re.search("meter|medidor", fold(each.heading))]
    if meters and not header.having("min", "detector"):  # read off the VSWR meter, and yet no VSWR
        return [each._replace(quantity="detector", unit=each.unit.replace("ratio", "")) for each in meters]
    if header.having("detector"):
        return header.having("detector")
    if not header.having("min", "min_level"):
        taken -= {each.place for each in header.having("max_level")}  # `peak voltage`
    found = []
    for place, text in enumerate(header.headings):
        side, unit = side_of(text), unit_in(text, "detector")
        is_free = place not in taken and (unit or (side and len(text.split()) < 3))
        if is_free and mostly(holds_number(row.cell(place)) for row in table.rows):
            tag = antenna_in_title(text) or re.sub(r"\D", "", text)
            found.append(SheetColumn("detector", side, unit, tag=tag, place=place, heading=text))
    return found


def _ranges(table: Evidence, detectors: Sequence[SheetColumn]) -> list[SheetColumn]:
    """A scan's columns of the meter's range: those headed so, and any other whose numbers step as a range switch does.

    A full scale in mV says nothing more of readings that are in mV themselves.
    """
    header = table.block.header
    known = {
        each.place for each in (*header.columns, *detectors, *_positions(table)) if each.quantity != "scale"
    }
    is_scaled = all(each.unit in LINEAR and each.unit != "div" for each in detectors)
    unknown = [
        SheetColumn("", side_of(text), place=at, heading=text)
        for at, text in enumerate(header.headings)
        if at not in known and not (is_scaled and unit_in(text, "detector") in LINEAR)
    ]
    stepped = [
        each._replace(quantity="meter_range")
        for each in (*(detectors if len(detectors) > 1 else ()), *unknown)
        if not each.picked and each.unit in ("", "dB") and _are_steps(set(table.bare(each)))
    ]
    return [*header.having("meter_range"), *stepped]


def _are_steps(numbers: set[float]) -> bool:
    """Whether numbers go in tens, as decibels do, or like 1, 3, 10 over a decade or more."""
    is_series = all(number > 0 and float(f"{number:e}"[:4]) in _SWITCHED for number in numbers)
    return bool(numbers) and (
        all(each % 10 == 0 for each in numbers) or (is_series and max(numbers) >= 10 * min(numbers))
    )


def scan_series(table: Evidence) -> list[Values]:
    """A series for each column of detector readings, with the positions that belong to it."""
    header = table.block.header
    positions = [written_unit(table, each) for each in _positions(table)]
    detectors = [written_unit(table, each) for each in _detectors(table)]
    ranges = _ranges(table, detectors)
    shared = shared_columns(table, [*positions, *detectors, *ranges])
    positions = [
        with_unit(table, each, positions) or each for each in positions if not table.is_empty(each)
    ] or positions
    attenuations = [written_unit(table, each) for each in header.having("attenuation")]
    if not detectors:  # the attenuation that brings the meter back to one mark is itself the level
        detectors, attenuations = [each._replace(quantity="detector") for each in attenuations], []
    detectors = [each for each in detectors if all(each.place != own.place for own in ranges)] or detectors
    ranges = [each for each in ranges if len({row.cell(each.place) for row in table.block.rows} - {""}) > 1]
    detectors = [each for each in detectors if not table.is_empty(each)] or detectors[:1]
    detectors = level_units(table, _originals(table, detectors))
    if not any(each.side for each in detectors):
        shared |= termination_column(table, shared)
    series = []
    for index, detector in enumerate(detectors):
        columns = {"position": _partner(table, detectors, index, positions), "detector": detector}
        if own := [each for each in attenuations if each.side in ("", detector.side)]:
            columns["attenuation"] = _partner(table, detectors, index, own)
        if own := [each for each in ranges if each.side in ("", detector.side)]:
            columns |= range_unit(table, _partner(table, detectors, index, own), detector, ranges)
        rivals = [each for each in detectors if each.side != "short" and each.frequency == detector.frequency]
        is_alone = len(rivals) < 2 or detector.side == "short"
        label = "" if is_alone else detector.tag or f"{rivals.index(detector) + 1}"
        series.append(Values(table.block, table.values.numbers, shared | columns, label))
    return series


def _originals(table: Evidence, detectors: Sequence[SheetColumn]) -> list[SheetColumn]:
    """The detector columns without those worked out from another, such as its root, its dB or its share."""
    kept: list[SheetColumn] = []
    for column in detectors:
        alike = (
            each for each in kept if column.side in ("", each.side) and each.frequency == column.frequency
        )
        if column.picked or not any(_follows(table, each, column) for each in alike):
            kept.append(column)
    return kept


def _follows(table: Evidence, first: SheetColumn, second: SheetColumn) -> bool:
    pairs = table.pairs(*(each._replace(unit=each.unit or "div") for each in (first, second)))
    logs = [
        [each.si if each.unit in LEVELS else math.log(abs(each.si)) for each in pair]
        for pair in pairs
        if all(each.unit in LEVELS or abs(each.si) > 20 * each.step for each in pair)
    ]
    varies = len(logs) > 4 and all(len(set(column)) > 1 for column in zip(*logs, strict=True))
    return varies and abs(correlation([a for a, _ in logs], [b for _, b in logs])) > 0.9998


def _partner(
    table: Evidence, detectors: Sequence[SheetColumn], index: int, columns: Sequence[SheetColumn]
) -> SheetColumn:
    """The position or attenuation that goes with a detector column: by its side, its turn, or its place."""
    detector = detectors[index]
    distinct = [
        each
        for at, each in enumerate(columns)
        if not any(table.are_copies(each, other) and each.unit != other.unit for other in columns[:at])
    ]
    fitting = [each for each in distinct if each.side == detector.side and each.side]
    if len(fitting) == 1:
        return fitting[0]
    if len(distinct) == len(detectors):
        return distinct[index]
    fitting = fitting or [each for each in distinct if not each.side] or distinct
    before = [each for each in fitting if each.place < detector.place] or fitting[:1]
    last_detector = max((each.place for each in detectors if each.place < before[-1].place), default=-1)
    return table.choose(before[-1].quantity, [each for each in before if each.place > last_detector])
