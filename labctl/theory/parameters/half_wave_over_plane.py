"""A thin half-wave dipole over a perfect plane: its impedance, from the coupling to its image."""

from numpy.typing import ArrayLike

from labctl.theory import emf
from labctl.theory.arrays import Complexes
from labctl.theory.parameters.values import at_least, phasor


def horizontal_impedance(height: ArrayLike) -> Complexes:
    """The impedance in ohms of a horizontal half-wave dipole at a `height` in wavelengths.

    It is Z11 - Z12, side by side at the spacing 2h. At a height of 0 the plane shorts it.

    >>> print(f"{horizontal_impedance(0.25):.1f}")
    85.7+72.5j
    """
    return phasor(emf.self_impedance() - emf.mutual_side_by_side(2 * at_least(height, 0, "height")))


def vertical_impedance(height: ArrayLike) -> Complexes:
    """The impedance in ohms of a vertical half-wave dipole whose centre is at a `height` in wavelengths.

    It is Z11 + Z12, collinear at the distance 2h. At λ/4 the tip meets the plane.

    >>> print(f"{vertical_impedance(0.25):.1f}")
    99.5+62.7j
    """
    centre = at_least(height, 0.25, "height in λ of a vertical half-wave dipole's centre")
    return phasor(emf.self_impedance() + emf.mutual_collinear(2 * centre))
