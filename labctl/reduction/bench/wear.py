"""Sizing the connectors' reflections and the dial's resetting error from the run of the shorts.

A small reflection d, some way in front of the load, turns a short's phase by 2 Im d: a ripple that is a sinusoid
in frequency. A dial's error is fresh at each setting. Eleven shorts tell the two apart only roughly, so every
pair of sizes is weighed by how well it accounts for the shorts, with room for one of them to be misread.
"""

import math
from dataclasses import dataclass

import numpy as np

from labctl.reduction.bench.shorts import ShortRun, strays, thinned
from labctl.reduction.detector import Vector

ORDINARY_HIDDEN = 0.02
"""The rms reflection at the load's own connector on an ordinary worn bench, the cable's impedance included."""

_REFLECTIONS = np.geomspace(0.001, 0.16, 12)
_DIALS = np.geomspace(40e-6, 8000e-6, 10)
_JOINTS = np.linspace(0.25, 1.0, 9)
"""Where the rippling reflection may be, as a share of the way from the load to the probe."""
_CAREFUL = 0.62
_MOST_WEIGHED = 24
_MISREAD_ODDS = 0.01


@dataclass(frozen=True)
class Wear:
    """The rms reflections that are `seen` in the ripple and `hidden` from it, and the `dial`'s resetting error.

    `care` is the errors of reading, as a share of those assumed. `misread` holds each short's error in radians where
    it stands out from the rest, and 0 elsewhere. `ripple` is the rms of the others about the straight line.
    """

    seen: float
    hidden: float
    dial: float
    care: float
    misread: Vector
    ripple: float


def weigh_wear(run: ShortRun, length: float, reflection: float | None, dial: float | None) -> Wear:
    """What the shorts show. A seen `reflection` or a `dial` that is given is taken as it is."""
    residuals = run.residuals()
    turning, _, u = np.array(run.shorts).T
    misread = np.zeros(len(residuals))
    order = np.argsort(turning)
    if len(order) > _MOST_WEIGHED:
        stray = strays(residuals)
        misread[stray] = residuals[stray]
        order = order[~stray[order]]
        order = order[thinned(len(order), _MOST_WEIGHED)]
    reflections = _REFLECTIONS if reflection is None else np.array([reflection])
    dials = _DIALS if dial is None else np.array([dial])
    # The shorts may also have been read better than is assumed, which leaves less of their scatter unexplained.
    dials, cares = np.append(dials[:1], dials), np.append(_CAREFUL, np.ones(len(dials)))
    white = (dials[:, None] * turning * length) ** 2 + (cares[:, None] * turning * u) ** 2 + 1e-6
    prior = _bell(reflections, 0.016, 1.5)[:, None] * (_bell(dials, 1e-3, 0.9) + _bell(dials, 40e-6, 0.6) * 3)
    while True:
        weights, errors = _weigh(
            turning[order], white[:, order], residuals[order], length, reflections, prior
        )
        odds = weights.sum(axis=(0, 1, 2))
        worst = int(np.argmax(odds[1:]))
        if odds[1 + worst] < 0.9 or len(order) <= 5:
            break
        misread[order[worst]] = np.sum(weights[..., 1 + worst] * errors[..., worst]) / odds[1 + worst]
        order = np.delete(order, worst)
    sizes = weights.sum(axis=(2, 3))
    return Wear(
        math.exp(sizes.sum(axis=1) @ np.log(np.maximum(reflections, 1e-9))),
        math.sqrt(sizes.sum(axis=1) @ _hidden(reflections) ** 2),
        math.sqrt(sizes.sum(axis=0) @ dials**2),
        math.sqrt(sizes.sum(axis=0) @ cares**2),
        misread,
        float(np.sqrt(np.mean(residuals[misread == 0] ** 2))),
    )


def _hidden(seen: Vector) -> Vector:
    """The reflection to allow at the load's own connector, given that seen in the ripple.

    It turns every short alike, as more cable would, so the shorts cannot show it. A bench that ripples at all is
    taken to have an ordinary one, since its other joints may happen to cancel.
    """
    return np.asarray(np.maximum(ORDINARY_HIDDEN * seen**6 / (seen**6 + 0.0072**6), 0.55 * seen))


def _bell(sizes: Vector, centre: float, width: float) -> Vector:
    """A log-normal weight for each size."""
    return np.asarray(np.exp(-0.5 * (np.log(np.maximum(sizes, 1e-6) / centre) / width) ** 2) + 1e-12)


def _weigh(
    turning: Vector, white: Vector, residuals: Vector, length: float, reflections: Vector, prior: Vector
) -> tuple[Vector, Vector]:
    """The probability of each (reflection, dial, joint, misread short), and what each short's error would be.

    `white` holds each short's own variance, for each dial. The first place on the last axis stands for
    no short misread.
    """
    apart = turning[:, None] - turning
    relative = turning / turning.mean()
    blur = (
        np.sinc(apart * length * (_JOINTS[1] - _JOINTS[0]) / (2 * np.pi))
        * np.outer(relative, relative) ** 0.5
    )
    ripple = 2 * (np.cos(apart * length * _JOINTS[:, None, None]) * blur + 0.01 * np.eye(len(turning)))
    line = 1 + np.outer(*[(turning - turning.mean()) / turning.std()] * 2)
    covariance = (
        reflections[:, None, None, None, None] ** 2 * ripple
        + white[:, None, None, :] * np.eye(len(turning))
        + line
    )
    inverse = np.linalg.inv(covariance)
    pull, stiffness = inverse @ residuals, np.diagonal(inverse, axis1=-2, axis2=-1)
    likelihood = -0.5 * (pull @ residuals + np.linalg.slogdet(covariance)[1])
    whole = (likelihood + np.log(prior)[..., None])[..., None]
    # A misread short may have any phase: its own likelihood, given the others, gives way to 1/2π.
    without = 0.5 * (pull**2 / stiffness - np.log(2 * np.pi * stiffness)) + math.log(_MISREAD_ODDS)
    logs = np.concatenate([whole, whole + without], axis=-1)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum(), pull / stiffness
