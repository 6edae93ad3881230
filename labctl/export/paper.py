"""The handout's tables on A4, to fill in with a pen."""

import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from labctl.dataset import Scale
from labctl.export.plan import PlannedPoint, blank_word, handout_part
from labctl.export.spreadsheets import printable
from labctl.language import Language, Message
from labctl.rounding import fixed
from labctl.units import SPEED_OF_LIGHT

_WIDTH, _HEIGHT, _MARGIN = 297.0, 210.0, 13.0
_TITLE, _HEADER, _ROW = 10.0, 10.0, 8.2
"""Heights, in millimetres as every length here is."""
_LONGEST_NAME = 14
_WAYS = ("toward-load", "toward-generator")


class _Form(NamedTuple):
    """One of the handout's tables. A row gives its first cells, and the rest are left empty."""

    item: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


def _part(point: PlannedPoint) -> int:
    return handout_part(point.antenna, point.geometry)


def _forms(points: Sequence[PlannedPoint], language: Language) -> Iterator[_Form]:
    def number(value: float | None, unit: float = 1, decimals: int = 2) -> str:
        return "" if value is None else fixed(value / unit, decimals, language)

    def name(point: PlannedPoint) -> str:
        text = printable(point.antenna)
        return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"

    def size(point: PlannedPoint, dimension: str) -> str:
        return number(getattr(point.geometry, dimension, None), 1e-3)

    def tuned(point: PlannedPoint) -> list[str]:
        wavelength = None if point.readings else point.frequency and SPEED_OF_LIGHT / point.frequency
        return [name(point), number(point.frequency, 1e6, 1), number(wavelength, 1e-2)]

    def measured(point: PlannedPoint) -> list[str]:
        cells = (("stub", 1), ("short_min", 2), ("short_vswr", 1), ("", 0), ("load_min", 2), ("load_vswr", 1))
        return [*tuned(point), *(number((point.readings or {}).get(key), 1, places) for key, places in cells)]

    def form(item: str, columns: str, rows: Sequence[Sequence[str]]) -> _Form:
        return _Form(item, Message(f"export.paper_columns_{columns}").text(language).split("|"), rows)

    lone, parasitic, folded = ([each for each in points if _part(each) == part] for part in (1, 2, 3))
    rods = {each.antenna: each for each in lone}.values()
    yield form("1.1", "1_1", [[name(each), size(each, "diameter"), size(each, "height")] for each in rods])
    yield form("1.2", "1_2", [tuned(each) for each in lone])
    yield form("1.6", "1_6", [measured(each) for each in lone])
    yield form("2.2", "2_2", [[name(p), size(p, "height"), "", tuned(p)[1]] for p in parasitic])
    yield form("2.3", "1_6", [measured(each) for each in parasitic])
    yield form("3.2", "3_2", [[name(each), size(each, "height"), size(each, "radius")] for each in folded])
    yield form("3.3", "1_6", [measured(each) for each in folded])


class _Pages:
    """Lays tables down the page, and begins a new one, with its heading, where a table does not fit."""

    def __init__(self, scale: Scale | None, language: Language, seed: int | None) -> None:
        self.language, self.scale, self.seed = language, scale, seed
        self.figures: list[Figure] = []
        self.y = _HEIGHT

    def say(self, key: str, **values: Any) -> str:
        return Message(key, **values).text(self.language)

    def text(self, x: float, y: float, words: str, size: float = 9, **style: Any) -> None:
        self.figures[-1].text(
            x / _WIDTH, 1 - y / _HEIGHT, words, size=size, va="center", parse_math=False, **style
        )

    def new_page(self) -> None:
        self.figures.append(Figure(figsize=(_WIDTH / 25.4, _HEIGHT / 25.4)))
        self.text(
            _MARGIN, _MARGIN, f"{self.say('report.course')} · {self.say('report.title')}", 11, weight="bold"
        )
        if self.seed is not None:
            self.text(
                _WIDTH - _MARGIN, _MARGIN, self.say("export.paper_practice", seed=self.seed), ha="right"
            )
        for x, key, length in ((_MARGIN, "names", 92), (185, "group", 18), (238, "date", 22)):
            self.text(x, _MARGIN + 10, f"{self.say(f'report.{key}')} {'_' * length}")
        ways = (f"{'☒' if way == self.scale else '☐'} {blank_word(way, self.language)}" for way in _WAYS)
        self.text(
            _MARGIN,
            _MARGIN + 18,
            f"{self.say('export.paper_scale')}   {'     '.join(ways).replace('-', ' ')}",
        )
        self.text(_WIDTH - _MARGIN, _MARGIN + 18, f"{self.say('export.paper_plane')} {'_' * 22}", ha="right")
        kinds = "     ".join(f"☐ {each}" for each in self.say("export.paper_shorts").split("|"))
        self.text(_MARGIN, _MARGIN + 24, f"{self.say('export.paper_short')}   {kinds}")
        self.text(_WIDTH - _MARGIN, _MARGIN + 24, f"{self.say('export.paper_offset')} {'_' * 12}", ha="right")
        self.y = _MARGIN + 26

    def line(self, cells: Sequence[str], widths: Sequence[float], heading: bool = False) -> None:
        x, height = _MARGIN, _HEADER if heading else _ROW
        for index, width in enumerate(widths):
            corner = (x / _WIDTH, 1 - (self.y + height) / _HEIGHT)
            shade = "0.93" if heading else "white"
            box = Rectangle(
                corner, width / _WIDTH, height / _HEIGHT, facecolor=shade, edgecolor="0.2", linewidth=0.6
            )
            self.figures[-1].add_artist(box)
            if index < len(cells) and cells[index]:
                self.text(x + width / 2, self.y + height / 2, cells[index], 8 if heading else 9, ha="center")
            x += width
        self.y += height

    def add(self, form: _Form) -> None:
        shares = [1.3, *(2 if each.startswith("Z") else 1 for each in form.headings[1:])]
        widths = [(_WIDTH - 2 * _MARGIN) * share / sum(shares) for share in shares]
        rows, foot = list(form.rows), _HEIGHT - _MARGIN - _TITLE - _HEADER
        while rows:
            if self.y + _ROW * min(len(rows), 10) > foot or (form.item == "2.2" and len(self.figures) == 2):
                self.new_page()
            title = self.say(f"report.item_{form.item.replace('.', '_')}")
            self.text(_MARGIN, self.y + 0.65 * _TITLE, f"{form.item}  {title}", 10, weight="bold")
            fitting = int((foot - self.y) / _ROW + 1e-9)
            self.y += _TITLE
            self.line(form.headings, widths, heading=True)
            for row in rows[:fitting]:
                self.line(row, widths)
            del rows[:fitting]


def paper_bytes(
    points: Sequence[PlannedPoint], scale: Scale | None, language: Language, seed: int | None
) -> bytes:
    """A PDF of tables 1.1 to 3.3. What the student is to work out is left empty."""
    pages, content = _Pages(scale, language, seed), io.BytesIO()
    for form in _forms(points, language):
        pages.add(form)
    with (
        rc_context({"pdf.fonttype": 42}),
        PdfPages(content, metadata={"Title": pages.say("report.title")}) as pdf,
    ):
        for figure in pages.figures:
            pdf.savefig(figure)
    return content.getvalue()
