"""A sheet's rows as points: one minimum and one VSWR for the short, and the same for the load."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from labctl.cells.grid import GridRow
from labctl.dataset import Noted, Point, Width
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.ranges import check_range
from labctl.sheets.settings import read_word
from labctl.sheets.slips import RowCheck, check_positions, check_span, settle_vswr, settle_wavelengths
from labctl.sheets.values import Value, Values
from labctl.sheets.words import fold
from labctl.units import SPEED_OF_LIGHT

T = TypeVar("T")

_MATCHED = 1.05
"""Below this VSWR a load's minimum may be too flat to find."""
_INFINITE = frozenset({"∞", "inf", "infinity", "infinite", "infinito"})


@dataclass
class _Draft:
    """A row being read. A cell that cannot be read is noted and then counts as blank."""

    values: Values
    row: GridRow
    problems: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def attempt(self, read: Callable[[GridRow, str], T], name: str, needed: bool = True) -> T | None:
        try:
            return read(self.row, name)
        except InputError as error:
            (self.problems if needed else self.warnings).append(Message("sheets.plain", text=error.message))
            return None

    def judge(self, verdict: RowCheck) -> None:
        self.warnings += [verdict.warning] if verdict.warning else []
        self.problems += [verdict.problem] if verdict.problem else []

    def wave(self, side: str) -> Noted | Width | None:
        minimum = self.attempt(self.values.si, f"{side}_min")
        vswr = self.attempt(self._vswr, side)
        width = self.attempt(self.values.positive, f"{side}_width")
        if vswr is None and width and minimum is not None:
            return Width(minimum - width.si / 2, minimum + width.si / 2)
        return None if minimum is None and vswr is None else Noted(minimum, vswr)

    def _vswr(self, row: GridRow, side: str) -> float | None:
        names = (f"{side}_vswr", f"{side}_vswr_db")
        if side == "short" and any(fold(self.values.text(row, name)) in _INFINITE for name in names):
            return None
        ratio, decibels = (self.values.value(row, name) for name in names)
        vswr, warning = settle_vswr(ratio, decibels, Message(f"sheets.{side}_vswr"))
        if side == "short" and vswr == 1:
            raise InputError(Message("sheets.flat_short"))
        self.judge(RowCheck(warning))
        return vswr

    def z0(self, row: GridRow, name: str) -> float | None:
        value = self.values.si(row, name)
        return None if value is None else check_range(name, value, self.values.name(name))

    def point(self, antenna: str) -> tuple[Point, Value | None]:
        """The point, and its wavelength as written."""
        values = self.values
        if self.row.line in values.split:
            self.problems.append(Message("sheets.split_row"))
            return Point(antenna, None, None, where=values.where(self.row)), None
        frequency = self.attempt(values.positive, "frequency")
        scale = values.text(self.row, "scale")
        point = Point(
            antenna,
            frequency.si if frequency else None,
            short=self.wave("short"),
            load=self.wave("load"),
            stub=self.attempt(values.si, "stub", needed=False),
            where=values.where(self.row),
            z0=self.attempt(self.z0, "z0"),
            scale=self.attempt(lambda _, name: read_word(name, scale, values.name(name)), "scale")
            if scale
            else None,
        )
        return point, self.attempt(values.positive, "wavelength", needed=frequency is None)


def _minimum(wave: object) -> float | None:
    if isinstance(wave, Width):
        return (wave.lower + wave.upper) / 2
    return wave.minimum if isinstance(wave, Noted) else None


def sheet_points(values: Values, labels: list[str]) -> list[Point]:
    """One point for each row of a table, with the slips that the table as a whole reveals."""
    drafts = [_Draft(values, row) for row in values.block.rows]
    read = [draft.point(label) for draft, label in zip(drafts, labels, strict=True)]
    wavelengths = settle_wavelengths([(point.frequency, written) for point, written in read])
    points = [
        replace(point, wavelength=each) for (point, _), (each, _) in zip(read, wavelengths, strict=True)
    ]
    positions = [
        (
            point.wavelength or (SPEED_OF_LIGHT / point.frequency if point.frequency else 0.0),
            (_minimum(point.short), _minimum(point.load)),
        )
        for point in points
    ]
    for draft, (_, of_wavelength), of_position in zip(
        drafts, wavelengths, check_positions(positions), strict=True
    ):
        draft.judge(of_wavelength)
        draft.judge(of_position)
    if cramped := check_span(positions):
        values.warnings.append(cramped)
    return [
        replace(
            point, problem=next(iter(draft.problems), None), warnings=(*draft.warnings, *draft.problems[1:])
        )
        for point, draft in zip(points, drafts, strict=True)
    ]


def completed(points: list[Point]) -> list[Point]:
    """Give a row with no short the last one at its frequency, and flag the rows that still lack something."""
    shorts: dict[float, Point] = {}
    done = []
    for point in points:
        lender = shorts.get(point.frequency or 0)
        if point.short is None and point.load and lender and not point.problem:
            borrowed = Message("sheets.borrowed_short", where=lender.where)
            point = replace(point, short=lender.short, warnings=(*point.warnings, borrowed))
        elif point.frequency and _minimum(point.short) is not None and not point.problem:
            shorts[point.frequency] = point
        done.append(point if point.problem else replace(point, problem=_lacking(point)))
    return done


def _lacking(point: Point) -> Message | None:
    load = point.load
    matched = isinstance(load, Noted) and load.vswr is not None and load.vswr <= _MATCHED
    lacks = {
        "frequency": point.frequency is None and point.wavelength is None,
        "load_vswr": load is None or (isinstance(load, Noted) and load.vswr is None),
        "load_min": _minimum(load) is None and not matched,
        "short_min": _minimum(point.short) is None and not (matched and _minimum(load) is None),
    }
    name = next((name for name, lacking in lacks.items() if lacking), None)
    return Message("sheets.blank_cell", what=Message(f"sheets.{name}")) if name else None
