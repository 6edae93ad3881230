"""An analyser's sweep saved as a table: a frequency, and S11 or an impedance in two columns.

An angle with no unit is in degrees if it ever passes 2π, unless a remark says radians: that is asked about. If not, it
is in radians where the magnitude changes by half, with a warning, and is otherwise asked about.
"""

import cmath
import math
import re

from labctl.cells.grid import GridRow
from labctl.dataset import Point, Reflection
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import reflection_from_impedance
from labctl.sheets.columns import SheetColumn
from labctl.sheets.roles.evidence import Evidence
from labctl.sheets.roles.series import shared_columns
from labctl.sheets.roles.units import angle_unit
from labctl.sheets.rows.results import complex_in
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import RATIO
from labctl.sheets.words import fold, speaks_of_results, speaks_of_theory

_FORMS = (
    ("s11_real", "s11_imag"),
    ("resistance", "reactance"),
    ("s11_magnitude", "s11_angle"),
    ("magnitude", "angle"),
    ("s11_magnitude", "angle"),
    ("impedance",),
)
_UNITS = dict.fromkeys(("resistance", "reactance", "magnitude", "impedance"), "ohm")


def analyser_series(table: Evidence) -> Values | None:
    """The table's sweep, if it is one. Parts that name neither S11 nor Z are S11's if they lie within 1."""
    header = table.block.header
    form = next((each for each in _FORMS if all(map(header.having, each))), None)
    if form is None or not header.having("frequency"):
        return None
    is_worked_out = bool(header.having("antenna", "vswr_corrected")) or any(
        speaks_of_theory(name) or speaks_of_results(name) for name in table.block.names[:1]
    )
    is_worked_out = is_worked_out or "r_ohm" in header.headings  # as in labctl's own results
    if is_worked_out and "s11" not in form[0] and not header.picked:
        return None  # somebody's impedances, and no instrument's
    columns = [table.choose(name, header.having(name)) for name in form]
    if form == ("impedance",) and not any(complex_in(str(row.cell(columns[0].place))) for row in table.rows):
        return None
    is_unnamed = not any(
        each.picked
        or each.unit == "ohm"
        or re.search(r"\b[rxz]|imped|resis", fold(each.heading).replace("re", ""))
        for each in columns
    )
    if is_unnamed and form[0] in ("resistance", "magnitude") and max(table.bare(columns[0]), default=2) < 1.1:
        form = _FORMS[_FORMS.index(form) - 1]
    shared = shared_columns(table)
    first, *others = (each._replace(quantity=name) for name, each in zip(form, columns, strict=True))
    roles = {form[0]: _with_unit(table, first)}
    for each in others:
        is_angle = "angle" in each.quantity
        roles[each.quantity] = (
            angle_unit(table, each, roles[form[0]]) if is_angle else _with_unit(table, each)
        )
    return Values(table.block, table.values.numbers, shared | roles)


def _with_unit(table: Evidence, column: SheetColumn) -> SheetColumn:
    is_db = column.quantity == "s11_magnitude" and min(table.bare(column), default=0) < 0
    return column._replace(unit=column.unit or ("dB" if is_db else _UNITS.get(column.quantity, RATIO)))


def analyser_points(values: Values, labels: list[str], z0: float) -> list[Point]:
    """One point for each row. S11 is taken to refer to `z0`."""
    points = []
    for row, label in zip(values.block.rows, labels, strict=True):
        frequency = load = problem = None
        try:
            if row.line in values.split:
                raise InputError(Message("sheets.split_row"))
            frequency = values.positive(row, "frequency")
            if frequency is None:
                raise InputError(Message("sheets.blank_cell", what=Message("sheets.frequency")))
            load = Reflection(_reflection(values, row, z0))
        except InputError as error:
            problem = Message("sheets.plain", text=error.message)
        points.append(
            Point(label, frequency.si if frequency else None, load, where=values.where(row), problem=problem)
        )
    return points


def _reflection(values: Values, row: GridRow, z0: float) -> complex:
    form = next(each for each in _FORMS if set(each) <= set(values.columns))
    first = values.columns[form[0]]
    if len(form) == 1:
        value = found.impedance if (found := complex_in(values.text(row, form[0]))) else None
    elif (a := values.si(row, form[0])) is None or (b := values.si(row, form[1])) is None:
        value = None
    elif "angle" in form[1]:
        value = cmath.rect(10 ** (min(a, 300) / 20) if first.unit == "dB" else a, math.radians(b))
    else:
        value = complex(a, b)
    if value is None:
        raise InputError(Message("sheets.blank_cell", what=Message("sheets.sample")))
    if form[0].startswith("s11"):
        return value
    impedance = value * z0 if first.unit == RATIO else value
    if impedance == -z0:
        raise InputError(Message("sheets.infinite_reflection"))
    return reflection_from_impedance(impedance, z0)
