"""Shorts and standards as the rows of one linear model: observed = design × unknowns + noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labctl.dataset import StandardReading
from labctl.reduction.detector import Vector
from labctl.reduction.model.joints import AT_LOAD, Joints
from labctl.reduction.model.shorts import ShortMinimum, ShortRun, thinned
from labctl.reduction.model.sizes import Sizes
from labctl.reduction.standards import is_bare_open, is_match, turning_at

Indices = NDArray[np.int64]
FIELD = {name: index for index, name in enumerate(Sizes._fields)}
PHASE, SIZE, OLD_PHASE, OLD_SIZE, STANDARD = range(5)
"""The kinds of row: today's shorts, the shorts that were taken with the standards, and the standards."""

BARE_OPEN, _BARE_FLAW = 4e-3, 0.03
"""Estimates for a bare connector as the open: the metres that it may lie from the short, and its other error of Γ."""
_REMATING = 0.5e-3
"""Metres by which the shorts may move when the bench is put together again."""
_SHIFT_PER_CHANGE = 0.15
"""Metres more for each unit of change in the reflections: a joint that reflects differently is longer too."""
_LOOSE = 3.0
"""The prior of an unknown that only the readings can tell, in radians or nepers."""
_FLOOR = 2e-4
"""No reading is trusted beyond this, whatever is stated."""
_MOST_WEIGHED = 32
TRENDS = 7


class Rows(NamedTuple):
    """`noise` holds each row's own variance for a unit of each field of `Sizes`. `source` is its short or reading."""

    observed: Vector
    design: Vector
    noise: Vector
    kind: Indices
    source: Indices

    def only(self, which: NDArray[np.bool_] | Indices) -> "Rows":
        return Rows._make(each[which] for each in self)


@dataclass(frozen=True)
class BenchEvidence:
    """The `rows`, and for each unknown the `field` of `Sizes` that is its standard deviation.

    The unknowns that only a calibration has come first. The last `shared` are the shorts' trends and the joints.
    """

    rows: Rows
    field: Indices
    shared: int

    def covariances(self, rows: Rows) -> Vector:
        """The covariance of these rows for a unit of each field of `Sizes`."""
        parts = rows.noise.T[:, :, None] * np.eye(len(rows.observed))
        for field in set(self.field.tolist()):
            columns = rows.design[:, self.field == field]
            parts[field] += columns @ columns.T
        return parts


def sample(rows: Rows) -> Rows:
    """Enough of the rows to weigh the sizes by, whose cost goes as the cube of their number."""
    if len(rows.observed) <= _MOST_WEIGHED:
        return rows
    kept = []
    for kind in range(STANDARD + 1):
        own = rows.kind == kind
        sources = np.unique(rows.source[own])
        kept.append(own & np.isin(rows.source, sources[thinned(len(sources), _MOST_WEIGHED)]))
    return rows.only(np.any(kept, axis=0))


def gather(
    joints: Joints,
    run: ShortRun | None,
    today: Sequence[ShortMinimum],
    then: Sequence[ShortMinimum] = (),
    readings: Sequence[StandardReading] = (),
    flaw: float = 0.0,
    flaw_stated: bool = False,
) -> BenchEvidence:
    """Today's shorts, and a calibration's shorts and `readings`. Shorts count only where they have a `run`.

    `flaw` is how far a standard other than a match may be from its ideal.
    """
    unknowns = len(joints.parts[0])
    groups = np.where(np.arange(unknowns) < len(AT_LOAD), FIELD["at_load"], FIELD["along"])
    field = np.concatenate([[FIELD["unit"]] * (TRENDS - 2), [FIELD["marks"]] * 2, groups])
    now = _shorts(joints, run, today, PHASE)
    if not readings:
        return BenchEvidence(now, field, len(field))

    old, standards = _shorts(joints, run, then, OLD_PHASE), _standards(joints, readings)
    flaws, flaw_fields = _flaws(joints, readings, flaw, flaw_stated)
    rows = Rows._make(np.concatenate(each) for each in zip(now, old, standards, strict=True))
    turning = np.zeros(len(rows.kind))
    turning[rows.kind == OLD_PHASE] = [then[index].turning for index in old.source[old.kind == OLD_PHASE]]
    own = np.zeros((len(rows.kind), flaws.shape[1]))
    own[rows.kind == STANDARD] = _along_axes(flaws, readings)
    design = np.column_stack(
        [
            turning * _REMATING,
            turning * _SHIFT_PER_CHANGE,
            (rows.kind == OLD_SIZE) * 0.01,
            own,
            rows.design[:, TRENDS:] * (rows.kind >= OLD_PHASE)[:, None] / math.sqrt(2),
            rows.design,
        ]
    )
    first = [FIELD["unit"], FIELD["change"], FIELD["unit"], *flaw_fields, *[FIELD["change"]] * unknowns]
    return BenchEvidence(rows._replace(design=design), np.concatenate([first, field]), len(field))


