"""A table's columns as series, one for each antenna in it, with every column in its role."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from labctl.cells.numbers import as_text
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.columns import SheetColumn, holds_number
from labctl.sheets.medium import WAVEGUIDES
from labctl.sheets.picks import unit_in
from labctl.sheets.remarks import NO_TUNING, REALLY_SET
from labctl.sheets.roles.evidence import Evidence, mostly
from labctl.sheets.roles.units import with_unit, written_unit
from labctl.sheets.roles.waves import wave_columns
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import MEANING
from labctl.sheets.words import fold, side_of
from labctl.units import SPEED_OF_LIGHT

_SHARED = (
    *("frequency", "wavelength", "half_wavelength", "stub", "antenna", "termination", "kind", *DIMENSIONS),
    *("z0", "scale", "cable_loss_db", "detector_exponent", "simulated"),
)
_PLANNED = re.compile(
    r"plan|nominal|t[h]?eor|previs|predic|calc|target|alvo|desej|desir|pretend|pedid|roteiro|suger|intend|dial"
)
_COUNTED = re.compile("actual|counter|contador|frequencimetro")
_DIAL = 0.1
"""How far a frequency that was set may be from the one that was planned. By judgement."""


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
            table.are_copies(columns[0], each) for each in columns[1:]
        )
        shared[name] = columns[0] if is_plain else table.choose(name, columns)
    return shared


def _really_set(table: Evidence, columns: list[SheetColumn]) -> list[SheetColumn]:
    """Of rival frequencies, those that are surest to be the real one. Any column of numbers close to one is a rival."""
    first, header = columns[0], table.block.header
    for place, text in enumerate(() if first.picked else header.headings):
        other = first._replace(place=place, heading=text, unit=unit_in(text, "frequency") or first.unit)
        is_free = all(place != each.place or each.quantity == "resistance" for each in header.columns)
        if is_free and mostly(abs(a.si / (b.si or 1) - 1) < _DIAL for a, b in table.pairs(first, other)):
            columns = [*columns, other]
    columns = [each for each in columns if each is first or not NO_TUNING.search(fold(each.heading))]
    found = [each for each in columns if _sureness(each) == max(map(_sureness, columns))]
    if len(found) == 1 < len(columns):
        table.notes.append(Message("sheets.really_set", column=found[0].heading))
    return [each._replace(doubt=0, measured=False) for each in found]


def _sureness(frequency: SheetColumn) -> tuple[bool, ...]:
    """Ranks a frequency: picked first, then measured, then set, and planned last."""
    heading = fold(frequency.heading)
    words = set(re.split(r"\W", heading))
    is_measured = any(MEANING.get(word) in ("measured", "corrected", "real") for word in words)
    is_measured |= bool(_COUNTED.search(heading))
    return (
        frequency.picked,
        not _PLANNED.search(heading),
        is_measured,
        bool(words & {*REALLY_SET.split(), "setting"}),
    )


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
        shared |= termination_column(table, shared)
    return [Values(table.block, table.values.numbers, shared | columns, label) for columns, label in found]


def _is_a_shift(table: Evidence, shared: dict[str, SheetColumn]) -> bool:
    """Whether a `distance between minima` is that between the short's and the load's, and no half wavelength."""
    half = shared["half_wavelength"]
    if half.picked:
        return False
    minima = [written_unit(table, each) for each in table.block.header.having("min", "position")]
    for short, load in product(minima, minima):
        rows = zip(*map(table.sample, (half, short, load)), strict=True)
        is_between = mostly(abs(abs(d.si) - abs(a.si - b.si)) < 1e-3 for d, a, b in rows if d and a and b)
        if short.side == "short" != load.side and not load.doubt and is_between:
            return True
    pairs = table.pairs(half, shared["frequency"]) if "frequency" in shared else []
    return bool(pairs) and not mostly(0.55 < 2 * d.si * f.si / SPEED_OF_LIGHT < 4 for d, f in pairs)


def _guide_wavelength(table: Evidence, frequency: SheetColumn) -> dict[str, SheetColumn]:
    """Find the guide wavelength, whole or halved, under an unknown heading: it follows 1/λg² = 1/λ² - 1/λc²."""
    for column in table.block.header.having("length"):
        pairs = [(f.si, a.si) for f, a in table.pairs(frequency, column) if f.si > WAVEGUIDES and a.si > 0]
        for name, times in (("wavelength", 1), ("half_wavelength", 2)):
            squares = [(f**2 - (SPEED_OF_LIGHT / (times * length)) ** 2, f**2) for f, length in pairs]
            cutoffs = [cutoff for cutoff, whole in squares if 0.2 < cutoff / whole < 0.9]
            if len(dict(pairs)) > 1 and len(cutoffs) == len(pairs) and max(cutoffs) < 1.04 * min(cutoffs):
                table.notes.append(Message("sheets.guide_by_numbers", column=column.heading))
                return {name: column._replace(quantity=name)}
        if any(f.si > 2 * WAVEGUIDES for f, _ in table.pairs(frequency, column)):
            table.warnings.append(Message("sheets.length_unused", column=column.heading))
    return {}


def termination_column(table: Evidence, shared: dict[str, SheetColumn]) -> dict[str, SheetColumn]:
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
