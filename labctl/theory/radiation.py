"""The far field of the currents that the moment method finds."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j0, j1

from labctl.geometry import Geometry, plane_text
from labctl.language import Message
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import as_frequencies, plane_warnings
from labctl.theory.mom import solver
from labctl.theory.mom.mesh import Elements, End, Feed
from labctl.theory.mom.quadrature import NODES
from labctl.theory.mom.system import ETA


@dataclass(frozen=True)
class Pattern:
    """The far field of an antenna that is driven by one volt, peak, as `pattern` returns it.

    `input_power` is Re(V I*)/2 at the feed, in watts. `over_plane` says that it stands on an infinite plane,
    and `warnings` are those of the solver. θ is from the rods' direction, and φ = 0 is toward the second rod.

    >>> print(format(pattern(labctl.Geometry("monopole", 0.080, 0.001), 883e6).input_power, ".4f"))
    0.0139
    """

    input_power: float
    over_plane: bool
    warnings: tuple[Message, ...]
    _k: float
    _elements: Elements
    _currents: Complexes
    _feed: Feed
    _volts: float

    def intensity(self, theta: ArrayLike, phi: ArrayLike) -> Reals:
        """The radiation intensity in W/sr, at angles `theta` and `phi` in radians. It is zero below a plane.

        >>> print(format(pattern(labctl.Geometry("monopole", 0.080, 0.001), 883e6).intensity(np.pi / 2, 0), ".4f"))
        0.0036
        """
        theta, phi = np.asarray(theta, dtype=float), np.asarray(phi, dtype=float)
        x, z = np.sin(theta) * np.cos(phi), np.cos(theta)
        along_x, along_z = self._moment(x, np.abs(np.sin(theta)), z)
        on_theta = along_x * z * np.cos(phi) - along_z * np.sin(theta)
        power = (
            ETA * self._k**2 / (32 * np.pi**2) * (np.abs(on_theta) ** 2 + np.abs(along_x * np.sin(phi)) ** 2)
        )
        lit = (z > -1e-12) | (not self.over_plane)
        return np.where(lit, power, 0.0)

    def _moment(self, x: Reals, sine: Reals, z: Reals) -> tuple[Complexes, Complexes]:
        """The x and z parts of ∫ I exp(jk r̂·r) dl with the image, from the direction's cosines x and z.

        A ring of current radiates as its centre times J0. A cap's radial current is given as the vertical
        one that has the same far field.
        """
        k = self._k
        spread = np.maximum(sine, 1e-3)[..., None]
        along_x, along_z = np.zeros((2, *x.shape), dtype=complex)
        along_z += self._aperture(spread[..., 0])
        rings = self._elements.rings(NODES)
        for (dx, _, dz, dr), centres, radii, currents in zip(
            self._elements.span, rings.centre, rings.radius, self._currents, strict=True
        ):
            rise = k * z[..., None] * centres[:, 2]
            if dx:
                run = np.exp(1j * k * x[..., None] * centres[:, 0]) @ currents
                along_x += 2j * dx * np.sin(rise[..., 0]) * j0(k * radii[0] * np.sqrt(1 - x**2)) * run
                continue
            tube = dz * np.cos(rise) * j0(k * radii * spread)
            cap = dr * np.sin(rise) * j1(k * radii * spread) * z[..., None] / spread
            along_z += 2 * ((tube + cap) @ currents) * np.exp(1j * k * x * centres[0, 0])
        return along_x, along_z

    def _aperture(self, sine: Reals) -> Complexes:
        """The vertical current moment that radiates as the feed's frill and its image do."""
        k, a, b = self._k, self._feed.inner, self._feed.outer
        edges = (j0(k * a * sine) - j0(k * b * sine)) / np.log(b / a)
        return np.asarray(4j * np.pi * self._volts * edges / (k * ETA * sine**2))


def pattern(geometry: Geometry, frequency: float, end: End = "solid") -> Pattern:
    """The far field of a `geometry` at one `frequency` in hertz: over an infinite plane, or a dipole's in free space.

    A finite plane is left out, with a warning. `end` is as in `predict`, and so are the errors.

    >>> field = pattern(labctl.Geometry("monopole", 0.080, 0.001), 883e6)
    >>> print(f"{4 * np.pi * field.intensity(np.pi / 2, 0) / field.input_power:.2f}")
    3.27
    """
    one = as_frequencies(frequency)
    warnings = solver.check_range(replace(geometry, plane=None), one)
    if geometry.kind == "dipole":
        warnings += plane_warnings(geometry, "mom")
    elif geometry.plane is not None:
        warnings += (Message("theory.plane_pattern", plane=plane_text(geometry.plane)),)
    k = solver.wavenumber(geometry, one)
    equations = solver.filled(geometry, k, end)
    volts = 1 / solver.arms(geometry)
    amplitudes = volts * equations.system.currents(k)[0, :, 0]
    elements = equations.mesh.elements
    return Pattern(
        float((equations.basis.at_feeds[0] @ amplitudes).real / 2),
        geometry.kind != "dipole",
        warnings,
        k.item(),
        elements,
        (equations.basis.current @ amplitudes).reshape(len(elements), -1),
        equations.mesh.feeds[0],
        volts,
    )
