"""Fitting the line's reflections to the evidence: a Bayesian linear fit, whose priors' sizes are weighed first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.detector import Vector
from labctl.reduction.model import sizes as priors
from labctl.reduction.model.evidence import PHASE, SIZE, BenchEvidence, Rows, sample
from labctl.reduction.model.shorts import LEAST_SHORTS, strays
from labctl.reduction.model.sizes import Choices, Sizes

STRAY = 30.0
"""The χ² of one row against all the others at which it is left out: chance brings one in ten million so far."""
_WORTH_A_LOOK = 0.08
"""Radians from the straight line within which no short is suspected."""
_TELLING, _FAR_BEYOND = 10, 1.5
"""With this many shorts, a scatter of this many times their largest residual is too unlikely to be worth weighing."""
_FEW = 32
_MEDIAN_CHI2 = 0.455


@dataclass(frozen=True)
class Fit:
    """The unknowns' `mean`, and a `spread` whose columns are independent errors, with the `sizes` that were found.

    `kept` says which rows were used. `misread` holds the error in radians of each of today's shorts that
    stands out from the rest, by its place among them.
    """

    sizes: Sizes
    mean: Vector
    spread: Vector
    kept: NDArray[np.bool_]
    misread: Mapping[int, float]


def fit_evidence(
    evidence: BenchEvidence,
    residuals: Vector,
    stated: Mapping[str, float],
    standards: Sequence[Choices] = (),
) -> Fit:
    """Weigh the sizes of the bench's errors that are not `stated`, and of the `standards`', and fit the unknowns.

    `residuals` are today's shorts' phases about their straight line.
    """
    rows, steadiness = evidence.rows, priors.repeatability(stated)
    if len(residuals) >= _TELLING:
        steadiness = _within(steadiness, rows.only(rows.kind == PHASE), _FAR_BEYOND * np.abs(residuals).max())
    bench = [priors.contact(stated), priors.wear(stated) @ steadiness]
    misread = _misread(evidence, residuals, priors.wear(stated, coarse=True) @ steadiness)
    kept = np.isfinite(rows.observed)
    if misread:
        kept &= ~((rows.kind <= SIZE) & np.isin(rows.source, list(misread)))
    order = [*bench, *standards, *bench] if standards else bench
    for _ in range(4):
        weighed, sizes = sample(rows.only(kept)), Sizes()
        parts = evidence.covariances(weighed)
        for options in order:
            sizes = priors.weigh(options, sizes, parts, weighed.observed)
        mean, spread, scores = _solve(rows.only(kept), np.array(sizes), evidence)
        # Today's phases have been judged already.
        scores[rows.kind[kept] == PHASE] = 0
        judged = [each for each in scores.tolist() if each] or [0.0]
        limit = STRAY * max(median(judged) / _MEDIAN_CHI2, 0.5)
        if max(judged) < limit:
            break
        stray = np.flatnonzero(kept)[scores >= max(limit, scores.max() / 2)]
        kept &= ~np.isin(_owners(rows), _owners(rows)[stray])
    return Fit(sizes, mean, spread, kept, misread)


def _within(options: Choices, phases: Rows, most: float) -> Choices:
    """The least of the options, and any other that would scatter these `phases` by under `most` radians."""
    scatter = options.variances(Sizes()) @ phases.noise.min(axis=0)
    likely = scatter <= max(most**2, 4 * scatter.min())
    return Choices(options.fields, options.values[likely], options.prior[likely])


def _owners(rows: Rows) -> NDArray[np.int64]:
    """A number for each row, the same for the two rows of one standard's reading."""
    return rows.source * 5 + rows.kind


def _misread(evidence: BenchEvidence, residuals: Vector, bench: Choices) -> dict[int, float]:
    if len(residuals) > _FEW:
        return {index: float(residuals[index]) for index in np.flatnonzero(strays(residuals)).tolist()}
    found: dict[int, float] = {}
    phases = evidence.rows.only(evidence.rows.kind == PHASE)
    while len(phases.source) and np.abs(residuals[phases.source]).max() > _WORTH_A_LOOK:
        worst = priors.misread(bench, Sizes(), evidence.covariances(phases), phases.observed)
        if worst is None or len(phases.source) <= LEAST_SHORTS:
            break
        found[int(phases.source[worst[0]])] = worst[1]
        phases = phases.only(phases.source != phases.source[worst[0]])
    return found


def _solve(rows: Rows, sizes: Vector, evidence: BenchEvidence) -> tuple[Vector, Vector, Vector]:
    """The unknowns' mean and spread, and each row's χ² against the others.

    The spread is upper triangular, so the last unknowns' errors lie in the last columns alone.
    """
    prior, noise = sizes[evidence.field], np.sqrt(rows.noise @ sizes**2)
    design, observed = rows.design * prior / noise[:, None], rows.observed / noise
    spread = np.linalg.inv(np.linalg.cholesky(design.T @ design + np.eye(len(prior)))).T
    lever = design @ spread
    pull = observed @ lever
    scores = (observed - lever @ pull) ** 2 / np.maximum(1 - np.sum(lever**2, axis=1), 1e-9)
    return prior * (spread @ pull), prior[:, None] * spread, scores
