"""The unit of a column whose heading has none: from its cells, a remark, its size, or the numbers as a whole."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from labctl.cells.numbers import spelling
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.columns import SheetColumn
from labctl.sheets.roles.doubts import Doubt
from labctl.sheets.roles.evidence import Evidence
from labctl.sheets.rows.slips import LONGEST_LINE
from labctl.sheets.vocabulary import DOWN, LEVELS, RATIO, UNITS, frequency_unit, unit_named
from labctl.sheets.words import fold, side_of
from labctl.units import SPEED_OF_LIGHT

_USUAL = {"detector_exponent": RATIO, "attenuation": "dB", "cable_loss_db": "dB", "z0": "ohm"}

_SUBJECTS = {
    "vswr": r"swr|\b[crt]oe\b|standing|estacionari|\bs\b|\bros\b",
    "length": r"posi[ct]|\bmin|\bnul|dist|scale|escala|regua|\b[xz]\b|length|comprim|longitud",
    "frequency": r"\bfre[qc]|\bf\b",
    "level": r"detec|\bv\b|volt|tens|level|nivel|signal|sinal|max",
    "other": r"loss|perd|cabo|cable|height|altura|diam|\bh\b|\b2a\b|gerador|generator"
    r"|steps?\b|passos?\b|plan[eo]|stub|toco",
}
_FAMILIES = {"min": "length", "position": "length", "width": "length", "detector": "level"}
_FAMILIES |= {"max_level": "level", "min_level": "level"}
_RANGE_WAYS = {DOWN: "gain", "dB": "added", RATIO: "factor", "": "included"}
_PLAIN_WORDS = 5
"""The most words of a clause that only names a unit, as `todos os COE em dB` does. By judgement."""
_CHANGING = 1.5
"""No passive load changes its magnitude by this factor while its phase stays within 6°. By judgement."""


@lru_cache(maxsize=1024)
def _statements(remark: str, is_plain: bool = False) -> list[tuple[set[str], str, str]]:
    """Each unit that a remark names without a number before it: what it speaks of, the side, and the unit."""
    found = []
    subjects: set[str] = set()
    for clause in re.split(r"[;,]|\b(?:and|e|y)\b", fold(remark[:300])):
        subjects |= {name for name, pattern in _SUBJECTS.items() if re.search(pattern, clause)}
        words = re.findall(r"[a-z]{2,}", re.sub(r"[0-9] ?[a-z]+", "", clause))
        units = [unit for word in words if word != "in" and (unit := unit_named(word))]
        if "dB" in units and re.search(r"\b(not|nao|no)\b|log|conver", clause):
            units.append(RATIO)
        elif "dB" in units:
            units = [unit for unit in units if unit != RATIO]  # "standing-wave ratio in dB"
        is_sided = "vswr" in subjects and not re.search(r"monopol|antenas|antennas", clause)
        side = side_of(clause) if is_sided else ""
        if not is_plain or len(re.split(r"[(:]| [-–] ", clause)[-1].split()) <= _PLAIN_WORDS:
            found += [(subjects, side, unit) for unit in units]
        subjects = set() if units else subjects - {"other"}
    return found


def names_a_unit(remark: str) -> bool:
    return bool(_statements(remark))


def units_said(table: Evidence, column: SheetColumn, is_plain: bool = False) -> set[str]:
    """The units that the table's titles, else any remark, give a column: `COE em dB`, or `all lengths in mm`."""
    family = _FAMILIES.get(column.quantity, column.quantity)
    for remarks in (table.block.names, table.remarks):
        every = (each for remark in remarks for each in _statements(remark, is_plain))
        said = [each for each in every if each[2] in UNITS[column.quantity]]
        sides = ("", column.side or "load")
        own = {unit for subjects, side, unit in said if family in subjects and side in sides}
        rivals = {"other", "level", "vswr"} if family in ("vswr", "level") else {"other"}
        if found := own or {unit for subjects, _, unit in said if not subjects & rivals and unit != RATIO}:
            return found
    return set()


