"""A drawing of the bench, from the generator to the monopole."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from labctl.report.figures import canvas
from labctl.report.words import Words

_HEIGHT = 1.75
_AXIS = 0.42
"""The height of the line's axis. Every length here is in inches on the page."""


def bench(words: Words) -> Figure:
    figure, (axes,) = canvas.panels(1, 1, _HEIGHT, canvas.Margins(0, 0, 0, 0))
    axes.set(xlim=(0, canvas.WIDTH), ylim=(0, _HEIGHT))
    axes.set_axis_off()

    def name(key: str, x: float, y: float, ha: str = "center") -> None:
        axes.text(x, y, words(f"part_{key}"), ha=ha, va="center", size=canvas.FONT - 0.5, color=canvas.INK)

    def box(x: float, y: float, width: float, height: float, key: str = "", fill: str = "#edf2f7") -> None:
        corner = (x - width / 2, y - height / 2)
        axes.add_patch(Rectangle(corner, width, height, fc=fill, ec=canvas.INK, lw=0.8, zorder=2.5))
        if key:
            name(key, x, y)

    def wire(*points: tuple[float, float], **style: Any) -> None:
        axes.plot(*zip(*points, strict=True), **{"color": canvas.INK, "linewidth": 1.0, **style})

    wire((1, _AXIS), (2.6, _AXIS), linewidth=2)
    box(0.58, _AXIS, 1.1, 0.5, "generator")
    box(1.85, _AXIS, 0.95, 0.5, "attenuators")
    box(3.75, _AXIS, 2.3, 0.24)
    wire((2.75, _AXIS + 0.05), (4.75, _AXIS + 0.05), color=canvas.GREY, linewidth=1.6, zorder=2.6)
    for tick in range(21):
        x = 2.75 + tick / 10
        wire((x, _AXIS - 0.12), (x, _AXIS - (0.07 if tick % 5 else 0.03)), linewidth=0.4, zorder=2.6)
    name("line", 3.75, _AXIS - 0.24)

    wire((3.6, _AXIS + 0.05), (3.6, 1.45), (2.5, 1.45), zorder=2.4)
    wire((3.6, _AXIS + 0.05), (3.6, 0.9), color=canvas.COLOURS[1], linewidth=1.5, zorder=2.7)
    name("probe", 3.53, 0.7, "right")
    axes.annotate("", (3.72, 0.7), (4.2, 0.7), arrowprops={"arrowstyle": "<->", "color": canvas.GREY})
    box(3.6, 1.05, 0.7, 0.3, "detector")
    box(4.25, 1.05, 0.6, 0.1)
    wire((4.38, 1.05), (4.72, 1.05), marker="|", markersize=6, zorder=2.6)
    name("stub", 4.35, 1.22)
    box(1.95, 1.45, 1.15, 0.44, "meter")

    wire((4.9, _AXIS), (6.1, _AXIS), (6.1, 0.75), linewidth=2)
    name("cable", 5.5, _AXIS - 0.13)
    box(6.1, 0.73, 0.14, 0.16)
    name("connector", 6.22, 0.66, "left")
    box(6.1, 0.83, 1.7, 0.04, fill=canvas.GREY)
    name("plate", 5.25, 0.95, "left")
    wire((6.1, 0.86), (6.1, 1.6), color=canvas.COLOURS[0], linewidth=2.5)
    name("monopole", 6.2, 1.35, "left")
    return figure
