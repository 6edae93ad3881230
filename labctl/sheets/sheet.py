"""The grids of a sheet, a scan or an analyser's table as one dataset, with a note of what was understood."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Mark, as_text, has_uncertainty, is_number
from labctl.cells.table import Numbers
from labctl.dataset import Dataset, Point
from labctl.errors import InputError
from labctl.geometry import Dimensions
from labctl.language import Message
from labctl.sheets.applied import with_settings
from labctl.sheets.clauses import NUMBER, clauses
from labctl.sheets.columns import READINGS, holds_number, understand
from labctl.sheets.layout.blocks import Block, Remark, find_tables
from labctl.sheets.picks import Columns, Picks
from labctl.sheets.ranges import RANGES
from labctl.sheets.reading import Found, SheetReading
from labctl.sheets.remarks import is_of_the_loss
from labctl.sheets.roles.doubts import Doubts, settle
from labctl.sheets.roles.units import names_a_unit
from labctl.sheets.rows.dimensions import remarked_dimensions
from labctl.sheets.settings import Settings
from labctl.sheets.tunings import Tunings
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import RATIO
from labctl.sheets.words import antenna_in_title, fold, listed, role_of

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_MOST_UNIT_REMARKS, _MOST_LISTED = 300, 20
"""Bounds on the time that a file of remarks can take."""
_SIMULATED = re.compile(r"simula(?:ted|d[oa]s?) ?[:=] ?(\w+)")


@dataclass
class SheetReader:
    """Reads one file's grids. `given` are the settings that the user gives, and `columns` their roles for columns.

    After `read`, even one that fails, `blocks` are the tables found and `reading` what was made of them.
    It `is_settled` if no doubt about them was left.
    """

    grids: list[Grid]
    decimal: Mark | None = None
    columns: Columns = field(default_factory=dict)
    given: Mapping[str, Any] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    reading: SheetReading | None = None
    is_settled: bool = False

    def read(self) -> tuple[Dataset, Dimensions]:
        """The dataset, still without geometries, and whatever dimensions the file gives."""
        found, notes = self._find()
        try:
            reading = self._settled(found)
        except InputError:
            if not _are_notes(self.grids, self.blocks):
                raise
            raise InputError(
                Message("sheets.no_columns", file=found.file, what=Message("sheets.notes"))
            ) from None
        _require_a_point(found.file, reading.points)
        notes += [*map(_columns_note, reading.series), *reading.notes]
        has_both = any({"frequency", "wavelength"} <= set(values.columns) for values in reading.series)
        if has_both and not any(point.wavelength and point.frequency for point in reading.points):
            notes.append(Message("sheets.wavelength_copy"))
        if reading.are_levels:
            notes.append(Message("sheets.rf_levels"))
        if any(has_uncertainty(cell) for each in reading.series for cell in each.block.rows[0].cells):
            notes.append(Message("sheets.uncertainty_unused"))
        dimensions, warnings = remarked_dimensions(found.remarks, reading.sections, found.numbers)
        for label, own in reading.dimensions.items():
            dimensions[label] = dimensions.get(label, {}) | own
        dataset = Dataset(
            found.file,
            tuple(reading.points),
            detector_exponent=2.0 if reading.are_levels else None,
            simulated=_is_simulated(found.remarks, reading.series),
            notes=_distinct(notes),
            warnings=_distinct(warnings + found.settings.warnings + reading.warnings),
        )
        return with_settings(dataset, reading), dimensions

    def _find(self) -> tuple[Found, list[Message]]:
        """The file's tables, numbers and settings, and notes on its format."""
        file, picks = self.grids[0].file, Picks.of(self.columns)
        settings = Settings(file, self.given)
        layouts = [find_tables(grid, picks) for grid in self.grids]
        self.blocks = [block for layout in layouts for block in layout.blocks]
        picks.check_used(file, [heading for block in self.blocks for heading in block.header.headings])
        numbers, every, notes = {}, [], []
        for grid, (blocks, remarks) in zip(self.grids, layouts, strict=True):
            numbers[grid.tab] = Numbers(grid, [row for block in blocks for row in block.rows], self.decimal)
            skipped = [each for each in remarks if _is_full(each.row)]
            said = [each for each in remarks if not _is_full(each.row) or _is_wordy(each.row)]
            said += _listed(blocks, remarks)
            settings.read(said, numbers[grid.tab].notation)
            every += said
            notes += _format_notes(grid, numbers[grid.tab])
            for each in skipped[:5]:
                is_bare = all(map(holds_number, each.row.filled)) and blocks
                (settings.warnings if is_bare else notes).append(
                    Message("sheets.row_skipped", where=each.grid.where(each.row.line))
                )
        texts = [text for text in dict.fromkeys(each.row.text for each in every) if names_a_unit(text)]
        tunings = Tunings([block for block in self.blocks if block.rows], every, settings, numbers)
        return Found(file, self.blocks, numbers, every, texts[:_MOST_UNIT_REMARKS], settings, tunings), notes

    def _settled(self, found: Found) -> SheetReading:
        """The reading that the sheet's words and numbers bear out."""
        reading = self.reading = SheetReading(found, Doubts({}))
        points = failure = None
        try:
            points = reading.read()
        except InputError as error:
            failure = error
        settled = settle(reading.doubts, points, lambda doubts: SheetReading(found, doubts).read())
        if any(
            answer != next(iter(reading.doubts.asked[key].options)) for key, answer in settled.answers.items()
        ):
            reading = self.reading = SheetReading(found, Doubts(settled.answers))
            reading.read()
        elif failure:
            raise failure
        if settled.unsettled:
            if all(point.problem and point.problem.key != "sheets.beyond_line" for point in reading.points):
                _require_a_point(found.file, reading.points)
            raise InputError(Message("sheets.in_row", where=found.file, problem=settled.unsettled))
        self.is_settled = True
        reading.notes += settled.notes
        reading.warnings += settled.warnings
        return reading


