"""A sheet's rows as points: one minimum and one VSWR for the short, and the same for the load."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, median
from typing import Literal, TypeVar

from labctl.cells.grid import GridRow
from labctl.dataset import Noted, Point, Width
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import wavelength_of
from labctl.sheets.ranges import check_range
from labctl.sheets.rows.labels import RowLabel
from labctl.sheets.rows.results import stated_in
from labctl.sheets.rows.shorts import SheetRow, minimum_of
from labctl.sheets.rows.slips import RowCheck, check_positions, check_span, settle_vswr, settle_wavelengths
from labctl.sheets.settings import Settings, Tuning, read_word
from labctl.sheets.values import Value, Values
from labctl.sheets.vocabulary import LEVELS, POWERS
from labctl.sheets.words import fold
from labctl.units import SPEED_OF_LIGHT

T = TypeVar("T")

_INFINITE = frozenset({"∞", "inf", "infinity", "infinite", "infinito"})
_IN_AIR = 0.03
"""How far a wavelength measured between minima may be from c/f, in a line that is filled with air. By judgement."""


@dataclass
class _Draft:
    """A row being read. A cell that cannot be read is noted and then counts as blank."""

    values: Values
    row: GridRow
    law: float | None
    problems: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def attempt(self, read: Callable[[GridRow, str], T], name: str, needed: bool = True) -> T | None:
        try:
            return read(self.row, name)
        except InputError as error:
            if needed or not _is_formula(error):
                (self.problems if needed else self.warnings).append(
                    Message("sheets.plain", text=error.message)
                )
            return None

    def judge(self, verdict: RowCheck) -> None:
        self.warnings += [verdict.warning] if verdict.warning else []
        self.problems += [verdict.problem] if verdict.problem else []

    def wave(self, side: str, columns: str) -> Noted | Width | None:
        """The wave of the short or the load, from the columns of that side or, in a row of its own, the other."""
        names = [name for name in self.values.columns if name.rstrip("0123456789") == f"{columns}_min"]
        found = [each for name in names if (each := self.attempt(self.values.si, name)) is not None]
        minimum = fmean(found) if found else None
        vswr = self.attempt(lambda row, _: self._vswr(row, side, columns), side)
        width = self.attempt(self.values.positive, f"{columns}_width")
        if vswr is None and width and minimum is not None:
            return Width(minimum - width.si / 2, minimum + width.si / 2)
        return None if minimum is None and vswr is None else Noted(minimum, vswr)

    def _vswr(self, row: GridRow, side: str, columns: str) -> float | None:
        names = (f"{columns}_vswr", f"{columns}_vswr_db")
        if side == "short" and any(fold(self.values.text(row, name)) in _INFINITE for name in names):
            return None
        formula = None
        read: list[Value | None] = []
        for name in names:
            try:
                read.append(self.values.value(row, name))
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
        return vswr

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

    def point(self, label: RowLabel, tuning: Tuning) -> tuple[Point, Value | None]:
        """The point, and its wavelength as written."""
        values = self.values
        if self.row.line in values.split:
            self.problems.append(Message("sheets.split_row"))
            return Point(label.antenna, None, None, where=values.where(self.row)), None
        frequency = self.attempt(values.positive, "frequency")
        scale = values.text(self.row, "scale")
        is_alone = label.side == "short" and "short_min" not in values.columns
        point = Point(
            label.antenna,
            frequency.si if frequency else tuning.frequency,
            short=self.wave("short", "load" if is_alone else "short"),
            load=None if is_alone else self.wave("load", "load"),
            stub=self.attempt(values.si, "stub", needed=False),
            where=values.where(self.row),
            z0=self.attempt(self.z0, "z0"),
            scale=self.attempt(lambda _, name: read_word(name, scale, values.name(name)), "scale")
            if scale
            else None,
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


def _is_formula(error: InputError) -> bool:
    return isinstance(error.message, Message) and error.message.key == "sheets.formula"


def sheet_rows(
    values: Values,
    labels: Sequence[RowLabel],
    tunings: Sequence[Tuning],
    settings: Settings,
    law: float | None,
) -> list[SheetRow]:
    """One point for each row of a series, with the slips that the table as a whole reveals.

    `law` is the detector's exponent, for readings at a maximum and a minimum.
    """
    drafts = [_Draft(values, row, law) for row in values.block.rows]
    read = [draft.point(label, tuning) for draft, label, tuning in zip(drafts, labels, tunings, strict=True)]
    if "short_min" not in values.columns:
        read = _held(read, labels)
    written = _wavelengths(drafts, read, settings)
    wavelengths = settle_wavelengths(
        [(point.frequency, each) for (point, _), each in zip(read, written, strict=True)]
    )
    points = [
        replace(point, wavelength=each) for (point, _), (each, _) in zip(read, wavelengths, strict=True)
    ]
    positions = [
        (
            wavelength_of(point) or 0.0,
            (minimum_of(point.short), minimum_of(point.load)),
        )
        for point in points
    ]
    if cramped := check_span(positions):
        values.warnings.append(cramped)
    least_width = _least_width(values)
    rows = []
    for point, label, draft, (_, of_wavelength), of_position in zip(
        points, labels, drafts, wavelengths, check_positions(positions), strict=True
    ):
        holds = _holds(values, label)
        draft.judge(of_wavelength)
        draft.judge(of_position)
        if len(draft.row.cells) < least_width:
            draft.warnings.append(Message("sheets.narrow_row"))
        if point.load or draft.problems or holds == "short" or not values.label:
            warnings = (*draft.warnings, *draft.problems[1:])
            rows.append(
                SheetRow(replace(point, problem=next(iter(draft.problems), None), warnings=warnings), holds)
            )
    return rows


def _holds(values: Values, label: RowLabel) -> Literal["short", "load", "both"]:
    if "short_min" in values.columns:
        return "both" if "load_min" in values.columns else "short"
    return "short" if label.side == "short" else "load"


def _least_width(values: Values) -> float:
    """The fewest cells that a text file's row may have. A shorter row may have lost a number from its middle."""
    header = values.block.header
    last = max(
        column.place
        for column in header.columns
        if column.unit or column.quantity == "vswr_corrected" or column in header.numeric
    )
    usual = median(len(row.cells) for row in values.block.rows)
    return min(usual, last + 1) if values.block.grid.delimiter else 0


