"""Whether the bench is still the one that was calibrated: its shorts must read as they did then."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labctl.dataset import Calibration, Scale
from labctl.language import Message
from labctl.reduction.bench.shorts import ShortMinimum, ShortRun, strays, wrapped
from labctl.reduction.calibration.terms import Joints
from labctl.reduction.detector import Vector
from labctl.reduction.formulas import loss_from_rho, toward_generator
from labctl.reduction.results import Result
from labctl.reduction.tolerances import Tolerances
from labctl.units import SPEED_OF_LIGHT

_REMATING = 0.004
"""Radians by which a connector may differ each time that it is made."""
_MORE_LOSS_DB = 0.08
_MORE_LOSS_SHARE = 0.2


def standards_shorts(calibration: Calibration) -> list[ShortMinimum]:
    """The shorts that were measured with the standards, one for each frequency, on a scale toward the generator."""
    shorts = {reading.frequency: reading.short for reading in calibration.readings if reading.short}
    return [
        ShortMinimum(4 * math.pi * f / SPEED_OF_LIGHT, short[0], short[1])
        for f, short in sorted(shorts.items())
    ]


class Agreement(NamedTuple):
    """A `warning` if the bench has changed; and each short's squared distance from the calibration's, in variances."""

    warning: Message | None = None
    squares: Sequence[float] = ()


def compare_shorts(
    results: Sequence[Result],
    calibration: Calibration,
    run: ShortRun | None,
    joints: Joints,
    tolerances: Tolerances,
    scale: Scale,
) -> Agreement:
    """Warn if most of today's shorts have moved, or show another loss. One misread short gives no warning."""
    dial = tolerances.electrical_length_m * tolerances.frequency_ppm * 1e-6
    today, losses = [], []
    for result in results:
        point, short = result.point, result.short
        if not (short and short.minimum is not None and point.frequency) or point.wavelength:
            continue
        turning = 4 * math.pi * (point.short_frequency or point.frequency) / SPEED_OF_LIGHT
        if joints.band[0] * 0.998 <= turning <= joints.band[1] * 1.002:
            position = toward_generator(point.scale or scale) * short.minimum
            today.append(ShortMinimum(turning, position, math.hypot(short.u_minimum, dial)))
            losses += [(point.frequency, loss_from_rho(short.rho))] if short.rho else []
    if not today:
        return Agreement()
    turning, _, u = np.array(today).T
    moved, variance = _moved(today, standards_shorts(calibration), run, joints)
    known = np.isfinite(variance)
    scores = np.abs(moved[known]) / np.sqrt((variance + (turning * u) ** 2 + _REMATING**2)[known])
    if len(scores) and np.median(scores) > (2.2 if len(scores) > 4 else 3.5):
        return Agreement(
            Message("calibration.moved", distance=float(np.median(np.abs(moved / turning)[known])))
        )
    if losses:
        then = sorted(
            (each.frequency, loss_from_rho(each.short[2])) for each in calibration.readings if each.short
        )
        frequencies, now = np.array(losses).T
        before = np.interp(frequencies, *np.array(then).T)
        if abs(np.median(now - before)) > _MORE_LOSS_DB + _MORE_LOSS_SHARE * np.median(before):
            return Agreement(
                Message(
                    "calibration.loss_changed", now=float(np.median(now)), before=float(np.median(before))
                )
            )
    return Agreement(None, (scores[scores < 4] ** 2).tolist())


def _moved(
    today: Sequence[ShortMinimum], then: Sequence[ShortMinimum], run: ShortRun | None, joints: Joints
) -> tuple[Vector, Vector]:
    """Each of today's phases less the calibration's there, and the variance of the latter: infinite if unknown."""
    turning, position, _ = np.array(today).T
    old_turning, old_position, old_u = np.array(then).T
    if run is None or run.length is None:  # only a short at the very same frequency can be compared
        nearest = np.searchsorted((old_turning[:-1] + old_turning[1:]) / 2, turning)
        same = np.isclose(turning, old_turning[nearest], rtol=1e-5)
        return wrapped(turning * (position - old_position[nearest])), np.where(
            same, (turning * old_u[nearest]) ** 2, np.inf
        )

    def design(at: Vector) -> Vector:
        ripple = 2 * joints.size * joints.waves(at)[0].imag
        return np.column_stack([ripple, np.ones(len(at)), (at - old_turning.mean()) / old_turning.std()])

    residuals = run.residuals()
    weights = 1 / np.hypot(old_turning * old_u, _REMATING)
    weights *= ~strays(residuals)
    rows = design(old_turning) * weights[:, None]
    covariance = np.linalg.inv(rows.T @ rows + np.eye(rows.shape[1]))
    here = design(turning)
    expected = here @ (covariance @ (rows.T @ (residuals * weights)))
    return wrapped(run.residuals(today) - expected), np.sum(here @ covariance * here, axis=1)
