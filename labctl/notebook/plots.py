"""The Smith chart and the standing wave, on axes of your own."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from labctl.comparison import Comparison
from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.results import Reduction, Result
from labctl.report.document import thinned
from labctl.report.figures import canvas, smith, waves
from labctl.report.words import Words


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    return ax


def _label(name: str) -> str:
    """A name as a legend takes it: never as a formula, and not hidden by a leading underscore."""
    return canvas.label(name).replace("$", r"\$").lstrip("_")


def plot_smith(
    results: Reduction | Result | complex | Iterable[Result | complex],
    ax: Axes | None = None,
    comparison: Comparison | None = None,
    z0: float = 50.0,
    language: Language = "en",
) -> Axes:
    """Draw `results` on a Smith chart with their 95 % regions, and return the matplotlib axes.

    `results` is a Reduction, or results, or impedances in ohms. A result is normalised to its own line, and an
    impedance to `z0`. `ax` is the axes to draw on, new ones by default; a second call adds to the same chart. A
    `comparison` adds the theory's points. The legend and the numbers are in `language`.

    >>> from matplotlib.figure import Figure
    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> labctl.plot_smith(reduction, Figure().subplots()).get_legend_handles_labels()[1]
    ['thin', 'thick', 'parasitic', 'folded']
    """
    axes, words = _axes(ax), Words(language)
    if not any(each.get_gid() == smith.GRID_NAME for each in axes.collections):
        smith.grid(axes, words)
    given = results.results if isinstance(results, Reduction) else results
    antennas: defaultdict[str, list[Result]] = defaultdict(list)
    impedances = []
    for each in given if isinstance(given, Iterable) else [given]:
        if not isinstance(each, Result):
            impedances.append(complex(each))
        elif each.reflection is not None:
            antennas[each.point.antenna].append(each)
    for name, own in antennas.items():
        gamma = np.array([each.reflection for each in own])
        (line,) = axes.plot(gamma.real, gamma.imag, "o", markersize=4 if len(own) < 25 else 1.5, zorder=4)
        line.set_label(_label(words.name(name)))
        for known in filter(None, (each.uncertainty for each in thinned(own, smith.MOST_REGIONS))):
            smith.region(axes, known.outline(), to_hex(line.get_color()))
    if impedances:
        gamma = reflection_from_impedance(np.array(impedances), z0)
        axes.plot(gamma.real, gamma.imag, "-" if len(impedances) >= 25 else "o", markersize=4)
    if comparison:
        gamma = np.array([each.theory_reflection for each in comparison.entries if each], dtype=complex)
        axes.plot(gamma.real, gamma.imag, "+", color=canvas.INK, zorder=5, label=words("theory"))
    if axes.get_legend_handles_labels()[1]:
        axes.legend(loc="upper left", bbox_to_anchor=(0.92, 1), fontsize="small", frameon=False)
    return axes


def plot_standing_wave(result: Result, ax: Axes | None = None, language: Language = "en") -> Axes:
    """Draw one `result`'s standing waves, the short's and the load's, and return the matplotlib axes.

    The dots are the readings, and the curves follow from the minimum and VSWR. `ax` is the axes to draw on, new
    ones by default, and the labels are in `language`. Raises InputError for a result that has no standing wave.

    >>> from matplotlib.figure import Figure
    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sessions/simulated"))
    >>> labctl.plot_standing_wave(reduction.results[0], Figure().subplots()).get_ylabel()
    'Level (dB)'
    """
    if not isinstance(result, Result) or not waves.has_wave(result):
        raise InputError(Message("point.no_wave"))
    axes, words = _axes(ax), Words(language)
    waves.draw_waves(
        axes, result, canvas.COLOURS[0], (words("short"), _label(words.name(result.point.antenna)))
    )
    axes.set(xlabel=words("position_axis"), ylabel=words("level_axis"))
    if axes.get_legend_handles_labels()[1]:
        axes.legend(loc="lower right", fontsize="small")
    return axes
