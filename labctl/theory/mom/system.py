"""A meshed antenna's equations, filled once and then solved at any frequency."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.constants import c, mu_0

from labctl.theory.arrays import Complexes, Reals, in_chunks
from labctl.theory.mom.fill import DEGREE, Basis, basis_of, excitation, interaction
from labctl.theory.mom.mesh import Mesh
from labctl.theory.mom.pairs import Pairs, pairs_of
from labctl.theory.threads import one_thread

ETA = mu_0 * c
CONDUCTING, MAGNETIC = -1, 1
_ANCHORS = 12
"""The most frequencies whose currents span a sweep. So many hold Z to a part in a million."""


@dataclass(frozen=True)
class System:
    """Z(k) I = v(k), with both as power series in -jk. Wavenumbers are in radians per height.

    `matrix` has the shape (terms, N, N), `drive` (terms, N, feeds) and `at_feeds` (feeds, N).
    """

    matrix: Reals
    drive: Reals
    at_feeds: Reals

    @one_thread()
    def currents(self, k: Reals) -> Complexes:
        """The basis functions' amplitudes, (k, N, feeds), for one volt at each feed with the rest shorted."""
        return in_chunks(self._solve, k, self.matrix[0].size)

    def admittance(self, k: Reals) -> Complexes:
        """The feeds' admittance matrices: the rod's current at the aperture, per volt across it."""
        return self.at_feeds @ self.currents(k)

    @one_thread()
    def restricted(self, functions: Reals | None) -> "System":
        """The same equations for currents that are sums of these columns, or for any if there are none."""
        if functions is None:
            return self
        return System(
            functions.T @ (self.matrix @ functions), functions.T @ self.drive, self.at_feeds @ functions
        )

    def among(self, functions: NDArray[np.intp]) -> "System":
        """The same equations for these basis functions alone."""
        matrix = self.matrix.take(functions, axis=1).take(functions, axis=2)
        return System(matrix, self.drive[:, functions], self.at_feeds[:, functions])

    @one_thread()
    def shapes(self, k: Reals) -> Reals | None:
        """A few currents whose sums give the same answers over these wavenumbers, if so many repay the search.

        The currents across a band are very nearly sums of those at a few frequencies within it.
        """
        count = min(_ANCHORS, 5 + math.ceil(2 * np.ptp(k)))
        if len(k) <= 3 * count:
            return None
        anchors = k.min() + np.ptp(k) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        samples = np.hstack(list(self.currents(anchors)))
        samples /= np.maximum(np.linalg.norm(samples, axis=0), 1e-300)
        shapes, sizes, _ = np.linalg.svd(np.hstack([samples.real, samples.imag]), full_matrices=False)
        return np.ascontiguousarray(shapes[:, sizes > 1e-8 * sizes[0]])

    def for_sweep(self, k: Reals) -> "System":
        """A smaller system with the same answers over these wavenumbers."""
        return self.restricted(self.shapes(k))

    def _solve(self, k: Reals) -> Complexes:
        drive = _sum_series(self.drive, k) * (4j * np.pi / ETA * k[:, None, None])
        return np.asarray(np.linalg.solve(_sum_series(self.matrix, k), drive), dtype=complex)


def _sum_series(series: Reals, k: Reals) -> Complexes:
    """Σ (-jk)ⁿ series[n], in real arithmetic."""
    flat = series.reshape(len(series), -1)
    even = np.vander(-(k**2), len(series) // 2, increasing=True)
    total = np.empty((len(k), flat.shape[1]), dtype=complex)
    total.real = even @ flat[0::2]
    total.imag = (-k[:, None] * even) @ flat[1::2]
    return total.reshape(len(k), *series.shape[1:])


@dataclass(frozen=True)
class Filled:
    """A mesh over a conducting plane, and its equations.

    `spreading` holds, for each of `pairs`, the rate at which its block of the matrix changes as two rods move
    apart.
    """

    mesh: Mesh
    basis: Basis
    system: System
    pairs: Pairs
    spreading: Reals

    @property
    def coarser(self) -> NDArray[np.intp]:
        """The basis functions of less than the highest degree."""
        return np.flatnonzero(self.basis.degree < DEGREE)


@one_thread()
def fill(mesh: Mesh, highest: float, wall: int = CONDUCTING) -> Filled:
    """Fill the equations for wavenumbers up to `highest`. `wall` is the sign of a charge's image in z = 0.

    The series loses about kD/2.3 digits to cancellation, where D is the size of the antenna with its image.
    """
    basis, elements = basis_of(mesh), mesh.elements
    pairs, image = pairs_of(mesh, basis.unknown), elements.mirrored()
    corners = np.vstack([elements.start, elements.stop])
    terms = _terms(highest * math.hypot(np.ptp(corners[:, 0]), 2 * corners[:, 2].max()))
    blocks, spreading = interaction(elements, ((elements, 1), (image, wall)), pairs, terms)
    drives = []
    for feed in mesh.feeds:
        direct = excitation(elements, feed, basis, terms)
        drives.append(direct + wall * (excitation(image, feed, basis, terms) if feed.z else -direct))
    system = System(pairs.matrices(blocks), np.stack(drives, axis=-1), basis.at_feeds)
    return Filled(mesh, basis, system, pairs, spreading)


def _terms(phase: float) -> int:
    """An even number of terms that sums exp(-j phase) to 1e-7, and two for the vector potential's lag."""
    terms = 6
    while terms * math.log(phase) - math.lgamma(terms + 1) > math.log(1e-7):
        terms += 2
    return terms + 2
