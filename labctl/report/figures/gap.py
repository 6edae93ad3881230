"""How the gap between measurement and theory closes, step by step."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from labctl.report.figures import canvas, series
from labctl.report.words import Words
from labctl.theory.arrays import Complexes

_COLOURS = dict(zip(("bench", "plane", "base", "height"), canvas.COLOURS, strict=False))
_HOLLOW: dict[str, Any] = {"ls": "", "marker": "o", "ms": 3.5, "color": canvas.INK, "mfc": "white"}
_CROSS: dict[str, Any] = {"ls": "", "marker": "+", "ms": 6, "color": canvas.INK}


def closing(
    words: Words,
    path: dict[str, Complexes],
    theory: Complexes,
    bars: Sequence[tuple[str, float]],
    region: float,
) -> Figure:
    """Each point's `path` to its `theory`, and beside it the `bars`: the distance that is left after each step.

    `path` holds the points' Γ at each step, by the step's name. `region` is the size of their 95 % regions,
    or 0 if they have none.
    """
    (first, start), *later = path.items()
    entries = [(series.key(**_HOLLOW), words(f"gap_{first}")), (series.key(**_CROSS), words("theory"))]
    entries += [(series.key(linestyle=":"), words("gap_region"))] * bool(region)
    height = 2.45 if len(theory) > 1 else max(1.5, 0.55 + 0.27 * len(bars))
    figure, (plane, sizes) = canvas.panels(
        2, 2, height, canvas.Margins(top=0.06, bottom=0.42), canvas.footer_for(entries)
    )
    for (name, after), before in zip(later, path.values(), strict=False):
        moves = [[(a.real, a.imag), (b.real, b.imag)] for a, b in zip(before, after, strict=True)]
        plane.add_collection(LineCollection(moves, colors=_COLOURS[name], linewidths=1.6))
    plane.plot(start.real, start.imag, **_HOLLOW)
    plane.plot(theory.real, theory.imag, **_CROSS)
    every, box = np.concatenate([*path.values(), theory]), plane.get_position()
    shape = box.width * canvas.WIDTH / (box.height * figure.get_figheight())
    reach = 0.58 * max(np.ptp(every.real) / shape, np.ptp(every.imag), 0.02)
    x, y = ((part.min() + part.max()) / 2 for part in (every.real, every.imag))
    plane.set(xlim=(x - reach * shape, x + reach * shape), ylim=(y - reach, y + reach))
    canvas.dress(plane, words.language, "Re Γ", "Im Γ", bins=4)

    sizes.set_position(sizes.get_position().translated(-0.03, 0))
    longest = max(region, *(size for _, size in bars)) or 1.0
    ground = {"facecolor": "white", "edgecolor": "none", "pad": 0.4}
    for row, (name, size) in enumerate(bars):
        sizes.barh(row + 0.74, size, 0.3, color=_COLOURS.get(name, canvas.GREY))
        label = f"{words(f'gap_{name}')}: {words.number(size, 3)}"
        sizes.text(0.012 * longest, row + 0.33, label, size=canvas.FONT - 0.5, va="center", bbox=ground)
    sizes.axvline(region, color=canvas.INK, linestyle=":", linewidth=1, visible=bool(region))
    sizes.set(xlim=(0, 1.06 * longest), ylim=(len(bars) + 0.1, -0.05))
    canvas.dress(sizes, words.language, words("gap_axis"), None, bins=4)
    canvas.legend(figure, entries)
    return figure
