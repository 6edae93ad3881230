"""One reading of a sheet's tables into points, under one set of answers to its doubts."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from labctl.cells.grid import clean
from labctl.cells.numbers import is_number
from labctl.cells.source import MAX_POINTS
from labctl.cells.table import Numbers
from labctl.dataset import Point
from labctl.errors import InputError
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.columns import AMPLITUDES, RESULTS
from labctl.sheets.layout.blocks import Block, Remark
from labctl.sheets.remarks import TUNING
from labctl.sheets.roles.doubts import Doubt, Doubts
from labctl.sheets.roles.evidence import Evidence
from labctl.sheets.roles.scan_series import is_scan, scan_series
from labctl.sheets.roles.series import shared_columns, sheet_series
from labctl.sheets.rows.analyser import analyser_points, analyser_series
from labctl.sheets.rows.dimensions import Section, gather_dimensions, sections
from labctl.sheets.rows.labels import Labels, RowLabel
from labctl.sheets.rows.points import sheet_rows
from labctl.sheets.rows.results import holds_results, result_columns, stated_in
from labctl.sheets.rows.scans import Scans
from labctl.sheets.rows.shorts import SheetRow, with_shorts
from labctl.sheets.settings import Settings
from labctl.sheets.tunings import Tuning, Tunings
from labctl.sheets.values import Values
from labctl.sheets.words import fold, role_of, side_of, speaks_of_results, speaks_of_theory
from labctl.units import SPEED_OF_LIGHT


@dataclass(frozen=True)
class Found:
    """What a file holds before any column has a role: its tables, its remarks, and its settings.

    `numbers` are by tab, and `of_units` the remarks that name a unit.
    """

    file: str
    blocks: Sequence[Block]
    numbers: dict[str, Numbers]
    remarks: Sequence[Remark]
    of_units: Sequence[str]
    settings: Settings
    tunings: Tunings


@dataclass
class SheetReading:
    """Reads the tables as standing waves; failing that as scans, and failing that as an analyser's sweep.

    `series` are the tables' readings, and `side_tables` those that gave only results or dimensions.
    """

    found: Found
    doubts: Doubts
    series: list[Values] = field(default_factory=list)
    side_tables: list[Values] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    dimensions: dict[str, dict[str, Any]] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    are_levels: bool = False

    def __post_init__(self) -> None:
        found = self.found
        in_db = any(each.unit == "dB" for block in found.blocks for each in block.header.having("vswr"))
        self._tables = [
            Evidence(block, found.numbers[block.grid.tab], found.of_units, self.doubts, in_db)
            for block in found.blocks
            if block.rows
        ]
        self._labels = Labels()
        self._lacking: dict[int, Message] = {}

    def read(self) -> list[Point]:
        scans = [table for table in self._tables if is_scan(table)]
        waves = self._waves([table for table in self._tables if table not in scans])
        if any("load_min" in values.columns for values in waves) and not (scans and not _has_short(waves)):
            self._read_waves(waves)
        elif scans:
            self._read_scans(scans)
        elif waves or self._lacking or not self._read_sweeps():
            self.series = waves
            raise InputError(self._why_nothing(waves))
        used = {id(values.block) for values in self.series}
        for table in self._tables:
            if id(table.block) in used:
                self.notes += [*table.block.notes, *table.notes]
                self.warnings += table.warnings
            else:
                self._other_table(table)
        self.notes += self._labels.notes
        self.warnings += self._labels.warnings
        self.warnings += (each for values in self.series for each in values.warnings)
        return self.points

    def _waves(self, tables: Sequence[Evidence]) -> list[Values]:
        """The series of standing waves that lack nothing but, perhaps, a short."""
        found: list[Values] = []
        has_both = False
        for table in tables:
            block, header = table.block, table.block.header
            if not header.having("min", "position", *AMPLITUDES, "attenuation"):
                continue
            sided = any(each.side for each in header.having("min", "position"))
            is_titled = any(speaks_of_results(name) or speaks_of_theory(name) for name in block.names[:1])
            is_apart = (
                not any(each.side == "short" for each in header.columns) and len(header.having("min")) < 2
            )
            if has_both and is_apart and (is_titled or (header.having(*RESULTS) and not sided)):
                continue
            frequency, wavelength = tuning = self.found.tunings.of(block)[0]
            frequency = None if frequency in self.found.tunings.unclear else frequency
            doubts = dict(self.doubts.asked)
            series = sheet_series(
                table, wavelength.si if wavelength else frequency and SPEED_OF_LIGHT / frequency
            )
            lacks = [_lack(values, tuning) for values in series] or [_lack(None, Tuning())]
            if lack := next((each for each in lacks if each), None):
                self.doubts.asked = doubts
                if header.having("min", "position") or any(each.side for each in header.having(*AMPLITUDES)):
                    self._lacking[id(block)] = lack
                continue
            self._check_width(table)
            has_both = has_both or all({"short_min", "load_min"} <= set(each.columns) for each in series)
            found += series
        return found

    def _check_width(self, table: Evidence) -> None:
        """Guard against a text file's header that has fewer cells than every row: one may be lost from its middle."""
        block = table.block
        width = max(len(row.cells) for row in block.header.rows)
        if (
            block.grid.delimiter
            and block.grid.turned_at is None
            and not block.header.picked
            and table.rows
            and all(is_number(row.cell(width)) for row in table.rows)
        ):
            options = {"left": Message("sheets.from_the_left")}
            self.doubts.ask(
                Doubt(Message("sheets.narrow_header", where=block.where), options, "--column ROLE=LETTER")
            )

    def _read_waves(self, series: list[Values]) -> None:
        found = self.found
        self.series = series
        if sum(len(values.block.rows) for values in series if "load_min" in values.columns) > MAX_POINTS:
            raise InputError(Message("sheets.too_many_points", file=found.file, most=MAX_POINTS))
        rows: list[SheetRow] = []
        several = {id(each.block) for each in series if each.label}
        for values in series:
            if "load_min" in values.columns and (values.label or id(values.block) not in several):
                taken = {column.place for column in values.columns.values()}
                results, warnings = result_columns(values.block, taken, values.label)
                values.columns = {**results, **values.columns}
                self.warnings += warnings
            labels = self._labels.of(values)
            rows += sheet_rows(values, labels, found.tunings, found.settings, self.doubts)
            self._measure(values, labels)
        self.points, notes = with_shorts(rows)
        self.notes += notes
        if not notes and not _has_short(series):
            raise InputError(series[0].block.at(_lacks("short_min")))
        if not self.points:
            raise InputError(series[0].block.at(_lacks("load_min")))

    def _read_scans(self, tables: Sequence[Evidence]) -> None:
        scans = Scans(self.found.settings, self.found.tunings, self.doubts)
        for table in tables:
            series = scan_series(table)
            self.series += series
            for values in series:
                tunings = self.found.tunings.of(table.block)
                if stated := values.columns["detector"].frequency or values.columns["position"].frequency:
                    tunings = [Tuning(stated)] * len(tunings)
                labels = self._labels.of(values)
                scans.add(values, labels, tunings, is_alone=len(series) == 1)
                self._measure(values, labels)
        if len(scans.sweeps) > MAX_POINTS:
            raise InputError(Message("sheets.too_many_points", file=self.found.file, most=MAX_POINTS))
        self.points, self.are_levels = scans.points(), scans.are_levels
        if not self.points:
            cause = scans.warnings[0] if scans.warnings else Message("sheets.no_rows", file=self.found.file)
            raise InputError(Message("sheets.in_row", where=self.found.file, problem=cause))
        self.notes += scans.notes
        self.warnings += scans.warnings

    def _measure(self, values: Values, labels: Sequence[RowLabel]) -> None:
        """Keep the dimensions in a table's columns, and which antennas the remarks around it may be of."""
        antennas = [each.antenna for each in labels]
        gather_dimensions(values, antennas, self.dimensions)
        self.sections += sections(values, antennas)

    def _read_sweeps(self) -> bool:
        self.series = [values for table in self._tables if (values := analyser_series(table))]
        z0 = self.found.settings.known("z0") or 50.0
        for values in self.series:
            labels = [each.antenna for each in self._labels.of(values)]
            stem = clean(PurePath(self.found.file).stem)
            self.points += analyser_points(
                values, [stem if each == "antenna" else each for each in labels], z0
            )
        self.notes.append(Message("sheets.analyser_table", z0=z0))
        return bool(self.series)

    def _why_nothing(self, waves: Sequence[Values]) -> Message:
        for block in self.found.blocks:
            if id(block) in self._lacking:
                return block.at(self._lacking[id(block)])
        if waves:
            return waves[0].block.at(_lacks("load_min"))
        is_empty = any(block.header.has_readings and not block.rows for block in self.found.blocks)
        return Message("sheets.no_rows" if is_empty else "sheets.no_table", file=self.found.file)

    def _other_table(self, table: Evidence) -> None:
        """Take the results or dimensions from a table that has no readings. Any other such table is passed over."""
        block = table.block
        is_sized = block.header.having("height") and block.header.having("diameter")
        if holds_results(block) and self._join_results(table):
            self.notes.append(Message("sheets.results_joined", where=block.where))
        elif id(block) in self._lacking:
            self.warnings.append(
                Message("sheets.table_incomplete", where=block.where, problem=self._lacking[id(block)])
            )
        elif is_sized and all(
            map(role_of, labels := self._own_labels(values := self._plain(table, ("antenna", *DIMENSIONS))))
        ):
            gather_dimensions(values, labels, self.dimensions)
            self.side_tables.append(values)
            self.warnings += [*table.warnings, *values.warnings]
        else:
            self.notes.append(Message("sheets.table_skipped", where=block.where))

    @staticmethod
    def _own_labels(values: Values) -> list[str]:
        return [each.antenna for each in Labels().of(values)]

    @staticmethod
    def _plain(table: Evidence, quantities: Sequence[str]) -> Values:
        """A table's columns of these quantities, which raise no doubt about the readings."""
        table.doubts = Doubts({})
        others = [each for each in table.block.header.columns if each.quantity not in quantities]
        return Values(table.block, table.values.numbers, shared_columns(table, others))

    def _join_results(self, table: Evidence) -> bool:
        """Give each row of results to the one point that has its frequency, or its frequency and its antenna."""
        try:
            values = self._plain(table, ("antenna", "frequency"))
        except InputError:
            return False
        values.columns = {**values.columns, **result_columns(table.block, ())[0]}
        places: defaultdict[str, list[int]] = defaultdict(list)
        for index, point in enumerate(self.points):
            places[f"{point.frequency or 0:.6g}"].append(index)
        is_joined = False
        for row, label in zip(table.block.rows, self._own_labels(values), strict=True):
            try:
                found = places.get(f"{values.si(row, 'frequency') or -1:.6g}", [])
            except InputError:
                continue
            if len(found) > 1 or (role_of(label) and any(role_of(self.points[at].antenna) for at in found)):
                found = [at for at in found if _is_same(label, self.points[at].antenna)]
            if len(found) == 1 and row.line not in values.split and (stated := stated_in(values, row)):
                point = self.points[found[0]]
                own = {name: value for name, value in vars(point.stated or stated).items() if value}
                self.points[found[0]], is_joined = replace(point, stated=replace(stated, **own)), True
        self.side_tables += [values] * is_joined
        return is_joined


