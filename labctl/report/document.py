"""What a report is made of. All of it is plain text, but for the formulas' LaTeX, which holds no user's text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, groupby
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from labctl.reduction.results import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS, _THINNED_ROWS = 30, 15
"""A table of more rows than the first is thinned on the page to the second. Its file holds every row."""

UNBROKEN_ROWS = 12
"""A table of up to this many rows stays on one page."""

_Item = TypeVar("_Item")


def thinned(items: Sequence[_Item], most: int) -> list[_Item]:
    """At most this many, evenly spread, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(index * (len(items) - 1) / (most - 1))] for index in range(most)]


class Number(NamedTuple):
    """A table's number, in its column's unit. It is rounded to `u` where there is one, else to `decimals`."""

    value: float | None
    decimals: int = 2
    u: float | None = None
    strong: bool = False

    def per(self, unit: float) -> "Number":
        """An SI value, in this unit."""
        value, u = (None if each is None else each / unit for each in (self.value, self.u))
        return self._replace(value=value, u=u)


class Box(NamedTuple):
    """A place for the student's own `text`, which is kept under its `key`."""

    key: str
    text: str = ""


Cell = Number | str | Box


def estimated(estimate: Estimate | None, decimals: int = 2) -> Number:
    return Number(None) if estimate is None else Number(estimate.value, decimals, estimate.u)


def ohms(impedance: complex | None, decimals: int = 2) -> list[Cell]:
    """R and X."""
    if impedance is None:
        return [Number(None), Number(None)]
    return [Number(impedance.real, decimals), Number(impedance.imag, decimals)]


class Column(NamedTuple):
    """A table's column. Neighbours with the same `over` share that heading.

    `words` are set to the left, and may wrap. An `own` column is left for the student to fill in, and is not in
    the table's file; a `filed` one is only there. A cell of `marks` is a row of symbols such as ✓.
    """

    label: str
    over: str = ""
    words: bool = False
    own: bool = False
    filed: bool = False
    marks: bool = False


def ohm_columns(over: str) -> list[Column]:
    return [Column("R (Ω)", over), Column("X (Ω)", over)]


class TableRow(NamedTuple):
    """A table's row. `antenna` heads a run of rows. `remark` flags the row, and is printed under the table.

    A row with a `label` is only on the page: its cells are the last ones, and the label spans the rest.
    """

    cells: Sequence[Cell]
    antenna: str = ""
    remark: str = ""
    label: str = ""


@dataclass(frozen=True)
class Table:
    """A table with its caption. `name` is that of its file. A `whole` one is never thinned."""

    name: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[TableRow]
    note: str = ""
    whole: bool = False

    def only(self, place: Literal["page", "file"]) -> "Table":
        """The columns and rows that belong on the page, or in the file."""
        keep = [not (each.filed if place == "page" else each.own) for each in self.columns]
        rows = [
            row._replace(cells=list(compress(row.cells, keep[len(keep) - len(row.cells) :])))
            for row in self.rows
            if place == "page" or not row.label
        ]
        return replace(self, columns=list(compress(self.columns, keep)), rows=rows)

    @cached_property
    def shown(self) -> list[TableRow]:
        """The rows on the page. Those with a label stay, with the row that they follow."""
        if self.whole or len(self.rows) <= MOST_ROWS:
            return list(self.rows)
        kept = {at - back for at, row in enumerate(self.rows) if row.label for back in (0, 1)}
        return [self.rows[at] for at in sorted({*kept, *thinned(range(len(self.rows)), _THINNED_ROWS)})]

    @cached_property
    def antennas(self) -> list[str]:
        return list(dict.fromkeys(row.antenna for row in self.shown if row.antenna))

    @cached_property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys(row.remark for row in self.shown if row.remark))

    @property
    def headings(self) -> list[tuple[str, list[Column]]]:
        return [(over, list(columns)) for over, columns in groupby(self.columns, lambda each: each.over)]


@dataclass(frozen=True)
class Picture:
    """A figure with its caption. `name` is that of its files."""

    name: str
    caption: str
    figure: "Figure"


class FormulaLine(NamedTuple):
    """One formula in LaTeX, and the same with numbers in it."""

    label: str
    formula: str
    worked: str = ""


@dataclass(frozen=True)
class Formulas:
    steps: Sequence[FormulaLine]


@dataclass(frozen=True)
class Text:
    words: str


@dataclass(frozen=True)
class Items:
    lines: Sequence[str]


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Heading:
    number: str
    title: str
    level: Literal[2, 3] = 3


@dataclass(frozen=True)
class Room:
    """Marked space for the student's own words, with a `title`, and a `prompt` that says what goes there."""

    title: str
    prompt: str
    box: Box


Block = Heading | Text | Items | Facts | Formulas | Table | Picture | Room


def paragraph(*sentences: str) -> list[Block]:
    """Those sentences that are not empty, as one paragraph; nothing, if all are."""
    return [Text(" ".join(filter(None, sentences)))] if any(sentences) else []


def bullets(*lines: str) -> list[Block]:
    """The same as a list."""
    return [Items([each for each in lines if each])] if any(lines) else []