def written_unit(table: Evidence, column: SheetColumn) -> SheetColumn:
    """The column with its heading's unit, else the one that its cells agree on, else the usual one or none."""
    if column.unit or column.quantity not in UNITS:
        return column
    spellings = (spelling(row.cell(column.place)) for row in table.block.rows)
    units = {unit_named(each.unit) or "" for each in spellings if each and each.unit} & set(
        UNITS[column.quantity]
    )
    return column._replace(unit=units.pop() if len(units) == 1 else _USUAL.get(column.quantity, ""))


def with_unit(table: Evidence, column: SheetColumn, others: Sequence[SheetColumn]) -> SheetColumn | None:
    """Give a column a unit, and say where that came from. None for an optional column whose unit is unknown.

    The numbers of two rows or more may overrule a unit that a minimum only borrows from other lengths.
    """
    if column.unit or column.quantity not in UNITS or not table.bare(column):
        return column
    if len(said := units_said(table, column)) == 1:
        return _as_said(table, column, said.pop())
    alike = [each for each in others if each.quantity == column.quantity and not each.unit] or [column]
    if likely := _likely_unit(table, column, others):
        units = list(dict.fromkeys((likely, "cm", "mm")))
        is_open = column.quantity == "min" and len(units) == 2 and len(table.rows) > 1
        unit = _ask(table, alike, units, usual=True) if is_open else likely
        if unit == likely and column.quantity != "stub":
            table.warnings.append(Message("sheets.unit_assumed", column=column.heading, unit=unit))
        return column._replace(unit=unit)
    if column.quantity in (*DIMENSIONS, "stub"):
        table.warnings.append(Message("sheets.unit_left_out", column=column.heading))
        return None
    if column.quantity in ("min", "position"):
        units = ["cm", "mm"] if max(map(table.typical, alike)) > LONGEST_LINE else ["m", "cm", "mm"]
        return column._replace(unit=_ask(table, alike, units))
    problem = Message("sheets.unit_needed", column=column.heading, units=", ".join(UNITS[column.quantity]))
    raise InputError(table.block.at(problem))


def _as_said(table: Evidence, column: SheetColumn, unit: str) -> SheetColumn:
    table.notes.append(Message("sheets.unit_said", column=column.heading, unit=_words(unit)))
    return column._replace(unit=unit)


def _likely_unit(table: Evidence, column: SheetColumn, others: Sequence[SheetColumn]) -> str | None:
    """Guess an unwritten unit: a frequency's from its size, and a length's from c/f or the table's other lengths."""
    typical = table.typical(column)
    if column.quantity == "frequency":
        return frequency_unit(typical)
    frequency = next((each for each in others if each.quantity == "frequency" and each.unit), None)
    if column.quantity.endswith("wavelength") and frequency and table.bare(frequency):
        cycles = typical * table.typical(frequency) * UNITS["frequency"][frequency.unit] / SPEED_OF_LIGHT
        return next((unit for unit in ("m", "cm", "mm") if 0.3 < cycles * UNITS["min"][unit] < 3), None)
    if column.quantity in ("min", "position", "stub", "wavelength", "half_wavelength"):
        names = ("min", "position", "wavelength")
        lengths = (each.unit for name in names for each in others if each.quantity == name)
        return next((unit for unit in lengths if unit and unit != "m"), None)
    return None


def _words(unit: str) -> Message:
    keys = {RATIO: "sheets.as_ratio", DOWN: "sheets.as_down", "div": "sheets.as_output"}
    return Message(keys.get(unit, "sheets.in_unit"), unit=unit)


def _flag(table: Evidence, columns: Sequence[SheetColumn], unit: str) -> str:
    """The flags that give these columns a unit."""
    suffix = unit.replace(DOWN, "db_down").lower()
    return " ".join(dict.fromkeys(f"--column {each.role}_{suffix}={table.address(each)}" for each in columns))


def _ask(table: Evidence, columns: Sequence[SheetColumn], units: Sequence[str], usual: bool = False) -> str:
    headings = dict.fromkeys(repr(each.heading) for each in columns)
    what, flag = (
        Message("sheets.numbers_in", columns=", ".join(headings)),
        _flag(table, columns, units[usual]),
    )
    options = {unit: _words(unit) for unit in units}
    return table.doubts.ask(Doubt(what, options, flag, usual, usual or RATIO in units, columns[0].quantity))


