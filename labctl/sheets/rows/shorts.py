"""Giving each load its short, which may stand in its own row, in another row, or in another table."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from labctl.dataset import Noted, Point, Width
from labctl.language import Message

_MATCHED = 1.05
"""Below this VSWR a load's minimum may be too flat to find. By judgement."""
_SAME_FREQUENCY = 1e-6
"""Allows for the last digits of a change of unit."""
_NEAR_FREQUENCY = 7e-4
"""Half a megahertz in 700: how far one frequency may be another, rounded."""


class SheetRow(NamedTuple):
    """A row as a point, and what its table gives it: a `short` alone, a `load` alone, or `both`."""

    point: Point
    holds: Literal["short", "load", "both"]


def minimum_of(wave: object) -> float | None:
    if isinstance(wave, Width):
        return (wave.lower + wave.upper) / 2
    return wave.minimum if isinstance(wave, Noted) else None


def _tuning(point: Point) -> float:
    """What shorts and loads are joined by: the frequency, or without one the wavelength, negated."""
    return point.frequency or -(point.wavelength or 0)


def with_shorts(rows: Sequence[SheetRow]) -> tuple[list[Point], list[Message]]:
    """The loads as points, flagged where they still lack something, and notes on how shorts were found."""
    notes: list[Message] = []
    if not any(row.holds != "load" for row in rows):
        rows = _short_by_numbers(rows, notes)
    lenders: defaultdict[float, list[int]] = defaultdict(list)
    for index, (point, holds) in enumerate(rows):
        if _tuning(point) and (
            holds == "short" or (minimum_of(point.short) is not None and not point.problem)
        ):
            lenders[_tuning(point)].append(index)
    tunings = sorted(lenders)
    shorts_first = next((row.holds != "load" for row in rows), True)
    points = []
    for index, (point, holds) in enumerate(rows):
        if holds != "short" and point.short is None and point.load and not point.problem:
            own = _tuning(point)
            at = bisect_left(tunings, own)
            nearest = min(tunings[max(at - 1, 0) : at + 1], key=lambda each: abs(each - own), default=0)
            if own and abs(nearest / own - 1) <= _NEAR_FREQUENCY:
                lender = _lender(rows, lenders[nearest], index, shorts_first or holds == "both")
                point = _lent(point, rows[lender], holds, abs(nearest / own - 1) > _SAME_FREQUENCY)
            elif own and holds == "load":
                point = replace(point, problem=Message("sheets.no_short_here"))
        if holds != "short":
            points.append(point if point.problem else replace(point, problem=_lacking(point)))
    if any(row.holds == "short" for row in rows):
        notes.append(Message("sheets.shorts_joined"))
    return points, notes


def _lender(rows: Sequence[SheetRow], candidates: Sequence[int], index: int, shorts_first: bool) -> int:
    """The short for a load, at its frequency: the one under its label, else the last before it, else the next."""
    at = bisect_left(candidates, index)
    before, after = candidates[max(at - 8, 0) : at][::-1], candidates[at : at + 8]
    ordered = [*before, *after] if shorts_first else [*after, *before]
    label = rows[index].point.antenna
    return next(
        (each for each in ordered if rows[each].holds == "short" and rows[each].point.antenna == label),
        ordered[0],
    )


def _lent(point: Point, lender: SheetRow, holds: str, is_near: bool) -> Point:
    short = lender.point
    if short.problem:
        return replace(point, problem=Message("sheets.bad_short", where=short.where, problem=short.problem))
    warnings = [*point.warnings, *(short.warnings if lender.holds == "short" else ())]
    if is_near:
        warnings.append(Message("sheets.near_short", where=short.where))
    elif holds == "both" and lender.holds == "both":
        warnings.append(Message("sheets.borrowed_short", where=short.where))
    return replace(
        point, short=short.short, wavelength=point.wavelength or short.wavelength, warnings=tuple(warnings)
    )


def _short_by_numbers(rows: Sequence[SheetRow], notes: list[Message]) -> Sequence[SheetRow]:
    """Where no row is called the short, take the label whose VSWR is level and the highest at every frequency."""
    vswrs: defaultdict[str, dict[float, float]] = defaultdict(dict)
    for point, _ in rows:
        if isinstance(point.load, Noted) and point.load.vswr:
            vswrs[point.antenna][_tuning(point)] = point.load.vswr
    label = max(vswrs, key=lambda each: min(vswrs[each].values()), default="")
    own = vswrs.pop(label, {})
    others = [each for curve in vswrs.values() for each in curve.items()]
    if len(own) < 3 or not others or not 8 < min(own.values()) > max(own.values()) / 2:
        return rows
    if not all(own.get(tuning, 0) > vswr for tuning, vswr in others):
        return rows
    notes.append(Message("sheets.short_rows_by_numbers", label=label))
    return [
        SheetRow(replace(point, short=point.load, load=None), "short")
        if point.antenna == label and isinstance(point.load, Noted)
        else SheetRow(point, holds)
        for point, holds in rows
    ]


def _lacking(point: Point) -> Message | None:
    load = point.load
    matched = isinstance(load, Noted) and load.vswr is not None and load.vswr <= _MATCHED
    lacks = {
        "frequency": point.frequency is None and point.wavelength is None,
        "load_vswr": load is None or (isinstance(load, Noted) and load.vswr is None),
        "load_min": minimum_of(load) is None and not matched,
        "short_min": minimum_of(point.short) is None and not (matched and minimum_of(load) is None),
    }
    name = next((name for name, lacking in lacks.items() if lacking), None)
    return Message("sheets.blank_cell", what=Message(f"sheets.{name}")) if name else None
