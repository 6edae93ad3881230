"""A rectangle, with currents that are Chebyshev's polynomials times the singularities of its edges.

Along its own direction a current goes as √(1 - x²) Uₘ₋₁(x)/m, whose slope is -Tₘ(x)/√(1 - x²), and across it
as Tₙ(y)/√(1 - y²). The sources stand on y = 0, so the charge is even in y. Its parts even and odd in x are
solved apart.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ellipj, ellipkm1, j0, j1, jv

from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom.quadrature import gauss
from labctl.theory.plane.tails import Sites, Tails


@dataclass(frozen=True)
class Side:
    """The basis along one side, scaled to run from -1 to 1, for charges of one parity.

    `orders` are the charges' m. Each has a current, but for m = 0. `charge` and `current` hold the functions
    times the weights of a rule with these `points`. The overlaps hold, for each pair of functions, their
    correlation at each of `shifts`, times the weights of a rule over shifts of either sign.
    """

    orders: NDArray[np.intp]
    points: Reals
    charge: Reals
    current: Reals
    shifts: Reals
    charge_overlap: Reals
    current_overlap: Reals

    @property
    def flowing(self) -> slice:
        """The charges that have a current."""
        return slice(len(self.charge) - len(self.current), None)


@lru_cache(maxsize=8)
def side(degree: int, parity: int) -> Side:
    """The basis up to this `degree`.

    The weight of a correlation has four square-root singularities, which Jacobi's sn takes all at once.
    """
    orders = np.arange(parity, degree + 1, 2)
    flowing = orders[orders > 0][:, None]
    count = 2 * math.ceil(0.65 * degree + 2)
    angles = np.pi * (np.arange(count) + 0.5) / count
    charge = np.cos(orders[:, None] * angles) * np.pi / count
    current = np.sin(flowing * angles) * np.sin(angles) / flowing * np.pi / count

    roots, weights = gauss(2 * degree + 24)
    half, weights = roots[:, None] ** 3, 12 * roots**2 * weights
    complement = 4 * half / (1 + half) ** 2
    quarter, steps = ellipkm1(complement), 2 * degree + 16
    sn = ellipj(quarter * (np.arange(steps) + 0.5) / steps, 1 - complement)[0]
    one, other = (np.arccos(np.clip((1 - half) * sn + shift, -1, 1))[:, None] for shift in (half, -half))
    scale = weights * (quarter / (1 + half))[:, 0] / steps

    def overlap(first: Reals, second: Reals) -> Reals:
        product = first @ second.transpose(0, 2, 1)
        return np.asarray((product + product.transpose(0, 2, 1)).transpose(1, 2, 0) * scale)

    return Side(
        orders,
        np.cos(angles),
        charge,
        current,
        2 * half[:, 0],
        overlap(*(np.cos(orders[:, None] * angle) for angle in (one, other))),
        overlap(*(np.sin(flowing * angle) * np.sin(angle) / flowing for angle in (one, other))),
    )


class Rectangle:
    """A plate with these `sides` under these `sites`, with a basis for spatial frequencies up to `bandwidth`.

    Its currents are scaled so that the divergence of each is Tₘ Tₙ/√((1 - x²)(1 - y²)) over a quarter of its area.
    """

    def __init__(self, sides: tuple[float, float], sites: Sites, bandwidth: float) -> None:
        self.a, self.b, self.sites = sides[0] / 2, sides[1] / 2, sites
        self.reach = math.hypot(self.a + sites.offset, self.b)
        along, across = (2 * math.ceil(bandwidth * half / 2) for half in (self.a, self.b))
        self.along = [side(along, parity) for parity in ((0, 1) if sites.offset else (0,))]
        self.across = side(across, 0)
        self._distance = np.hypot(self.a * self.along[0].shifts[:, None], self.b * self.across.shifts)

    def reaction(self, tails: Tails) -> Complexes:
        """What the rim adds to the reaction B between each pair of sites."""
        cancelled = sum(drive.T @ np.linalg.solve(matrix, drive) for drive, matrix in self.equations(tails))
        return _between(self.sites, tails) - cancelled

    def equations(self, tails: Tails) -> Iterator[tuple[Complexes, Complexes]]:
        """B(u, T) and B(u, u) for each parity in x. The currents along x come first, then those along y."""
        k, y = tails.k, self.across
        green = np.asarray(np.exp(-1j * k * self._distance) / (4 * np.pi * self._distance), dtype=complex)
        scalar, vector = self._potentials(tails)
        for x in self.along:
            of_charge = _project(x.charge, scalar, y.charge)
            of_current = -self.a * _project(x.current, vector, y.charge)
            drives = (of_charge[x.flowing] - k**2 * of_current, of_charge[:, y.flowing])
            yield np.vstack([each.reshape(-1, len(scalar)) for each in drives]), self._matrix(x, green, k)

    def _matrix(self, x: Side, green: Complexes, k: float) -> Complexes:
        y = self.across
        charges = _fourfold(x.charge_overlap, green, y.charge_overlap)
        xx = _fourfold(x.current_overlap, green * -((k * self.a) ** 2), y.charge_overlap)
        yy = _fourfold(x.charge_overlap, green * -((k * self.b) ** 2), y.current_overlap)
        xx += charges[x.flowing, :, x.flowing]
        yy += charges[:, y.flowing, :, y.flowing]
        xx, xy, yy = (
            block.reshape(block.shape[0] * block.shape[1], -1)
            for block in (xx, charges[x.flowing, :, :, y.flowing], yy)
        )
        return np.block([[xx, xy], [xy.T, yy]])

    def _potentials(self, tails: Tails) -> tuple[Complexes, Complexes]:
        """What each site's tail offers to a charge and to a current along x, at the points with y > 0."""
        x = self.a * self.along[0].points[:, None]
        y = self.b * self.across.points[: len(self.across.points) // 2]
        upright, level = tails.upright * (-tails.weight * tails.decay**2), tails.level * tails.weight

        def summed(spectra: Complexes, bessel: Reals) -> Complexes:
            return np.asarray(
                np.tensordot(spectra.real, bessel, (1, 2)) + 1j * np.tensordot(spectra.imag, bessel, (1, 2))
            )

        scalar = [
            summed(upright, j0(np.hypot(x - at, y)[..., None] * tails.radial)) for at in self.sites.rods
        ]
        vector = [0 * each for each in scalar]
        for at in self.sites.bar:
            distance = np.hypot(x - at, y)
            phase = distance[..., None] * tails.radial
            scalar.append(summed(level * tails.radial, j1(phase)) * (at - x) / distance)
            vector.append(summed(level, j0(phase)))
        return np.concatenate(scalar), np.concatenate(vector)


def _project(along: Reals, field: Complexes, across: Reals) -> Complexes:
    """The integrals of each site's field, which is even in y, with each product of functions: (m, n, site)."""
    return np.asarray(2 * along @ field @ across[:, : field.shape[-1]].T).transpose(1, 2, 0)


def _fourfold(along: Reals, green: Complexes, across: Reals) -> Complexes:
    """The integrals of `green` between two products of functions, from their overlaps: (m, n, m', n')."""
    first, second = (each.reshape(-1, each.shape[-1]) for each in (along, across))
    total = np.empty((len(first), len(second)), dtype=complex)
    total.real, total.imag = (
        first @ np.ascontiguousarray(part) @ second.T for part in (green.real, green.imag)
    )
    return total.reshape(*along.shape[:2], *across.shape[:2]).transpose(0, 2, 1, 3)


def _between(sites: Sites, tails: Tails) -> Complexes:
    """B between the tails of each pair of sites."""
    kappa, decay, upright, level = tails.radial, tails.decay, tails.upright, tails.level

    def block(first: Complexes, kernel: Complexes | Reals, second: Complexes) -> Complexes:
        each = (first * (kernel * tails.weight)[:, :, None]) @ second.T
        return np.asarray(
            each.transpose(0, 2, 1, 3).reshape(len(kernel) * len(first), kernel.shape[1] * len(second))
        )

    def phase(one: Reals, other: Reals) -> Reals:
        return np.asarray(np.subtract.outer(one, other)[..., None] * kappa)

    rods = block(upright, (kappa * decay) ** 2 * j0(phase(sites.rods, sites.rods)), upright)
    mixed = block(level, -kappa * decay**2 * j1(phase(sites.bar, sites.rods)), upright)
    apart = phase(sites.bar, sites.bar)
    bar = block(level, (kappa**2 / 2 - tails.k**2) * j0(apart) - kappa**2 / 2 * jv(2, apart), level)
    return np.block([[rods, mixed.T], [mixed, bar]])
