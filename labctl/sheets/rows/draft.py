"""One row's cells as a point, before it is checked against the table's other rows."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from string import digits
from typing import Any, TypeVar

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, is_number, rough, spelling
from labctl.dataset import Noted, Point, Width
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import loss_from_rho, rho_from_vswr
from labctl.sheets.ranges import check_range
from labctl.sheets.rows.labels import RowLabel
from labctl.sheets.rows.results import stated_in
from labctl.sheets.rows.slips import RowCheck, settle_vswr
from labctl.sheets.setting_values import read_word
from labctl.sheets.tunings import Tuning
from labctl.sheets.values import Value, Values
from labctl.sheets.vocabulary import LEVELS, POWERS, unit_named
from labctl.sheets.words import fold

T = TypeVar("T")
ReadRow = tuple[Point, Value | None]
"""A row as a point, and its wavelength as written."""

_INFINITE = re.compile(r"∞|inf(\.|init\w+)?|\D*(scale|escala|range|too high|muito alt.)\W*")
_ERRORS = re.compile(r"#\w[\w/]*[!?]|-?inf|err:[0-9]+")
"""What a spreadsheet shows for a formula whose cells are blank."""
_MOST_LEFT_OPEN = 0.025
"""A short off the scale flags its row if it leaves more of |Γ| open than this. `>40` dB leaves 0.020. By judgement."""


@dataclass
class RowDraft:
    """A row being read. A cell that cannot be read is noted and then counts as blank."""

    values: Values
    row: GridRow
    law: float | None
    may_be_matched: bool
    written: dict[str, tuple[float, float]] = field(default_factory=dict)
    bound: float | None = None
    problems: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def attempt(self, read: Callable[[GridRow, str], T], name: str, needed: bool = True) -> T | None:
        try:
            return read(self.row, name)
        except InputError as error:
            if needed or not _is_formula(error):
                said = self.problems if needed else self.warnings
                said.append(Message("sheets.plain", text=error.message))
            return None

    def judge(self, verdict: RowCheck) -> None:
        self.warnings += [verdict.warning] if verdict.warning else []
        self.problems += [verdict.problem] if verdict.problem else []

    def wave(self, side: str, columns: str) -> Noted | Width | None:
        """The wave of the short or the load, from the columns of that side or, in a row of its own, the other."""
        names = [name for name in self.values.columns if name.rstrip(digits) == f"{columns}_min"]
        found = [each for name in names if (each := self.attempt(self.values.si, name)) is not None]
        lacks_flank = len(found) < len(names) and any(self.values.columns[name].is_flank for name in names)
        minimum = fmean(found) if found and not lacks_flank else None
        vswr = self.attempt(lambda row, _: self._vswr(row, side, columns), side)
        width = self.attempt(self.values.positive, f"{columns}_width")
        if vswr is None and width and minimum is not None:
            return Width(minimum - width.si / 2, minimum + width.si / 2)
        noted = Noted(minimum, vswr, self.written.get(side), self.bound if side == "short" else None)
        return None if minimum is None and vswr is None else noted

    def _vswr(self, row: GridRow, side: str, columns: str) -> float | None:
        names = (f"{columns}_vswr", f"{columns}_vswr_db")
        if (side == "short" and any(map(self._is_off_scale, names))) or self._is_under_a_blank(side, columns):
            return None
        formula = None
        read: list[Value | None] = []
        for name in names:
            try:
                read.append(self._mean(row, name))
            except InputError as error:
                if not _is_formula(error):
                    raise
                read, formula = [*read, None], error
        ratio, decibels = read if any(read) else self._from_levels(row, side, columns)
        if formula and not (ratio or decibels):
            raise formula
        vswr, warning = settle_vswr(ratio, decibels, Message(f"sheets.{side}_vswr"))
        if side == "short" and vswr == 1:
            raise InputError(Message("sheets.flat_short"))
        self.judge(RowCheck(warning))
        if ratio and decibels and not warning:
            self.written[side] = ratio.si, decibels.si
        return vswr

    def _mean(self, row: GridRow, name: str) -> Value | None:
        """A VSWR, or the mean of its repeated readings."""
        own = (self.values.value(row, each) for each in self.values.columns if each.rstrip(digits) == name)
        found = [each for each in own if each]
        return found[0]._replace(si=fmean(each.si for each in found)) if found else None

    def _is_off_scale(self, name: str) -> bool:
        """Whether a short's VSWR is infinite, or a bound such as `>40`. A bound warns of the loss left open."""
        text = self.values.text(self.row, name)
        if not ((found := spelling(text)) and found.is_bound):
            return bool(_INFINITE.fullmatch(fold(text)))
        bound = Value(min(found.values.values()), unit_named(found.unit) or self.values.columns[name].unit, 0)
        self.bound = max(settle_vswr(bound, None, Message("sheets.short_vswr"))[0] or 0, 1.01)
        rho = rho_from_vswr(self.bound)
        warning = Message("sheets.short_bounded", text=text, loss=loss_from_rho(rho), share=1 - rho)
        (self.warnings if 1 - rho > _MOST_LEFT_OPEN else self.values.warnings).append(warning)
        return True

    def _is_under_a_blank(self, side: str, columns: str) -> bool:
        """Whether a VSWR is a formula's over blank cells: an error, or 1 with no dB or with no minimum."""
        ratio, decibels = (self.values.text(self.row, f"{columns}_vswr{unit}") for unit in ("", "_db"))
        has_both = {f"{columns}_vswr", f"{columns}_vswr_db"} <= set(self.values.columns)
        if not (ratio or decibels) or not (_is_void(ratio, 1) and _is_void(decibels, 0)):
            return False
        is_error = not (is_number(ratio) or is_number(decibels))
        is_flat = side == "load" and self._is_unplaced and not self.may_be_matched
        return is_error or (has_both and not decibels) or is_flat

    @property
    def _is_unplaced(self) -> bool:
        column = self.values.columns.get("load_min")
        return column is not None and _is_void(as_text(self.row.cell(column.place)), 0)

    @property
    def is_unread(self) -> bool:
        """Whether the row's load has nothing in it but formulas over blank cells."""
        return self._is_under_a_blank("load", "load") and self._is_unplaced

    def _from_levels(self, row: GridRow, side: str, columns: str) -> tuple[Value | None, Value | None]:
        """The VSWR as a ratio or in dB, from the readings at a maximum and a minimum: S = (max/min)^(1/n)."""
        high, low = (self.values.value(row, f"{columns}_{name}_level") for name in ("max", "min"))
        if not high or not low:
            return None, None
        if (high.unit in LEVELS) != (low.unit in LEVELS):
            raise InputError(Message("sheets.volts_and_levels", file=self.values.block.grid.file))
        if high.unit in LEVELS:
            return None, Value(abs(high.si - low.si), "dB", 0.0)
        if not (law := 2 if high.unit in POWERS else self.law):
            raise InputError(
                Message("sheets.law_needed", column=self.values.columns[f"{columns}_max_level"].heading)
            )
        if not low.si and side == "short":
            return None, None
        return Value(abs(high.si / low.si) ** (1 / law) if low.si else math.inf, "ratio", 0.0), None

    def z0(self, row: GridRow, name: str) -> float | None:
        value = self.values.si(row, name)
        return None if value is None else check_range(name, value, self.values.name(name))

    def scale(self, row: GridRow, name: str) -> Any:
        text = self.values.text(row, name)
        return read_word(name, text, self.values.name(name)) if text else None

    def point(self, label: RowLabel, tuning: Tuning) -> ReadRow:
        values = self.values
        if self.row.line in values.split:
            self.problems.append(Message("sheets.split_row"))
            return Point(label.antenna, None, None, where=values.where(self.row)), None
        frequency = self.attempt(values.positive, "frequency")
        is_alone = label.side == "short" and "short_min" not in values.columns
        point = Point(
            label.antenna,
            frequency.si if frequency else tuning.frequency,
            short=self.wave("short", "load" if is_alone else "short"),
            load=None if is_alone else self.wave("load", "load"),
            stub=self.attempt(values.si, "stub", needed=False),
            where=values.where(self.row),
            z0=self.attempt(self.z0, "z0"),
            scale=self.attempt(self.scale, "scale"),
            stated=stated_in(values, self.row),
        )
        written = self.attempt(values.positive, "wavelength", needed=point.frequency is None)
        return point, written or tuning.wavelength

    def measured_wavelength(self) -> float | None:
        """Twice the distance between two adjacent minima, as written or from their positions."""
        if self.row.line in self.values.split:
            return None
        if half := self.attempt(self.values.positive, "half_wavelength", needed=False):
            return 2 * half.si
        for side in ("short", "load"):
            if (second := self.attempt(self.values.si, f"{side}_next", needed=False)) is not None:
                first = self.attempt(self.values.si, f"{side}_min", needed=False)
                return None if first is None else 2 * abs(second - first) or None
        return None


def _is_void(text: str, nothing: float) -> bool:
    """Whether a cell is blank, a formula's error, or the number that stands for `nothing`."""
    return not text or bool(_ERRORS.fullmatch(text.lower())) or (is_number(text) and rough(text) == nothing)


def _is_formula(error: InputError) -> bool:
    return isinstance(error.message, Message) and error.message.key == "sheets.formula"
