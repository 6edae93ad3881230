"""The grids of a sheet, a scan or an analyser's table as one dataset, with a note of what was understood."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from typing import Any

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Mark, as_text, has_uncertainty, is_number
from labctl.cells.table import Numbers
from labctl.dataset import Dataset, Point
from labctl.errors import InputError
from labctl.geometry import EVERY_ANTENNA, Dimensions
from labctl.language import Message
from labctl.sheets.columns import READINGS, holds_number, understand
from labctl.sheets.layout.blocks import Block, Remark, find_tables
from labctl.sheets.origins import shown_setting
from labctl.sheets.picks import Columns, Picks
from labctl.sheets.ranges import RANGES
from labctl.sheets.reading import Found, SheetReading
from labctl.sheets.roles.doubts import Doubts, settle
from labctl.sheets.roles.units import names_a_unit
from labctl.sheets.settings import Settings
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import RATIO

_PER_ROW = ("z0", "scale")
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_MOST_UNIT_REMARKS = 300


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
        settings = found.settings
        reading = self._settled(found)
        for values in reading.series:
            _gather_settings(values, settings)
        if settings.unclear and not (
            found.z0 or "z0" in settings.values or any(point.z0 for point in reading.points)
        ):
            raise InputError(settings.unclear[0])
        _require_a_point(found.file, reading.points)
        stated = dict(settings.values)
        notes += [
            *map(_columns_note, reading.series),
            *settings.notes,
            *reading.notes,
            *_wavelength_notes(reading),
        ]
        if reading.are_levels:
            stated["detector_exponent"] = 2.0
            notes.append(Message("sheets.rf_levels"))
        if found.law and any(name.endswith("_max_level") for each in reading.series for name in each.columns):
            notes.append(Message("sheets.law_used", exponent=found.law))
        if any(has_uncertainty(cell) for each in reading.series for cell in each.block.rows[0].cells):
            notes.append(Message("sheets.uncertainty_unused"))
        dataset = Dataset(
            found.file,
            tuple(reading.points),
            notes=_distinct(notes),
            warnings=_distinct(settings.warnings + reading.warnings),
            **{name: stated[name] for name in Settings.BENCH if stated.get(name) is not None},
        )
        for name in _PER_ROW:
            dataset = dataset if name in stated else _with_shared(dataset, name)
        origins = {name: each for name, each in settings.origins.items() if name not in self.given}
        shown = [
            each
            for name in ("scale", *RANGES)
            if name in origins and stated.get(name) is not None
            for each in shown_setting(name, stated[name], origins[name])
        ]
        dataset = replace(dataset, settings=tuple(shown))
        every = {name: stated[name] for name in Settings.ANTENNA if name in stated}
        return dataset, {**reading.dimensions, EVERY_ANTENNA: every}

    def _find(self) -> tuple[Found, list[Message]]:
        """The file's tables, numbers and settings, and notes on its format."""
        file, picks, settings = self.grids[0].file, Picks.of(self.columns), Settings(self.given)
        layouts = [find_tables(grid, picks) for grid in self.grids]
        self.blocks = [block for layout in layouts for block in layout.blocks]
        picks.check_used(file, [heading for block in self.blocks for heading in block.header.headings])
        numbers, texts, notes = {}, [], []
        for grid, (blocks, remarks) in zip(self.grids, layouts, strict=True):
            numbers[grid.tab] = Numbers(grid, [row for block in blocks for row in block.rows], self.decimal)
            skipped = [each for each in remarks if _is_full(each.row)]
            said = [
                *(each for each in remarks if not _is_full(each.row) or _is_wordy(each.row)),
                *_listed(blocks, remarks),
            ]
            settings.read(said, numbers[grid.tab].notation)
            texts += [each.row.text for each in said]
            notes += _format_notes(grid, numbers[grid.tab])
            notes += [
                Message("sheets.row_skipped", where=each.grid.where(each.row.line)) for each in skipped[:5]
            ]
        known = {**settings.values, **self.given}
        law = known.get("detector_exponent") or known.get("detector_law")
        texts = [text for text in dict.fromkeys(texts) if names_a_unit(text)]
        return Found(
            file, self.blocks, numbers, texts[:_MOST_UNIT_REMARKS], settings, known.get("z0"), law
        ), notes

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


