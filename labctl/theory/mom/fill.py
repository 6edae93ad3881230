"""The part of the matrix fill that does not depend on frequency."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.special import factorial

from labctl.theory.arrays import Reals
from labctl.theory.mom.kernel import mean_powers, radial_coupling, separation
from labctl.theory.mom.mesh import Elements, Feed, Mesh, Rings
from labctl.theory.mom.quadrature import NODES, POINTS, WEIGHTS, rules_for

DEGREE = 3
"""Of the current's polynomial in each element."""

_SINGULAR = [0, 2, 4]
"""The terms in 1/R, R and R³. Even powers are polynomials, and higher odd ones are smooth enough."""


@dataclass(frozen=True)
class Basis:
    """Continuous piecewise polynomials: a hat at each node, and integrated Legendre polynomials between.

    `current` and `slope` (along an element of unit length) hold their values at the Gauss points, times the
    Gauss weights: one column for each function. `at_feeds` holds their upward current at each feed.
    """

    current: Reals
    slope: Reals
    degree: NDArray[np.intp]
    at_feeds: Reals


def basis_of(mesh: Mesh) -> Basis:
    legendre = legvander(2 * NODES - 1, DEGREE)
    inner = np.arange(2, DEGREE + 1)
    bubbles = (legendre[:, inner] - legendre[:, inner - 2]) / (4 * inner - 2)
    shapes = np.stack(
        [
            np.column_stack([1 - NODES, bubbles, NODES]),
            np.column_stack([-np.ones(POINTS), legendre[:, inner - 1], np.ones(POINTS)]),
        ]
    )
    currents, slopes, degrees, feeds = [], [], [], []
    for chain in mesh.chains:
        values = np.zeros((2, len(chain), POINTS, len(chain) * DEGREE + 1))
        at_feeds = np.zeros((len(mesh.feeds), values.shape[-1]))
        for index in range(len(chain)):
            values[:, index, :, index * DEGREE : (index + 1) * DEGREE + 1] = shapes * WEIGHTS[:, None]
        for row, feed in zip(at_feeds, mesh.feeds, strict=True):
            row[:-1:DEGREE] = (chain.start[:, 0] == feed.x) & (chain.start[:, 2] == feed.z)
        free = slice(0 if chain.start[0, 2] == 0 else 1, None if chain.stop[-1, 2] == 0 else -1)
        current, slope = values.reshape(2, len(chain) * POINTS, -1)[..., free]
        currents.append(current)
        slopes.append(slope)
        degrees.append((np.arange(values.shape[-1]) % DEGREE + 1)[free])
        feeds.append(at_feeds[:, free])
    return Basis(block_diag(*currents), block_diag(*slopes), np.concatenate(degrees), np.hstack(feeds))


def interaction(tested: Elements, sources: Elements, basis: Basis, terms: int) -> Reals:
    """The matrices Cₙ in Z = η/(4π jk) Σ (-jk)ⁿ Cₙ, between the same currents on two sets of elements.

    Z is the mixed-potential form, jkη/4π ∬ (f·g - f' g'/k²) exp(-jkR)/R.
    """
    powers, radial = _kernel(tested, sources, terms)
    each = np.ones((POINTS, POINTS))
    along = np.kron(tested.span[:, :3] @ sources.span[:, :3].T, each)
    same_cap = (tested.start[:, None, :3] == sources.start[None, :, :3]).all(axis=-1)
    outward = np.kron(np.outer(tested.span[:, 3], sources.span[:, 3]) * same_cap, each)

    weights = 1 / factorial(np.arange(terms))[:, None, None]
    series = weights * (basis.slope.T @ powers @ basis.slope)
    powers *= along
    powers[0] += outward * radial
    series[2:] += weights[:-2] * (basis.current.T @ powers[:-2] @ basis.current)
    return np.asarray(series)


def excitation(tested: Elements, feed: Feed, basis: Basis, terms: int) -> Reals:
    """The vectors vₙ in v = Σ (-jk)ⁿ vₙ, for one volt across a magnetic frill in free space.

    Ez = [⟨g(Ra)⟩ - ⟨g(Rb)⟩] / (2 ln(b/a)), with g(R) = exp(-jkR)/R from the frill's two edges. The radial
    field, on caps and the top bar, is of order (b/h)² and is left out.
    """
    edges = Rings(
        np.array([feed.x, 0, feed.z]),
        np.array([0.0, 0, 1]),
        np.array([feed.inner, feed.outer])[:, None, None],
    )
    rule = rules_for(tested.slenderness).both_ends
    powers = mean_powers(*separation(tested.rings(rule.t), edges), terms)
    field = (powers[:, 0] - powers[:, 1]) @ rule.fold / (2 * math.log(feed.outer / feed.inner))
    voltage = (field * tested.span[:, 2, None]).reshape(terms, -1)
    return np.asarray(voltage @ basis.current / factorial(np.arange(terms))[:, None])


def _kernel(tested: Elements, sources: Elements, terms: int) -> tuple[Reals, Reals]:
    """⟨Rⁿ⁻¹⟩ and ⟨cos φ/R⟩ between all Gauss points, corrected where the plain rule would fail."""
    rows = Rings(*(each[:, :, None, None] for each in tested.rings(NODES)))
    apart = separation(rows, sources.rings(NODES))
    powers = mean_powers(*apart, terms)
    radial = radial_coupling(*apart, powers)

    meeting = _meeting_ends(tested, sources)
    count = meeting.sum(axis=-1)
    rules = rules_for(tested.slenderness)
    for rule, pairs in ((rules.diagonal, count > 1), (rules.corner, count == 1)):
        i, j = np.nonzero(pairs)
        if not len(i):
            continue
        flip_i, flip_j = (flip[:, None] == 1 for flip in np.divmod(meeting[i, j].argmax(axis=-1), 2))
        apart = separation(
            tested[i].rings(np.where(flip_i, 1 - rule.t, rule.t)),
            sources[j].rings(np.where(flip_j, 1 - rule.u, rule.u)),
        )
        fine = mean_powers(*apart, _SINGULAR[-1] + 1)
        blocks = np.stack([*fine[_SINGULAR], radial_coupling(*apart, fine)]) @ rule.fold
        blocks = blocks.reshape(-1, len(i), POINTS, POINTS)
        blocks = np.where(flip_i[..., None], blocks[..., ::-1, :], blocks)
        blocks = np.where(flip_j[..., None], blocks[..., ::-1], blocks)
        for target, block in zip([*(powers[n] for n in _SINGULAR), radial], blocks, strict=True):
            target[i, :, j, :] = block
    size = len(tested) * POINTS
    return powers.reshape(terms, size, size), radial.reshape(size, size)


def _meeting_ends(tested: Elements, sources: Elements) -> NDArray[np.bool_]:
    """For each pair of elements, which ends are close: start-start, start-stop, stop-start, stop-stop."""
    shorter = np.minimum.outer(np.linalg.norm(tested.span, axis=1), np.linalg.norm(sources.span, axis=1))
    gaps = [a[:, None] - b for a in (tested.start, tested.stop) for b in (sources.start, sources.stop)]
    return np.asarray(np.linalg.norm(np.stack(gaps, axis=2), axis=-1) < 0.9 * shorter[..., None])
