"""Least-squares fit of a standing wave's power pattern, P(x) = A (1 + b cos 2βx + c sin 2βx)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.detector import Vector
from labctl.reduction.formulas import PER_DB

DEEPEST = 1 - 2e-8
"""The depth √(b² + c²) at a VSWR of 10,000, beyond what any line shows."""


@dataclass(frozen=True)
class WaveFit:
    """A fitted wave. `gain` turns errors of the readings, in dB, into errors of (minimum, ρ).

    `slopes` are the pattern's dB per metre at the readings, `relative_db` the readings against the
    maximum, and `misfit` χ² per degree of freedom. `stretch` is the relative error of the wavelength that
    the residuals suggest, with its standard uncertainty.
    """

    minimum: float
    depth: float
    gain: Vector
    slopes: Vector
    relative_db: Vector
    residual_db: Vector
    spare: int
    misfit: float
    stretch: tuple[float, float]

    @property
    def vswr(self) -> float:
        depth = min(self.depth, DEEPEST)
        return math.sqrt((1 + depth) / (1 - depth))


@dataclass(frozen=True)
class LevelErrors:
    """Each reading's own variance in dB², and an error of `setting_db` that those of one of the `settings` share."""

    variances: Vector
    settings: NDArray[np.intp]
    setting_db: float


def fit_pattern(
    positions: Vector,
    rf_db: Vector,
    wavelength: float,
    errors: LevelErrors,
    position_u: float,
    groups: NDArray[np.int64] | None = None,
) -> WaveFit | None:
    """Fit RF levels that have these `errors`, read at positions that are uncertain by `position_u`.

    Readings of different `groups` get their own amplitude A, and so are never compared with one another.
    Written as P/A - b cos 2βx - c sin 2βx = 1 the problem is linear in (b, c, 1/A), and only its weights
    need iterating. Returns None where the readings do not determine a wave.
    """
    k = 4 * math.pi / wavelength
    centre = float(positions.mean())
    angle = k * (positions - centre)
    power = 10 ** ((rf_db - rf_db.max()) / 10)
    labels = np.zeros(len(positions), dtype=np.int64) if groups is None else groups
    members = labels[:, None] == np.unique(labels)
    design = np.column_stack([-np.cos(angle), -np.sin(angle), power[:, None] * members])
    if len(positions) < design.shape[1]:
        return None

    shape, slopes = power, np.zeros(len(positions))
    for _ in range(4):
        whiten = _Whitener(errors, (slopes * position_u) ** 2 + 1e-12)
        weighted = whiten(design / (PER_DB * shape[:, None]))
        if np.linalg.cond(weighted / np.linalg.norm(weighted, axis=0).clip(1e-300)) > 1e9:
            return None
        solver = np.linalg.pinv(weighted)
        solution = solver @ whiten((1 / (PER_DB * shape))[:, None])[:, 0]
        b, c, amplitudes = solution[0], solution[1], members @ solution[2:]
        if amplitudes.min() <= 0:
            return None
        shape = np.maximum(1 + b * np.cos(angle) + c * np.sin(angle), power * amplitudes / 4)
        slopes = k * (c * np.cos(angle) - b * np.sin(angle)) / shape / PER_DB

    depth = max(math.hypot(b, c), 1e-12)
    root = math.sqrt(1 - min(depth, DEEPEST) ** 2)
    outward = np.array([b, c]) / depth
    to_wave = np.array([np.array([-outward[1], outward[0]]) / (k * depth), outward / (root * (1 + root))])
    residual = 10 * np.log10(power * amplitudes / shape)
    white = whiten(np.column_stack([residual, -slopes * (positions - centre)]))
    spare = len(positions) - len(solution)
    unexplained = white[:, 1] - weighted @ (solver @ white[:, 1])
    information = float(unexplained @ unexplained) + 1e-30
    return WaveFit(
        minimum=centre + math.atan2(-c, -b) / k,
        depth=depth,
        gain=-to_wave @ whiten.transposed(solver[:2].T).T,
        slopes=slopes,
        relative_db=10 * np.log10(power * amplitudes / (1 + depth)),
        residual_db=residual,
        spare=spare,
        misfit=float(white[:, 0] @ white[:, 0]) / spare if spare else 0.0,
        stretch=(float(unexplained @ white[:, 0]) / information, information**-0.5),
    )


class _Whitener:
    """Multiplies columns by W, where WᵀW is the inverse of the errors' covariance plus a diagonal.

    With D the diagonal and v = D^(-1/2) times a setting's error, each block is W = (I - c v vᵀ) D^(-1/2) for
    c = (1 - 1/√(1 + vᵀv))/vᵀv. So the cost is in proportion to the readings.
    """

    def __init__(self, errors: LevelErrors, diagonal: Vector) -> None:
        self.settings = errors.settings
        self.scale = (errors.variances + diagonal)[:, None] ** -0.5
        self.v = self.scale * errors.setting_db
        root = np.sqrt(1 + np.bincount(self.settings, self.v[:, 0] ** 2))
        self.c = (1 / (root * (1 + root)))[self.settings, None]

    def _blocks(self, columns: Vector) -> Vector:
        sums = np.column_stack([np.bincount(self.settings, column) for column in (self.v * columns).T])
        return np.asarray(columns - self.c * self.v * sums[self.settings])

    def __call__(self, columns: Vector) -> Vector:
        return self._blocks(self.scale * columns)

    def transposed(self, columns: Vector) -> Vector:
        return np.asarray(self.scale * self._blocks(columns))
