"""A sheet's rows as points: one minimum and one VSWR for the short, and the same for the load."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean, median
from string import digits
from typing import Literal, TypeVar

from labctl.cells.grid import GridRow
from labctl.cells.numbers import as_text, bound_of, is_number, rough
from labctl.dataset import Noted, Point, Width
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import loss_from_rho, rho_from_vswr, wavelength_of
from labctl.sheets.medium import AIR, IN_AIR, WAVEGUIDES, Medium
from labctl.sheets.ranges import check_range
from labctl.sheets.roles.doubts import Doubts
from labctl.sheets.rows.labels import RowLabel
from labctl.sheets.rows.results import stated_in
from labctl.sheets.rows.shorts import SheetRow, minimum_of
from labctl.sheets.rows.slips import RowCheck, check_positions, check_span, settle_vswr, settle_wavelengths
from labctl.sheets.settings import Settings, read_word
from labctl.sheets.tunings import Tuning, Tunings
from labctl.sheets.values import Value, Values
from labctl.sheets.vocabulary import LEVELS, POWERS
from labctl.sheets.words import fold, is_standard
from labctl.units import SPEED_OF_LIGHT

T = TypeVar("T")

_INFINITE = frozenset({"∞", "inf", "infinity", "infinite", "infinito", "off scale", "fora de escala"})
_ERRORS = re.compile(r"#\w[\w/]*[!?]|-?inf|err:[0-9]+")
"""What a spreadsheet shows for a formula whose cells are blank."""
_MOST_LEFT_OPEN = 0.025
"""A short off the scale flags its row if it leaves more of |Γ| open than this. `>40` dB leaves 0.020. By judgement."""


@dataclass
class _Draft:
    """A row being read. A cell that cannot be read is noted and then counts as blank."""

    values: Values
    row: GridRow
    law: float | None
    may_be_matched: bool
    written: dict[str, tuple[float, float]] = field(default_factory=dict)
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
        names = [name for name in self.values.columns if name.rstrip(digits) == f"{columns}_min"]
        found = [each for name in names if (each := self.attempt(self.values.si, name)) is not None]
        minimum = fmean(found) if found else None
        vswr = self.attempt(lambda row, _: self._vswr(row, side, columns), side)
        width = self.attempt(self.values.positive, f"{columns}_width")
        if vswr is None and width and minimum is not None:
            return Width(minimum - width.si / 2, minimum + width.si / 2)
        return None if minimum is None and vswr is None else Noted(minimum, vswr, self.written.get(side))

    def _vswr(self, row: GridRow, side: str, columns: str) -> float | None:
        names = (f"{columns}_vswr", f"{columns}_vswr_db")
        if side == "short" and any(fold(self.values.text(row, name)) in _INFINITE for name in names):
            return None
        if side == "short" and (name := next((n for n in names if bound_of(self.values.text(row, n))), None)):
            self._note_bound(name)
            return None
        if self._is_under_a_blank(side, columns):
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

    def _note_bound(self, name: str) -> None:
        """Say how much loss a short that is off the scale leaves open."""
        column, text = self.values.columns[name], self.values.text(self.row, name)
        row = GridRow(self.row.line, ("",) * column.place + (bound_of(text) or "",))
        vswr = settle_vswr(self.values.read(row, column), None, Message("sheets.short_vswr"))[0]
        rho = rho_from_vswr(max(vswr or 0, 1.01))
        warning = Message("sheets.short_bounded", text=text, loss=loss_from_rho(rho), share=1 - rho)
        (self.warnings if 1 - rho > _MOST_LEFT_OPEN else self.values.warnings).append(warning)

    def _is_under_a_blank(self, side: str, columns: str) -> bool:
        """Whether a VSWR is a formula's over blank cells: an error, or 1 with no dB or with no minimum."""
        ratio, decibels = (self.values.text(self.row, f"{columns}_vswr{unit}") for unit in ("", "_db"))
        has_both = {f"{columns}_vswr", f"{columns}_vswr_db"} <= set(self.values.columns)
        if not (ratio or decibels) or not (_is_void(ratio, 1) and _is_void(decibels, 0)):
            return False
        is_error = not (is_number(ratio) or is_number(decibels))
        return (
            is_error
            or (has_both and not decibels)
            or (side == "load" and self._is_unplaced and not self.may_be_matched)
        )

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


def _is_void(text: str, nothing: float) -> bool:
    """Whether a cell is blank, a formula's error, or the number that stands for `nothing`."""
    return not text or bool(_ERRORS.fullmatch(text.lower())) or (is_number(text) and rough(text) == nothing)


