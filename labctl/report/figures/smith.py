"""The Smith chart, and one point's construction on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from labctl.reduction.formulas import reflection_from_impedance
from labctl.report.data import MHZ, AntennaData, Measurement, ReportData, drawn
from labctl.report.figures import canvas, series
from labctl.report.words import Words
from labctl.theory.arrays import Complexes
from labctl.theory.parameters.values import phasor

_GRID = (0.2, 0.5, 1, 2, 5)
MOST_REGIONS = 25
GRID_NAME = "smith-grid"
_SMALL = canvas.FONT - 2
_THEORY_POINT: dict[str, Any] = {"marker": "+", "markersize": 6, "markeredgewidth": 0.8, "zorder": 5}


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


def _construction(axes: Axes, point: Measurement, words: Words) -> None:
    """From the minimum as it was read (1), out to the corrected circle (2), and round it to the antenna (3)."""
    result, blue, orange = point.result, *canvas.COLOURS[:2]
    gamma, z = result.reflection or 0j, (result.impedance or 0j) / point.z0
    rho, size, turn = (result.load and result.load.rho) or 0.0, abs(gamma), float(np.angle(-gamma))
    ring = np.exp(2j * np.pi * np.linspace(0, 1, 121))
    for radius, colour, dashes in ((rho, canvas.GREY, "--"), (size, blue, "-")):
        axes.plot(radius * ring.real, radius * ring.imag, dashes, color=colour, linewidth=0.7)
    arc = -size * np.exp(1j * np.linspace(0, turn, 60))
    axes.plot(arc.real, arc.imag, color=blue, linewidth=2)
    head = {"arrowstyle": "-|>", "color": blue, "shrinkA": 0, "shrinkB": 2, "mutation_scale": 11}
    axes.annotate("", (gamma.real, gamma.imag), (arc[-3].real, arc[-3].imag), arrowprops=head)
    axes.plot([-size, 0, gamma.real], [0, 0, gamma.imag], ":", color=canvas.INK, linewidth=0.7)
    axes.plot([-rho, -size], [0, 0], color=orange, linewidth=2.5, zorder=4)
    away = -1 if turn < 0 else 1
    ground = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
    style: dict[str, Any] = {"size": canvas.FONT - 0.5, "ha": "center", "va": "center", "bbox": ground}
    marks = (
        (-rho + 0j, 6 + 9j * away),
        (-size + 0j, -6 + 9j * away),
        (gamma, 11 * np.exp(1j * np.angle(gamma))),
    )
    for number, (at, shift) in enumerate(marks, start=1):
        axes.plot(at.real, at.imag, "o", color=canvas.INK, markersize=3, zorder=5)
        offset = (shift.real, shift.imag)
        axes.annotate(
            str(number), (at.real, at.imag), offset, textcoords="offset points", weight="bold", **style
        )
    lines = [
        f"1: ρ = {words.number(rho, 3)}    2: |Γ| = {words.number(size, 3)}",
        f"3: 4πd/λ = {words.number(np.degrees(turn), 0)}°",
        f"Z/Z₀ = {words.number(z.real)} {'−' if round(z.imag, 2) < 0 else '+'} j{words.number(abs(z.imag))}",
    ]
    axes.text(0.05, 0.36 * away, "\n".join(lines), **style)


def smith(data: ReportData, antennas: Sequence[AntennaData], worked: Measurement | None = None) -> Figure:
    """Every antenna's points, after the construction of the `worked` one if there is one."""
    words, z0, count = data.words, data.dataset.z0, 2 if worked else 1
    entries = series.keys(data, antennas, **_THEORY_POINT)
    figure, charts = canvas.panels(count, count, 3.2, canvas.Margins(0, 0, 0, 0), canvas.footer_for(entries))
    for chart in charts:
        grid(chart, words)
    if worked:
        _construction(charts[0], worked, words)
    for antenna in antennas:
        _antenna(charts[-1], antenna, z0, words)
    for sweep in drawn(data.overlays):
        gamma = reflection_from_impedance(sweep.points.impedance, z0)
        charts[-1].plot(gamma.real, gamma.imag, **series.overlay(sweep))
    canvas.legend(figure, entries)
    return figure