def _are_notes(grids: Sequence[Grid], blocks: Sequence[Block]) -> bool:
    """Whether a file has no table at all: no header of readings, and no row that is mostly numbers."""
    headers = (" ".join(block.header.headings) for block in blocks if block.header.has_readings)
    rows = (row.filled for grid in grids for row in grid.rows if len(row.filled) > 1)
    is_headed = any(len(re.findall(NUMBER, text)) < 3 for text in headers)
    return not is_headed and not any(4 * sum(map(holds_number, cells)) > 3 * len(cells) for cells in rows)


def _is_full(row: GridRow) -> bool:
    return not row.is_comment and sum(map(holds_number, row.cells)) > 2


def _is_wordy(row: GridRow) -> bool:
    return 2 * sum(map(holds_number, row.cells)) <= len(row.filled)


def _listed(blocks: Sequence[Block], remarks: Sequence[Remark]) -> Iterator[Remark]:
    """Turn settings whose value stands under their name into rows of a name and a value."""
    for block in blocks:
        if not block.header.has_readings:  # such as the dimensions, with a column for each antenna
            for (place, heading), row in product(enumerate(block.header.headings), block.rows[:_MOST_LISTED]):
                if role_of(heading) and not understand(heading) and not holds_number(row.cell(row.first)):
                    key = f"{antenna_in_title(heading)} {row.cell(row.first)}"
                    yield Remark(block.grid, GridRow(row.line, (*[""] * place, key, row.cell(place))))
        for place, heading in _setting_columns(block):
            cells = dict.fromkeys(as_text(row.cell(place)) for row in block.rows if row.cell(place) != "")
            text = " … ".join(list(cells)[:2])  # two values set nothing
            yield Remark(block.grid, GridRow(block.rows[0].line, (*[""] * place, heading, text)))
    for (grid, name), (_, value) in pairwise(remarks):
        is_pair = len(name.filled) == len(value.filled) == 1 and is_number(value.filled[0])
        if is_pair and value.line == name.line + 1 and understand(as_text(name.filled[0])):
            yield Remark(grid, GridRow(value.line, (name.filled[0], value.filled[0])))


