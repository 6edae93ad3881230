"""Quadrature rules on [0, 1] and on the unit square."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from labctl.theory.arrays import Reals

POINTS = 6
"""Gauss points in each element."""


def gauss(points: int) -> tuple[Reals, Reals]:
    nodes, weights = leggauss(points)
    return (nodes + 1) / 2, weights / 2


NODES, WEIGHTS = gauss(POINTS)


def _graded() -> tuple[Reals, Reals]:
    """Gauss's rule in the fifth root of t: it takes ln t, and 1/(t + ε) for any small ε."""
    nodes, weights = gauss(24)
    return nodes**5, 5 * nodes**4 * weights


def _onto_nodes(t: Reals) -> Reals:
    """Lagrange's polynomials on `NODES`, at `t`, over their weights.

    A finer rule, folded through these, gives the values that the kernel must take at `NODES` for the plain
    rule to integrate its product with a polynomial.
    """
    basis = legvander(2 * t - 1, POINTS - 1) @ np.linalg.inv(legvander(2 * NODES - 1, POINTS - 1))
    return np.asarray(basis / WEIGHTS)


class LineRule(NamedTuple):
    t: Reals
    fold: Reals


class SquareRule(NamedTuple):
    t: Reals
    u: Reals
    fold: Reals


def _both_ends() -> LineRule:
    half, weights = _graded()
    t = np.concatenate([half / 2, 1 - half / 2])
    return LineRule(t, np.tile(weights / 2, 2)[:, None] * _onto_nodes(t))


def _two_triangles(t: Reals, u: Reals, weights: Reals) -> SquareRule:
    """A rule for the triangle u < t, and its mirror image for the other."""
    t, u = np.concatenate([t, u], axis=None), np.concatenate([u, t], axis=None)
    fold = np.einsum("p,pi,pj->pij", np.tile(weights.ravel(), 2), _onto_nodes(t), _onto_nodes(u))
    return SquareRule(t, u, fold.reshape(len(t), -1))


def _diagonal() -> SquareRule:
    gap, weights = _graded()
    u = np.outer(1 - gap, NODES)
    return _two_triangles(u + gap[:, None], u, np.outer(weights * (1 - gap), WEIGHTS))


def _corner() -> SquareRule:
    t, weights = _graded()
    return _two_triangles(np.outer(t, np.ones(POINTS)), np.outer(t, NODES), np.outer(weights * t, WEIGHTS))


BOTH_ENDS = _both_ends()
"""For a kernel that is singular at either end of an element."""
DIAGONAL = _diagonal()
"""For one that is singular along t = u: an element with itself, or with one abreast of it."""
CORNER = _corner()
"""For one that is singular at t = u = 0: elements that meet (Duffy's transformation)."""
