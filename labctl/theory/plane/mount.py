"""A meshed antenna on a finite plate: its equations for the infinite plane, joined to the rim's field."""

import math
from dataclasses import dataclass

import numpy as np

from labctl.geometry import Plane
from labctl.theory.arrays import Complexes, Reals, in_chunks
from labctl.theory.mom.quadrature import NODES, POINTS
from labctl.theory.mom.system import ETA, Filled, System
from labctl.theory.plane.limits import highest_frequency
from labctl.theory.plane.rim import Rim, rim_once
from labctl.theory.threads import one_thread
from labctl.units import SPEED_OF_LIGHT

_RUNG = 1.25
"""Rods whose heights round up to the same power of this share one `Rim`. It is by judgement."""
_FINER = 1.3
"""The plate's refinement under any refined mesh. It is small, by judgement, as the cost goes as its sixth power."""


@dataclass(frozen=True)
class Mount:
    """Each of the rim's sites is one more port of the antenna: a field goes in, and a moment comes out.

    `system` has those ports after the feeds. `apertures` holds the moments, over jk, that one volt across each
    feed's aperture gives the sites. Wavenumbers are in radians per `height`.
    """

    rim: Rim
    height: float
    system: System
    apertures: Reals

    @one_thread()
    def admittance(self, system: System, k: Reals, taller: float = 1.0, wider: float = 1.0) -> Complexes:
        """The feeds' admittance matrices, from `self.system` or one that was made from it.

        `taller` scales the antenna and `wider` the plate. Both must be close to 1.
        """
        return in_chunks(lambda some: self._join(system, some, taller, wider), k, len(system.at_feeds) ** 2)

    def _join(self, system: System, k: Reals, taller: float, wider: float) -> Complexes:
        sites, feeds = self.apertures.shape
        ports, per_metre = system.admittance(k * taller), k / self.height
        solved = per_metre * SPEED_OF_LIGHT / (2 * np.pi) <= highest_frequency(self.rim.plane) * (1 + 1e-12)
        rim = np.zeros((len(k), sites, sites), dtype=complex)
        if solved.any():
            rim[solved] = self.rim.impedance(per_metre[solved], wider) * taller**2
        moments = ports[:, feeds:, :feeds] + 1j * k[:, None, None] * self.apertures
        lost = np.linalg.solve(np.eye(sites) + rim @ ports[:, feeds:, feeds:], rim @ moments)
        return np.asarray(ports[:, :feeds, :feeds] - ports[:, :feeds, feeds:] @ lost)


def mount(equations: Filled, height: float, plane: Plane, spacing: float, refinement: int = 1) -> Mount:
    """Stand an antenna, whose `equations` are in units of its `height`, with its first rod at the `plane`'s centre."""
    mesh, system = equations.mesh, equations.system
    top = _RUNG ** math.ceil(math.log(height, _RUNG))
    elements = mesh.elements
    rim = rim_once(plane, top, spacing, bool(elements.span[:, 0].any()), 1 if refinement == 1 else _FINER)
    x, _, z = height * elements.rings(NODES).centre.reshape(-1, 3).T
    along, _, up, _ = height * np.repeat(elements.span, POINTS, axis=0).T
    moments = rim.moments(x, z, up, along) @ equations.basis.current
    fields = np.zeros((len(system.drive), *moments.T.shape))
    fields[0] = moments.T
    at, _, inner, outer = np.array(mesh.feeds).T
    strength = np.pi * height * (outer**2 - inner**2) / (2 * ETA * np.log(outer / inner))
    return Mount(
        rim,
        height,
        System(system.matrix, np.dstack([system.drive, fields]), np.vstack([system.at_feeds, moments])),
        rim.moments(height * at, 0 * at, strength, 0 * at),
    )
