"""Every group's points, laid over the theory."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from labctl.classroom.groups import Z0, Group, GroupPoint
from labctl.classroom.summary import ClassSummary
from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.formulas import reflection_from_impedance
from labctl.report.data import MHZ, MOST_DRAWN
from labctl.report.figures import canvas, series, smith
from labctl.report.words import Words
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import impedances

_MOST_NAMED = 12


class _Trace(NamedTuple):
    """Reflection against frequency, and how it is drawn."""

    frequency: Reals
    reflection: Complexes
    style: dict[str, Any]


def typical_geometries(groups: Sequence[Group]) -> dict[str, Geometry]:
    """For each antenna, the geometry of median height among those that the groups gave."""
    given: defaultdict[str, list[Geometry]] = defaultdict(list)
    for group in groups:
        for label, antenna in group.antennas.items():
            if geometry := group.reduction.dataset.geometries.get(label):
                given[antenna].append(geometry)
    return {name: sorted(own, key=lambda each: each.height)[len(own) // 2] for name, own in given.items()}


class Overlay:
    """The class's figures, which share their colours and their legend."""

    def __init__(self, summary: ClassSummary) -> None:
        self.summary, self.words = summary, Words(summary.language)
        points: defaultdict[str, list[GroupPoint]] = defaultdict(list)
        for group in summary.groups:
            for point in group.points:
                points[point.antenna].append(point)
        votes = Counter(
            name for group in summary.groups for name in group.antennas.values() if name in points
        )
        commonest = dict(votes.most_common(MOST_DRAWN))
        self.colours = dict(zip((name for name in points if name in commonest), canvas.COLOURS, strict=False))
        self.traces: list[_Trace] = []
        self.legend: list[tuple[Line2D, str]] = []
        geometries = typical_geometries(summary.groups)
        for (name, colour), marker in zip(self.colours.items(), canvas.MARKERS, strict=False):
            style = {"color": colour, "linestyle": "", "marker": marker, "markersize": 2.8}
            self.legend.append((series.key(**style), canvas.label(self.words.name(name))))
            self._add(
                [each for each in points[name] if not each.slipped],
                style | {"alpha": 0.55, "markeredgewidth": 0},
            )
            self._add(
                [each for each in points[name] if each.slipped], style | {"marker": "x", "markersize": 4}
            )
            if name in geometries:
                self._add_theory(geometries[name], [each.frequency for each in points[name]], colour)
        if geometries:
            self.legend.append((series.key(**series.THEORY), self.words("theory")))
        if any(group.slips for group in summary.groups):
            self.legend.append((series.key(linestyle="", marker="x", markersize=4), self.words("slip_key")))

    def _add(self, points: Sequence[GroupPoint], style: dict[str, Any]) -> None:
        if points:
            self.traces.append(
                _Trace(
                    np.array([p.frequency for p in points]), np.array([p.reflection for p in points]), style
                )
            )

    def _add_theory(self, geometry: Geometry, frequencies: Sequence[float], colour: str) -> None:
        low, high = np.quantile(frequencies, [0.02, 0.98])
        grid = np.linspace(0.985 * low, 1.015 * high, 61)
        with suppress(InputError):
            theory = reflection_from_impedance(impedances(geometry, grid), Z0)
            self.traces.append(_Trace(grid, theory, {"color": colour, "zorder": 4, **series.THEORY}))

    def smith_chart(self) -> Figure:
        figure, (axes,) = canvas.panels(1, 1, 3.8, canvas.Margins(0, 0, 0, 0), canvas.footer_for(self.legend))
        smith.grid(axes, self.words)
        for each in self.traces:
            axes.plot(each.reflection.real, each.reflection.imag, **each.style)
        canvas.legend(figure, self.legend)
        return figure

    def parts(self) -> Figure:
        """R and X against frequency. The axes fit the points with no slip, so a wild one cannot squash them."""
        figure, panels = canvas.panels(2, 2, 2.9, canvas.Margins(top=0.12), canvas.footer_for(self.legend))
        for axes, name, part in zip(panels, ("R (Ω)", "X (Ω)"), (np.real, np.imag), strict=True):
            for each in sorted(self.traces, key=lambda trace: trace.style.get("marker") == "x"):
                if each.style.get("marker") == "x":
                    axes.set_ylim(axes.get_ylim())
                axes.plot(
                    each.frequency / MHZ,
                    part(Z0 * (1 + each.reflection) / (1 - each.reflection)),
                    **each.style,
                )
            canvas.dress(axes, self.words.language, "f (MHz)", name)
        canvas.legend(figure, self.legend)
        return figure

    def resonances(self, antennas: Sequence[str]) -> Figure:
        """Q against f0, a panel for each antenna."""
        figure, panels = canvas.panels(len(antennas), min(len(antennas), 2), 2.6, footer=0.25)
        for axes, antenna in zip(panels, antennas, strict=True):
            self._resonances(axes, antenna)
            canvas.dress(axes, self.words.language, "f₀ (MHz)", "Q", canvas.label(self.words.name(antenna)))
        median = Message("class.median").text(self.words.language)
        canvas.legend(figure, [(series.key(linestyle=":", linewidth=0.8), median)])
        return figure

    def _resonances(self, axes: Axes, antenna: str) -> None:
        found = {
            group: (own.f0.value / MHZ, own.q.value)
            for group in self.summary.groups
            if (own := group.resonances.get(antenna)) and own.f0 and own.q
        }
        colour = self.colours.get(antenna, canvas.INK)
        axes.plot(*np.transpose(list(found.values())), "o", color=colour, markersize=3.5, alpha=0.7)
        for median in (each for each in self.summary.medians if each.antenna == antenna):
            rule, unit = (axes.axvline, MHZ) if median.quantity == "f0" else (axes.axhline, 1)
            rule(median.value / unit, color=canvas.INK, linestyle=":", linewidth=0.8)
        axes.margins(0.18)
        far = [
            g for g in found if any(each.values["antenna"] == antenna for each in self.summary.far.get(g, ()))
        ]
        for group in far[:_MOST_NAMED]:
            style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "parse_math": False}
            axes.annotate(canvas.label(group.name, 16), found[group], (0, 4), size=canvas.FONT - 1.5, **style)
