"""A meshed antenna's equations, filled once and then solved at any frequency."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.constants import c, mu_0

from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom.fill import DEGREE, Basis, basis_of, excitation, interaction
from labctl.theory.mom.mesh import Mesh
from labctl.theory.threads import one_thread

ETA = mu_0 * c
CONDUCTING, MAGNETIC = -1, 1
_CHUNK = 250_000
"""Matrix entries held at once in a sweep."""
_ANCHORS = 12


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
        step = max(1, _CHUNK // self.matrix[0].size)
        return np.concatenate([self._solve(k[first : first + step]) for first in range(0, len(k), step)])

    def admittance(self, k: Reals) -> Complexes:
        """The feeds' admittance matrices: the rod's current at the aperture, per volt across it."""
        return self.at_feeds @ self.currents(k)

    @one_thread()
    def restricted(self, functions: Reals) -> "System":
        """The same equations for currents that are sums of these columns."""
        return System(
            functions.T @ self.matrix @ functions, functions.T @ self.drive, self.at_feeds @ functions
        )

    @one_thread()
    def for_sweep(self, k: Reals) -> "System":
        """A smaller system with the same answers over these wavenumbers, where there are enough to repay it.

        The currents across a band are very nearly sums of those at a few frequencies within it.
        """
        if len(k) <= 3 * _ANCHORS:
            return self
        anchors = k.min() + np.ptp(k) * np.sin(np.linspace(0, np.pi / 2, _ANCHORS)) ** 2
        samples = np.hstack(list(self.currents(anchors)))
        samples /= np.linalg.norm(samples, axis=0)
        shapes, sizes, _ = np.linalg.svd(np.hstack([samples.real, samples.imag]), full_matrices=False)
        return self.restricted(shapes[:, sizes > 1e-9 * sizes[0]])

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
    """A mesh over a conducting plane, and its equations."""

    mesh: Mesh
    basis: Basis
    system: System

    @property
    def coarser(self) -> System:
        """The equations with polynomials of one degree less."""
        return self.system.restricted(np.eye(len(self.basis.degree))[:, self.basis.degree < DEGREE])


def fill(mesh: Mesh, highest: float) -> Filled:
    """Fill the equations over a conducting plane, for wavenumbers up to `highest`."""
    basis = basis_of(mesh)
    return Filled(mesh, basis, *over_walls(mesh, basis, highest, CONDUCTING))


@one_thread()
def over_walls(mesh: Mesh, basis: Basis, highest: float, *walls: int) -> list[System]:
    """The equations with z = 0 as each of these walls, which are the signs of a charge's image.

    The series loses about kD/2.3 digits to cancellation, where D is the size of the antenna with its image.
    """
    elements = mesh.elements
    corners = np.vstack([elements.start, elements.stop])
    terms = _terms(highest * math.hypot(np.ptp(corners[:, 0]), 2 * corners[:, 2].max()))
    (matrix, drive), (image_matrix, image_drive) = (
        (
            interaction(elements, seen, basis, terms),
            np.stack([excitation(seen, feed, basis, terms) for feed in mesh.feeds], axis=-1),
        )
        for seen in (elements, elements.mirrored())
    )
    return [
        System(matrix + wall * image_matrix, drive + wall * image_drive, basis.at_feeds) for wall in walls
    ]


def _terms(phase: float) -> int:
    """An even number of terms that sums exp(-j phase) to 1e-7, and two for the vector potential's lag."""
    terms = 6
    while terms * math.log(phase) - math.lgamma(terms + 1) > math.log(1e-7):
        terms += 2
    return terms + 2
