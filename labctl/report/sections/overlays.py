"""How far the measured points lie from an analyser's sweep, and the offset that would bring them together."""

from typing import NamedTuple

import numpy as np

from labctl.reduction.formulas import reflection_from_impedance
from labctl.report.data import MM, AntennaData, ReportData
from labctl.report.document import Block, bullets, thinned
from labctl.sheets.words import role_of
from labctl.units import SPEED_OF_LIGHT

_WORTH_IT = 0.7
"""An offset is offered if it leaves less than this share of the distance, which is half of its square."""


class _Apart(NamedTuple):
    """The rms distance in Γ of an antenna's `points` from a sweep, `before` and `after` the best `offset`."""

    antenna: AntennaData
    points: int
    before: float
    offset: float
    after: float


def _apart(antenna: AntennaData, sweep: AntennaData, z0: float) -> _Apart | None:
    """None if no point lies within the sweep. An offset L turns a point's Γ by exp(+j4πL/λ), up to ±λ/4."""
    grid, swept = sweep.points
    within = [each for each in antenna.sound if len(grid) and grid[0] <= (each.frequency or 0) <= grid[-1]]
    if not within:
        return None
    frequency, impedance = np.array([(p.frequency, p.result.impedance) for p in thinned(within, 200)]).T
    ours = reflection_from_impedance(impedance, z0)
    theirs = np.interp(frequency.real, grid, reflection_from_impedance(swept, z0))
    offsets = np.linspace(-0.25, 0.25, 4001) * SPEED_OF_LIGHT / frequency.real.min()
    turned = ours * np.exp(4j * np.pi * np.outer(offsets, frequency.real) / SPEED_OF_LIGHT)
    left = np.sqrt(np.mean(abs(turned - theirs) ** 2, axis=1))
    best = np.argmin(left + 1e-3 * abs(offsets / offsets[-1]))  # of two that fit alike, the shorter
    return _Apart(antenna, len(within), float(left[len(left) // 2]), float(offsets[best]), float(left[best]))


def _sentence(data: ReportData, sweep: AntennaData) -> str:
    """A sweep belongs to the antenna that its file names, or else to the one that an offset brings nearest."""
    words, role = data.words, role_of(sweep.name)
    named = [a for a in data.antennas if a.label == sweep.name or (role and role == role_of(a.label))]
    found = [each for antenna in named or data.antennas if (each := _apart(antenna, sweep, data.dataset.z0))]
    if not found:
        return words("overlay_elsewhere", sweep=sweep.name)
    # An offset can turn one point alone onto any sweep, so that proves nothing about which antenna it is.
    own = min(found, key=lambda each: each.after if each.points > 1 else each.before)
    text = words("overlay_apart", sweep=sweep.name, name=own.antenna.name, count=own.points, apart=own.before)
    if own.after >= _WORTH_IT * own.before or abs(own.offset) < MM / 10:
        return f"{text} {words('overlay_no_offset')}"
    total = (own.offset + (data.dataset.offset or 0)) / MM
    return f"{text} {words('overlay_offset', offset=total, apart=own.after)}"


def overlay_distances(data: ReportData) -> list[Block]:
    return bullets(*(_sentence(data, each) for each in data.overlays))
