"""A sheet's rows as points: each with its wavelength, and with the slips that the table as a whole reveals."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Literal

from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import wavelength_of
from labctl.sheets.medium import AIR, IN_AIR, WAVEGUIDES, Medium
from labctl.sheets.roles.doubts import Doubts
from labctl.sheets.rows.draft import ReadRow, RowDraft
from labctl.sheets.rows.labels import RowLabel
from labctl.sheets.rows.shorts import SheetRow, minimum_of
from labctl.sheets.rows.slips import check_positions, check_span, settle_wavelengths
from labctl.sheets.settings import Settings
from labctl.sheets.tunings import Tunings
from labctl.sheets.values import Value, Values
from labctl.sheets.words import is_standard
from labctl.units import SPEED_OF_LIGHT


def sheet_rows(
    values: Values, labels: Sequence[RowLabel], tunings: Tunings, settings: Settings, doubts: Doubts
) -> list[SheetRow]:
    """One point for each row of a series, with the slips that the table as a whole reveals."""
    law = settings.known("detector_exponent") or settings.known("detector_law")
    counts = Counter(each.antenna for each in labels)
    titled = tunings.of(values.block)
    drafts = [
        RowDraft(values, row, law, is_standard(label.antenna) or counts[label.antenna] == 1)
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
    read: list[ReadRow], measured: Sequence[float | None], tunings: Tunings, settings: Settings
) -> list[ReadRow]:
    """Take a title's frequency off rows whose own wavelengths belie it or can replace it. Else ask if it is unclear."""
    lengths: defaultdict[float | None, list[float]] = defaultdict(list)
    for (point, written), twice in zip(read, measured, strict=True):
        lengths[point.frequency] += filter(None, [written.si if written else twice])
    unfit = set()
    for frequency, own in lengths.items():
        if frequency in tunings.unclear and not own:
            raise InputError(settings.question("frequency", frequency, tunings.unclear[frequency]))
        if frequency and own:
            is_in_air = abs(own[0] * frequency / SPEED_OF_LIGHT - 1) < IN_AIR / 5
            is_sure = tunings.are_sure or frequency > WAVEGUIDES or is_in_air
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
    corrected = header.having("vswr_corrected")
    last = max(each.place for each in header.columns if each.unit or each in (*header.numeric, *corrected))
    usual = median(len(row.cells) for row in values.block.rows)
    return min(usual, last + 1) if values.block.grid.delimiter else 0


def _held(read: list[ReadRow], labels: Sequence[RowLabel]) -> list[ReadRow]:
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
    drafts: Sequence[RowDraft],
    read: Sequence[ReadRow],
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
