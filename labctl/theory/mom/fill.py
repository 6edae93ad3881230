"""The part of the matrix fill that does not depend on frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray
from scipy.special import factorial

from labctl.theory.arrays import Reals
from labctl.theory.mom.kernel import mean_powers, radial_coupling, separation
from labctl.theory.mom.mesh import Elements, Feed, Mesh, Rings
from labctl.theory.mom.pairs import Pairs
from labctl.theory.mom.quadrature import NODES, POINTS, WEIGHTS, Rules, rules_for

DEGREE = 3
"""The degree of the current's polynomial in each element, by judgement."""

_SINGULAR = [0, 1, 3, 5]
"""The rows of 1/R³, 1/R, R and R³. Even powers are polynomials, and higher odd ones are smooth enough."""


def _shapes() -> tuple[Reals, Reals]:
    """An element's functions and their slopes at the Gauss points, times the weights: hat, bubbles, hat."""
    legendre = legvander(2 * NODES - 1, DEGREE)
    inner = np.arange(2, DEGREE + 1)
    bubbles = (legendre[:, inner] - legendre[:, inner - 2]) / (4 * inner - 2)
    return (
        np.column_stack([1 - NODES, bubbles, NODES]) * WEIGHTS[:, None],
        np.column_stack([-np.ones(POINTS), legendre[:, inner - 1], np.ones(POINTS)]) * WEIGHTS[:, None],
    )


_CURRENT, _SLOPE = _shapes()
_CURRENTS, _SLOPES = np.kron(_CURRENT, _CURRENT), np.kron(_SLOPE, _SLOPE)
_BLOCK = (DEGREE + 1) ** 2


@dataclass(frozen=True)
class Basis:
    """Continuous piecewise polynomials: a hat at each node, and integrated Legendre polynomials between.

    `current` holds their values at the Gauss points, times the Gauss weights: one column for each function.
    `at_feeds` holds their upward current at each feed. `unknown` has a row for each element, with the column
    of each of its functions, or -1 at a free end.
    """

    current: Reals
    degree: NDArray[np.intp]
    at_feeds: Reals
    unknown: NDArray[np.intp]


def basis_of(mesh: Mesh) -> Basis:
    """The basis functions on a `mesh`."""
    rows, count = [], 0
    for chain in mesh.chains:
        first, last = int(chain.start[0, 2] != 0), len(chain) * DEGREE - int(chain.stop[-1, 2] != 0)
        places = DEGREE * np.arange(len(chain))[:, None] + np.arange(DEGREE + 1)
        rows.append(np.where((first <= places) & (places <= last), places - first + count, -1))
        count += last - first + 1
    unknown, start = np.vstack(rows), mesh.elements.start
    current = np.zeros((len(unknown), count + 1, POINTS))
    current[np.arange(len(unknown))[:, None], unknown] = _CURRENT.T
    degree = np.ones(count + 1, dtype=np.intp)
    degree[unknown] = np.arange(DEGREE + 1) % DEGREE + 1
    at_feeds = np.zeros((len(mesh.feeds), count + 1))
    for row, feed in zip(at_feeds, mesh.feeds, strict=True):
        row[unknown[(start[:, 0] == feed.x) & (start[:, 2] == feed.z), 0]] = 1
    values = current[:, :-1].transpose(0, 2, 1).reshape(-1, count)
    return Basis(values, degree[:-1], at_feeds[:, :-1], unknown)


