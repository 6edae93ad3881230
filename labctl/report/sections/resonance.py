"""Item 1.7: the measured resonance and its three Qs, each beside the theory's own of the same definition."""

from collections.abc import Iterator

from labctl.report.data import MHZ, MOST_DRAWN, AntennaData, ReportData, drawn
from labctl.report.document import (
    Block,
    Column,
    FormulaLine,
    Formulas,
    Number,
    Picture,
    Table,
    TableRow,
    Text,
    bullets,
    estimated,
)
from labctl.report.figures.impedance import magnitude
from labctl.report.sections.predictions import COURSE_Q

_QUANTITIES = ("f0", "resistance", "q", "q_slope", "q_course")


def _rows(data: ReportData, antenna: AntennaData, compared: bool) -> Iterator[TableRow]:
    for name in _QUANTITIES:
        unit, decimals = (
            (MHZ, 1 if antenna.measured.curve[0][0] > 100 * MHZ else 3) if name == "f0" else (1, 2)
        )
        measured = estimated(getattr(antenna.measured, name), decimals).per(unit)
        theory = Number(getattr(antenna.predicted, name, None), decimals).per(unit)
        if measured.value is None and theory.value is None:
            continue
        apart = 100 * (measured.value / theory.value - 1) if measured.value and theory.value else None
        cells = [estimated(getattr(antenna.measured.best, name, None), decimals).per(unit)] * data.has_best
        cells += [theory, Number(apart, 1)] if compared else []
        yield TableRow([data.words(name), measured, *cells], antenna.name)


def resonance(data: ReportData) -> Iterator[Block]:
    words, antennas = data.words, [each for each in data.part(1) if each.known]
    if not antennas:
        yield Text(words("not_measured"))
        return
    yield Text(words("about_1_7"))
    yield Picture("1.7-magnitude", words("magnitude_figure"), magnitude(data, drawn(antennas)))
    remarked = [(each.name, each.measured.remark) for each in antennas if each.measured.remark]
    yield from bullets(*(f"{name}: {words.fact(remark)}." for name, remark in remarked[:MOST_DRAWN]))
    if missing := [each.name for each in antennas if each.measured.f0 is None and not each.measured.remark]:
        dialled = any(point.result.point.frequency for each in antennas for point in each.known)
        yield Text(words("no_resonance" if dialled else "no_frequencies", antennas=", ".join(missing)))
    resonant = [each for each in antennas if each.measured.f0]
    if not resonant:
        return
    yield Text(words("three_qs"))
    yield Formulas(
        [
            FormulaLine(
                words("q"), r"Q = \frac{f_0}{f_2 - f_1} \qquad |Z(f_1)| = |Z(f_2)| = \sqrt{2} \, R(f_0)"
            ),
            FormulaLine(words("q_slope"), r"Q = \frac{f_0}{2 R(f_0)} \frac{dX}{df}"),
            FormulaLine(words("q_course"), COURSE_Q),
        ]
    )
    compared = any(each.predicted for each in resonant)
    columns = [Column(words("quantity"), words=True), Column(words("measured"))]
    columns += [Column(words("best"))] * data.has_best
    columns += [Column(words("theory")), Column(words("difference_percent"))] if compared else []
    rows = [row for each in resonant for row in _rows(data, each, compared)]
    note = words("open_band") if any(each.measured.q is None for each in resonant) else ""
    yield Table("1.7-q", words("table_1_7"), columns, rows, note)
