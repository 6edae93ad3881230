"""A link in free space, with each antenna in the other's far field."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.theory.arrays import Reals
from labctl.theory.parameters.aperture import effective_area
from labctl.theory.parameters.values import ETA, at_least, positive, quadrant, real, to_db


def _sphere(distance: ArrayLike) -> Reals:
    return 4 * np.pi * positive(distance, "distance") ** 2


def power_density(power: ArrayLike, distance: ArrayLike, gain: ArrayLike = 1.0) -> Reals:
    """S = P G/(4π r²)."""
    return at_least(power, 0, "power") * at_least(gain, 0, "gain") / _sphere(distance)


def power_for_density(density: ArrayLike, distance: ArrayLike, gain: ArrayLike = 1.0) -> Reals:
    """The power that gives this density: P = 4π r² S/G."""
    return at_least(density, 0, "power density") * _sphere(distance) / positive(gain, "gain")


def electric_field(density: ArrayLike) -> Reals:
    """E = √(η S), rms. The peak is √2 times as much."""
    return real(np.sqrt(ETA * at_least(density, 0, "power density")))


def magnetic_field(density: ArrayLike) -> Reals:
    """H = E/η, rms."""
    return electric_field(density) / ETA


def captured_power(density: ArrayLike, area: ArrayLike, tilt: ArrayLike = 0.0) -> Reals:
    """P = S A cos α, through an area whose normal is turned by α from the wave."""
    facing = at_least(area, 0, "area") * np.cos(quadrant(tilt, "area's tilt"))
    return real(at_least(density, 0, "power density") * facing)


def path_loss_db(distance: ArrayLike, wavelength: ArrayLike) -> Reals:
    """20 log10(4π r/λ), between isotropic antennas."""
    return to_db(_sphere(distance) / effective_area(1, wavelength))


def received_share(
    distance: ArrayLike, area: ArrayLike, gain: ArrayLike = 1.0, tilt: ArrayLike = 0.0
) -> Reals:
    """Pr/Pt = G A cos α/(4π r²). A share above 1 shows that the far field does not hold, and is refused."""
    share = captured_power(power_density(1, distance, gain), area, tilt)
    if np.any(share > 1):
        raise InputError("these antennas are too close for a far-field formula; check the distance and gains")
    return share


def friis(
    power: ArrayLike, distance: ArrayLike, wavelength: ArrayLike, gain: ArrayLike, receiving_gain: ArrayLike
) -> Reals:
    """Pr = Pt Gt Gr (λ/(4π r))², for matched polarisations and loads."""
    return at_least(power, 0, "power") * received_share(
        distance, effective_area(receiving_gain, wavelength), gain
    )
