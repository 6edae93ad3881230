"""The look that every figure shares."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D

from labctl.language import Language
from labctl.report.figures.frames import FLOOR_DB, BoxFrame, PolarFrame, text_width
from labctl.report.figures.frames import FONT as FONT
from labctl.report.figures.frames import GREY as GREY
from labctl.report.figures.frames import INK as INK
from labctl.theory.parameters.beam import Cut
from labctl.theory.parameters.values import to_db

WIDTH = 7.0
"""Inches: the text width of the printed report, so that sizes in points are true on paper."""

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b5568c", "#b07c00", "#3f97c9")
"""After Okabe and Ito, for colour-blind readers. Markers and dashes tell series apart in black and white."""
MARKERS = ("o", "s", "^", "D", "v", "P")
DASHES = ("-", "--", "-.", ":")


class Margins(NamedTuple):
    """Inches round each panel. Fixed margins draw in half the time of a layout engine."""

    left: float = 0.62
    right: float = 0.12
    top: float = 0.28
    bottom: float = 0.46


def label(text: str, longest: int = 24) -> str:
    """A user's text, made one short line of characters that the font has."""
    font = get_font(findfont(FontProperties()))
    line = "".join(each if font.get_char_index(ord(each)) else "□" for each in " ".join(text.split()))
    return line if len(line) <= longest else line[: longest - 1] + "…"


def panels(
    count: int,
    columns: int,
    height: float,
    margins: Margins = Margins(),  # noqa: B008 (immutable)
    footer: float = 0.0,
    polar: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A figure of equal panels, each `height` inches with its margins, above a `footer` for the legend."""
    rows = -(-count // columns)
    total, width = rows * height + footer, WIDTH / columns
    figure = Figure(figsize=(WIDTH, total))
    for index in range(count):
        row, column = divmod(index, columns)
        centring = max(0, (row + 1) * columns - count) / 2
        box = (
            ((column + centring) * width + margins.left) / WIDTH,
            (total - (row + 1) * height + margins.bottom) / total,
            (width - margins.left - margins.right) / WIDTH,
            (height - margins.top - margins.bottom) / total,
        )
        figure.add_axes(box, aspect="equal" if polar else "auto")
    return figure, figure.axes


def title(axes: Axes, text: str, pad: float = 5) -> None:
    axes.set_title(text, fontsize=FONT + 0.5, color=INK, parse_math=False, y=1, pad=pad)


def dress(
    axes: Axes, language: Language, x: str = "", y: str | None = "", heading: str = "", bins: int = 6
) -> None:
    """Give a rectangular plot its labels, grid and the language's decimal mark."""
    BoxFrame(axes, language, x, y, bins)
    title(axes, heading)


def logarithmic(axes: Axes) -> None:
    axes.set_yscale("log")


def _legend_columns(entries: Sequence[tuple[Line2D, str]]) -> int:
    """As many as the width holds, at about 16 letters to the inch."""
    return max(1, int(WIDTH / (0.55 + max(len(words) for _, words in entries) / 16)))


def footer_for(entries: Sequence[tuple[Line2D, str]]) -> float:
    """The inches that a legend of these entries needs."""
    return 0.08 + 0.16 * -(-len(entries) // _legend_columns(entries))


def legend(figure: Figure, entries: Sequence[tuple[Line2D, str]]) -> None:
    """One legend, in centred rows under the panels. Labels are never read as mathtext.

    It is laid out here, once, where matplotlib's own legend is laid out several times at each saving.
    """
    columns, inches = _legend_columns(entries), figure.dpi_scale_trans
    for start in range(0, len(entries), columns):
        row = entries[start : start + columns]
        widths = [0.55 + text_width(words, FONT - 0.5) / 72 for _, words in row]
        x, y = (WIDTH - sum(widths)) / 2 + 0.1, footer_for(entries) - 0.12 - 0.16 * (start // columns)
        for (handle, words), width in zip(row, widths, strict=True):
            sample = Line2D([x, x + 0.12, x + 0.24], [y] * 3, markevery=[1])
            sample.update_from(handle)
            sample.set(transform=inches, clip_on=False)
            figure.add_artist(sample)
            figure.text(x + 0.32, y - 0.037, words, size=FONT - 0.5, transform=inches, parse_math=False)
            x += width


def polar_curve(axes: Axes, cut: Cut, upper: bool, **style: Any) -> None:
    """Draw a cut in dB. `upper` keeps the half above a ground plane."""
    signed = (cut.angles + np.pi) % (2 * np.pi) - np.pi
    order = np.argsort(signed)
    order = order[np.abs(signed[order]) <= np.pi / 2 + 1e-9] if upper else np.append(order, order[0])
    angle, radius = signed[order], np.maximum(to_db(cut.power[order]), FLOOR_DB) - FLOOR_DB
    axes.plot(radius * np.sin(angle), radius * np.cos(angle), linewidth=1.2, clip_on=False, **style)


def dress_polar(axes: Axes, heading: str, upper: bool = False) -> None:
    """Put angle 0 at the top, and mark the angles and the levels."""
    PolarFrame(axes, upper)
    title(axes, heading, pad=22)
