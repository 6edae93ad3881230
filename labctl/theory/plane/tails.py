"""The currents that point sources drive in an infinite plane, made smooth within the rim.

The constants trade error for time, by judgement. The tests hold the result to independent solutions, to 0.001 in Γ.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from labctl.theory.arrays import Complexes, Reals
from labctl.theory.mom.quadrature import gauss

_RIM = 2.6
"""A tail differs from the true current at the rim by about exp(-_RIM²)."""
_SWELL = 1.6
"""Within the rim a tail may exceed the true current by exp(_SWELL²), all of which the plate must cancel."""
_SPECTRUM, _RESOLVED = 3.6, 1.9
"""The spectrum is integrated until it falls to exp(-_SPECTRUM²), and a plate's basis follows it to the other."""


@dataclass(frozen=True)
class Sites:
    """Where unit current moments stand, in metres from the plate's centre, all with y = 0.

    There is one at each of `heights`: pointing up at each x of `rods`, then along x at each x of `bar`.
    `clearance` is the least distance across the plate from any of them to the rim.
    """

    rods: Reals
    bar: Reals
    heights: Reals
    clearance: float

    @property
    def offset(self) -> float:
        """How far the outermost stands from the centre."""
        return float(self.rods.max())

    def sharpness(self, k: float) -> float:
        """Ewald's parameter E, in 1/m: a tail has no detail finer than 1/E."""
        square = (_RIM**2 + math.hypot(_RIM**2, k * self.clearance)) / 2
        return max(math.sqrt(square) / self.clearance, k / (2 * _SWELL))

    def bandwidth(self, k: float) -> float:
        """The highest spatial frequency, in rad/m, that the plate's current must follow."""
        return math.hypot(k, 2 * _RESOLVED * self.sharpness(k))


@dataclass(frozen=True)
class Tails:
    """The spectra of the tails at the wavenumber `k`, on the nodes of a rule for Sommerfeld's integrals.

    An upright moment drives the current 2 grad g, and a level one 2 ∂g/∂z along x, where g is the smooth part of
    Ewald's split of exp(-jkR)/(4πR). `upright` is the spectrum of 2g and `level` that of 2 ∂g/∂z, with a row
    for each height. `radial` is the spatial frequency κ, and `decay` is √(κ² - k²). The sum of `weight` f
    J0(κρ) is the potential, at a distance ρ, of a source in the plane whose spectrum is f.
    """

    k: float
    radial: Reals
    decay: Complexes
    weight: Complexes
    upright: Complexes
    level: Complexes


def tails_of(sites: Sites, k: float, sharpness: float, reach: float) -> Tails:
    """The tails of these `sites`, good for distances of up to `reach`.

    The variable of integration is the decay, from jk to zero and on along the real axis, in which the integrands
    have no singularity.
    """
    last = 2 * _SPECTRUM * sharpness
    waves, wave_weights = gauss(math.ceil(k * (reach + sites.heights.max()) / 2) + 10)
    fading, fading_weights = gauss(math.ceil(last * reach / 2.5) + 14)
    decay = np.concatenate([1j * k * waves, last * fading]).astype(complex)
    weight = np.concatenate([-1j * k * wave_weights, last * fading_weights]) / (4 * np.pi)
    z = sites.heights[:, None]
    below, above = (
        np.exp(side * decay) * erfc(decay / (2 * sharpness) + side * sharpness) for side in (z, -z)
    )
    radial = np.sqrt(k**2 + (decay**2).real)
    return Tails(k, radial, decay, weight, (below + above) / (2 * decay), (below - above) / 2)
