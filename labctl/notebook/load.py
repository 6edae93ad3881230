"""One load's impedance, straight from its readings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from html import escape
from typing import get_args

from labctl.dataset import WIDEST_LEVEL_DB, Dataset, Noted, Point, Scale, check_reference
from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.notebook.display import html_table, one_line
from labctl.reduction.formulas import vswr_from_db
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction, Result
from labctl.report.data import ReportData
from labctl.report.document import FormulaLine, Formulas
from labctl.report.formats.equations import mathml, plain_text
from labctl.report.sections.worked import worked_row
from labctl.sheets.ranges import check_range
from labctl.units import FREQUENCY, LENGTH, Units, parse_quantity

Quantity = float | str
"""A number in SI units, or text with its unit."""

_FREQUENCIES = (1e6, 1e12)
_POSITIONS = (-3.0, 3.0)
"""Beyond these, in hertz and metres, a number was meant in another unit."""


@dataclass(frozen=True, repr=False)
class WorkedPoint(Result):
    """A Result that can show its working. `reduction` holds it with its notes and warnings."""

    reduction: Reduction = field(kw_only=True)

    def steps(self, language: Language) -> list[FormulaLine]:
        data = ReportData(self.reduction, None, (), language)
        blocks = worked_row(data)
        return [step for block in blocks if isinstance(block, Formulas) for step in block.steps]

    def working(self, language: Language = "en") -> str:
        """Each of the handout's formulas with this load's numbers in it, as plain text in `language`."""
        lines = []
        for step in self.steps(language):
            formula, *worked = (
                plain_text(each, language) for each in (step.formula, *step.worked.split(r"\qquad"))
            )
            lines += [
                f"{step.label}:  {formula}",
                *(f"    {'= ' * (not each.startswith(('S_', 'ρ_')))}{each}" for each in worked),
            ]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return one_line(self)

    def __str__(self) -> str:
        return "\n".join(filter(None, [self.working(), repr(self)[1:-1], *map(str, self.reduction.warnings)]))

    def _repr_html_(self) -> str:
        steps = (
            (escape(each.label), mathml(each.formula, "en"), mathml(each.worked, "en"))
            for each in self.steps("en")
        )
        rows = (f"<tr><td>{'</td><td>'.join(cells)}</td></tr>" for cells in steps)
        warnings = "".join(f"<p>{escape(str(each))}</p>" for each in self.reduction.warnings)
        return f"<table>{''.join(rows)}</table>{html_table(self)}{warnings}"


def read_quantity(given: Quantity, units: Units, limits: tuple[float, float], name: str) -> float:
    value = parse_quantity(given, units, name) if isinstance(given, str) else float(given)
    if not limits[0] <= value <= limits[1]:
        unit, example = ("Hz", "900MHz") if units is FREQUENCY else ("m", "23.3cm")
        raise InputError(Message("point.range", name=name, value=value, unit=unit, example=example))
    return value


def read_vswr(given: Quantity, name: str) -> float:
    """A ratio, or text such as "5.3" or "14.5dB"."""
    if isinstance(given, str):
        try:
            value = parse_quantity(given, {"": 1.0, "dB": 1.0}, name)
        except InputError:
            value = math.nan
        if given.strip().lower().endswith("db"):
            value = vswr_from_db(value) if abs(value) < WIDEST_LEVEL_DB else math.nan
    else:
        value = float(given)
    if not 1 <= value <= 1e6:
        raise InputError(Message("point.vswr", name=name, text=str(given)))
    return value


def point(
    frequency: Quantity,
    short_min: Quantity,
    load_min: Quantity | None,
    load_vswr: Quantity,
    scale: Scale,
    short_vswr: Quantity | None = None,
    z0: float = 50.0,
    cable_loss_db: float | None = None,
    tolerances: Mapping[str, float] | None = None,
    offset: float | None = None,
) -> WorkedPoint:
    """The impedance of one load from its readings: a result whose `working()` shows every step.

    `frequency` and the two minima, `short_min` and `load_min`, are numbers in hertz and metres or text with a
    unit. A matched load has no minimum, and takes None. `load_vswr` and `short_vswr` are ratios, or text in dB.
    `scale` is the way the scale's numbers grow: "toward-load" or "toward-generator". `z0` is the line's
    impedance. Without the short's VSWR, `cable_loss_db` gives the one-way loss. `tolerances` are standard
    uncertainties by name. `offset` is the metres of air line from the short's plane to the load's base.
    Raises InputError if the readings give no impedance, nor a bound on R.

    >>> load = labctl.point("741.7MHz", "23.27cm", "29.57cm", "14.47dB", "toward-generator", "27.02dB")
    >>> f"{load.impedance:.1f}"
    '22.4-69.6j'
    """
    given = {"frequency": frequency, "short_min": short_min, "load_min": load_min}
    return worked_point(
        given | {"load_vswr": load_vswr, "short_vswr": short_vswr},
        scale,
        z0,
        cable_loss_db,
        tolerances or {},
        offset,
    )


def worked_point(
    readings: Mapping[str, Quantity | None],
    scale: Scale | None,
    z0: float,
    cable_loss_db: float | None,
    tolerances: Mapping[str, float],
    offset: float | None = None,
) -> WorkedPoint:
    """`point`, with its five readings in its order under the names by which errors call them."""
    if scale not in get_args(Scale):
        raise InputError(Message("point.scale"))
    check_reference(offset)
    (name, frequency), *others = readings.items()
    short_min, load_min = (
        None if x is None else read_quantity(x, LENGTH, _POSITIONS, n) for n, x in others[:2]
    )
    load_vswr, short_vswr = (None if x is None else read_vswr(x, n) for n, x in others[2:])
    hertz = read_quantity(frequency or 0.0, FREQUENCY, _FREQUENCIES, name)
    reduction = reduce_dataset(
        Dataset(
            "point",
            (Point("load", hertz, Noted(load_min, load_vswr), Noted(short_min, short_vswr)),),
            scale=scale,
            z0=check_range("z0", z0, "z0"),
            cable_loss_db=cable_loss_db and check_range("cable_loss_db", cable_loss_db, "cable_loss_db"),
            tolerances=tolerances,
            offset=offset,
        )
    )
    (result,) = reduction.results
    if result.impedance is None and result.r_below is None:
        raise InputError(result.flags[-1])
    return WorkedPoint(
        **{each.name: getattr(result, each.name) for each in fields(result)}, reduction=reduction
    )
