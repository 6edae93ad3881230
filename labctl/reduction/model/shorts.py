"""The run of the shorts. On a uniform line, a short's phase is a straight line in frequency."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.detector import Vector
from labctl.reduction.formulas import loss_from_rho

LEAST_SHORTS = 5
"""With fewer frequencies some length of line always fits, and what is left means nothing."""
LONGEST_LINE = 15.0
WIDEST_SCATTER = 0.4
"""Radians rms, beyond which the shorts follow no line at all."""
_STRAY = 0.1
"""Radians from their line within which no short counts as a stray."""
_MOST_SEARCHED = 120
_PLAINLY_OTHER = 5.0
"""Metres by which a rival length must differ from the likeliest to be dismissed."""


class ShortMinimum(NamedTuple):
    """A short's minimum on a scale that grows toward the generator, and its ρ, with their standard uncertainties.

    `turning` is 4π/λ, in radians a metre. A ρ that was not taken is NaN, and so is `u_rho` where it is no evidence.
    """

    turning: float
    position: float
    u: float
    rho: float = math.nan
    u_rho: float = math.nan


@dataclass(frozen=True)
class ShortRun:
    """Shorts, and the straight line through their phases: 4π (position - `origin`)/λ = `intercept`, modulo 2π.

    `origin` is where the short circuit would lie on the scale, if that were continued in air. Evenly spaced
    frequencies fit several origins equally well, and `distances` holds the probe's distance from each, the
    likeliest first. A distance is negative where the scale in truth grows toward the load.
    """

    shorts: tuple[ShortMinimum, ...]
    origin: float
    intercept: float
    distances: tuple[float, ...]
    u_distance: float

    def residuals(self, shorts: Sequence[ShortMinimum] = ()) -> Vector:
        """How far the phases of these shorts, or of its own, lie from the line."""
        turning, position, *_ = np.array(shorts or self.shorts).T
        return wrapped(turning * (position - self.origin) - self.intercept)

    @property
    def length(self) -> float | None:
        """The electrical length from probe to load, where the shorts leave no doubt of it."""
        likeliest, *others = self.distances
        length, alone = abs(likeliest), all(abs(other - likeliest) > _PLAINLY_OTHER for other in others)
        return length if alone and length > 0.2 and self.u_distance < 0.1 * length else None


def wrapped(phase: Vector) -> Vector:
    return np.asarray((phase + np.pi) % (2 * np.pi) - np.pi)


def strays(residuals: Vector) -> NDArray[np.bool_]:
    """Which of many shorts' phases lie far further from their line than most do."""
    return np.abs(residuals) > max(8 * float(np.median(np.abs(residuals))), _STRAY)


def thinned(count: int, most: int) -> list[int]:
    """Up to `most` indices below `count`, evenly spread."""
    return list(range(count)) if count <= most else [round(n * (count - 1) / (most - 1)) for n in range(most)]


def odd_losses(shorts: Mapping[int, tuple[float, float]]) -> dict[int, float]:
    """The usual loss in dB, for each of these shorts' (frequency, ρ) whose own loss is odd. Loss goes as √f.

    Four shorts or more show their own scatter. Of fewer, the least lossy is trusted and the margin is wide.
    """
    losses = {key: loss_from_rho(rho) / math.sqrt(frequency) for key, (frequency, rho) in shorts.items()}
    many = len(losses) >= 4
    usual = median(losses.values()) if many else min(losses.values(), default=0.0)
    spread = median(abs(loss - usual) for loss in losses.values()) if many else 0.0
    odd = {}
    for key, loss in losses.items():
        root = math.sqrt(shorts[key][0])
        if abs(loss - usual) > (max(8 * spread, 0.25 / root) if many else 0.6 * usual + 0.1 / root):
            odd[key] = usual * root
    return odd


def has_enough(shorts: Sequence[ShortMinimum]) -> bool:
    return len({round(math.log(short.turning), 4) for short in shorts}) >= LEAST_SHORTS


def find_run(shorts: Sequence[ShortMinimum], likely_length: float) -> ShortRun | None:
    """Search for the length of line that makes the phases straight. None if the shorts are too few, or none does."""
    if not has_enough(shorts):
        return None
    turning, position, *_ = np.array(sorted(shorts))[thinned(len(shorts), _MOST_SEARCHED)].T
    middle = float(position.mean())
    step = min(0.05, max(0.8 / float(np.ptp(turning)), 0.002))
    origins = middle + np.arange(-LONGEST_LINE, LONGEST_LINE, step)
    # Single precision is enough to search by, and far quicker.
    phases = (turning * (position - origins[:, None])).astype(np.float32)
    phasors = np.cos(phases) @ np.ones(len(turning)) + 1j * (np.sin(phases) @ np.ones(len(turning)))
    size = np.concatenate([[0], np.abs(phasors), [0]])
    peaks = np.flatnonzero(
        (size[1:-1] >= size[:-2]) & (size[1:-1] > size[2:]) & (size[1:-1] > 0.8 * size.max())
    )
    fits = _refined(turning, position, origins[peaks], np.angle(phasors[peaks]))
    least = min(scatter for scatter, *_ in fits)
    if least > WIDEST_SCATTER:
        return None
    rivals = [fit for fit in fits if fit[0] <= 2 * least + 0.02]
    # A line that holds every short comes before one that would have a short misread.
    stray = max(_STRAY, 2 * min(fit[3] for fit in rivals))
    rivals.sort(key=lambda fit: (fit[3] > stray, fit[1] > middle, abs(abs(middle - fit[1]) - likely_length)))
    scatter, origin, intercept, _ = rivals[0]
    u = max(scatter, 0.03) / float(turning.std()) / math.sqrt(LEAST_SHORTS)
    return ShortRun(tuple(shorts), origin, intercept, tuple(middle - fit[1] for fit in rivals), u)


def _refined(turning: Vector, position: Vector, origins: Vector, intercepts: Vector) -> list[list[float]]:
    """The scatter, origin, intercept and worst residual of the best line near each of these. A stray weighs little."""
    design = np.column_stack([turning, np.ones(len(turning))])
    lines = np.column_stack([origins, intercepts])
    left = wrapped(turning * position - lines @ design.T)
    weights = np.ones_like(left)
    for _ in range(4):
        weighted = design.T * weights[:, None, :]
        lines += np.linalg.solve(weighted @ design, weighted @ left[..., None])[..., 0]
        left = wrapped(turning * position - lines @ design.T)
        sizes = np.sort(np.abs(left), axis=1)
        weights = (1 + (left / np.maximum(3 * sizes[:, len(turning) // 2, None], 0.05)) ** 2) ** -2
    kept = sizes[:, : len(turning) - len(turning) // 6]
    scatter = np.sqrt(np.sum(kept**2, axis=1) / (kept.shape[1] - 2))
    return list(np.column_stack([scatter, lines, sizes[:, -1]]).tolist())
