"""Radiation patterns from the solver's currents."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from labctl.report.data import AntennaData
from labctl.report.figures import canvas, series
from labctl.report.words import Words
from labctl.theory.parameters.pattern import Pattern


def patterns(words: Words, found: Sequence[tuple[AntennaData, Pattern]]) -> Figure:
    """The plane that holds the rods, and the cone through each peak. Each pattern is relative to its own peak."""
    upper = all(pattern.over_ground for _, pattern in found)
    styles = [
        {"color": series.colour(antenna), "linestyle": canvas.DASHES[antenna.index % len(canvas.DASHES)]}
        for antenna, _ in found
    ]
    entries = [
        (series.key(**s), canvas.label(antenna.name)) for s, (antenna, _) in zip(styles, found, strict=True)
    ]
    margins = canvas.Margins(0.38, 0.38, 0.52, 0.28)
    figure, (side, top) = canvas.panels(2, 2, 2.8, margins, canvas.footer_for(entries), polar=True)
    for (_, pattern), style in zip(found, styles, strict=True):
        canvas.polar_curve(side, pattern.elevation_cut(0), upper, **style)
        canvas.polar_curve(top, pattern.azimuth_cut(), False, **style)
    canvas.dress_polar(side, words("elevation_cut"), upper)
    canvas.dress_polar(top, words("azimuth_cut"))
    canvas.legend(figure, entries)
    return figure
