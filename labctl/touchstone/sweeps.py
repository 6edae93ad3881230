"""A network analyser's sweep as a dataset, corrected by a measured short if there is one."""

import cmath
import math
from bisect import bisect_left

from labctl.dataset import Dataset, Point, Reflection
from labctl.errors import InputError
from labctl.language import Message
from labctl.touchstone.parser import Sample, Sweep

_SAME_FREQUENCY = 1e-9
_TURN = (math.radians(-150), math.radians(30))
"""How far a short's phase may turn between two samples. A cable turns it clockwise."""
_WEAKEST_SHORT = 0.03
_USUAL_SHORT = 0.4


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

    def __init__(self, sweep: Sweep, z0: float) -> None:
        self.file = sweep.file
        good = {each.frequency: each for each in sweep.samples if each.frequency and not each.problem}
        if not good:
            raise InputError(Message("sheets.no_samples", file=sweep.file))
        self.frequencies = sorted(good)
        self.values = [_reflection(good[frequency], z0) for frequency in self.frequencies]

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


def sweep_dataset(sweep: Sweep, short: Sweep | None, z0: float | None, antenna: str) -> Dataset:
    """Γ = -Γ_load / Γ_short, which holds for a uniform cable of impedance `z0`: the file's own if None."""
    z0 = z0 or sweep.reference
    notes = [
        Message(
            "sheets.touchstone",
            version=sweep.version,
            parameter=sweep.parameter,
            form=sweep.form,
            unit=sweep.unit,
            reference=sweep.reference,
        )
    ]
    warnings = sweep.warnings[:5]
    measured = MeasuredShort(short, z0) if short else None
    if short and measured:
        notes.append(Message("sheets.corrected_by_short", file=short.file, z0=z0))
        if (size := max(map(abs, measured.values))) < _USUAL_SHORT:
            warnings.append(Message("sheets.weak_short", file=short.file, size=size))
        if count := sum(sample.problem is not None for sample in short.samples):
            warnings.append(Message("sheets.short_rows_skipped", file=short.file, count=count))
    points = []
    for sample in sweep.samples:
        load = problem = None
        try:
            value = _reflection(sample, z0)
            load = Reflection(-value / measured.at(sample.frequency or 0) if measured else value)
        except InputError as error:
            problem = Message("sheets.plain", text=error.message)
        points.append(
            Point(
                antenna,
                sample.frequency,
                load,
                where=Message("sheets.row", line=sample.line),
                problem=problem,
            )
        )
    if all(point.problem for point in points):
        raise InputError(
            Message("sheets.no_good_row", file=sweep.file, where=points[0].where, problem=points[0].problem)
        )
    return Dataset(
        sweep.file,
        tuple(points),
        z0=z0,
        simulated=sweep.simulated or bool(short and short.simulated),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
