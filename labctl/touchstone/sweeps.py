"""A network analyser's sweep as a dataset, corrected by a measured short if there is one."""

import cmath
import math
from bisect import bisect_left
from dataclasses import replace

from labctl.dataset import Dataset, Point, Reflection
from labctl.errors import InputError
from labctl.language import Message
from labctl.touchstone.parser import Sample, Sweep

_SAME_FREQUENCY = 1e-9
"""Allows for the last digits of a change of unit."""
_TURN = (math.radians(-150), math.radians(30))
"""How far a short's phase may turn between two samples. A cable turns it clockwise. By judgement."""
_WEAKEST_SHORT = 0.03
_USUAL_SHORT = 0.4
"""A short that reflects less than the first is refused, and less than the second doubted. By judgement."""


def _reflection(sample: Sample, z0: float) -> complex:
    if sample.problem:
        raise InputError(sample.problem)
    try:
        return sample.reflection(z0)
    except ZeroDivisionError:
        raise InputError(Message("sheets.infinite_reflection")) from None


class MeasuredShort:
    """A short's reflection behind the cable, between its samples.

    Magnitude and phase are each interpolated linearly, which follows a cable's circle where a straight line
    between real and imaginary parts would cut across it. Nothing is extrapolated.
    """

    def __init__(self, short: Dataset) -> None:
        self.file = short.source
        self.frequencies, self.values = samples(short)
        if not self.frequencies:
            raise InputError(Message("sheets.no_samples", file=short.source))

    def at(self, frequency: float) -> complex:
        grid = self.frequencies
        index = bisect_left(grid, frequency * (1 - _SAME_FREQUENCY))
        if index < len(grid) and grid[index] <= frequency * (1 + _SAME_FREQUENCY):
            value = self.values[index]
        elif index in (0, len(grid)):
            raise InputError(Message("sheets.outside_short", low=grid[0], high=grid[-1]))
        else:
            below, above = self.values[index - 1 : index + 1]
            turn = cmath.phase(above * below.conjugate())
            if not _TURN[0] <= turn <= _TURN[1]:
                raise InputError(Message("sheets.coarse_short", degrees=math.degrees(-turn) % 360))
            share = (frequency - grid[index - 1]) / (grid[index] - grid[index - 1])
            value = cmath.rect(
                abs(below) + share * (abs(above) - abs(below)), cmath.phase(below) + share * turn
            )
        if abs(value) < _WEAKEST_SHORT:
            raise InputError(Message("sheets.weak_short", file=self.file, size=abs(value)))
        return value


def sweep_dataset(sweep: Sweep, z0: float | None, antenna: str) -> Dataset:
    """One point for each sample, its reflection referred to `z0`: the file's own reference if None."""
    z0 = z0 or sweep.reference
    form = {name: getattr(sweep, name) for name in ("version", "parameter", "form", "unit", "reference")}
    notes = [Message("sheets.touchstone", **form), *[Message("sheets.s11_of_two")] * (sweep.ports == 2)]
    points = []
    for sample in sweep.samples:
        point = Point(antenna, sample.frequency, None, where=Message("sheets.row", line=sample.line))
        try:
            points.append(replace(point, load=Reflection(_reflection(sample, z0))))
        except InputError as error:
            points.append(replace(point, problem=Message("sheets.plain", text=error.message)))
    return Dataset(
        sweep.file,
        _with_a_result(sweep.file, points),
        z0=z0,
        simulated=sweep.simulated,
        notes=tuple(notes),
        warnings=tuple(sweep.warnings[:5]),
    )


def corrected_by_short(dataset: Dataset, short: Dataset) -> Dataset:
    """Γ = -Γ_load / Γ_short, which holds for a uniform cable of the impedance that both sweeps refer to."""
    measured = MeasuredShort(short)
    warnings = list(dataset.warnings)
    if (size := max(map(abs, measured.values))) < _USUAL_SHORT:
        warnings.append(Message("sheets.weak_short", file=short.source, size=size))
    if count := sum(point.problem is not None for point in short.points):
        warnings.append(Message("sheets.short_rows_skipped", file=short.source, count=count))
    points = []
    for point in dataset.points:
        try:
            if isinstance(point.load, Reflection):
                point = replace(point, load=Reflection(-point.load.value / measured.at(point.frequency or 0)))
        except InputError as error:
            point = replace(point, load=None, problem=Message("sheets.plain", text=error.message))
        points.append(point)
    return replace(
        dataset,
        points=_with_a_result(dataset.source, points),
        simulated=dataset.simulated or short.simulated,
        notes=(*dataset.notes, Message("sheets.corrected_by_short", file=short.source, z0=dataset.z0)),
        warnings=tuple(warnings),
    )


def _with_a_result(file: str, points: list[Point]) -> tuple[Point, ...]:
    if all(point.problem for point in points):
        raise InputError(
            Message("sheets.no_good_row", file=file, where=points[0].where, problem=points[0].problem)
        )
    return tuple(points)


def samples(sweep: Dataset) -> tuple[list[float], list[complex]]:
    """An analyser's frequencies in order, and its Γ at each. Any other dataset has none."""
    known = {
        p.frequency: p.load.value for p in sweep.points if p.frequency and isinstance(p.load, Reflection)
    }
    frequencies = sorted(known)
    return frequencies, [known[frequency] for frequency in frequencies]
