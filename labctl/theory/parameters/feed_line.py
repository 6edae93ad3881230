"""A load at the end of a line of real characteristic impedance, fed by a source matched to the line."""

import numpy as np
from numpy.typing import ArrayLike

from labctl.theory.arrays import Complexes, Reals
from labctl.theory.parameters.values import at_least, between, from_db, phasor, positive, real, to_db

_OPEN = 1e-24
"""|1 - Γ|² below this is rounding."""


def reflection(load: ArrayLike, z0: ArrayLike = 50.0) -> Complexes:
    """The reflection coefficient of a passive `load` on a line of impedance `z0`: Γ = (Z - Z0)/(Z + Z0).

    >>> print(f"{reflection(50 + 100j):.2f}")
    0.50+0.50j
    """
    load, z0 = phasor(load), positive(z0, "line's impedance")
    at_least(load.real, 0, "load's resistance")
    return phasor((load - z0) / (load + z0))


def _magnitude(gamma: ArrayLike) -> Reals:
    magnitude = np.abs(phasor(gamma))
    return between(np.where(np.abs(magnitude - 1) < 1e-14, 1, magnitude), 0, 1, "magnitude of Γ")


def vswr(gamma: ArrayLike) -> Reals:
    """The voltage standing-wave ratio for a reflection `gamma`: (1 + |Γ|)/(1 - |Γ|).

    It is infinite for a load that takes no power.

    >>> print(f"{vswr(0.5):.1f}")
    3.0
    """
    with np.errstate(divide="ignore"):
        return (1 + _magnitude(gamma)) / (1 - _magnitude(gamma))


def return_loss_db(gamma: ArrayLike) -> Reals:
    """The return loss in dB for a reflection `gamma`: -20 log10 |Γ|. It is infinite for a matched load.

    >>> print(f"{return_loss_db(0.1):.1f}")
    20.0
    """
    return 0 - to_db(_magnitude(gamma) ** 2)


def mismatch_loss_db(gamma: ArrayLike) -> Reals:
    """The power that a reflection `gamma` keeps from the load, in dB: -10 log10(1 - |Γ|²).

    >>> print(f"{mismatch_loss_db(0.5):.2f}")
    1.25
    """
    return 0 - to_db(1 - _magnitude(gamma) ** 2)


def input_reflection(gamma: ArrayLike, length: ArrayLike, loss_db: ArrayLike = 0.0) -> Complexes:
    """A load's reflection `gamma`, as seen through a line.

    The line's `length` is in its own wavelengths, and `loss_db` is its matched loss, one way.

    >>> print(f"{input_reflection(0.5, 0.25, loss_db=3).real:.2f}")
    -0.25
    """
    turn = np.exp(-4j * np.pi * at_least(length, 0, "line's length"))
    return phasor(phasor(gamma) * turn * from_db(-at_least(loss_db, 0, "line's loss")))


def input_impedance(
    load: ArrayLike, length: ArrayLike, z0: ArrayLike = 50.0, loss_db: ArrayLike = 0.0
) -> Complexes:
    """The impedance of a `load`, as seen through a line of impedance `z0`.

    `length` and `loss_db` are as in `input_reflection`. Zin = Z0 (1 + Γin)/(1 - Γin), which without loss is
    Z0 (Z + jZ0 tan βl)/(Z0 + jZ tan βl). Where the line turns a lossless load into an open circuit, the
    reactance is infinite.

    >>> print(f"{input_impedance(100, 0.25).real:.1f}")
    25.0
    """
    gamma = input_reflection(reflection(load, z0), length, loss_db)
    gap = np.abs(1 - gamma) ** 2
    scale = real(z0) / np.maximum(gap, _OPEN)
    impedance = scale * (1 - _magnitude(gamma) ** 2 + 2j * gamma.imag)
    return phasor(np.where(gap < _OPEN, complex(0, np.inf), impedance))


def delivered_power(available: ArrayLike, gamma: ArrayLike, loss_db: ArrayLike = 0.0) -> Reals:
    """The power that a load of reflection `gamma` takes from a source with this `available` power.

    It is Pavailable (1 - |Γ|²), less the line's matched loss, `loss_db`. The mismatch counts once, at the
    load.

    >>> print(f"{delivered_power(100, 0.5):.1f}")
    75.0
    """
    lost = mismatch_loss_db(gamma) + at_least(loss_db, 0, "line's loss")
    return at_least(available, 0, "available power") * from_db(-lost)
