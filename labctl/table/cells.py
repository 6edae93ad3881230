"""The table's cells: their names, their columns, and what a table holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drivers.operator import Question
from labctl.dataset import LONGEST_OFFSET, WORST_MATCH, Dataset
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import db_from_vswr, vswr_from_db
from labctl.runner.dialogue.answers import parse_answer
from labctl.runner.view import Text
from labctl.session.entries import HIGHEST_VSWR_DB

COLUMNS = (
    "frequency", "wavelength", "stub", "short_min", "short_db", "short_ratio",
    "load_min", "load_db", "load_ratio", "corrected", "impedance",
)  # fmt: skip
"""The handout's, in its order."""
SHORT_READINGS, LOAD_READINGS = ("stub", "short_min", "short_db"), ("load_min", "load_db")
OWN_ANSWER = ("own_r", "own_x")
"""Where students type the Z that they worked out."""


class Cell(NamedTuple):
    """One cell. Its `row` is the planned frequency in hertz, or a sheet's point's place, or 0 for a setting."""

    column: str
    row: int = 0
    antenna: str = ""

    def __str__(self) -> str:
        return f"{self.column}@{self.row}@{self.antenna}"

    @classmethod
    def named(cls, name: str) -> "Cell":
        """The cell whose `str` is this."""
        column, row, antenna = [*name.split("@", 2), "", ""][:3]
        if not (row.isascii() and row.isdecimal() and len(row) < 14):
            raise InputError(Message("table.no_cell"))
        return cls(column, int(row), antenna)

    @property
    def reading(self) -> str:
        """The column that holds the same reading: a VSWR is kept in dB, even if it was typed as a ratio."""
        return self.column.replace("_ratio", "_db")


Entries = Sequence[tuple[Cell, str]]
"""Cells, each with what was typed in it."""


class Held(NamedTuple):
    """What a cell holds: a number in its column's unit, or text. It is `open` if a person may type in it."""

    value: float | str | None = None
    open: bool = False


@dataclass(frozen=True)
class Line:
    """One row. `point` is its place among the dataset's points, and `short` its place among the spare shorts.

    `planned` is the frequency asked for. A row's `state` is "skipped", "again" or empty. `doubts` are those that
    the log holds, by column.
    """

    antenna: str
    row: int
    planned: float | None
    cells: Mapping[str, Held]
    point: int | None = None
    short: int | None = None
    state: str = ""
    doubts: Mapping[str, Sequence[Message]] = field(default_factory=dict)

    def cell(self, column: str) -> Cell:
        return Cell(column, self.row, self.antenna)


class Turn(NamedTuple):
    """One standing wave's turn at the bench: the `cells` that it fills, with the `antenna` that is then mounted.

    `item` is the handout's. `after` are the numbers of the instructions that must be done first.
    """

    item: str
    antenna: str
    cells: tuple[Cell, ...]
    mounting: Message
    after: tuple[int, ...] = ()


@dataclass(frozen=True)
class Contents:
    """All that a table holds. `unit` is that of its positions, and `instructions` are those not yet done, by number.

    Its rows are not yet `planned` while the procedure lacks a dimension. `latest` is the antenna and the planned
    frequency of the standing wave that was begun last.
    """

    dataset: Dataset
    settings: Mapping[Cell, Held]
    lines: Sequence[Line]
    unit: str = "cm"
    travel: tuple[float, float] | None = None
    turns: Sequence[Turn] = ()
    instructions: Mapping[int, Text] = field(default_factory=dict)
    planned: bool = True
    latest: tuple[str, float] | None = None


def number(text: str, unit: str, low: float | None, high: float | None) -> float:
    """What was typed, in SI units and within these limits. A point or a comma is the decimal mark."""
    return parse_answer(text.strip(), Question("", unit=unit, low=low, high=high)) or 0.0


def reference(name: str, text: str) -> float | None:
    """The "offset" in metres or the "match_vswr", as typed. None for an empty cell."""
    if not text.strip():
        return None
    return (
        number(text, "mm", -LONGEST_OFFSET, LONGEST_OFFSET)
        if name == "offset"
        else number(text, ":1", 1, WORST_MATCH)
    )


def reference_cells(dataset: Dataset, is_calibration: bool = False) -> dict[str, float | str | None]:
    """What a table shows of the short and the match. A calibration has no antenna, and so no offset."""
    of_short = {"short_kind": dataset.short_kind, "offset": dataset.offset and dataset.offset * 1e3}
    of_match = {"match_vswr": dataset.match_vswr} if is_calibration or dataset.standards else {}
    return {**({} if is_calibration else of_short), **of_match}


def decibels(cell: Cell, text: str) -> float:
    """A VSWR in dB, whichever of its two columns it was typed in."""
    if cell.column.endswith("_db"):
        return number(text, "dB", 0, HIGHEST_VSWR_DB)
    try:
        return db_from_vswr(number(text, "", 1, vswr_from_db(HIGHEST_VSWR_DB)))
    except InputError:
        raise InputError(Message("table.bad_ratio", text=text)) from None


def wave_cells(end: str, minimum: float | None, db: float | None, is_open: bool) -> dict[str, Held]:
    """The three cells of the "short" or the "load". The `minimum` is in the table's unit."""
    ratio = None if db is None else vswr_from_db(db)
    return {
        f"{end}_{name}": Held(value, is_open)
        for name, value in (("min", minimum), ("db", db), ("ratio", ratio))
    }
