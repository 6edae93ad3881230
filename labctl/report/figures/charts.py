"""The course's charts, drawn from the solver. All are in dipole values: twice a monopole's."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from labctl.report.data import AntennaData
from labctl.report.figures import canvas, series
from labctl.report.words import Words
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.charts import CouplingChart, DipoleChart
from labctl.theory.circuits import beside_shorted
from labctl.units import SPEED_OF_LIGHT

_HEIGHTS, _OHMS = (0.05, 0.6), (1, 4000)
_QUARTER_WAVE = 0.01
"""How near h must be to λ/4, as a share of it, for a point to belong on the half-wave dipoles' chart."""


def dipole(words: Words, charts: Sequence[tuple[AntennaData, DipoleChart]]) -> Figure:
    """R and |X| against h/λ, for each antenna's Km."""
    entries = [
        (
            series.key(**series.measured(antenna) | {"linestyle": "-", "linewidth": 0.9}),
            f"{canvas.label(antenna.name)}, Kₘ = {words.number(chart.km, 0)} Ω",
        )
        for antenna, chart in charts
    ]
    figure, panels = canvas.panels(2, 2, 2.6, canvas.Margins(top=0.12), canvas.footer_for(entries))
    for axes, name, part in zip(panels, ("R (Ω)", "|X| (Ω)"), (np.real, np.imag), strict=True):
        for antenna, chart in charts:
            dashes = "--" if antenna.is_sweep else "-"
            height = np.linspace(*_HEIGHTS, 6000)
            curve = abs(np.interp(height, chart.height, part(chart.impedance)))
            axes.plot(height, curve, dashes, color=series.colour(antenna), linewidth=0.9)
            if geometry := antenna.geometry:
                frequency, impedance = antenna.points
                doubled = abs(part(impedance)) * (1 if geometry.kind == "dipole" else 2)
                height = geometry.height * frequency / SPEED_OF_LIGHT
                axes.plot(height, np.maximum(doubled, _OHMS[0]), **series.measured(antenna))
        canvas.logarithmic(axes)
        axes.set(xlim=_HEIGHTS, ylim=(0.8 * _OHMS[0], _OHMS[1]))
        canvas.dress(axes, words.language, "h/λ", name)
    canvas.legend(figure, entries)
    return figure


def _complex_curve(axes: Axes, x: Reals, z: Complexes, name: str, colour: str) -> list[tuple[Line2D, str]]:
    return [
        (axes.plot(x, part, dashes, color=colour, linewidth=1.0)[0], f"{word} {name}")
        for word, part, dashes in (("Re", z.real, "-"), ("Im", z.imag, "--"))
    ]


def _complex_points(axes: Axes, x: Reals, z: Complexes) -> None:
    for part, face in ((z.real, canvas.INK), (z.imag, "white")):
        axes.plot(x, part, "o", color=canvas.INK, markerfacecolor=face, markersize=4, zorder=4)


def _on_the_chart(antenna: AntennaData) -> tuple[Reals, Complexes]:
    """Spacing in wavelengths and doubled impedance, of the points at which h = λ/4."""
    frequency, impedance = antenna.points
    height, spacing = (antenna.geometry.height, antenna.geometry.spacing or 0) if antenna.geometry else (0, 0)
    near = abs(4 * height * frequency / SPEED_OF_LIGHT - 1) < _QUARTER_WAVE
    return spacing * frequency[near] / SPEED_OF_LIGHT, 2 * impedance[near]


def parallel(words: Words, antenna: AntennaData, chart: CouplingChart) -> Figure:
    """Z11 and Z12 against spacing, and the Z that they give with the second rod shorted.

    The measured Z12 is the root of Z11 (Z11 - Z) that lies nearer the chart's, with Z11 from the chart.
    """
    figure, (coupling, pair) = canvas.panels(2, 2, 2.6, footer=0.42)
    entries = _complex_curve(coupling, chart.spacing, chart.z11, "Z₁₁", canvas.COLOURS[0])
    entries += _complex_curve(coupling, chart.spacing, chart.z12, "Z₁₂", canvas.COLOURS[1])
    entries += _complex_curve(
        pair, chart.spacing, beside_shorted(chart.z11, chart.z12), "Z", canvas.COLOURS[2]
    )
    spacing, impedance = _on_the_chart(antenna)
    if len(spacing):
        z11, z12 = (np.interp(spacing, chart.spacing, each) for each in (chart.z11, chart.z12))
        _complex_points(coupling, spacing, z12 * np.sqrt(z11 * (z11 - impedance) / z12**2))
        _complex_points(pair, spacing, impedance)
        for word, face in (("Re", canvas.INK), ("Im", "white")):
            sample = series.key(linestyle="", marker="o", markerfacecolor=face, markersize=4)
            entries.append((sample, f"{word}, {words('measured').lower()}"))
    for axes, heading in ((coupling, "Z₁₁, Z₁₂"), (pair, "Z = Z₁₁ − Z₁₂²/Z₁₁")):
        axes.set_xlim(0, chart.spacing[-1])
        canvas.dress(axes, words.language, "d/λ", "Ω", heading, bins=8)
    canvas.legend(figure, entries)
    return figure
