"""The uncertainty budget."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import get_args

from labctl.reduction.results import Term, Uncertainty
from labctl.reduction.tolerances import Tolerances
from labctl.report.data import ReportData
from labctl.report.document import Block, Cell, Column, Heading, Number, Table, TableRow, Text
from labctl.report.sections.readings import megahertz
from labctl.report.words import Words

_THOUSANDTH = 1e-3


def _budget_cells(known: Uncertainty, terms: list[Term]) -> list[Cell]:
    budget = dict(known.budget)
    largest = next(iter(budget), None)
    parts = [Number(budget.get(term), 1, strong=term == largest) for term in terms]
    return [each.per(_THOUSANDTH) for each in (*parts, Number(math.hypot(*budget.values()), 1))]


def _region_cells(known: Uncertainty, words: Words) -> list[Cell]:
    product = known.u_r * known.u_x
    return [
        Number(known.u_r),
        Number(known.u_x),
        Number(known.covariance[0][1] / product if product else None),
        *(Number(end) for end in (*known.r_interval, *known.x_interval)),
        words(f"propagation_{known.method}"),
    ]


def _assumptions(data: ReportData) -> Table:
    words, rows = data.words, []
    for name, value in asdict(data.reduction.tolerances).items():
        origin = words("default" if value == getattr(Tolerances(), name) else "given")
        decimals = len(f"{value or 0:.6f}".rstrip("0").partition(".")[2])
        rows.append(TableRow([words.of("tolerance", name), name, Number(value, decimals), origin]))
    columns = [Column(words("quantity"), words=True), Column(words("setting"), filed=True)]
    columns += [Column(words("value")), Column(words("origin"))]
    return Table("b-assumptions", words("assumptions_table"), columns, rows)


def uncertainty(data: ReportData) -> Iterator[Block]:
    words = data.words
    points = [
        (antenna.name, megahertz(each.frequency), known)
        for antenna in data.antennas
        for each in antenna.measurements
        if (known := each.result.uncertainty)
    ]
    if not points:
        return
    yield Heading("", words("uncertainty"))
    text = words("about_uncertainty")
    for term, count in Counter(each.budget[0][0] for _, _, each in points if each.budget).most_common(1):
        text += " " + words("largest_term", term=words.of("term", term), count=count, total=len(points))
    yield Text(text)

    present = {term for _, _, known in points for term, _ in known.budget}
    terms = [term for term in get_args(Term) if term in present]
    columns = [
        Column("f (MHz)"),
        *(Column(words.of("term", term)) for term in terms),
        Column(words("combined")),
    ]
    rows = [TableRow([f, *_budget_cells(known, terms)], name) for name, f, known in points]
    yield Table("b-budget", words("budget_table"), columns, rows)

    columns = [*map(Column, ("f (MHz)", "u(R) (Ω)", "u(X) (Ω)", words("correlation")))]
    columns += [
        Column(words(end), words("interval", part=part)) for part in "RX" for end in ("lowest", "highest")
    ]
    rows = [TableRow([f, *_region_cells(known, words)], name) for name, f, known in points]
    yield Table("b-intervals", words("intervals_table"), [*columns, Column(words("propagation"))], rows)
    yield _assumptions(data)