def _is_full(row: GridRow) -> bool:
    return not row.is_comment and sum(map(holds_number, row.cells)) > 2


def _is_wordy(row: GridRow) -> bool:
    return 2 * sum(map(holds_number, row.cells)) <= len(row.filled)


def _listed(blocks: Sequence[Block], remarks: Sequence[Remark]) -> Iterator[Remark]:
    """Turn settings whose value stands under their name into rows of a name and a value."""
    for block in blocks:
        if len(block.rows) == 1 and not block.header.having(*READINGS, "resistance", "impedance", "antenna"):
            for column in block.header.having(
                "z0", "frequency", "scale", "cable_loss_db", "detector_exponent"
            ):
                row = block.rows[0]
                yield Remark(block.grid, GridRow(row.line, (column.heading, row.cell(column.place))))
    for (grid, name), (_, value) in pairwise(remarks):
        is_pair = len(name.filled) == len(value.filled) == 1 and is_number(value.filled[0])
        if is_pair and value.line == name.line + 1 and understand(as_text(name.filled[0])):
            yield Remark(grid, GridRow(value.line, (name.filled[0], value.filled[0])))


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


def _gather_settings(values: Values, settings: Settings) -> None:
    """Take a setting from a column that has one value throughout. A sheet's rows keep their own z0."""
    grid = values.block.grid
    per_row = _PER_ROW if "load_min" in values.columns else ()
    for name in (name for name in Settings.BENCH if name in values.columns and name not in per_row):
        for row in values.block.rows:
            if (text := values.text(row, name)) and row.line not in values.split:
                column = values.columns[name]
                place = Message("sheets.cell", file=grid.file, where=values.where(row), column=column.heading)
                settings.take(name, column.unit, text, values.numbers.notation, place)
    for column in values.columns.values():
        if column.scale and column.quantity in ("min", "position"):
            place = Message("sheets.cell", file=grid.file, where=values.block.where, column=column.heading)
            settings.take("scale", "", column.scale, values.numbers.notation, place)
            settings.notes.append(Message("sheets.setting_taken", name=place, what=Message("sheets.scale")))


def _with_shared(dataset: Dataset, name: str) -> Dataset:
    """Carry each row's z0 and scale direction down to the next. One that all rows share becomes the file's."""
    given = {getattr(point, name) for point in dataset.points} - {None}
    if not given:
        return dataset
    held: dict[str, Any] = {name: None}
    points = []
    for point in dataset.points:
        if len(given) > 1:
            held[name] = getattr(point, name) or held[name]
        points.append(replace(point, **held))
    return replace(dataset, points=tuple(points), **({name: given.pop()} if len(given) == 1 else {}))


def _wavelength_notes(reading: SheetReading) -> list[Message]:
    if any(point.wavelength and point.frequency for point in reading.points):
        return [Message("sheets.wavelength_used")]
    has_both = any({"frequency", "wavelength"} <= set(values.columns) for values in reading.series)
    return [Message("sheets.wavelength_copy")] * has_both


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
        key = (
            "sheets.read_as_ratio"
            if column.unit == RATIO
            else "sheets.read_in"
            if column.unit
            else "sheets.read_as"
        )
        parts.append(
            Message(
                key,
                column=column.heading,
                what=Message(f"sheets.{shown_role(values, name)}"),
                unit=column.unit,
            )
        )
    listed = reduce(lambda first, rest: Message("sheets.and", first=first, rest=rest), parts[:40])
    used = {column.place for column in values.columns.values()}
    headings = enumerate(() if values.label or "detector" in values.columns else values.block.header.headings)
    unused = [repr(text) for place, text in headings if text and place not in used]
    return Message(
        "sheets.columns_and_unused" if unused else "sheets.columns",
        listed=listed,
        unused=", ".join(unused[:12]),
    )