def _is_formula(error: InputError) -> bool:
    return isinstance(error.message, Message) and error.message.key == "sheets.formula"


def sheet_rows(
    values: Values, labels: Sequence[RowLabel], tunings: Tunings, settings: Settings, doubts: Doubts
) -> list[SheetRow]:
    """One point for each row of a series, with the slips that the table as a whole reveals."""
    law = settings.known("detector_exponent") or settings.known("detector_law")
    counts = Counter(each.antenna for each in labels)
    titled = tunings.of(values.block)
    drafts = [
        _Draft(values, row, law, is_standard(label.antenna) or counts[label.antenna] == 1)
        for row, label in zip(values.block.rows, labels, strict=True)
    ]
    read = [draft.point(label, tuning) for draft, label, tuning in zip(drafts, labels, titled, strict=True)]
    measured = [draft.measured_wavelength() for draft in drafts]
    if any(each.frequency for each in titled):
        read = _checked_titles(read, measured, tunings, settings)
    if "short_min" not in values.columns:
        read = _held(read, labels)
    written = _wavelengths(drafts, read, measured, partial(settings.medium_at, doubts=doubts))
    wavelengths = settle_wavelengths(
        [(point.frequency, each) for (point, _), each in zip(read, written, strict=True)]
    )
    points = [
        replace(point, wavelength=each) for (point, _), (each, _) in zip(read, wavelengths, strict=True)
    ]
    positions = [
        (wavelength_of(point) or 0.0, (minimum_of(point.short), minimum_of(point.load))) for point in points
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
        if holds != "short" and draft.is_unread:
            values.warnings.append(Message("sheets.row_unread", where=point.where))
        elif point.load or draft.problems or holds == "short" or not values.label:
            warnings = (*draft.warnings, *draft.problems[1:])
            rows.append(
                SheetRow(replace(point, problem=next(iter(draft.problems), None), warnings=warnings), holds)
            )
    return rows


def _checked_titles(
    read: list[tuple[Point, Value | None]],
    measured: Sequence[float | None],
    tunings: Tunings,
    settings: Settings,
) -> list[tuple[Point, Value | None]]:
    """Take a title's frequency off rows whose own wavelengths belie it or can replace it. Else ask if it is unclear."""
    lengths: defaultdict[float | None, list[float]] = defaultdict(list)
    for (point, written), twice in zip(read, measured, strict=True):
        lengths[point.frequency] += filter(None, [written.si if written else twice])
    unfit = set()
    for frequency, own in lengths.items():
        if frequency in tunings.unclear and not own:
            raise InputError(settings.question("frequency", frequency, tunings.unclear[frequency]))
        if frequency and own:
            is_sure = (
                tunings.are_sure
                or frequency > WAVEGUIDES
                or abs(own[0] * frequency / SPEED_OF_LIGHT - 1) < IN_AIR / 5
            )
            if frequency in tunings.unclear or not is_sure or max(own) > (1 + 2 * IN_AIR) * min(own):
                unfit.add(frequency)
    return [
        (replace(point, frequency=None) if point.frequency in unfit else point, each) for point, each in read
    ]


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
    drafts: Sequence[_Draft],
    read: Sequence[tuple[Point, Value | None]],
    measured: Sequence[float | None],
    medium_at: Callable[[Sequence[float]], Medium],
) -> list[Value | None]:
    """Each row's wavelength: as written, unless that is only c/f while the minima or a remark show another."""
    frequencies = [point.frequency for point, _ in read]
    written = [wavelength for _, wavelength in read]

    def differ(lengths: Sequence[float | None]) -> bool | None:
        cycles = [
            each * f / SPEED_OF_LIGHT for each, f in zip(lengths, frequencies, strict=True) if each and f
        ]
        return abs(median(cycles) / max(round(median(cycles)), 1) - 1) > IN_AIR if cycles else None

    is_written = differ([each and each.si for each in written])
    if is_written or (is_written is None and any(written)):
        return written
    if any(measured) and differ(measured) is not False:
        return [Value(each, "m", 1e-6) if each else None for each in measured]
    for draft, each, frequency in zip(drafts, measured, frequencies, strict=True):
        if each and frequency and abs(math.remainder(each * frequency / SPEED_OF_LIGHT, 1)) > 2 * IN_AIR:
            draft.warnings.append(
                Message("sheets.minima_apart", found=each / 2, free=SPEED_OF_LIGHT / frequency / 2)
            )
    medium = AIR if any(measured) else medium_at([each for each in frequencies if each])
    stated = [medium.wavelength_at(each) for each in frequencies]
    return stated if any(stated) else written
