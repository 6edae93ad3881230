"""A disc, solved one angular harmonic at a time.

Each current is known by its spectrum: a part along the wave vector that goes as cos mφ, and one across it that
goes as -sin mφ. The basis is Jacobi's polynomials with the rim's singularity, whose spectra are spherical Bessel
functions.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import jv, spherical_jn, spherical_yn

from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom.quadrature import gauss
from labctl.theory.plane.tails import Sites, Tails


@dataclass(frozen=True)
class Harmonic:
    """The basis for cos mφ: the spectra of each function's two parts and of its divergence, a row for each.

    A row holds the weights of j0(κa), j1(κa) and so on, for a disc of radius a.
    """

    along: Reals
    across: Reals
    divergence: Reals


def harmonic(order: int, degree: int) -> Harmonic:
    """The currents of this `order` m, up to this `degree`.

    They are gradients, curls and, where m > 0, the one current that is neither.
    """
    each = np.eye(degree + 2)
    charges = np.arange(order or 2, degree + 1, 2)
    gradients = (each[charges - 1] + each[charges + 1]) / (2 * charges[:, None] + 1)
    curls = each[order + 1 : degree + 1 : 2] if order else each[:0]
    across = np.vstack([gradients * (charges == order)[:, None], curls])
    return Harmonic(np.vstack([gradients, 0 * curls]), across, np.vstack([each[charges], 0 * curls]))


class Disc:
    """A disc of this `diameter` under these `sites`, with a basis for spatial frequencies up to `bandwidth`."""

    def __init__(self, diameter: float, sites: Sites, bandwidth: float, highest: float) -> None:
        self.radius, self.sites = diameter / 2, sites
        self.reach = self.radius + sites.offset
        self.degree = math.ceil(bandwidth * self.radius) + 4
        orders = 1
        if sites.offset:
            orders += math.ceil(highest * sites.offset + 5 / math.log(self.radius / sites.offset)) + 1
        self.harmonics = [harmonic(order, self.degree) for order in range(min(orders, self.degree))]

    def reaction(self, tails: Tails) -> Complexes:
        """What the rim adds to the reaction B between each pair of sites."""
        parts = (own - drive.T @ np.linalg.solve(among, drive) for own, drive, among in self.equations(tails))
        return np.asarray(sum(parts))

    def equations(self, tails: Tails) -> Iterator[tuple[Complexes, Complexes, Complexes]]:
        """B(T, T), B(u, T) and B(u, u), for each harmonic."""
        k, sites, kappa = tails.k, self.sites, tails.radial
        potentials = _potentials(k * self.radius, self.degree + 2) / (4 * np.pi * self.radius)
        bessel = spherical_jn(np.arange(self.degree + 2)[:, None], kappa * self.radius)
        orders = np.arange(-1, len(self.harmonics) + 1)[:, None, None, None]
        at_rods, at_bar = (jv(orders, np.outer(x, kappa)[:, None]) for x in (sites.rods, sites.bar))
        for m, basis in enumerate(self.harmonics):
            upright = at_rods[m + 1] * kappa * tails.upright
            along, across = (
                np.concatenate([rods, (at_bar[m] + sign * at_bar[m + 2]) / 2 * tails.level]).reshape(
                    -1, len(kappa)
                )
                for rods, sign in ((upright, -1), (0 * upright, 1))
            )
            share = 2 if m else 1
            field_along = (along * (share * tails.weight * tails.decay**2)).T
            field_across = (across * (-share * tails.weight * k**2)).T
            charge, *currents = (
                part @ potentials @ part.T for part in (basis.divergence, basis.along, basis.across)
            )
            yield (
                along @ field_along + across @ field_across,
                basis.along @ bessel @ field_along + basis.across @ bessel @ field_across,
                share * (charge / self.radius**2 - k**2 * sum(currents)),
            )


def _potentials(ka: float, count: int) -> Complexes:
    """∫ jp(x) jq(x) x/√(x² - ka²) dx over all x > 0, for orders p and q below `count` and of one parity.

    Turning the path about the branch cut leaves ∫ -j jp(x) hq(x) x dθ, with x = ka sin θ and p ≥ q.
    """
    nodes, weights = gauss(math.ceil(ka) + 14)
    x = ka * np.sin(np.pi / 2 * nodes)
    orders = np.arange(count)[:, None]
    first, second = spherical_jn(orders, x), spherical_yn(orders, x)
    lower = np.tril((first * x * weights) @ (-np.pi / 2 * (second + 1j * first)).T)
    return np.asarray(lower + np.tril(lower, -1).T)
