"""Bandwidth, as a percentage or a ratio, and the band within a VSWR limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.values import at_least, phasor, positive


def band_ratio(low: ArrayLike, high: ArrayLike) -> Reals:
    """The ratio of a band's `high` edge to its `low` one, as wide bands are quoted.

    >>> print(f"{band_ratio(1e9, 3e9):.1f}")
    3.0
    """
    ratio = positive(high, "upper frequency") / positive(low, "lower frequency")
    return at_least(ratio, 1, "upper frequency over the lower")


def fractional_bandwidth(low: ArrayLike, high: ArrayLike) -> Reals:
    """A band's width over its centre frequency, from its `low` and `high` edges.

    >>> print(f"{fractional_bandwidth(900e6, 1100e6):.2f}")
    0.20
    """
    ratio = band_ratio(low, high)
    return 2 * (ratio - 1) / (ratio + 1)


@dataclass(frozen=True)
class Band:
    """A band of frequencies from `low` to `high`, in hertz.

    `open_below` and `open_above` mark an edge that is only where the sweep ended: the band goes on beyond it.

    >>> print(f"{Band(900e6, 1100e6, False, False).fraction:.2f}")
    0.20
    """

    low: float
    high: float
    open_below: bool
    open_above: bool

    @property
    def fraction(self) -> float:
        """The band's width over its centre frequency."""
        return float(fractional_bandwidth(self.low, self.high))


def vswr_band(frequencies: ArrayLike, gamma: ArrayLike, limit: float = 2.0) -> Band | None:
    """The unbroken band round the best match in which the VSWR stays within `limit`; None if it never does.

    `gamma` holds Γ at each of `frequencies`. |Γ| is taken as straight between them, so the sweep must be fine
    enough to show its shape.

    >>> vswr_band([800e6, 900e6, 1000e6], [0.5, 0.0, 0.25], limit=2).open_above
    True
    """
    most = 1 - 2 / (float(at_least(limit, 1, "VSWR limit")) + 1)
    f, rho = np.atleast_1d(positive(frequencies, "frequency")), np.atleast_1d(np.abs(phasor(gamma)))
    if f.ndim != 1 or f.shape != rho.shape or not len(f) or not np.isfinite(rho).all():
        raise InputError(Message("antenna.sweep"))
    order = np.argsort(f)
    f, rho = f[order], rho[order]
    best = int(np.argmin(rho))
    if rho[best] > most:
        return None

    def edge(step: int) -> tuple[float, bool]:
        onward, levels = f[best::step], rho[best::step]
        if not np.any(levels > most):
            return float(onward[-1]), True
        crossing = slice(int(np.argmax(levels > most)) - 1, None)
        return float(np.interp(most, levels[crossing][:2], onward[crossing][:2])), False

    (low, open_below), (high, open_above) = edge(-1), edge(1)
    return Band(low, high, open_below, open_above)
