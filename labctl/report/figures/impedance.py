"""Impedance against frequency."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labctl.report.data import MHZ, AntennaData, ReportData, drawn
from labctl.report.figures import canvas, series
from labctl.report.words import Words
from labctl.theory.arrays import Reals

_LEAST_OHMS = 0.1
_MAGNITUDE_RANGE = 30
"""|Z| gets a logarithmic axis where it spans more than this ratio."""


def _errors(antenna: AntennaData, directions: Reals) -> Reals | None:
    """The standard uncertainty of each point along its direction in the (R, X) plane."""
    known = [each.result.uncertainty for each in antenna.known]
    if antenna.is_sweep or not any(known):
        return None
    covariances = np.array([each.covariance if each else np.zeros((2, 2)) for each in known])
    return np.asarray(np.sqrt(np.einsum("ni,nij,nj->n", directions, covariances, directions)))


def _points(axes: Axes, antenna: AntennaData, angle: Reals) -> None:
    """The part of each impedance that lies at this angle, with bars of two standard uncertainties."""
    frequency, impedance = antenna.points
    errors = _errors(antenna, np.column_stack([np.cos(angle), np.sin(angle)]))
    part = (impedance * np.exp(-1j * angle)).real
    series.ring_slips(axes, antenna, frequency / MHZ, part)
    axes.errorbar(
        frequency / MHZ,
        part,
        None if errors is None else 2 * errors,
        elinewidth=0.8,
        capsize=3,
        **series.measured(antenna),
    )


def _construction(axes: Axes, antenna: AntennaData, words: Words) -> None:
    """The level √2 R(f0), the band that it cuts from the curve, and f0."""
    found = antenna.measured
    if found.f0 is None or found.resistance is None:
        return
    f0, level = found.f0.value / MHZ, np.sqrt(2) * found.resistance.value
    line: dict[str, Any] = {"color": canvas.INK, "linewidth": 0.7}
    axes.axvline(f0, ymax=0.7, linestyle=":", **line)
    places = 1 if f0 >= 100 else 3
    lines = [f"f₀ = {words.number(f0, places)} MHz", f"√2 R(f₀) = {words.number(level, 1)} Ω"]
    if found.band and found.q:
        low, high = np.divide(found.band, MHZ)
        axes.axvspan(low, high, ymax=0.7, color=series.colour(antenna), alpha=0.09, linewidth=0)
        axes.axhline(level, linestyle=":", **line)
        arrow = {"arrowstyle": "<|-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7, **line}
        axes.annotate("", (low, level), (high, level), arrowprops=arrow)
        lines += [
            f"f₂ − f₁ = {words.number(high - low, places)} MHz",
            f"Q = {words.number(found.q.value, 2, found.q.u)}",
        ]
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 2}
    text = "\n".join(lines)
    axes.text(
        0.5, 0.97, text, transform=axes.transAxes, ha="center", va="top", size=canvas.FONT - 0.5, bbox=box
    )


def _has_close_up(antenna: AntennaData) -> bool:
    return antenna.is_sweep and antenna.fitted is not None


def magnitude(data: ReportData, antennas: Sequence[AntennaData]) -> Figure:
    """|Z| of each antenna, with the construction of Q. A sweep is shown close up, and whole too if it is alone."""
    words = data.words
    views = [(each, _has_close_up(each)) for each in antennas]
    if len(views) == 1 and views[0][1]:
        views.insert(0, (antennas[0], False))
    entries = [
        (series.key(**series.measured(antennas[0])), words("measured")),
        *series.slip_key(data, antennas),
    ]
    if any(each.fitted for each in antennas):
        entries.append((series.key(linewidth=0.9), words("fitted_curve")))
    if any(each.theory for each in antennas):
        entries.append((series.key(color=canvas.GREY, **series.THEORY), words("theory")))
    figure, panels = canvas.panels(len(views), min(len(views), 2), 2.6, footer=canvas.footer_for(entries))
    for axes, (antenna, close) in zip(panels, views, strict=True):
        impedance = antenna.points.impedance
        _points(axes, antenna, np.angle(impedance))
        if fitted := antenna.fitted:
            shade = canvas.INK if antenna.is_sweep else series.colour(antenna)
            axes.plot(fitted.frequency / MHZ, abs(fitted.impedance), color=shade, linewidth=0.9)
        if theory := antenna.theory:
            axes.plot(theory.frequency / MHZ, abs(theory.impedance), color=canvas.GREY, **series.THEORY)
        if close and fitted:
            axes.set_xlim(fitted.frequency[0] / MHZ, fitted.frequency[-1] / MHZ)
            axes.set_ylim(0, 1.15 * float(abs(fitted.impedance).max()))
        elif abs(impedance).max() > _MAGNITUDE_RANGE * abs(impedance).min() > 0:
            canvas.logarithmic(axes)
        else:
            axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
        if close or not _has_close_up(antenna):
            _construction(axes, antenna, words)
        canvas.dress(axes, words.language, "f (MHz)", "|Z| (Ω)", canvas.label(antenna.name))
    canvas.legend(figure, entries)
    return figure


def parts(data: ReportData, antennas: Sequence[AntennaData]) -> Figure:
    """R and X, with every antenna on both panels."""
    words, sweeps = data.words, drawn(data.overlays)
    entries = series.keys(data, antennas)
    figure, panels = canvas.panels(2, 2, 2.2, canvas.Margins(top=0.12), footer=canvas.footer_for(entries))
    for axes, name, angle in zip(panels, ("R (Ω)", "X (Ω)"), (0, np.pi / 2), strict=True):
        turn = np.exp(-1j * angle)
        for antenna in antennas:
            _points(axes, antenna, np.full(len(antenna.known), angle))
            if theory := antenna.theory:
                style = {"color": series.colour(antenna), **series.THEORY}
                axes.plot(theory.frequency / MHZ, (theory.impedance * turn).real, **style)
        for sweep in sweeps:
            series.lay_over(axes, sweep.points.frequency / MHZ, (sweep.points.impedance * turn).real, sweep)
        if (low := axes.get_ylim()[0]) > axes.get_ylim()[1] - _LEAST_OHMS:
            axes.set_ylim(low - _LEAST_OHMS, low + 2 * _LEAST_OHMS)
        canvas.dress(axes, words.language, "f (MHz)", name)
    canvas.legend(figure, entries)
    return figure