def _is_same(label: str, antenna: str) -> bool:
    return fold(label) == fold(antenna) or role_of(label) == (role_of(antenna) or "")


def _has_short(series: Sequence[Values]) -> bool:
    return any("short_min" in values.columns for values in series)


def _lacks(name: str) -> Message:
    unit = {"frequency": "mhz", "load_vswr": "db", "detector": "mv"}.get(name, "cm")
    return Message("sheets.lacks", what=Message(f"sheets.{name}"), example=f"{name}_{unit}")


def _lack(values: Values | None, tuning: Tuning) -> Message | None:
    """What a series needs and has no column for. A short's may have nothing but its minimum."""
    if values is None:
        return _lacks("load_min")
    roles = set(values.columns)
    if not any(tuning) and not roles & {*TUNING, "short_next", "load_next"}:
        return _lacks("frequency")
    has_depth = roles & {"load_vswr", "load_vswr_db", "load_width", "load_max_level"}
    if "load_min" not in roles:
        return _lacks("load_min") if has_depth or "short_min" not in roles else None
    if not has_depth and (corrected := values.block.header.having("vswr_corrected")):
        return Message("sheets.only_corrected", column=corrected[0].heading)
    is_alone = "short_min" not in roles
    if has_depth or (is_alone and any(side_of(name) == "short" for name in values.block.names)):
        return None
    return _lacks("detector" if is_alone and values.block.header.having("position") else "load_vswr")
