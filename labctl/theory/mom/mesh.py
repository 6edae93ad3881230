"""Conductors as chains of elements, each swept by a ring. Lengths are in units of the antenna's height."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labctl.theory.arrays import Reals

End = Literal["solid", "tube"]
"""A rod's tip: closed by a flat cap, or the open end of a thin-walled tube."""

_GROWTH, _LONGEST = 4.0, 0.16
"""The ratio of neighbouring elements near an edge, and the longest element in wavelengths. Both are by judgement."""
_X, _Z = np.array([1.0, 0.0, 0.0]), np.array([0.0, 0.0, 1.0])


class Rings(NamedTuple):
    """Circles, by centre and axis (last index x, y, z) and radius."""

    centre: Reals
    axis: Reals
    radius: Reals


@dataclass(frozen=True)
class Elements:
    """Pieces of tube, or flat annuli. A row of `start` or `stop` is the ring (x, y, z, radius)."""

    start: Reals
    stop: Reals
    axis: Reals

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: NDArray[np.intp]) -> "Elements":
        return Elements(self.start[index], self.stop[index], self.axis[index])

    @property
    def span(self) -> Reals:
        return self.stop - self.start

    @property
    def slenderness(self) -> float:
        """The longest element, in radii of the rod."""
        return float(np.abs(self.span).max() / self.start[:, 3].max())

    def rings(self, t: Reals) -> Rings:
        """The rings at fractions `t` of the way along: one row of them for each element."""
        points = self.start.T[..., None] + t * self.span.T[..., None]
        return Rings(points[:3].transpose(1, 2, 0), self.axis[:, None], points[3])

    def mirrored(self) -> "Elements":
        flip = np.array([1.0, 1.0, -1.0, 1.0])
        return Elements(self.start * flip, self.stop * flip, self.axis * flip[:3])

    @staticmethod
    def joined(parts: Sequence["Elements"]) -> "Elements":
        return Elements(
            *(np.concatenate(each) for each in zip(*((p.start, p.stop, p.axis) for p in parts), strict=True))
        )


class Feed(NamedTuple):
    """A coaxial aperture round a vertical rod, at (x, 0, z), with its two radii."""

    x: float
    z: float
    inner: float
    outer: float


@dataclass(frozen=True)
class Mesh:
    """Conductors above the plane z = 0. A chain's end carries current only where it touches the plane.

    A `symmetric` mesh is its own mirror image along x: two equal chains, or one that ends as it began.
    """

    chains: tuple[Elements, ...]
    feeds: tuple[Feed, ...]
    symmetric: bool = False

    @property
    def elements(self) -> Elements:
        return Elements.joined(self.chains)


@dataclass(frozen=True)
class Mesher:
    """Meshes rods of one radius, for heights of up to `reach` wavelengths.

    Elements shrink geometrically toward the feed, edges and corners, where the charge changes on the scale
    of the radius. `refinement` then cuts each into that many equal parts.
    """

    radius: float
    aperture: float
    end: End = "solid"
    reach: float = 0.75
    refinement: int = 1

    def monopoles(self, positions: Sequence[float]) -> Mesh:
        """Equal rods standing along x, each on its own feed."""
        chains = tuple(self._arm(x, 0.0, 1.0) for x in positions)
        return Mesh(chains, tuple(self._feed(x, 0.0) for x in positions), len(chains) == 2)

    def raised_dipole(self, centre: float) -> Mesh:
        """A vertical dipole, which with its image makes a collinear pair."""
        lower = self._arm(0.0, centre, centre - 1)
        rising = Elements(lower.stop[::-1], lower.start[::-1], lower.axis)
        return Mesh(
            (Elements.joined([rising, self._arm(0.0, centre, centre + 1)]),), (self._feed(0.0, centre),)
        )

    def folded(self, spacing: float) -> Mesh:
        """Up the fed rod, along a top bar whose axis is at the height, and down the other rod."""
        a, corner = self.radius, self.radius / 4
        rod = self._cuts(1.0, self._at_feed, corner)
        parts = [
            self._run((0, 0, 0, a), (0, 0, 1, a), rod, _Z),
            self._run((0, 0, 1, a), (spacing, 0, 1, a), self._cuts(spacing, corner, corner), _X),
            self._run((spacing, 0, 1, a), (spacing, 0, 0, a), 1 - rod[::-1], _Z),
        ]
        return Mesh((Elements.joined(parts),), (self._feed(0.0, 0.0),), symmetric=True)

    @property
    def _at_feed(self) -> float:
        return min(2 * self.radius, self.aperture - self.radius) / 2

    def _feed(self, x: float, z: float) -> Feed:
        return Feed(x, z, self.radius, self.aperture)

    def _arm(self, x: float, base: float, tip: float) -> Elements:
        a = self.radius
        edge = a / 4 if self.end == "solid" else a / 16
        parts = [self._run((x, 0, base, a), (x, 0, tip, a), self._cuts(1.0, self._at_feed, edge), _Z)]
        if self.end == "solid":
            parts.append(self._run((x, 0, tip, a), (x, 0, tip, 0), np.array([0, 1 / _GROWTH, 1]), _Z))
        return Elements.joined(parts)

    def _cuts(self, length: float, first: float, last: float) -> Reals:
        """Fractions of `length` that give end elements no longer than `first` and `last`."""
        even = max(2, math.ceil(length * self.reach / _LONGEST))

        def toward_end(smallest: float) -> Reals:
            ratio = max(length / even / smallest, 1.0)
            levels = math.ceil(math.log(ratio, _GROWTH))
            return np.asarray(_GROWTH ** -np.arange(1.0, levels + 1) / even)

        return np.sort(np.concatenate([np.linspace(0, 1, even + 1), toward_end(first), 1 - toward_end(last)]))

    def _run(self, start: Sequence[float], stop: Sequence[float], cuts: Reals, axis: Reals) -> Elements:
        steps = np.arange((len(cuts) - 1) * self.refinement + 1) / self.refinement
        t = np.interp(steps, np.arange(len(cuts)), cuts)
        nodes = np.add(start, np.outer(t, np.subtract(stop, start)))
        return Elements(nodes[:-1], nodes[1:], np.tile(axis, (len(t) - 1, 1)))
