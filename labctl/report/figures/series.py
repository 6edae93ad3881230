"""How measured points, theory and an analyser's sweep are told apart, in every figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from labctl.report.data import AntennaData, ReportData, drawn
from labctl.report.figures import canvas
from labctl.theory.arrays import Reals

THEORY: dict[str, Any] = {"linestyle": "--", "linewidth": 1.0}
_SLIP: dict[str, Any] = {
    "linestyle": "",
    "marker": "o",
    "markersize": 9,
    "fillstyle": "none",
    "color": "#c1121f",
}


def colour(antenna: AntennaData) -> str:
    return canvas.COLOURS[antenna.index % len(canvas.COLOURS)]


def measured(antenna: AntennaData) -> dict[str, Any]:
    """Markers for a few points, a line for a sweep, and dots for one with gaps that a line would hide."""
    if antenna.is_sweep and len(antenna.known) < len(antenna.measurements):
        return {"color": colour(antenna), "linestyle": "", "marker": ".", "markersize": 2.4}
    if antenna.is_sweep:
        return {"color": colour(antenna), "linestyle": "-", "linewidth": 1.2}
    marker = canvas.MARKERS[antenna.index % len(canvas.MARKERS)]
    return {"color": colour(antenna), "linestyle": "", "marker": marker, "markersize": 3.6, "zorder": 4}


def overlay(sweep: AntennaData) -> dict[str, Any]:
    marker = "x" if len(sweep.known) < 2 else ""
    dashes = ("-", ":", "-.")[sweep.index % 3]
    return {"color": "#9aa1ab", "linestyle": dashes, "linewidth": 2.0, "marker": marker, "zorder": 1.8}


def ring_slips(axes: Axes, antenna: AntennaData, x: Reals, y: Reals) -> None:
    """Ring those of an antenna's known points, drawn at `x` and `y`, that have a suspected slip."""
    slipped = np.array([each.result.slip is not None for each in antenna.known], dtype=bool)
    if slipped.any():
        axes.plot(x[slipped], y[slipped], **_SLIP)


def slip_key(data: ReportData, antennas: Sequence[AntennaData]) -> list[tuple[Line2D, str]]:
    return [(key(**_SLIP), data.words("slip_key"))] * any(
        len(each.sound) < len(each.known) for each in antennas
    )


def key(**style: Any) -> Line2D:
    """A legend's sample of a style."""
    return Line2D([], [], **{"color": canvas.INK, **style})


def keys(data: ReportData, antennas: Sequence[AntennaData], **theory: Any) -> list[tuple[Line2D, str]]:
    """The legend of a figure that holds these antennas, their theory and the overlays."""
    entries = [(key(**measured(each)), canvas.label(each.name)) for each in antennas]
    if any(each.theory for each in antennas):
        entries.append((key(**THEORY, **theory), data.words("theory")))
    entries += slip_key(data, antennas)
    return entries + [(key(**overlay(each)), canvas.label(each.name)) for each in drawn(data.overlays)]


def lay_over(axes: Axes, x: Reals, y: Reals, sweep: AntennaData) -> None:
    """Draw a sweep. Where it crosses the frequencies shown, it widens the view to hold that part alone."""
    low, high = axes.dataLim.intervalx
    within = (x >= low) & (x <= high)
    if within.any():
        within = np.convolve(within, [1, 1, 1])[1:-1] > 0
        axes.set_xlim(axes.get_xlim())
        x, y = x[within], y[within]
    axes.plot(x, y, **overlay(sweep))
