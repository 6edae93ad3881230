"""The topics' plots."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from labctl.cli.antenna.results import label
from labctl.cli.speech import written
from labctl.errors import InputError
from labctl.language import Message
from labctl.report.figures import canvas
from labctl.theory.arrays import Reals
from labctl.theory.parameters.beam import Cut

_FORMATS = (".png", ".svg", ".pdf")

Curves = Mapping[str, tuple[Reals, Reals]]


def _save(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(Message("antenna.plot_format", file=path.name, endings=", ".join(_FORMATS)))
    try:
        figure.savefig(path, dpi=160)
    except OSError as error:
        raise InputError(Message("antenna.plot_write", path=str(path), why=error.strerror)) from error


def polar(path: Path, cuts: Mapping[str, Cut], upper: bool = False) -> None:
    """A panel for each cut."""
    margins = canvas.Margins(0.4, 0.4, 0.2, 0.0) if upper else canvas.Margins(0.4, 0.4, 0.55, 0.3)
    figure, panels = canvas.panels(len(cuts), 2, 2.9 if upper else 3.5, margins, polar=True)
    for axes, (heading, cut) in zip(panels, cuts.items(), strict=True):
        canvas.polar_curve(axes, cut, upper, color=canvas.COLOURS[0])
        canvas.dress_polar(axes, label(heading), upper)
    _save(figure, path)


def lines(path: Path, x: str, plots: Mapping[str, Curves]) -> None:
    """A panel for each y label. The panels share their curves' names."""
    figure, panels = canvas.panels(len(plots), len(plots), 3.0, footer=0.25)
    entries = {}
    for axes, (y, curves) in zip(panels, plots.items(), strict=True):
        for (name, curve), colour, dash in zip(curves.items(), canvas.COLOURS, canvas.DASHES, strict=False):
            (entries[name],) = axes.plot(*curve, dash, color=colour, linewidth=1.3)
        canvas.dress(axes, written(), label(x), label(y))
    canvas.legend(figure, [(handle, label(name)) for name, handle in entries.items()])
    _save(figure, path)


def ellipse(path: Path, e_theta: float, e_phi: float, phase: float, heading: str) -> None:
    """The field's tip over one period, seen from behind the wave: θ points up and φ to the right."""
    time = np.linspace(0, 2 * np.pi, 361)
    right, up = e_phi * np.cos(time + phase), e_theta * np.cos(time)
    figure, (axes,) = canvas.panels(1, 1, 4.0)
    axes.plot(right, up, color=canvas.COLOURS[0])
    arrow = {"arrowstyle": "-|>", "color": canvas.COLOURS[0], "mutation_scale": 18}
    axes.annotate("", (right[48], up[48]), (right[42], up[42]), arrowprops=arrow)
    reach = 1.15 * max(e_theta, e_phi)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    canvas.dress(axes, written(), "Eφ", "Eθ", f"{label(heading)}; {label('the wave travels into the page')}")
    _save(figure, path)
