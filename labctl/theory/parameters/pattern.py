"""Any radiation pattern, given as a function or a table: its solid angle, directivity and cuts.

θ runs from the z axis, and φ round it from x. A ground plane is z = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import simpson
from scipy.interpolate import PchipInterpolator

from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.beam import TURN, Cut, closes, round_the_circle
from labctl.theory.parameters.values import at_least, between, real, to_db

HALF_WAVE_DIRECTIVITY = 1.640922
"""4 / Cin 2π, the reference of dBd."""

PatternFunction = Callable[[Reals, Reals], ArrayLike]
"""Takes a column of θ and a row of φ. Its result broadcasts against them."""

_ROUND_STEPS, _FULL_STEPS = (18_000, 180_000), (360, 720, 1440, 2880)
_TOLERANCE = 5e-4
"""The grids that are tried, without and with φ, until the directivity holds to this share. All are by judgement."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """A radiation pattern: `power` on an even grid, with a row for each θ and a column for each φ from 0.

    Its peak is 1. One column stands for a pattern that is the same at every φ. θ ends at 90° `over_ground`,
    else at 180°.

    >>> print(f"{Pattern(np.ones((181, 1)), over_ground=True).directivity:.2f}")
    2.00
    """

    power: Reals
    over_ground: bool = False

    @classmethod
    def from_power(cls, power: PatternFunction, over_ground: bool = False) -> "Pattern":
        """The pattern of a function `power` of θ and φ, of any scale; `over_ground` ends it at the horizon.

        It is sampled on finer grids until its directivity holds to 0.05 %. That resolves beams down to about
        0.1° where the pattern does not depend on φ, and 2° where it does.

        >>> print(format(Pattern.from_power(lambda theta, phi: np.sin(theta) ** 2).directivity, ".2f"))
        1.50
        """
        last = np.pi / 2 if over_ground else np.pi
        probe = np.shape(power(np.array([[0.3], [0.7], [1.1]]), np.array([[0.2, 0.9]])))
        round_z = probe[-1:] != (2,)
        for steps in _ROUND_STEPS if round_z else _FULL_STEPS:
            theta = np.linspace(0, last, steps + 1)[:, None]
            phi = np.linspace(0, TURN, 1 if round_z else steps, endpoint=False)[None, :]
            grid = at_least(power(theta, phi), 0, "pattern's power") * np.ones_like(theta + phi)
            if not grid.any():
                raise InputError(Message("antenna.zero"))
            fine = cls(grid / grid.max(), over_ground)
            coarse = cls(fine.power[::2, ::2], over_ground)
            if abs(coarse.solid_angle / coarse.power.max(initial=1e-30) / fine.solid_angle - 1) < _TOLERANCE:
                return fine
        raise InputError(Message("antenna.narrow"))

    @classmethod
    def from_field(cls, field: PatternFunction, over_ground: bool = False) -> "Pattern":
        """The pattern of a function `field` of θ and φ, which may be signed or complex.

        `over_ground` and the sampling are as in `from_power`.

        >>> print(format(Pattern.from_field(lambda theta, phi: np.sin(theta), over_ground=True).directivity, ".2f"))
        3.00
        """
        return cls.from_power(lambda theta, phi: np.abs(field(theta, phi)) ** 2, over_ground)

    @classmethod
    def from_table(cls, theta: ArrayLike, power: ArrayLike, phi: ArrayLike | None = None) -> "Pattern":
        """The pattern through rows of `theta`, `power` and perhaps `phi`, in any order, without overshoot.

        θ must run from 0 to 180°, or to 90° for an antenna over ground. Without φ the pattern is taken to be
        the same all round z; with it, every θ needs every φ, and φ must go all the way round.

        >>> theta = np.radians(np.arange(0, 181, 5))
        >>> print(f"{Pattern.from_table(theta, np.sin(theta) ** 2).directivity:.2f}")
        1.50
        """
        levels = at_least(power, 0, "pattern's power")
        thetas, row = np.unique(real(theta), return_inverse=True)
        phis, column = np.unique(np.zeros(len(row)) if phi is None else real(phi), return_inverse=True)
        ends = np.round(np.degrees(thetas[[0, -1]]), 3).tolist() if len(thetas) > 2 else []
        if ends not in ([0, 90], [0, 180]):
            raise InputError(Message("antenna.theta"))
        if not len(levels) == len(set(zip(row, column, strict=True))) == len(thetas) * len(phis):
            raise InputError(Message("antenna.grid"))
        if phi is not None and (len(phis) < 3 or not closes(phis)):
            raise InputError(Message("antenna.phi"))
        grid = np.empty((len(thetas), len(phis)))
        grid[row, column] = levels
        if not grid.any():
            raise InputError(Message("antenna.zero"))
        steps = _ROUND_STEPS[0] if phi is None else _FULL_STEPS[1]
        if phi is not None:
            grid = round_the_circle(phis, grid, np.arange(steps) * TURN / steps)
        fine = np.maximum(PchipInterpolator(thetas, grid)(np.linspace(thetas[0], thetas[-1], steps + 1)), 0)
        return cls(fine / fine.max(), over_ground=ends[1] == 90)

    @property
    def theta(self) -> Reals:
        """The θ of each row, in radians."""
        return real(np.linspace(0, np.pi / 2 if self.over_ground else np.pi, len(self.power)))

    @property
    def solid_angle(self) -> float:
        """The beam solid angle Ω = ∬ P sin θ dθ dφ, in steradians."""
        return TURN * float(simpson(self.power.mean(axis=1) * np.sin(self.theta), x=self.theta))

    @property
    def directivity(self) -> float:
        """The directivity, as a ratio: D = 4π/Ω."""
        return 2 * TURN / self.solid_angle

    @property
    def peak(self) -> tuple[float, float]:
        """(θ, φ) of the strongest radiation; of equal ones, the first."""
        row, column = self._peak_cell()
        return float(self.theta[row]), TURN * column / self.power.shape[1]

    def elevation_cut(self, phi: float | None = None) -> Cut:
        """The cut in the plane through z at this `phi`, by default the peak's.

        Its angle runs from z toward φ and on round.

        >>> cut = Pattern.from_field(lambda theta, phi: np.sin(theta)).elevation_cut()
        >>> print(f"{np.degrees(cut.angles[cut.power.argmax()]):.0f}")
        90
        """
        columns = self.power.shape[1]
        column = self._peak_cell()[1] if phi is None else round(phi / TURN * columns) % columns
        front, back = self.power[:, column], self.power[:, (column + columns // 2) % columns]
        if self.over_ground:
            front, back = (np.append(half, np.zeros(len(half) - 1)) for half in (front, back))
        return Cut(np.concatenate([front, back[-2:0:-1]]))

    def azimuth_cut(self) -> Cut:
        """The cut on the cone round z that passes through the peak. Its angle is φ.

        >>> print(format(Pattern.from_field(lambda theta, phi: np.sin(theta)).azimuth_cut().power.min(), ".1f"))
        1.0
        """
        ring = self.power[self._peak_cell()[0]]
        return Cut(ring if len(ring) > 1 else np.full(_FULL_STEPS[0], ring[0]))

    def _peak_cell(self) -> tuple[int, int]:
        return divmod(int(np.argmax(self.power >= 1 - 1e-12)), len(self.power[0]))


def gain(directivity: ArrayLike, efficiency: ArrayLike) -> Reals:
    """The gain of an antenna of this `directivity` and radiation `efficiency`, as a ratio: their product.

    >>> print(f"{gain(1.5, 0.8):.1f}")
    1.2
    """
    return at_least(directivity, 1, "directivity") * between(efficiency, 0, 1, "efficiency")


def dbi(gain: ArrayLike) -> Reals:
    """A `gain`, given as a ratio, in dB over an isotropic antenna.

    >>> print(f"{dbi(1.641):.2f}")
    2.15
    """
    return to_db(at_least(gain, 0, "gain"))


def dbd(gain: ArrayLike) -> Reals:
    """A `gain`, given as a ratio, in dB over a half-wave dipole: 2.15 dB less than in dBi.

    >>> print(f"{dbd(10):.2f}")
    7.85
    """
    return dbi(gain) - to_db(HALF_WAVE_DIRECTIVITY)
