"""The class's page and workbook, from the same tables."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import zip_longest
from typing import Any

from labctl.classroom.figures import Overlay, typical_geometries
from labctl.classroom.groups import Z0, Group
from labctl.classroom.summary import ClassSummary
from labctl.classroom.workbook import workbook_bytes
from labctl.errors import InputError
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
from labctl.rounding import UNKNOWN
from labctl.theory.course import resonance

_MOST_ANTENNAS = 2
"""Whose f0 and Q fit on a group's line."""
_MOST_REMARKS = 6
_LONGEST_STRIP = 30
"""A group with more rows than this gets only their counts."""


class ClassPages:
    """A class summary as tables and blocks."""

    def __init__(self, summary: ClassSummary) -> None:
        self.summary, self.words = summary, Words(summary.language)
        counts = Counter({each.antenna: each.groups for each in summary.medians if each.quantity == "f0"})
        commonest = {name for name, _ in counts.most_common(_MOST_ANTENNAS)}
        self.resonant = [name for name in counts if name in commonest]
        self.groups, self.resonances = self._groups(), self._resonances()

    def say(self, key: str, **values: Any) -> str:
        return self.words.tell(Message(f"class.{key}", **values))

    def _marks_row(self, group: Group) -> TableRow:
        marks = self.summary.marks[group]
        counts = [Number(each, 0) for each in (marks.right, marks.wrong, marks.missing, group.slips)]
        counts[1:] = [each._replace(strong=bool(each.value)) for each in counts[1:]]
        strip = marks.strip if len(marks.strip) <= _LONGEST_STRIP else ""
        return TableRow([group.name, strip, *counts, "; ".join(map(self.words.tell, marks.reasons))])

    def _groups(self) -> Table:
        """The table to grade from."""
        columns = [Column(self.words("group"), words=True), Column(self.say("strip"), marks=True)]
        columns += [Column(self.say(key)) for key in ("right", "wrong", "missing", "slips")]
        columns.append(Column(self.say("why"), words=True))
        rows = [self._marks_row(each) for each in self.summary.groups]
        rows += [TableRow([f.name, "", *[Number(None)] * 4, self.say("failed")]) for f in self.summary.failed]
        return Table("groups", self.say("groups_table"), columns, rows, self.say("groups_note"), whole=True)

    def _resonance_row(self, group: Group) -> TableRow:
        """f0, Q and the bench's grade, with the reason for each that is lacking."""
        found = {group.antennas[each.antenna]: each for each in group.reduction.resonances}
        cells: list[Cell] = [group.name]
        lacking: defaultdict[str, list[str]] = defaultdict(list)
        for name in self.resonant:
            own = found.get(name)
            cells += [estimated(own.f0 if own else None, 1).per(MHZ), estimated(own.q if own else None)]
            if not (own and own.q):
                remark = Message("class.no_q") if own and own.f0 else own and own.remark
                lacking[self.words.fact(remark or Message("class.not_measured"))].append(
                    self.words.name(name)
                )
        why = [self.say("far")] * (group in self.summary.far)
        why += [f"{', '.join(names)}: {reason}" for reason, names in lacking.items()]
        grade = group.reduction.grade
        why += [self.say("no_grade")] * (grade is None)
        return TableRow([*cells, Number(grade.good_to if grade else None, 3), "; ".join(why)])

    def _resonances(self) -> Table:
        columns = [Column(self.words("group"), words=True)]
        columns += [
            Column(label, self.words.name(name)) for name in self.resonant for label in ("f₀ (MHz)", "Q")
        ]
        columns += [Column(self.say("good_to")), Column(self.say("why"), words=True)]
        rows = [self._resonance_row(each) for each in self.summary.groups]
        caption, note = self.say("resonances_table"), self.say("resonances_note")
        return Table("resonances", caption, columns, rows, note, whole=True)

    def _grading_tab(self) -> list[list[object]]:
        """Both tables on one line for each group, without the uncertainties, and a column for the mark."""
        columns = [*self.groups.columns[:-1], *self.resonances.columns[1:]]
        lines: list[list[object]] = [[*(f"{c.over} {c.label}".strip() for c in columns), self.say("mark")]]
        unread = TableRow([*[Number(None)] * (len(self.resonances.columns) - 1), ""])
        for marks, found in zip_longest(self.groups.rows, self.resonances.rows, fillvalue=unread):
            why = "; ".join(str(each.cells[-1]) for each in (marks, found) if each.cells[-1])
            cells = (*marks.cells[:-1], *found.cells[1:-1], why, "")
            values = (each.value if isinstance(each, Number) else str(each) for each in cells)
            lines.append([UNKNOWN if v is None else v if isinstance(v, str) else float(v) for v in values])
        return lines

    def _no_theory(self, rows: Sequence[TableRow], column: int) -> str:
        return self.say("no_theory") * any(self.words.cell(row.cells[column]) == UNKNOWN for row in rows)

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
        columns.append(Column(words("theory")))
        return Table("medians", self.say("medians_table"), columns, rows, self._no_theory(rows, -1))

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
        return Table("impedances", self.say("impedances_table"), columns, rows, self._no_theory(rows, -2))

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
        yield self.resonances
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
            sentences = [
                each for line in lines[:_MOST_REMARKS] for each in re.split(r"(?<=\.) (?=[A-Z])", line)
            ]
            yield Facts([("" if at else name, each) for at, each in enumerate([*sentences, *more])])

    def files(self) -> dict[str, bytes]:
        """class.html and class.xlsx."""
        words, simulated, blocks = self.words, self.summary.simulated, list(self._blocks())
        mark = words("simulated_mark") * simulated
        drawings = {each.name: files.svg(each.figure, mark) for each in blocks if isinstance(each, Picture)}
        banners = [self.say("simulated")] * simulated
        head = {"title": self.say("title"), "source": words("title"), "banners": banners, "cover": []}
        remarks = [("", line) for line in (*banners, *self.in_common())]
        remarks += [(name, line) for name, lines in self.remarks() for line in lines]
        tabs: dict[str, Sequence[Sequence[object]]] = {self.say("tab_groups"): self._grading_tab()}
        for table in (self._medians, self._impedances, self._points()):
            tabs[self.say(f"tab_{table.name}")] = files.table_rows(table, words)
        tabs[self.say("tab_remarks")] = [(words("group"), words("remark")), *remarks]
        return {
            "class.html": page(words, blocks, drawings, simulated=simulated, **head),
            "class.xlsx": workbook_bytes(tabs, [self.groups.note, *banners], mark),
        }