def _setting_columns(block: Block) -> list[tuple[int, str]]:
    """The places and headings of the settings in a table of one row, or of a loss beside the readings."""
    header = block.header
    if len(block.rows) == 1 and not header.having(*READINGS, "resistance", "impedance", "antenna"):
        return [(each.place, each.heading) for each in header.having("frequency", "scale", *RANGES)]
    headings = enumerate(header.headings if header.has_readings and block.rows else ())
    return [(place, text) for place, text in headings if is_of_the_loss(text) and not understand(text)]


def _is_simulated(remarks: Sequence[Remark], series: Sequence[Values]) -> bool:
    """Whether a remark such as `# simulated: yes`, or a column of that name, calls the data simulated."""
    said = (each.text for grid, row in remarks for each in clauses(row, grid.delimiter))
    answers = [fold(found[1]) for text in said if (found := _SIMULATED.match(fold(text)))]
    answers += [fold(values.text(values.block.rows[0], "simulated")) for values in series]
    return any(each not in ("", "no", "nao", "false", "falso", "0") for each in answers)


def _distinct(messages: list[Message]) -> tuple[Message, ...]:
    return tuple({str(message): message for message in messages}.values())


def _require_a_point(file: str, points: list[Point]) -> None:
    problems = [point.problem for point in points if point.problem]
    if len(problems) < len(points):
        return
    unread = all(not point.load and not point.short for point in points)
    if unread and all(problem.key == "sheets.blank_cell" for problem in problems):
        raise InputError(Message("sheets.no_rows", file=file))
    for warning in points[0].warnings:
        if warning.key == "sheets.reading_skipped":
            raise InputError(Message("sheets.no_good_row", file=file, **warning.values))
    raise InputError(Message("sheets.no_good_row", file=file, where=points[0].where, problem=problems[0]))


def _format_notes(grid: Grid, numbers: Numbers) -> list[Message]:
    if not grid.encoding or grid.tab:
        return []
    delimiter = (
        Message(f"sheets.{_DELIMITERS[grid.delimiter]}") if grid.delimiter in _DELIMITERS else grid.delimiter
    )
    mark = {".": "sheets.points", ",": "sheets.decimal_commas"}.get(
        numbers.notation.mark or "", "sheets.either_mark"
    )
    return [Message("sheets.format", encoding=grid.encoding, delimiter=delimiter, decimal=Message(mark))]


def shown_role(values: Values, name: str) -> str:
    """The role of a series' column as a user would pick it. In rows of shorts and loads it has no side."""
    column = values.columns[name]
    side = name.partition("_")[0]
    if side not in ("short", "load"):
        return column.role
    return (
        column.role if side == "load" and "short_min" not in values.columns else f"{side}_{column.quantity}"
    )


def _columns_note(values: Values) -> Message:
    parts = []
    for name, column in sorted(values.columns.items(), key=lambda each: each[1].place):
        key = {RATIO: "read_as_ratio", "": "read_as"}.get(column.unit, "read_in")
        what = Message(f"sheets.{shown_role(values, name)}")
        parts.append(Message(f"sheets.{key}", column=column.heading, what=what, unit=column.unit))
    used = {column.place for column in values.columns.values()}
    headings = enumerate(() if values.label or "detector" in values.columns else values.block.header.headings)
    unused = [repr(text) for place, text in headings if text and place not in used]
    key = "sheets.columns_and_unused" if unused else "sheets.columns"
    return Message(key, listed=listed("and", parts[:40]), unused=", ".join(unused[:12]))
