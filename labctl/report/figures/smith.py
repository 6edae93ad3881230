"""The Smith chart, and a close-up of the uncertainty regions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from labctl.reduction.formulas import reflection_from_impedance
from labctl.report.data import MHZ, AntennaData, Measurement, ReportData, drawn, has_uncertainty
from labctl.report.document import thinned
from labctl.report.figures import canvas, series
from labctl.report.words import Words
from labctl.theory.arrays import Complexes
from labctl.theory.parameters.values import phasor

_GRID = (0.2, 0.5, 1, 2, 5)
MOST_REGIONS = 25
GRID_NAME = "smith-grid"
_SMALL = canvas.FONT - 2
_THEORY_POINT: dict[str, Any] = {"marker": "+", "markersize": 6, "markeredgewidth": 0.8, "zorder": 5}


def _referred(gamma: Complexes, point: Measurement, z0: float) -> Complexes:
    """A point's own reflection coefficients, referred to the chart's Z0."""
    step = (z0 - point.z0) / (z0 + point.z0)
    return (gamma - step) / (1 - step * gamma)


def grid(axes: Axes, words: Words) -> None:
    """Make the axes an empty Smith chart."""
    along = np.tan(np.linspace(0, np.pi / 2, 120))
    both = np.concatenate([-along[::-1], along])
    reactances = [sign * x for x in _GRID for sign in (1, -1)]
    curves = [reflection_from_impedance(r + 1j * (1 + r) * both, 1) for r in _GRID]
    curves += [reflection_from_impedance(phasor((1 + abs(x)) * along + 1j * x), 1) for x in (0, *reactances)]
    lines = [np.column_stack([each.real, each.imag]) for each in curves]
    axes.add_collection(LineCollection(lines, colors="#cfd4db", linewidths=0.5, zorder=1, gid=GRID_NAME))
    rim = np.exp(2j * np.pi * np.linspace(0, 1, 241))
    axes.plot(rim.real, rim.imag, color=canvas.GREY, linewidth=0.8)
    for r in _GRID:
        axes.text(
            (r - 1) / (r + 1) + 0.008,
            -0.012,
            words.number(r, int(r < 1)),
            size=_SMALL,
            color=canvas.GREY,
            va="top",
        )
    for x in reactances:
        at = 1.08 * (1j * x - 1) / (1j * x + 1)
        text = f"{'+' if x > 0 else '−'}j{words.number(abs(x), int(abs(x) < 1))}"
        axes.text(at.real, at.imag, text, size=_SMALL, color=canvas.GREY, ha="center", va="center")
    axes.set(xlim=(-1.14, 1.14), ylim=(-1.14, 1.14), aspect="equal")
    axes.set_axis_off()


def region(axes: Axes, outline: Complexes, colour: str) -> None:
    axes.fill(outline.real, outline.imag, facecolor=(colour, 0.13), edgecolor=colour, linewidth=0.6, zorder=3)


def _antenna(axes: Axes, antenna: AntennaData, z0: float, words: Words) -> None:
    frequency, impedance = antenna.points
    gamma, colour = reflection_from_impedance(impedance, z0), series.colour(antenna)
    axes.plot(gamma.real, gamma.imag, **series.measured(antenna))[0].set_markersize(2.4)
    series.ring_slips(axes, antenna, gamma.real, gamma.imag)
    if len(gamma) == 1 and (entry := antenna.known[0].entry):
        theory = reflection_from_impedance(phasor([entry.theory]), z0)
        axes.plot(theory.real, theory.imag, **_THEORY_POINT, color=colour)
    elif antenna.theory:
        theory = reflection_from_impedance(antenna.theory.impedance, z0)
        axes.plot(theory.real, theory.imag, color=colour, **series.THEORY)[0].set_linewidth(0.7)
    for point in thinned(antenna.known, MOST_REGIONS):
        if point.result.uncertainty:
            region(axes, _referred(point.result.uncertainty.outline(), point, z0), colour)
    for end in {0, len(gamma) - 1}:
        side = 1 if antenna.index % 2 == 0 or len(gamma) == 1 else -1
        axes.annotate(
            words.number(frequency[end] / MHZ, 0 if frequency[end] >= 100 * MHZ else 2),
            (gamma[end].real, gamma[end].imag),
            (0, 7.5 * side - 0.5),
            textcoords="offset points",
            ha="center",
            va="center",
            size=_SMALL + 0.5,
            color=colour,
        )


def _close_up(axes: Axes, antennas: Sequence[AntennaData], words: Words) -> None:
    """Each region about its theory, or about its own centre where no point has a theory."""
    pairs = [(antenna, point) for antenna in antennas for point in thinned(antenna.sound, MOST_REGIONS)]
    compared = any(point.entry and point.result.uncertainty for _, point in pairs)
    reach = 1e-4
    for antenna, point in pairs:
        if (known := point.result.uncertainty) is None or (compared and point.entry is None):
            continue
        origin = point.entry.theory_reflection if point.entry else known.reflection
        centre, outline = known.reflection - origin, known.outline() - origin
        region(axes, outline, series.colour(antenna))
        axes.plot(centre.real, centre.imag, **series.measured(antenna))
        reach = max(reach, 1.08 * abs(outline.real).max(), 1.08 * abs(outline.imag).max())
    axes.plot(0, 0, "+", color=canvas.INK, markersize=9, zorder=5)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    heading = words("close_up_theory" if compared else "close_up")
    canvas.dress(axes, words.language, "Re ΔΓ", "Im ΔΓ", heading, bins=5)


def smith(data: ReportData, antennas: Sequence[AntennaData]) -> Figure:
    words, z0 = data.words, data.dataset.z0
    sweeps = drawn(data.overlays)
    entries = series.keys(data, antennas, **_THEORY_POINT)
    footer, side = canvas.footer_for(entries), 4.0
    figure, (chart,) = canvas.panels(1, 1, side, canvas.Margins(0, 0, 0, 0), footer)
    if has_uncertainty(antennas):
        foot = footer / (side + footer)
        chart.set_position((0, foot, side / canvas.WIDTH, 1 - foot))
        _close_up(figure.add_axes((0.675, foot, 0.31, 1 - foot)), antennas, words)
    grid(chart, words)
    for antenna in antennas:
        _antenna(chart, antenna, z0, words)
    for sweep in sweeps:
        gamma = reflection_from_impedance(sweep.points.impedance, z0)
        chart.plot(gamma.real, gamma.imag, **series.overlay(sweep))
    canvas.legend(figure, entries)
    return figure
