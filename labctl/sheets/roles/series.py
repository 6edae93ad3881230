"""A table's columns as series, one for each antenna or scan in it, with every column in its role."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from statistics import correlation

from labctl.cells.numbers import as_text, is_blank
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.columns import AMPLITUDES, SheetColumn, holds_number
from labctl.sheets.medium import WAVEGUIDES
from labctl.sheets.picks import unit_in
from labctl.sheets.remarks import NO_TUNING, REALLY_SET
from labctl.sheets.roles.evidence import Evidence, mostly
from labctl.sheets.roles.units import level_units, range_unit, with_unit, written_unit
from labctl.sheets.roles.waves import wave_columns
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import LEVELS
from labctl.sheets.words import antenna_in_title, fold, side_of
from labctl.units import SPEED_OF_LIGHT

_SHARED = (
    *("frequency", "wavelength", "half_wavelength", "stub", "antenna", "termination", "kind", *DIMENSIONS),
    *("z0", "scale", "cable_loss_db", "detector_exponent", "simulated"),
)
_PLANNED = re.compile(
    r"plan|nominal|t[h]?eor|previs|predic|calc|target|alvo|desej|desir|pretend|pedid|roteiro|suger|intend|dial"
)
_REALLY_SET = {*REALLY_SET.split(), "counter", "frequencimetro", "contador", "setting", "medido", "lido"}
_DIAL = 0.1
"""How far a frequency that was set may be from the one that was planned. By judgement."""
_SCANNED = 5
"""The fewest rows at one frequency that make a table a scan, where its headings leave that open. By judgement."""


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
    bare = [
        each._replace(side=side_of(each.heading))
        for each in header.having("reactance", "impedance")
        if not each.unit
    ]
    found = header.having("position") or header.having("length")[:1] or named or bare
    after = {each.place - 1 for each in header.having("detector")[1:]}
    found += [
        each
        for each in (*header.having("length"), *named, *bare)
        if each.place in after and each not in found
    ]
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
    return [
        SheetColumn(
            "detector",
            side_of(text),
            unit,
            0,
            antenna_in_title(text) or re.sub(r"\D", "", text),
            place=place,
            heading=text,
        )
        for place, text in enumerate(header.headings)
        if place not in taken
        and ((unit := unit_in(text, "detector")) or (side_of(text) and len(text.split()) < 3))
        and mostly(holds_number(row.cell(place)) for row in table.rows)
    ]


def _ranges(table: Evidence, detectors: Sequence[SheetColumn]) -> list[SheetColumn]:
    """A scan's columns of the meter's range: those headed so, and any other whose numbers come only in tens."""
    header = table.block.header
    known = {each.place for each in (*header.columns, *detectors, *_positions(table))}
    unknown = [
        SheetColumn("", side_of(text), place=at, heading=text)
        for at, text in enumerate(header.headings)
        if at not in known
    ]
    stepped = [
        each._replace(quantity="meter_range")
        for each in (*(detectors if len(detectors) > 1 else ()), *unknown)
        if not each.picked
        and each.unit in ("", "dB")
        and all(number % 10 == 0 for number in table.bare(each) or [1])
    ]
    return [*header.having("meter_range"), *stepped]


def shared_columns(table: Evidence, without: Sequence[SheetColumn] = ()) -> dict[str, SheetColumn]:
    """The columns that serve every series, such as the frequency, with their units."""
    taken = {each.place for each in without}
    every = [written_unit(table, each) for each in table.block.header.columns if each.place not in taken]
    rivals = defaultdict(list)
    for name in _SHARED:
        for index, column in enumerate(every):
            if column.quantity == name and (found := with_unit(table, column, every)):
                rivals[name].append(found)
                every[index] = found
    shared: dict[str, SheetColumn] = {}
    for name, columns in rivals.items():
        columns = [each for each in columns if not table.is_empty(each)] or columns[:1]
        if name == "wavelength" and "frequency" in shared:
            columns = [
                each for each in columns if not _is_free_space(table, each, shared["frequency"])
            ] or columns[:1]
        columns.sort(key=lambda each: each.rank)
        if name == "frequency":
            columns = _really_set(table, columns)
        is_plain = name in ("stub", "antenna", "termination", "kind", "scale", "simulated") or all(
            _are_copies(table, columns[0], each) for each in columns[1:]
        )
        shared[name] = columns[0] if is_plain else table.choose(name, columns)
    return shared


def _really_set(table: Evidence, columns: list[SheetColumn]) -> list[SheetColumn]:
    """Of rival frequencies, the one that was really set and not only planned. Where no heading says, all of them."""
    first, header = columns[0], table.block.header
    for place, text in enumerate(() if first.picked else header.headings):
        other = first._replace(place=place, heading=text)
        is_free = unit_in(text, "frequency") and all(place != each.place for each in header.columns)
        if is_free and mostly(abs(a.si / (b.si or 1) - 1) < _DIAL for a, b in table.pairs(first, other)):
            columns = [*columns, other]
    columns = [each for each in columns if each is first or not NO_TUNING.search(fold(each.heading))]
    unplanned = [each for each in columns if not _PLANNED.search(fold(each.heading))] or columns
    found = [each for each in unplanned if set(re.split(r"\W", fold(each.heading))) & _REALLY_SET]
    found = [each for each in columns if each.picked] or found or unplanned
    if len(found) == 1 < len(columns):
        table.notes.append(Message("sheets.really_set", column=found[0].heading))
    return [each._replace(doubt=0, measured=False) for each in found]


def _are_copies(table: Evidence, first: SheetColumn, second: SheetColumn) -> bool:
    return mostly(abs(a.si - b.si) <= max(a.step, b.step) / 2 for a, b in table.pairs(first, second))


def _is_free_space(table: Evidence, column: SheetColumn, frequency: SheetColumn) -> bool:
    return mostly(abs(a.si * f.si / SPEED_OF_LIGHT - 1) < 0.03 for a, f in table.pairs(column, frequency))


def sheet_series(table: Evidence, wavelength: float | None) -> list[Values]:
    """A series for each load in a table of standing waves. `wavelength` is the one that its titles give."""
    shared = shared_columns(table)
    if "half_wavelength" in shared and _is_a_shift(table, shared):
        table.notes.append(Message("sheets.no_half_wavelength", column=shared.pop("half_wavelength").heading))
    if "frequency" in shared and not {"wavelength", "half_wavelength"} & set(shared):
        shared |= _guide_wavelength(table, shared["frequency"])
    table.wavelengths = [wavelength] * len(table.rows)
    for name in ("frequency", "wavelength", "half_wavelength"):
        for index, value in enumerate(table.sample(shared[name]) if name in shared else ()):
            if value and value.si > 0:
                lengths = {"frequency": SPEED_OF_LIGHT / value.si, "wavelength": value.si}
                table.wavelengths[index] = lengths.get(name, 2 * value.si)
    found = wave_columns(table, list(shared.values()))
    if not any("short_min" in columns for columns, _ in found):
        shared |= _termination(table, shared)
    return [Values(table.block, table.values.numbers, shared | columns, label) for columns, label in found]


def _is_a_shift(table: Evidence, shared: dict[str, SheetColumn]) -> bool:
    """Whether a `distance between minima` is that between the short's and the load's, and no half wavelength."""
    half = shared["half_wavelength"]
    if half.picked:
        return False
    minima = [written_unit(table, each) for each in table.block.header.having("min", "position")]
    for short, load in product(minima, minima):
        rows = zip(*map(table.sample, (half, short, load)), strict=True)
        if (
            short.side == "short" != load.side
            and not load.doubt
            and mostly(abs(abs(d.si) - abs(a.si - b.si)) < 1e-3 for d, a, b in rows if d and a and b)
        ):
            return True
    pairs = table.pairs(half, shared["frequency"]) if "frequency" in shared else []
    return bool(pairs) and not mostly(0.55 < 2 * d.si * f.si / SPEED_OF_LIGHT < 4 for d, f in pairs)


def _guide_wavelength(table: Evidence, frequency: SheetColumn) -> dict[str, SheetColumn]:
    """Find the guide wavelength, whole or halved, under an unknown heading: it follows 1/λg² = 1/λ² - 1/λc²."""
    for column in table.block.header.having("length"):
        for name, times in (("wavelength", 1), ("half_wavelength", 2)):
            pairs = [
                (f.si, times * a.si)
                for f, a in table.pairs(frequency, column)
                if f.si > WAVEGUIDES and a.si > 0
            ]
            squares = [(f**2 - (SPEED_OF_LIGHT / length) ** 2, f**2) for f, length in pairs]
            cutoffs = [cutoff for cutoff, whole in squares if 0.2 < cutoff / whole < 0.9]
            if (
                len({f for f, _ in pairs}) > 1
                and len(cutoffs) == len(pairs)
                and max(cutoffs) < 1.04 * min(cutoffs)
            ):
                table.notes.append(Message("sheets.guide_by_numbers", column=column.heading))
                return {name: column._replace(quantity=name)}
        if any(f.si > 2 * WAVEGUIDES for f, _ in table.pairs(frequency, column)):
            table.warnings.append(Message("sheets.length_unused", column=column.heading))
    return {}


def _termination(table: Evidence, shared: dict[str, SheetColumn]) -> dict[str, SheetColumn]:
    """The column of words that calls some rows the short, whatever its heading."""
    headings = table.block.header.headings
    for place in range(max((len(row.cells) for row in table.rows), default=0)):
        words = {row.cell(place) for row in table.block.rows} - {""}
        if not any(map(holds_number, words)) and any(
            len(as_text(each)) < 30 and side_of(as_text(each)) == "short" for each in words
        ):
            if "kind" in shared and shared["kind"].place == place:
                del shared["kind"]
            heading = headings[place] if place < len(headings) else ""
            return {"termination": SheetColumn("termination", place=place, heading=heading)}
    return {}


def scan_series(table: Evidence) -> list[Values]:
    """A series for each column of detector readings, with the positions that belong to it."""
    header = table.block.header
    positions = [written_unit(table, each) for each in _positions(table)]
    detectors = [written_unit(table, each) for each in _detectors(table)]
    shared = shared_columns(table, [*positions, *detectors])
    positions = [
        with_unit(table, each, positions) or each for each in positions if not table.is_empty(each)
    ] or positions
    attenuations = [written_unit(table, each) for each in header.having("attenuation")]
    if not detectors:  # the attenuation that brings the meter back to one mark is itself the level
        detectors, attenuations = [each._replace(quantity="detector") for each in attenuations], []
    ranges = _ranges(table, detectors)
    detectors = [each for each in detectors if all(each.place != own.place for own in ranges)] or detectors
    ranges = [each for each in ranges if len({row.cell(each.place) for row in table.block.rows} - {""}) > 1]
    detectors = [each for each in detectors if not table.is_empty(each)] or detectors[:1]
    detectors = level_units(table, _originals(table, detectors))
    if not any(each.side for each in detectors):
        shared |= _termination(table, shared)
    series = []
    for index, detector in enumerate(detectors):
        columns = {"position": _partner(table, detectors, index, positions), "detector": detector}
        if own := [each for each in attenuations if each.side in ("", detector.side)]:
            columns["attenuation"] = _partner(table, detectors, index, own)
        if own := [each for each in ranges if each.side in ("", detector.side)]:
            columns |= range_unit(table, _partner(table, detectors, index, own), detector, ranges)
        rivals = [each for each in detectors if each.side != "short" and each.frequency == detector.frequency]
        label = (
            ""
            if len(rivals) < 2 or detector.side == "short"
            else detector.tag or f"{rivals.index(detector) + 1}"
        )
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
        if not any(_are_copies(table, each, other) and each.unit != other.unit for other in columns[:at])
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