def vswr_units(table: Evidence, columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """VSWR columns with their units. One with none is a ratio, unless the file or the numbers speak of dB.

    A plain remark such as `COE em dB` is obeyed. A longer one may be of the meter, and the numbers may overrule it.
    """
    settled, open_ = {}, []
    for column in columns:
        said = set() if column.unit else units_said(table, column)
        if column.unit or not table.bare(column):
            settled[column] = column._replace(unit=column.unit or RATIO)
        elif said == {RATIO} or (said == {"dB"} == units_said(table, column, is_plain=True)):
            settled[column] = _as_said(table, column, said.pop())
        elif not said and (column.picked or re.fullmatch("(short|load)_vswr", column.heading.lower())):
            settled[column] = column._replace(unit=RATIO)
        else:
            open_.append(column)
    if open_:
        is_hinted = any(units_said(table, each) or min(table.bare(each)) < 1 for each in open_)
        is_hinted = is_hinted or any(re.search(r"\bat+(en|\b)|\blog", fold(each.heading)) for each in open_)
        is_mixed = table.in_db or any(each.unit == "dB" for each in settled.values())
        is_said = all(units_said(table, each) == {"dB"} for each in open_)
        units = ("dB", RATIO) if is_said else (RATIO, "dB")
        unit = _ask(table, open_, units, usual=is_said or not (is_hinted or is_mixed))
        for column in open_:
            is_as_said = is_said and unit == "dB"
            settled[column] = _as_said(table, column, unit) if is_as_said else column._replace(unit=unit)
    return [settled[column] for column in columns]


def level_units(table: Evidence, columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """A scan's detector columns with their units. Which way dB grow is for the wave's shape to say."""
    for column in columns:
        if not column.unit and len(said := units_said(table, column)) == 1:
            columns = [_as_said(table, each, min(said)) if each is column else each for each in columns]
    asked = {"": ("div", "dB", DOWN), "dB": ("dB", DOWN), "dBm": ("dBm", DOWN)}
    for unit, options in asked.items():
        if alike := [
            each for each in columns if each.unit == unit and table.bare(each) and not (each.picked and unit)
        ]:
            found = _ask(table, alike, options, usual=bool(unit))
            return [each._replace(unit=found) if each in alike else each for each in columns]
    return list(columns)


def range_unit(
    table: Evidence, column: SheetColumn, detector: SheetColumn, ranges: Sequence[SheetColumn]
) -> dict[str, SheetColumn]:
    """A meter's range by its role, if it enters the reading at all. The wave's shape says how."""
    if column.picked and column.unit:
        return {"meter_range": column}
    ways = (DOWN, "dB") if column.unit == "dB" or detector.unit in LEVELS else (RATIO, DOWN, "dB")
    options = {each: Message(f"sheets.range_{_RANGE_WAYS[each]}") for each in (*ways, "")}
    what = Message("sheets.range_in", column=column.heading)
    unit = table.doubts.ask(Doubt(what, options, _flag(table, ranges, ways[0]), quiet=True, topic="range"))
    return {"meter_range": column._replace(unit=unit)} if unit else {}


def angle_unit(table: Evidence, angle: SheetColumn, magnitude: SheetColumn) -> SheetColumn:
    """An analyser's angles are degrees if any passes 2π. They are radians if none does while the magnitude changes."""
    angle = written_unit(table, angle)
    said = units_said(table, angle)
    if angle.unit or max(map(abs, table.bare(angle)), default=7) > 2 * math.pi + 0.01:
        return angle._replace(
            unit=angle.unit or (_ask(table, [angle], ("rad", "deg")) if said == {"rad"} else "deg")
        )
    if len(said) == 1:
        return _as_said(table, angle, said.pop())
    read = filter(None, table.sample(magnitude))
    sizes = [10 ** (min(each.si, 300) / 20) if each.unit == "dB" else each.si for each in read]
    if sizes and max(sizes) > _CHANGING * min(sizes):
        table.warnings.append(Message("sheets.radians", column=angle.heading))
        return angle._replace(unit="rad")
    return angle._replace(unit=_ask(table, [angle], ("rad", "deg")))