def interaction(
    elements: Elements, sources: Sequence[tuple[Elements, int]], pairs: Pairs, terms: int
) -> tuple[Reals, Reals]:
    """The blocks of Cₙ in Z = η/(4π jk) Σ (-jk)ⁿ Cₙ, and of dCₙ/ds as two rods move apart.

    Z is the mixed-potential form, jkη/4π ∬ (f·g - f' g'/k²) exp(-jkR)/R, between the currents on `elements` and
    the same on each of `sources`, with its sign. The shape is (terms, pair, function times function).
    """
    tested, rules = elements[pairs.first], rules_for(elements.slenderness)
    charge, current = np.zeros((2, terms + 1, len(tested), _BLOCK))
    caps = np.zeros(charge.shape[1:])
    for source, sign in sources:
        seen = source[pairs.second]
        along = sign * np.sum(tested.span[:, :3] * seen.span[:, :3], axis=1)
        outward = tested.span[:, 3] * seen.span[:, 3] * (tested.start[:, :3] == seen.start[:, :3]).all(axis=1)
        powers, radial = _kernel(tested, seen, terms, rules)
        charge += powers @ (sign * _SLOPES)
        current += powers @ _CURRENTS * along[:, None]
        caps += sign * outward[:, None] * (radial @ _CURRENTS)

    order = np.arange(terms)
    weights = 1 / factorial(order)[:, None, None]
    series = weights * charge[1:]
    series[2:] += weights[:-2] * current[1:-2]
    series[2] += caps

    # d⟨Rⁿ⁻¹⟩/ds = (n - 1) s ⟨Rⁿ⁻³⟩ between two rods, which is zero for n = 1
    other = elements[pairs.second]
    upright = (tested.span[:, 0] == 0) & (other.span[:, 0] == 0)
    apart = np.abs(tested.start[:, :1] - other.start[:, :1]) * upright[:, None]
    lower, weights = np.maximum(order - 1, 0), weights * (order - 1)[:, None, None] * apart
    spreading = weights * charge[lower]
    spreading[2:] += weights[:-2] * current[lower[:-2]]
    return series, spreading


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


def _kernel(tested: Elements, sources: Elements, terms: int, rules: Rules) -> tuple[Reals, Reals]:
    """⟨R⁻³⟩ and then ⟨Rⁿ⁻¹⟩, and ⟨cos φ/R⟩, between the Gauss points of each pair of elements.

    They are corrected where the plain rule would fail.
    """
    powers, radial = _means(
        tested.rings(np.repeat(NODES, POINTS)), sources.rings(np.tile(NODES, POINTS)), terms
    )
    meeting = _meeting_ends(tested, sources)
    count = meeting.sum(axis=-1)
    for rule, near in ((rules.diagonal, count > 1), (rules.corner, count == 1)):
        (i,) = np.nonzero(near)
        if not len(i):
            continue
        flip_t, flip_u = (flip[:, None] == 1 for flip in np.divmod(meeting[i].argmax(axis=-1), 2))
        fine, fine_radial = _means(
            tested[i].rings(np.where(flip_t, 1 - rule.t, rule.t)),
            sources[i].rings(np.where(flip_u, 1 - rule.u, rule.u)),
            _SINGULAR[-1],
        )
        blocks = (np.stack([*fine[_SINGULAR], fine_radial]) @ rule.fold).reshape(-1, len(i), POINTS, POINTS)
        blocks = np.where(flip_t[..., None], blocks[..., ::-1, :], blocks)
        blocks = np.where(flip_u[..., None], blocks[..., ::-1], blocks)
        for target, block in zip([*(powers[n] for n in _SINGULAR), radial], blocks, strict=True):
            target[i] = block.reshape(len(i), -1)
    return powers, radial


def _means(one: Rings, other: Rings, terms: int) -> tuple[Reals, Reals]:
    least, swing = separation(one, other)
    powers = np.empty((terms + 1, *least.shape))
    mean_powers(least, swing, terms, powers[1:])
    powers[0] = powers[3] / (least * (least + 2 * swing))
    return powers, radial_coupling(least, swing, powers[1:])


def _meeting_ends(tested: Elements, sources: Elements) -> NDArray[np.bool_]:
    """For each pair of elements, which ends are close: start-start, start-stop, stop-start, stop-stop."""
    shorter = np.minimum(np.linalg.norm(tested.span, axis=1), np.linalg.norm(sources.span, axis=1))
    gaps = [a - b for a in (tested.start, tested.stop) for b in (sources.start, sources.stop)]
    return np.asarray(np.linalg.norm(np.stack(gaps, axis=1), axis=-1) < 0.9 * shorter[:, None])