def _held(
    read: list[tuple[Point, Value | None]], labels: Sequence[RowLabel]
) -> list[tuple[Point, Value | None]]:
    """Carry a frequency that is written once down to the rows below it, where the short and the loads take turns."""
    held = []
    served: set[RowLabel] = set()
    last: tuple[float | None, Value | None] = (None, None)
    for (point, wavelength), label in zip(read, labels, strict=True):
        if point.frequency or wavelength:
            last, served = (point.frequency, wavelength), set()
        elif label not in served:
            point, wavelength = replace(point, frequency=last[0]), last[1]
        served.add(label)
        held.append((point, wavelength))
    return held


def _wavelengths(
    drafts: Sequence[_Draft], read: Sequence[tuple[Point, Value | None]], settings: Settings
) -> list[Value | None]:
    """Each row's wavelength: as written, unless that is only c/f while the minima or a remark show another."""
    frequencies = [point.frequency for point, _ in read]
    written = [wavelength for _, wavelength in read]

    def differ(lengths: Sequence[float | None]) -> bool | None:
        cycles = [
            each * f / SPEED_OF_LIGHT for each, f in zip(lengths, frequencies, strict=True) if each and f
        ]
        return abs(median(cycles) / max(round(median(cycles)), 1) - 1) > _IN_AIR if cycles else None

    measured = [draft.measured_wavelength() for draft in drafts]
    is_written = differ([each and each.si for each in written])
    if is_written or (is_written is None and any(written)):
        return written
    if any(measured) and differ(measured) is not False:
        return [Value(each, "m", 1e-6) if each else None for each in measured]
    for draft, each, frequency in zip(drafts, measured, frequencies, strict=True):
        if each and frequency and abs(math.remainder(each * frequency / SPEED_OF_LIGHT, 1)) > 2 * _IN_AIR:
            draft.warnings.append(
                Message("sheets.minima_apart", found=each / 2, free=SPEED_OF_LIGHT / frequency / 2)
            )
    stated = [settings.wavelength_at(each) if each else None for each in frequencies]
    return stated if any(stated) and not any(measured) else written
