"""A slotted line's error terms, as smooth functions of frequency.

The handout's g, corrected by the short alone, and the true Γ obey g - Γ = (1 + Γ)(a + b g) exactly. A joint at a
distance l from the load adds a multiple of exp(+j4πl/λ) to a. So a is a sum of such terms, over the length of the
line and no further, and that is what lets it be interpolated. A joint that loses no power adds the conjugate,
negated, to b; a match alone therefore tells most of b too. One Bayesian linear fit takes all the readings.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labctl.dataset import StandardReading
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Vector
from labctl.reduction.standards import unlikeness
from labctl.theory.arrays import Complexes
from labctl.units import SPEED_OF_LIGHT

UNMODELLED = 0.001
"""What no three terms can hold, in each part of Γ: the probe's own load, and loss along the slot."""
LOSSY_SHARES = (0.1, 1.0)
"""How much of b may be unrelated to a. The readings choose between the two."""
STRAY = 30.0
"""The χ² of one reading, against all the others, at which it is left out."""
_MOST_JOINTS = 200
_TRUST = 8
"""The assumed errors of the readings count as this many numbers, beside the scatter that they show."""


@dataclass(frozen=True)
class Joints:
    """Possible reflections along a line: `size` in all, behind a two-way `transmission`, over a band of 4π/λ."""

    length: float
    size: float
    transmission: float
    band: tuple[float, float]
    lossy: float = LOSSY_SHARES[0]

    def waves(self, turning: Vector, reach: float = 1.0) -> tuple[Complexes, Vector]:
        """A column for each real unknown, which together have unit variance; and the loss behind each."""
        span = reach * self.length + 0.2
        places = np.linspace(
            -0.05, span - 0.05, min(math.ceil(span * np.ptp(self.band) / math.pi) + 3, _MOST_JOINTS)
        )
        growth = np.sqrt(turning / np.mean(self.band) / (2 * len(places)))
        waves = growth[:, None] * np.exp(1j * np.outer(turning, places))
        return np.hstack([waves, 1j * waves]), np.tile(self.transmission ** (2 * places / self.length), 2)

    def correction(self, turning: Vector, measured: Complexes) -> Complexes:
        """What each unknown adds to a + b g."""
        g = measured[:, None]
        once, loss = self.waves(turning)
        twice, _ = self.waves(turning, 2)
        echo = 1.5 * self.size**2
        return np.hstack(
            [
                self.size * (once - loss * once.conj() * g),
                echo * (twice - twice.conj() * g),
                self.lossy * self.size * once.conj() * g,
            ]
        )


@dataclass(frozen=True)
class ErrorTerms:
    """The fitted unknowns of `joints`: their `mean`, and a `spread` whose columns are independent errors.

    `used` are the readings that the fit kept, and `stray` those that it left out. `scatter` is how many
    times the assumed errors the readings scatter by; the spread follows it.
    """

    joints: Joints
    mean: Vector
    spread: Vector
    used: tuple[StandardReading, ...]
    stray: tuple[StandardReading, ...]
    scatter: float
    evidence: float


def turning_of(readings: Sequence[StandardReading]) -> Vector:
    return np.array([4 * math.pi * reading.frequency / SPEED_OF_LIGHT for reading in readings])


def fit_terms(readings: Sequence[StandardReading], length: float, imperfection: float) -> ErrorTerms:
    """Fit the terms of a line up to `length` long. Each standard may be off its ideal by `imperfection`, rms.

    Raises InputError, naming the standard, where one does not read like what it is called.
    """
    names = list(dict.fromkeys(reading.name for reading in readings))
    own = {name: [reading for reading in readings if reading.name == name] for name in names}
    apart = {
        name: float(np.median([abs(each.measured - each.ideal) for each in own[name]])) for name in names
    }
    worst = max(names, key=apart.__getitem__)
    unlike = InputError(Message("calibration.unlike", name=worst, apart=apart[worst]))
    if unlikeness(apart[worst], max(abs(each.ideal) for each in own[worst])) > 1:
        raise unlike
    plainest = min(names, key=lambda name: abs(own[name][0].ideal))
    size = np.median(
        [abs(each.measured - each.ideal) / max(abs(1 + each.ideal), 0.5) for each in own[plainest]]
    )
    turning = turning_of(readings)
    transmission = float(np.median([reading.short[2] for reading in readings if reading.short]))
    band = (float(turning.min()), float(turning.max()))
    few = len(own[plainest]) < 5  # so few readings may all have fallen where the reflections cancel
    size = max(1.2 * float(size), 0.03 if few else 0.005)
    fits = [
        _robust_fit(Joints(length, size, transmission, band, lossy), readings, names, imperfection)
        for lossy in LOSSY_SHARES
    ]
    best = max(fits, key=lambda fit: fit.evidence - 2 * (fit.joints.lossy == LOSSY_SHARES[-1]))
    if best.scatter > 4:
        raise unlike
    return _robust_fit(best.joints, readings, names, imperfection, best.scatter)


def _robust_fit(
    joints: Joints,
    readings: Sequence[StandardReading],
    names: list[str],
    imperfection: float,
    scatter: float = 1.0,
) -> ErrorTerms:
    measured = np.array([reading.measured for reading in readings])
    ideal = np.array([reading.ideal for reading in readings])
    which = np.array([reading.name for reading in readings])[:, None] == np.array(names)
    flaws = which * imperfection / math.sqrt(2)
    correction = (1 + ideal)[:, None] * joints.correction(turning_of(readings), measured)
    columns = np.hstack([correction, flaws, 1j * flaws, (measured - ideal)[:, None]])
    parts = np.array([reading.covariance for reading in readings])[:, [0, 1, 1, 2]].reshape(-1, 2, 2)
    root = np.linalg.cholesky(scatter**2 * parts + UNMODELLED**2 * np.eye(2))
    white = np.linalg.solve(root, np.stack([columns.real, columns.imag], axis=1))
    design, observed = white[..., :-1], white[..., -1]
    kept = np.ones(len(readings), dtype=bool)
    while True:
        rows = design[kept].reshape(-1, design.shape[-1])
        precision = rows.T @ rows + np.eye(rows.shape[1])
        spread = np.linalg.inv(np.linalg.cholesky(precision)).T
        mean = spread @ (spread.T @ (rows.T @ observed[kept].ravel()))
        left, lever = observed - design @ mean, design @ spread
        freedom = np.eye(2) - np.einsum("nip,njp->nij", lever[kept], lever[kept])
        alone = np.einsum("ni,ni->n", left[kept], np.linalg.solve(freedom, left[kept][..., None])[..., 0])
        limit = STRAY * max(1.0, float(np.median(alone)) / 1.4)
        if alone.max() < limit or (~kept).sum() >= len(kept) // 6:
            break
        kept[np.flatnonzero(kept)[alone >= max(limit, 0.9 * alone.max())]] = False
    chi2 = float(np.sum(left[kept] ** 2) + mean @ mean)
    spare = float(np.trace(freedom, axis1=1, axis2=2).sum())
    misfit = (float(np.sum(left[kept] ** 2)) + _TRUST / scatter**2) / (spare + _TRUST)
    count = correction.shape[1]
    return ErrorTerms(
        joints,
        mean[:count],
        spread[:count],
        tuple(reading for reading, keep in zip(readings, kept, strict=True) if keep),
        tuple(reading for reading, keep in zip(readings, kept, strict=True) if not keep),
        scatter * math.sqrt(misfit),
        -0.5 * (chi2 + STRAY * int((~kept).sum()) + float(np.linalg.slogdet(precision)[1])),
    )
