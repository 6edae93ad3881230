"""The class's page and workbook, from the same tables."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from labctl.classroom.figures import Overlay, typical_geometries
from labctl.classroom.groups import Z0, Group
from labctl.classroom.summary import ClassSummary
from labctl.errors import InputError
from labctl.export.record import RESULTS_TITLE
from labctl.export.spreadsheets import xlsx_bytes
from labctl.language import Message
from labctl.reduction.formulas import impedance_from_reflection
from labctl.report.data import MHZ
from labctl.report.document import (
    Block,
    Cell,
    Column,
    Facts,
    Heading,
    Items,
    Number,
    Picture,
    Table,
    TableRow,
    Text,
    estimated,
    ohm_columns,
    ohms,
)
from labctl.report.formats import files
from labctl.report.formats.page import page
from labctl.report.sections.readings import impedance_cells, megahertz
from labctl.report.words import Words
from labctl.theory.course import resonance

_MOST_ANTENNAS = 2
"""Whose f0 and Q fit on a group's line."""
_MOST_REMARKS = 6


class ClassPages:
    """A class summary as tables and blocks."""

    def __init__(self, summary: ClassSummary) -> None:
        self.summary, self.words = summary, Words(summary.language)
        counts = Counter({each.antenna: each.groups for each in summary.medians if each.quantity == "f0"})
        commonest = {name for name, _ in counts.most_common(_MOST_ANTENNAS)}
        self.resonant = [name for name in counts if name in commonest]
        self.groups = self._groups()

    def say(self, key: str, **values: Any) -> str:
        return self.words.tell(Message(f"class.{key}", **values))

    def _line(self, group: Group) -> list[Cell]:
        check, grade = group.arithmetic, group.reduction.grade
        cells: list[Cell] = [
            group.name,
            self.words.tell(Message(f"arithmetic.{check.verdict}")) if check else Number(None),
        ]
        cells += [Number(len(group.reduction.results), 0), Number(group.slips, 0, strong=bool(group.slips))]
        for antenna in self.resonant:
            own = group.resonances.get(antenna)
            cells += [estimated(own.f0 if own else None, 1).per(MHZ), estimated(own.q if own else None)]
        return [
            *cells,
            Number(grade.good_to if grade else None, 3),
            self.words("yes") if group in self.summary.far else "",
        ]

    def _groups(self) -> Table:
        columns = [Column(self.words("group"), words=True), Column(self.say("arithmetic"), words=True)]
        columns += [Column(self.words("points")), Column(self.say("slips"))]
        columns += [
            Column(label, self.words.name(name)) for name in self.resonant for label in ("f₀ (MHz)", "Q")
        ]
        columns += [Column(self.say("good_to")), Column(self.say("far"))]
        rows = [TableRow(self._line(each)) for each in self.summary.groups]
        unknown = [Number(None)] * (len(columns) - 2)
        rows += [TableRow([each.name, self.say("failed"), *unknown]) for each in self.summary.failed]
        return Table("groups", self.say("groups_table"), columns, rows, self.say("groups_note"), whole=True)

    @cached_property
    def _medians(self) -> Table:
        words, geometries, rows = self.words, typical_geometries(self.summary.groups), []
        for each in self.summary.medians:
            theory, (unit, decimals) = None, (MHZ, 1) if each.quantity == "f0" else (1, 2)
            with suppress(KeyError, InputError):
                theory = getattr(resonance(geometries[each.antenna]), each.quantity)
            numbers = (Number(value, decimals).per(unit) for value in (each.value, each.spread, theory))
            rows.append(
                TableRow([words(each.quantity), Number(each.groups, 0), *numbers], words.name(each.antenna))
            )
        columns = [
            Column(words("quantity"), words=True),
            *(Column(self.say(key)) for key in ("groups", "median", "spread")),
        ]
        return Table("medians", self.say("medians_table"), [*columns, Column(words("theory"))], rows)

    @cached_property
    def _impedances(self) -> Table:
        words, rows = self.words, []
        for each in self.summary.points:
            theory = None if each.theory is None else impedance_from_reflection(each.theory, Z0)
            cells = [megahertz(each.frequency), Number(each.groups, 0)]
            both = [*ohms(impedance_from_reflection(each.reflection, Z0), 1), *ohms(theory, 1)]
            sizes = [Number(None if theory is None else abs(each.excess), 3), Number(each.scatter, 3)]
            rows.append(TableRow([*cells, *both, *sizes], words.name(each.antenna)))
        columns = [Column("f (MHz)"), Column(self.say("groups")), *ohm_columns(self.say("median"))]
        columns += [
            *ohm_columns(words("theory")),
            Column(self.say("shared_size")),
            Column(self.say("scatter")),
        ]
        return Table("impedances", self.say("impedances_table"), columns, rows)

    def _points(self) -> Table:
        words = self.words
        rows = [
            TableRow(
                [
                    group.name,
                    each.point.antenna,
                    megahertz(each.point.frequency),
                    *impedance_cells(each, words),
                ],
                remark="; ".join(map(words.tell, each.flags)),
            )
            for group in self.summary.groups
            for each in group.reduction.results
        ]
        columns = [*map(Column, (words("group"), words("antenna"), "f (MHz)")), *ohm_columns("")]
        return Table("points", "", columns, rows)

    def remarks(self) -> list[tuple[str, list[str]]]:
        """What there is to say of each group that is far from the class, has a warning, or failed."""
        summary = self.summary
        found = [
            (group.name, [*map(self.words.tell, summary.far.get(group, ())), *summary.own_warnings[group]])
            for group in summary.groups
        ]
        return [each for each in found if each[1]] + [(each.name, [each.error]) for each in summary.failed]

    def in_common(self) -> list[str]:
        return [*map(self.words.tell, (*self.summary.shared, *self.summary.notes)), *self.summary.warnings]

    def _blocks(self) -> Iterator[Block]:
        summary, overlay = self.summary, Overlay(self.summary)
        yield Text(
            self.say("headline", groups=len(summary.groups), far=len(summary.far), failed=len(summary.failed))
        )
        yield Heading("", self.say("groups"), 2)
        yield self.groups
        yield Heading("", self.say("in_common"), 2)
        yield Items(self.in_common())
        if overlay.traces:
            yield Picture("class-smith-chart", self.say("smith_figure", z0=Z0), overlay.smith_chart())
            yield Picture("class-r-and-x", self.say("parts_figure"), overlay.parts())
        if tables := [each for each in (self._medians, self._impedances) if each.rows]:
            yield Heading("", self.say("class_median"), 2)
            yield from tables
        if with_q := [
            each.antenna for each in summary.medians if each.quantity == "q" and each.antenna in self.resonant
        ]:
            yield Picture("class-resonances", self.say("resonances_figure"), overlay.resonances(with_q))
        if remarks := self.remarks():
            yield Heading("", self.say("remarks"), 2)
        for name, lines in remarks:
            more = [self.say("more_remarks", count=len(lines) - _MOST_REMARKS)] * (len(lines) > _MOST_REMARKS)
            yield Facts(
                [("" if at else name, line) for at, line in enumerate([*lines[:_MOST_REMARKS], *more])]
            )

    def files(self) -> dict[str, bytes]:
        """class.html and class.xlsx."""
        words, simulated, blocks = self.words, self.summary.simulated, list(self._blocks())
        mark = words("simulated_mark") * simulated
        drawings = {each.name: files.svg(each.figure, mark) for each in blocks if isinstance(each, Picture)}
        banners = [self.say("simulated")] * simulated
        head = {"title": self.say("title"), "source": words("title"), "banners": banners, "cover": []}
        remarks = [("", line) for line in (*banners, *self.in_common())]
        remarks += [(name, line) for name, lines in self.remarks() for line in lines]
        tables = (self.groups, self._medians, self._impedances, self._points())
        tabs = {self.say(f"tab_{each.name}"): files.table_rows(each, words) for each in tables}
        tabs[self.say("tab_remarks")] = [(words("group"), words("remark")), *remarks]
        return {
            "class.html": page(words, blocks, drawings, simulated=simulated, **head),
            "class.xlsx": xlsx_bytes(RESULTS_TITLE, tabs),
        }
