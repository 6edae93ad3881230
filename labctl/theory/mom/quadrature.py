"""Quadrature rules on [0, 1] and on the unit square."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from labctl.theory.arrays import Reals

POINTS = 6
"""Gauss points in each element, by judgement: two more than a product of cubics needs."""


@cache
def gauss(points: int) -> tuple[Reals, Reals]:
    """The nodes and weights of Gauss's rule on [0, 1]."""
    nodes, weights = leggauss(points)
    return (nodes + 1) / 2, weights / 2


NODES, WEIGHTS = gauss(POINTS)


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


class Rules(NamedTuple):
    """Rules for singular kernels.

    `both_ends` is for one that is singular at either end of an element. `diagonal` is for one that is so
    along t = u: an element with itself, or with one abreast of it. `corner` is for one that is so at
    t = u = 0, where elements meet (Duffy's transformation).
    """

    both_ends: LineRule
    diagonal: SquareRule
    corner: SquareRule


def rules_for(slenderness: float) -> Rules:
    """Rules for elements of up to this length in radii. Thin ones need more points for the error estimate to hold."""
    return _rules(24 if slenderness < 300 else 56)


def _two_triangles(t: Reals, u: Reals, weights: Reals) -> SquareRule:
    """A rule for the triangle u < t, and its mirror image for the other."""
    t, u = np.concatenate([t, u], axis=None), np.concatenate([u, t], axis=None)
    fold = np.einsum("p,pi,pj->pij", np.tile(weights.ravel(), 2), _onto_nodes(t), _onto_nodes(u))
    return SquareRule(t, u, fold.reshape(len(t), -1))


@cache
def _rules(points: int) -> Rules:
    """The rules for elements that touch. Gauss's rule in the fifth root of t copes with both ln t and 1/(t + ε)."""
    roots, weights = gauss(points)
    t, weights = roots**5, 5 * roots**4 * weights
    ends = np.concatenate([t / 2, 1 - t / 2])
    along = np.outer(1 - t, NODES)
    return Rules(
        LineRule(ends, np.tile(weights / 2, 2)[:, None] * _onto_nodes(ends)),
        _two_triangles(along + t[:, None], along, np.outer(weights * (1 - t), WEIGHTS)),
        _two_triangles(np.outer(t, np.ones(POINTS)), np.outer(t, NODES), np.outer(weights * t, WEIGHTS)),
    )