def shift_since(mean: Vector, spread: Vector) -> tuple[float, float]:
    """How far the shorts have moved since the calibration, in metres, and its standard uncertainty."""
    weights = np.array([_REMATING, _SHIFT_PER_CHANGE])
    return float(weights @ mean[:2]), float(np.linalg.norm(weights @ spread[:2]))


def _noise(count: int, **variances: Vector | float) -> Vector:
    noise = np.zeros((count, len(FIELD)))
    for name, variance in (variances | {"unit": _FLOOR**2}).items():
        noise[:, FIELD[name]] = variance
    return noise


def _shorts(joints: Joints, run: ShortRun | None, shorts: Sequence[ShortMinimum], kind: int) -> Rows:
    """A row for each short's phase, then one for each one's ln ρ, which is NaN where its VSWR was not taken."""
    count = len(shorts) if run else 0
    turning, _, u, rho, u_rho = np.reshape(shorts[:count], (count, 5)).T
    relative, loss = turning / joints.middle, joints.log_transmission(turning)
    forward, back = joints.terms(turning)
    phase = run.residuals(shorts) if run and count else np.zeros(0)
    curve, whole_turn = 3 * np.log(relative), turning * joints.length
    # The phase follows a straight line, bent by a dial's marks. The loss goes as √f, with some as f and some fixed.
    trends, root = np.zeros((2, TRENDS, count)), np.sqrt(relative)
    trends[0, :2], trends[0, 5:] = _LOOSE * relative ** [[0], [1]], whole_turn * [curve, curve**2 / 2]
    trends[1, 2:5] = root, 0.3 * loss * root, np.full(count, 0.02)
    ripple = back - forward
    if kind == PHASE:
        phases = _noise(count, care=(turning * u) ** 2, flex=turning**2, dial=whole_turn**2, echoes=1.0)
    else:  # their uncertainty already has the dial and the cable of that day in it
        phases = _noise(count, scatter=(turning * u) ** 2, echoes=1.0)
    sizes = _noise(count, care=(u_rho / rho) ** 2, contact=1.0, echoes=0.1)
    return Rows(
        np.concatenate([phase, np.where(u_rho > 0, np.log(rho) - loss, np.nan)]),
        np.hstack([np.hstack(list(trends)).T, np.vstack([ripple.imag, ripple.real])]),
        np.vstack([phases, sizes]),
        np.repeat([kind, kind + 1], count),
        np.tile(np.arange(count), 2),
    )


def _axes(readings: Sequence[StandardReading]) -> tuple[Vector, Vector]:
    """Each reading's variances along the axes of its ellipse, and those axes."""
    return np.linalg.eigh(np.array([each.covariance for each in readings])[:, [0, 1, 1, 2]].reshape(-1, 2, 2))


def _along_axes(values: NDArray[np.complex128], readings: Sequence[StandardReading]) -> Vector:
    """Each reading's complex row as two real ones, whose errors are independent."""
    turned = _axes(readings)[1].transpose(0, 2, 1) @ np.stack([values.real, values.imag], axis=1)
    return np.asarray(turned.reshape(2 * len(readings), -1))


def _standards(joints: Joints, readings: Sequence[StandardReading]) -> Rows:
    measured = np.array([each.measured for each in readings])[:, None]
    ideal = np.array([each.ideal for each in readings])[:, None]
    forward, back = joints.terms(np.array([turning_at(each.frequency) for each in readings]))
    both = _along_axes(np.hstack([measured - ideal, (1 + ideal) * (forward - back * measured)]), readings)
    count = len(both)
    return Rows(
        both[:, 0],
        np.hstack([np.zeros((count, TRENDS)), both[:, 1:]]),
        _noise(count, scatter=np.maximum(_axes(readings)[0].ravel(), 0), echoes=0.5),
        np.full(count, STANDARD),
        np.arange(count) // 2,
    )


def _flaws(
    joints: Joints, readings: Sequence[StandardReading], flaw: float, stated: bool
) -> tuple[NDArray[np.complex128], list[int]]:
    """What each standard's own error adds to its readings, and the field that sizes it. It changes slowly."""
    turning = np.array([turning_at(each.frequency) for each in readings])
    slow = np.kron((2 * np.log(turning / joints.middle)[:, None]) ** np.arange(3) / [1, 2, 2], [1, 1j])
    names = np.array([each.name for each in readings])
    columns, fields = [], []
    for name in dict.fromkeys(names.tolist()):
        own = (names == name)[:, None]
        matched = is_match(readings[int(np.argmax(own))].ideal)
        bare = is_bare_open(name) and not stated
        columns.append(own * slow * (1.0 if matched else _BARE_FLAW if bare else flaw) / math.sqrt(2))
        fields += [FIELD["match" if matched else "unit"]] * slow.shape[1]
        if bare:
            columns.append(own * 1j * BARE_OPEN * turning[:, None])
            fields.append(FIELD["unit"])
    return np.hstack(columns), fields
