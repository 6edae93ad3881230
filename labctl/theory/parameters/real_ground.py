"""Reflection from flat, lossy ground, and the far field of a short dipole over it.

The patterns add the direct and the reflected ray. They leave out the surface wave, which matters along the
ground, and the ground's effect on the dipole's current, which matters below a height of about λ/5.
Heights are in wavelengths. Power is relative to the peak of the same dipole, with the same current, alone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0

from labctl.theory.arrays import Complexes, Reals
from labctl.theory.parameters.values import at_least, between, phasor, positive, quadrant, real


class Ground(NamedTuple):
    """A soil's relative `permittivity`, and its `conductivity` in S/m, where `inf` is the perfect plane.

    >>> print(f"{fresnel(0.5, 14e6, Ground(1, np.inf)).vertical.real:.0f}")
    1
    """

    permittivity: ArrayLike
    conductivity: ArrayLike


class Fresnel(NamedTuple):
    """The ground's reflection coefficients for `vertical` and `horizontal` polarisation.

    A perfect plane gives +1 and -1; any other ground gives -1 and -1 at grazing.

    >>> print(f"{fresnel(0, 14e6, Ground(15, 5e-3)).vertical.real:.0f}")
    -1
    """

    vertical: Complexes
    horizontal: Complexes


def fresnel(grazing: ArrayLike, frequency: ArrayLike, ground: Ground) -> Fresnel:
    """The reflection coefficients of a `ground` at a `frequency`, for a ray at the angle `grazing` above it.

    Rv = (ε sin ψ - r)/(ε sin ψ + r) and Rh = (sin ψ - r)/(sin ψ + r), where ψ is that angle, r = √(ε -
    cos²ψ), and ε = εr - jσ/(ωε0).

    >>> print(f"{fresnel(np.pi / 2, 14e6, Ground(9, 0)).horizontal.real:.2f}")
    -0.50
    """
    sine = np.sin(quadrant(grazing, "grazing angle"))
    conductivity = between(ground.conductivity, 0, np.inf, "conductivity")
    perfect = np.isinf(conductivity)
    loss = np.where(perfect, 0, conductivity) / (2 * np.pi * positive(frequency, "frequency") * epsilon_0)
    epsilon = at_least(ground.permittivity, 1, "relative permittivity") - 1j * loss
    root = np.sqrt(epsilon - 1 + sine**2)

    def coefficient(term: Reals | Complexes, of_a_plane: float) -> Complexes:
        # The sum is 0 only for a ground of air at grazing incidence, where nothing is reflected.
        total = np.where(term + root == 0, 1, term + root)
        return phasor(np.where(perfect, of_a_plane, (term - root) / total))

    return Fresnel(coefficient(epsilon * sine, 1), coefficient(sine, -1))


def _reflected(theta: Reals, height: ArrayLike, frequency: ArrayLike, ground: Ground) -> Fresnel:
    """The reflected ray relative to the direct one."""
    delay = np.exp(-4j * np.pi * at_least(height, 0, "height") * np.cos(theta))
    return Fresnel(*(each * delay for each in fresnel(np.pi / 2 - theta, frequency, ground)))


def vertical_pattern(theta: ArrayLike, height: ArrayLike, frequency: ArrayLike, ground: Ground) -> Reals:
    """The power from a vertical dipole at a `height` over a `ground`, at the angle `theta` from the zenith.

    It is sin²θ |1 + Rv exp(-2jkh cos θ)|², with Rv at this `frequency`.

    >>> print(f"{vertical_pattern(np.pi / 3, 0.5, 14e6, Ground(15, 5e-3)):.2f}")
    0.32
    """
    theta = quadrant(theta, "angle from the zenith")
    return real(np.abs(np.sin(theta) * (1 + _reflected(theta, height, frequency, ground).vertical)) ** 2)


def horizontal_pattern(
    theta: ArrayLike, phi: ArrayLike, height: ArrayLike, frequency: ArrayLike, ground: Ground
) -> Reals:
    """The power from a dipole along y at a `height` over a `ground`, toward the angles `theta` and `phi`.

    Eφ = cos φ (1 + Rh e) and Eθ = cos θ sin φ (1 - Rv e), with e = exp(-2jkh cos θ), and Rh and Rv at this
    `frequency`.

    >>> print(f"{horizontal_pattern(0, 0, 0.25, 14e6, Ground(9, 0)):.2f}")
    2.25
    """
    theta, phi = quadrant(theta, "angle from the zenith"), real(phi)
    ray = _reflected(theta, height, frequency, ground)
    across = np.abs(np.cos(phi) * (1 + ray.horizontal))
    along = np.abs(np.cos(theta) * np.sin(phi) * (1 - ray.vertical))
    return real(across**2 + along**2)
