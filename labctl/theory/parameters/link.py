"""A link in free space, with each antenna in the other's far field."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.aperture import effective_area
from labctl.theory.parameters.values import ETA, at_least, positive, quadrant, real, to_db


def _sphere(distance: ArrayLike) -> Reals:
    return 4 * np.pi * positive(distance, "distance") ** 2


def power_density(power: ArrayLike, distance: ArrayLike, gain: ArrayLike = 1.0) -> Reals:
    """The power density in W/m² at a `distance` from an antenna of this `gain` and `power`: S = P G/(4π r²).

    >>> print(f"{power_density(100, 10, gain=2):.3f}")
    0.159
    """
    return at_least(power, 0, "power") * at_least(gain, 0, "gain") / _sphere(distance)


def power_for_density(density: ArrayLike, distance: ArrayLike, gain: ArrayLike = 1.0) -> Reals:
    """The power in watts that an antenna of this `gain` needs for a `density` at a `distance`: P = 4π r² S/G.

    >>> print(f"{power_for_density(1e-3, 100):.1f}")
    125.7
    """
    return at_least(density, 0, "power density") * _sphere(distance) / positive(gain, "gain")


def electric_field(density: ArrayLike) -> Reals:
    """The rms electric field in V/m of a wave of this power `density`: E = √(η S). The peak is √2 times it.

    >>> print(f"{electric_field(1.0):.2f}")
    19.41
    """
    return real(np.sqrt(ETA * at_least(density, 0, "power density")))


def magnetic_field(density: ArrayLike) -> Reals:
    """The rms magnetic field in A/m of a wave of this power `density`: H = E/η.

    >>> print(f"{magnetic_field(1.0):.4f}")
    0.0515
    """
    return electric_field(density) / ETA


def captured_power(density: ArrayLike, area: ArrayLike, tilt: ArrayLike = 0.0) -> Reals:
    """The power in watts that a wave of this `density` carries through an `area`: P = S A cos α.

    `tilt` is α, the angle from the wave's direction to the area's normal.

    >>> print(f"{captured_power(2.0, 3.0, tilt=np.pi / 3):.1f}")
    3.0
    """
    facing = at_least(area, 0, "area") * np.cos(quadrant(tilt, "area's tilt"))
    return real(at_least(density, 0, "power density") * facing)


def path_loss_db(distance: ArrayLike, wavelength: ArrayLike) -> Reals:
    """The loss in dB between isotropic antennas a `distance` apart, at a `wavelength`: 20 log10(4π r/λ).

    >>> print(f"{path_loss_db(1000, 0.3):.1f}")
    92.4
    """
    return to_db(_sphere(distance) / effective_area(1, wavelength))


def received_share(
    distance: ArrayLike, area: ArrayLike, gain: ArrayLike = 1.0, tilt: ArrayLike = 0.0
) -> Reals:
    """The share of an antenna's power that crosses an `area` at a `distance`: Pr/Pt = G A cos α/(4π r²).

    `gain` is the transmitter's, and `tilt` is as in `captured_power`. A share above 1 shows that the far
    field does not hold, and is refused.

    >>> print(f"{received_share(10, 1.0):.2e}")
    7.96e-04
    """
    share = captured_power(power_density(1, distance, gain), area, tilt)
    if np.any(share > 1):
        raise InputError(Message("antenna.near_field"))
    return share


def friis(
    power: ArrayLike, distance: ArrayLike, wavelength: ArrayLike, gain: ArrayLike, receiving_gain: ArrayLike
) -> Reals:
    """The power in watts that is received at a `distance` and a `wavelength`: Pr = Pt Gt Gr (λ/(4π r))².

    `power` and `gain` are the transmitter's, and `receiving_gain` is Gr. Polarisations and loads are matched.

    >>> print(f"{friis(1.0, 1000, 0.3, 10, 10):.2e}")
    5.70e-08
    """
    return at_least(power, 0, "power") * received_share(
        distance, effective_area(receiving_gain, wavelength), gain
    )
