"""A plot's grid, border and numbers, drawn as one artist.

matplotlib's own axes make five artists for every tick and lay them all out several times at each saving, which
takes most of the time of a small plot. A frame draws the same from two paths and outlines that it makes once.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.ticker import LogLocator, MaxNLocator
from matplotlib.transforms import Affine2D, IdentityTransform

from labctl.language import Language, localise

FONT = 8.0
INK, GREY, GRID = "#1c2330", "#6b7280", "#dfe3e8"
FLOOR_DB = -30
POLAR_RADIUS = 1 - FLOOR_DB
_DIGIT_HEIGHT = 0.73
"""Of the font's size."""
_PAD = 3.5
"""Points between the border and its numbers."""


class _Label(NamedTuple):
    """Text at `place` in the data, moved by `offset` points. `anchor` is 0 for its left or foot, 1 for the far end."""

    text: str
    place: tuple[float, float]
    offset: tuple[float, float]
    anchor: tuple[float, float] = (0.5, 0.5)
    size: float = FONT - 0.5
    upright: bool = True


@lru_cache(maxsize=1024)
def _outline(text: str, size: float) -> tuple[Path, float]:
    """A text's letters as one path, in points, and its width."""
    path = TextPath((0, 0), text.replace("$", r"\$"), size=size)
    return Path(path.vertices, path.codes), float(np.asarray(path.vertices)[:, 0].max())


def text_width(text: str, size: float) -> float:
    """In points."""
    return _outline(text, size)[1] if text.strip() else 0.0


def _lines(lines: list[list[tuple[float, float]]]) -> Path:
    return Path.make_compound_path(*(Path(np.array(each, dtype=float)) for each in lines))


class _Frame(Artist):
    """Takes the place of an axes' own decorations. It reads the limits when it is drawn."""

    zorder = 0.5
    colour = INK

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self.plot = axes
        axes.set_axis_off()
        axes.add_artist(self).set_clip_on(False)

    def parts(self) -> tuple[Path, Path, list[_Label]]:
        """The grid and the border in the data's coordinates, and the labels."""
        raise NotImplementedError

    def draw(self, renderer: RendererBase) -> None:
        grid, border, labels = self.parts()
        to_screen, pen = self.plot.transData, renderer.new_gc()
        pen.set_linewidth(0.6)
        for path, colour in ((grid, GRID), (border, GREY)):
            pen.set_foreground(colour)
            renderer.draw_path(pen, to_screen.transform_path(path), IdentityTransform())
        pen.set_linewidth(0)
        pen.set_snap(False)
        dots = float(np.asarray(renderer.points_to_pixels(1.0)))
        for label in labels:
            letters, width = _outline(label.text, label.size)
            shape = Affine2D().translate(
                -label.anchor[0] * width, -label.anchor[1] * _DIGIT_HEIGHT * label.size
            )
            shape.rotate_deg(0 if label.upright else 90).translate(*label.offset).scale(dots)
            origin = Path(np.array([to_screen.transform(label.place)]))
            renderer.draw_markers(pen, letters, shape, origin, IdentityTransform(), to_rgba(self.colour))
        pen.restore()


class BoxFrame(_Frame):
    """A rectangular frame with round numbers in the `language`, at most `bins` intervals, and the axes' names.

    A `y` of None leaves the vertical axis bare, as beside labelled bars.
    """

    def __init__(self, axes: Axes, language: Language, x: str, y: str | None, bins: int) -> None:
        super().__init__(axes)
        self.language, self.names, self.bins = language, (x, y), bins

    def ticks(self, limits: tuple[float, float], scale: str) -> Iterator[tuple[float, str]]:
        low, high = sorted(limits)
        locator = LogLocator(numticks=9) if scale == "log" else MaxNLocator(self.bins, steps=[1, 2, 5, 10])
        for value in map(float, locator.tick_values(low, high)):
            if low <= value <= high or math.isclose(value, low) or math.isclose(value, high):
                yield value, localise(f"{round(value, 9) + 0:.9g}", self.language).replace("-", "−")

    def parts(self) -> tuple[Path, Path, list[_Label]]:
        axes = self.plot
        (left, right), (foot, top) = axes.get_xlim(), axes.get_ylim()
        across, up = (
            list(self.ticks((left, right), axes.get_xscale())),
            [] if self.names[1] is None else list(self.ticks((foot, top), axes.get_yscale())),
        )
        grid = [[(x, foot), (x, top)] for x, _ in across] + [[(left, y), (right, y)] for y, _ in up]
        border = [(left, foot), (right, foot), (right, top), (left, top), (left, foot)]
        labels = [_Label(text, (x, foot), (0, -_PAD), (0.5, 1)) for x, text in across]
        labels += [_Label(text, (left, y), (-_PAD, 0), (1, 0.5)) for y, text in up]
        middle_x, middle_y = axes.transData.inverted().transform(axes.transAxes.transform((0.5, 0.5)))
        widest = max((text_width(text, FONT - 0.5) for _, text in up), default=0)
        labels += [
            _Label(self.names[0], (middle_x, foot), (0, -2 * _PAD - FONT), (0.5, 1), FONT),
            _Label(
                self.names[1] or "",
                (left, middle_y),
                (-2.3 * _PAD - widest, 0),
                (0.5, 0),
                FONT,
                upright=False,
            ),
        ]
        return _lines(grid or [border]), _lines([border]), [each for each in labels if each.text.strip()]


def polar_place(degrees: float, radius: float) -> tuple[float, float]:
    """Angles run clockwise from the top."""
    return radius * math.sin(math.radians(degrees)), radius * math.cos(math.radians(degrees))


class PolarFrame(_Frame):
    """Rings every 10 dB above the floor, and spokes every 30°. `upper` keeps the half above a ground plane."""

    colour = GREY

    def __init__(self, axes: Axes, upper: bool) -> None:
        super().__init__(axes)
        self.upper = upper
        axes.set(
            xlim=(-POLAR_RADIUS, POLAR_RADIUS),
            ylim=(0 if upper else -POLAR_RADIUS, POLAR_RADIUS),
            aspect="equal",
        )

    def parts(self) -> tuple[Path, Path, list[_Label]]:
        end, size = 90 if self.upper else 180, FONT - 1
        spokes = range(-90, 91, 30) if self.upper else range(-150, 181, 30)
        *rings, rim = (
            [polar_place(angle, level - FLOOR_DB) for angle in range(-end, end + 1, 3)]
            for level in (-20, -10, 0, 1)
        )
        grid = rings + [[(0.0, 0.0), polar_place(angle, POLAR_RADIUS)] for angle in spokes]
        labels = [
            _Label(
                f"{angle}°".replace("-", "−"),
                polar_place(angle, POLAR_RADIUS),
                polar_place(angle, 9 + 6 * abs(math.sin(math.radians(angle)))),
                size=size,
            )
            for angle in spokes
        ]
        for level, text in ((-20, "−20"), (-10, "−10"), (0, "0 dB"))[: 2 + self.upper]:
            angle, offset = (-90, (0, -9)) if self.upper else (0, (10, 4))
            labels.append(_Label(text, polar_place(angle, level - FLOOR_DB), offset, size=size))
        return _lines(grid), _lines([[*rim, rim[0]]]), labels
