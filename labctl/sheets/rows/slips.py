"""Checks of a sheet's numbers against one another, which catch the usual slips of typing.

Where dB and ratio agree within their rounding, the more finely written is used. A ratio that is 10^(dB/10), or off by
under 5 %, is flagged and the dB are used; any other disagreement leaves no result.

Wavelengths that mostly differ from c/f, by less than four times, are a guide's or a dielectric's, and are used. A lone
one is flagged: within 2 % the frequency is used, and beyond that there is no result.

A minimum beyond 1.5 m and 3 λ is mm in a column of cm, and leaves no result. One beyond 2 λ and three times the
table's median is flagged, and reduced as typed.
"""

import math
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import db_from_vswr, vswr_from_db
from labctl.sheets.values import Value
from labctl.units import SPEED_OF_LIGHT

_LARGEST_VSWR_DB = 120.0
"""A VSWR of a million, beyond any meter. By judgement."""
_PER_DB = math.log(10) / 20
_COPY = 1.5e-3
"""How far c/f may be off in a copy, rounding apart: taking c as 3e8 m/s makes 0.07 %."""
LONGEST_LINE, _COMMON_LINE = 1.5, 0.6
"""The lengths in metres of the longest slotted line, and of a common one. By judgement."""


class RowCheck(NamedTuple):
    """What checking a row found. A `problem` keeps it from being reduced; a `warning` only flags it."""

    warning: Message | None = None
    problem: Message | None = None


def _as_ratio(value: Value, what: Message) -> tuple[float, float]:
    """A VSWR as a plain ratio, and the relative error that its rounding allows."""
    decibels = value.unit == "dB"
    if value.si < (0 if decibels else 1):
        raise InputError(
            Message("sheets.negative_db" if decibels else "sheets.under_one", what=what, value=value.si)
        )
    if (value.si if decibels else db_from_vswr(value.si)) > _LARGEST_VSWR_DB:
        raise InputError(Message("sheets.vast_vswr", what=what, value=value.si))
    if decibels:
        return vswr_from_db(value.si), _PER_DB * value.step / 2
    return value.si, value.step / 2 / value.si


def settle_vswr(
    ratio: Value | None, decibels: Value | None, what: Message
) -> tuple[float | None, Message | None]:
    """The VSWR from either column or both, S = 10^(dB/20), and a warning if they disagree.

    Of two that agree, the more finely written is taken. Otherwise the dB are, being what the attenuator
    showed, provided that the ratio is near or is explained by 10 log for 20 log.
    """
    readings = [_as_ratio(value, what) for value in (decibels, ratio) if value]
    if not ratio or not decibels:
        return (readings[0][0] if readings else None), None
    (from_db, db_error), (plain, plain_error) = readings
    gap = abs(math.log(plain / from_db))
    if gap <= db_error + plain_error:
        return (from_db if db_error <= plain_error else plain), None
    if gap <= db_error + 2 * plain_error + 0.01:
        return from_db, None
    values = {"what": what, "db": decibels.si, "ratio": plain, "right": from_db}
    if abs(math.log(plain / from_db**2)) <= 2 * (db_error + plain_error) + 0.01:
        return from_db, Message("sheets.ten_log", **values)
    if gap < 0.05:
        return from_db, Message("sheets.vswr_differs", **values)
    raise InputError(Message("sheets.vswr_conflict", **values))


def settle_wavelengths(
    rows: Sequence[tuple[float | None, Value | None]],
) -> list[tuple[float | None, RowCheck]]:
    """For each (frequency, wavelength), the wavelength to use where it is not c/f.

    A wavelength within its own rounding of c/f is a copy. One that differs is real if most of the table's
    do, as in a waveguide or a dielectric, and a slip if most do not.
    """
    both = [(frequency, written) for frequency, written in rows if frequency and written]
    finest = min((written.step for _, written in both), default=0.0)

    def is_copy(frequency: float, written: Value) -> bool:
        free = SPEED_OF_LIGHT / frequency
        return abs(written.si - free) <= min(max(written.step / 2, finest), 0.03 * free) + _COPY * free

    in_air = 2 * sum(is_copy(*row) for row in both) >= len(both)
    settled: list[tuple[float | None, RowCheck]] = []
    for frequency, written in rows:
        if written is None:
            settled.append(
                (None, RowCheck(problem=None if in_air else Message("sheets.no_guide_wavelength")))
            )
        elif not frequency:
            settled.append(
                (written.si, RowCheck(warning=Message("sheets.wavelength_alone") if both else None))
            )
        elif is_copy(frequency, written):
            settled.append((None, RowCheck()))
        else:
            settled.append(_differing(frequency, written.si, in_air))
    return settled


def _differing(frequency: float, written: float, in_air: bool) -> tuple[float | None, RowCheck]:
    free = SPEED_OF_LIGHT / frequency
    values = {"written": written, "free": free, "frequency": frequency}
    if in_air and abs(written / free - 1) < 0.02:
        return None, RowCheck(warning=Message("sheets.wavelength_off", **values))
    if in_air or not 0.25 < written / free < 4:
        return None, RowCheck(problem=Message("sheets.wavelength_conflict", **values))
    if abs(written / free - 0.5) < 0.01:
        return written, RowCheck(warning=Message("sheets.halved_wavelength", **values))
    return written, RowCheck()


def check_positions(rows: Sequence[tuple[float, Sequence[float | None]]]) -> list[RowCheck]:
    """For each (wavelength, minima), whether a minimum looks like millimetres in a column of centimetres.

    One that no slotted line is long enough for is a problem, as is its whole column if half of that is so.
    One far beyond the table's others is a warning. A slip that lands among the others cannot be seen.
    """

    def absurd(position: float | None, wavelength: float) -> bool:
        return position is not None and abs(position) > max(LONGEST_LINE, 3 * wavelength)

    sound = [
        abs(each) for wave, minima in rows for each in minima if each is not None and not absurd(each, wave)
    ]
    usual = 3 * median_low(sound) if len(sound) >= 6 else _COMMON_LINE
    spoilt = [2 * sum(absurd(minima[side], wave) for wave, minima in rows) > len(rows) for side in (0, 1)]
    verdicts = []
    for wavelength, minima in rows:
        warning = problem = None
        for position, name, column_spoilt in zip(minima, ("short_min", "load_min"), spoilt, strict=True):
            what = Message(f"sheets.{name}")
            if position is None:
                continue
            if absurd(position, wavelength):
                problem = Message("sheets.beyond_line", what=what, position=position)
            elif column_spoilt:
                problem = problem or Message("sheets.column_beyond_line", what=what)
            elif abs(position) > max(usual, 2 * wavelength):
                warning = Message("sheets.far_from_others", what=what, position=position)
        verdicts.append(RowCheck(warning, problem))
    return verdicts


def check_span(rows: Sequence[tuple[float, Sequence[float | None]]]) -> Message | None:
    """Warn of centimetres headed as mm: minima spread over λ/4 across a band, so not all lie within λ/5 of zero."""
    wavelengths = [wavelength for wavelength, _ in rows if wavelength]
    farthest = max((abs(each) for _, minima in rows for each in minima if each is not None), default=math.inf)
    if (
        len(wavelengths) >= 5
        and max(wavelengths) > 1.1 * min(wavelengths)
        and farthest < max(wavelengths) / 5
    ):
        return Message("sheets.cramped", farthest=farthest)
    return None
