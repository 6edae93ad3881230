"""Standing waves along the line, with the readings that they came from."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from labctl.reduction.results import Result, StandingWave
from labctl.report.data import CM, MHZ, AntennaData, Measurement, ReportData
from labctl.report.document import thinned
from labctl.report.figures import canvas, series
from labctl.theory.parameters.values import to_db

_FLOOR_DB = -45
_MOST_READINGS = 150


def _marks(wave: StandingWave) -> list[tuple[float, float]]:
    """The raw readings, or else the minimum as it was noted."""
    if wave.readings:
        return thinned(sorted(wave.readings), _MOST_READINGS)
    return [] if wave.minimum is None or wave.vswr_db is None else [(wave.minimum, -wave.vswr_db)]


def has_wave(result: Result) -> bool:
    return any(wave and (wave.minimum is not None or wave.readings) for wave in (result.short, result.load))


def draw_waves(axes: Axes, result: Result, load_colour: str, labels: tuple[str, str] = ("", "")) -> None:
    """The short's wave in grey and the load's in colour, in dB against centimetres. `labels` name their curves."""
    wavelength = result.wavelength or 1.0
    both = zip((result.short, result.load), (canvas.GREY, load_colour), labels, strict=True)
    waves = [(wave, colour, label) for wave, colour, label in both if wave]
    places = [position for wave, _, _ in waves for position, _ in wave.readings]
    places += [wave.minimum for wave, _, _ in waves if wave.minimum is not None]
    low, high = min(places, default=0), max(places, default=0)
    margin = max((0.6 * wavelength - (high - low)) / 2, wavelength / 25)
    x = np.linspace(low - margin, high + margin, 240)
    axes.set_xlim(x[0] / CM, x[-1] / CM)
    for wave, colour, label in waves:
        if wave.minimum is not None and wave.rho is not None:
            turns = np.round((x - wave.minimum) / (wavelength / 2))
            dips = wave.minimum + np.unique(turns) * wavelength / 2
            at = np.sort(np.append(x, dips[(dips > x[0]) & (dips < x[-1])]))
            field = abs(1 - wave.rho * np.exp(4j * np.pi * (at - wave.minimum) / wavelength)) / (1 + wave.rho)
            axes.plot(
                at / CM, np.maximum(to_db(field**2), _FLOOR_DB), color=colour, linewidth=0.8, label=label
            )
        if wave.minimum is not None:
            rule = Line2D([wave.minimum / CM] * 2, [0, 1], color=colour, linewidth=0.6, linestyle=":")
            axes.add_artist(rule).set_transform(axes.get_xaxis_transform())
        if marks := _marks(wave):
            position, level = np.transpose(marks)
            size = 1.3 if len(marks) > 40 else 2.6
            axes.plot(position / CM, np.maximum(level, _FLOOR_DB), "o", color=colour, markersize=size)


def standing_waves(data: ReportData, points: Sequence[tuple[AntennaData, Measurement]]) -> Figure:
    words, columns = data.words, 4 if len(points) > 9 else min(len(points), 3)
    margins = canvas.Margins(left=0.48, right=0.06, top=0.22, bottom=0.22)
    figure, panels = canvas.panels(
        len(points), columns, 1.22 if len(points) > 3 else 1.4, margins, footer=0.42
    )
    for index, (axes, (antenna, point)) in enumerate(zip(panels, points, strict=True)):
        draw_waves(axes, point.result, series.colour(antenna))
        canvas.dress(
            axes,
            words.language,
            words("position_axis") if index // columns == (len(points) - 1) // columns else "",
            words("level_axis") if index % columns == 0 else "",
            f"{canvas.label(antenna.name, 18)}, {words.number((point.frequency or 0) / MHZ, 1)} MHz",
            bins=4,
        )
    entries = [
        (series.key(color=canvas.GREY, linewidth=0.8), words("short")),
        (series.key(color=series.colour(points[0][0]), linewidth=0.8), words("antenna_in_colour")),
        (series.key(linestyle="", marker="o", markersize=2.6), words("readings")),
        (series.key(linestyle=":", linewidth=0.6), words("minimum")),
    ]
    canvas.legend(figure, entries)
    return figure
