"""The field that a plate's rim sends back, tabulated once for a plate and then read at any frequency."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from labctl.geometry import Plane
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom.system import ETA
from labctl.theory.plane.disc import Disc
from labctl.theory.plane.limits import clearance
from labctl.theory.plane.rectangle import Rectangle
from labctl.theory.plane.tails import Sites, tails_of
from labctl.theory.threads import one_thread

_BAND, _NODES = 6.0, 14
"""A band's width in radians of phase across the plate, and the frequencies that are solved in each."""
_LAST_TERMS, _HALVINGS = 1e-3, 5
"""A band is halved, at most so many times, while the last two terms of its series are more than this share.

With 12 frequencies and a share of 3e-3, a tall rod on a narrow plate is 0.001 in Γ out. The rest is by judgement.
"""
_TALLEST = 3 * math.pi
"""The greatest kh that the moment method takes, at h/λ = 1.5."""


@dataclass(frozen=True)
class _Band:
    """The rim's reaction between two wavenumbers, as Chebyshev's series."""

    low: float
    high: float
    series: Complexes

    @cached_property
    def is_resolved(self) -> bool:
        return bool(np.abs(self.series[-2:]).max() <= _LAST_TERMS * np.abs(self.series).max())


class Rim:
    """What the rim of a `plane` does to rods up to `top` high, at the centre and `spacing` from it.

    The returned field is smooth, so it is kept only between a few `sites` and interpolated, along the rods and
    along the bar of a `folded` antenna. It is interpolated in frequency too, within fixed bands that are each
    solved when first needed, so an answer never depends on what was asked before. `refinement` multiplies the
    plate's basis, the sites and the frequencies, and sharpens the tails. Lengths are in metres.
    """

    def __init__(self, plane: Plane, top: float, spacing: float, folded: bool, refinement: float = 1) -> None:
        self.plane, self.top, self.spacing, self.refinement = plane, top, spacing, refinement
        clear = clearance(plane, spacing)
        lag = _TALLEST * (math.hypot(clear, top) - clear) / top
        heights = math.ceil(refinement * (3 + 2 * top / clear + lag / 2))
        along = math.ceil(refinement * (2 + _TALLEST * spacing / (2 * top) + 2 * spacing / clear))
        self.sites = Sites(
            np.array([0.0, spacing] if spacing else [0.0]),
            spacing * (1 + chebpts1(along)) / 2 if folded else np.empty(0),
            top * np.sqrt((1 + chebpts1(heights)) / 2),
            clear / refinement**0.5,
        )
        self._width = _BAND / (math.hypot(*plane) if isinstance(plane, tuple) else plane)
        self._bands: dict[tuple[int, int], _Band] = {}

    def moments(self, x: Reals, z: Reals, up: Reals, along: Reals) -> Reals:
        """The sites' moments that stand for moments `up` and `along` x at these points: (site, point).

        The returned field's upward part is even in z, and its part along x is odd.
        """
        sites = self.sites
        in_height = _lagrange(2 * (z / self.top) ** 2 - 1, len(sites.heights))
        nearest = np.abs(x - sites.rods[:, None]).argmin(axis=0)
        rows = [in_height * up * (nearest == rod) for rod in range(len(sites.rods))]
        if len(sites.bar):
            in_bar = _lagrange(2 * x / self.spacing - 1, len(sites.bar))
            rows += [in_height * z / sites.heights[:, None] * along * each for each in in_bar]
        return np.vstack(rows)

    def impedance(self, k: Reals, stretch: float = 1.0) -> Complexes:
        """The field, in V/m, that is lost at each site for one A·m at each other: (k, site, site).

        `stretch`, which must be close to 1, enlarges the plate. That is the same as a higher frequency and
        sites that stand closer together.
        """
        count = len(self.sites.heights) * (len(self.sites.rods) + len(self.sites.bar))
        total = np.empty((len(k), count, count), dtype=complex)
        left = np.ones(len(k), dtype=bool)
        while left.any():
            band = self._band_at(float(k[left][0]))
            within = left & ((band.low <= k) & (k < band.high) | (k == k[left][0]))
            t = 2 * (k[within] * stretch - band.low) / (band.high - band.low) - 1
            total[within] = np.tensordot(chebvander(t, len(band.series) - 1), band.series, 1)
            left &= ~within
        if stretch != 1:
            sites = self.sites
            x, z = np.meshgrid(np.concatenate([sites.rods, sites.bar]), sites.heights, indexing="ij")
            up = np.arange(x.size) < len(sites.rods) * len(sites.heights)
            closer = self.moments(
                x.ravel() / stretch, z.ravel() / stretch, up.astype(float), (~up).astype(float)
            )
            total = closer.T @ total @ closer
        return np.asarray(total * (ETA / (1j * k * stretch**3) / self._advance(k * stretch))[:, None, None])

    def _advance(self, k: Reals) -> Complexes:
        """Undoes the delay of a trip to the rim and back, so that what is interpolated turns slowly."""
        return np.exp(1j * k * _BAND / self._width)

    def plate(self, highest: float) -> Disc | Rectangle:
        """The plate's equations, for wavenumbers up to `highest`."""
        bandwidth = self.refinement**0.5 * self.sites.bandwidth(highest)
        if isinstance(self.plane, tuple):
            return Rectangle(self.plane, self.sites, bandwidth)
        return Disc(self.plane, self.sites, bandwidth, self.refinement * highest)

    def _band_at(self, k: float) -> _Band:
        """The band that holds `k`, halved while a resonance of the plate is too sharp for it.

        No band spans more than an octave, or its error would swamp the small resistance at its lower end.
        """
        for halvings in range(_HALVINGS + 1):
            width = self._width / 2**halvings
            index = math.floor(k / width)
            if index == 0 and halvings < _HALVINGS:
                continue
            if (halvings, index) not in self._bands:
                self._bands[halvings, index] = self._solve(index * width, (index + 1) * width)
            band = self._bands[halvings, index]
            if band.is_resolved:
                break
        return band

    @one_thread()
    def _solve(self, low: float, high: float) -> _Band:
        plate, sharpness = self.plate(high), self.sites.sharpness(high)
        count = math.ceil(_NODES * self.refinement)
        nodes = low + (high - low) * (1 + chebpts1(count)) / 2
        solved = np.array([plate.reaction(tails_of(self.sites, k, sharpness, plate.reach)) for k in nodes])
        series = np.tensordot(_to_series(count) * self._advance(nodes), solved, 1)
        return _Band(low, high, np.asarray(series, dtype=complex))


def _to_series(count: int) -> Reals:
    """The matrix that takes values at `count` of Chebyshev's nodes to the terms of his series."""
    matrix = 2 / count * chebvander(chebpts1(count), count - 1).T
    matrix[0] /= 2
    return np.asarray(matrix, dtype=float)


def _lagrange(t: Reals, count: int) -> Reals:
    """Lagrange's polynomials on `count` of Chebyshev's nodes in [-1, 1], at `t`: a row for each."""
    return np.asarray((chebvander(t, count - 1) @ _to_series(count)).T)


@lru_cache(maxsize=32)
def rim_once(plane: Plane, top: float, spacing: float, folded: bool, refinement: float) -> Rim:
    """The one `Rim` for these arguments, which keeps the bands that it has solved."""
    return Rim(plane, top, spacing, folded, refinement)
