"""Measurement beside theory, in item 1.8 and in the appendix."""

from collections.abc import Iterator, Sequence

from labctl.comparison import Cause
from labctl.report.data import AntennaData, ReportData, drawn, has_uncertainty
from labctl.report.document import (
    Block,
    Cell,
    Column,
    Heading,
    Number,
    Picture,
    Table,
    TableRow,
    Text,
    estimated,
    ohm_columns,
    ohms,
)
from labctl.report.figures.impedance import parts
from labctl.report.sections.readings import frequencies, impedance_cells
from labctl.report.words import Words


def parts_picture(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    if shown := drawn(antennas):
        bars = has_uncertainty(shown)
        caption = data.words("parts_figure") + (f" {data.words('error_bars')}" if bars else "")
        yield Picture(f"{item}-r-and-x", caption, parts(data, shown))


def _verdict(words: Words, verdict: bool | None) -> Cell:
    return Number(None) if verdict is None else words("yes" if verdict else "no")


def differences(data: ReportData, antennas: Sequence[AntennaData]) -> Iterator[Block]:
    """Item 1.8's table: each point's Z beside its best estimate and its theory, where it has them."""
    words, megahertz = data.words, frequencies(data)
    points = [(antenna, each) for antenna in antennas for each in antenna.measurements]
    entries = [each.entry for _, each in points if each.entry]
    best, judged = any(each.result.best for _, each in points), any(e.agrees is not None for e in entries)
    if points and not entries:
        yield Text(words("no_comparison"))
    rows, calibrated = [], best and not data.has_best and data.dataset.standards
    for antenna, (result, entry, frequency, _) in points if entries or best else ():
        cells = [megahertz(frequency), *impedance_cells(result.handout if calibrated else result, words)]
        cells += impedance_cells(result.by_best, words) if best else []
        cells += ohms(entry.theory if entry else None, 1) if entries else []
        cells += [_verdict(words, getattr(entry, key, None)) for key in ("agrees", "explained") if judged]
        rows.append(TableRow(cells, antenna.name, words("slip_key") if result.slip else ""))
    first, second = map(
        words, ("uncalibrated", "measured_calibrated") if calibrated else ("measured", "best")
    )
    columns = [Column("f (MHz)"), *ohm_columns(first), *ohm_columns(second) * best]
    columns += ohm_columns(words("theory")) * bool(entries)
    columns += [Column(words(key)) for key in ("agrees", "explained") if judged]
    note = words("verdicts_note") if judged else words("no_verdict") * bool(entries)
    if rows:
        caption = words("comparison_table" if entries else "best_table")
        yield Table("1.8-comparison", caption, columns, rows, note)


def _cause_row(words: Words, cause: Cause) -> TableRow:
    unit, symbol = cause.unit
    sizes = [estimated(each).per(unit) for each in (cause.estimate, cause.alone)]
    label = f"{words.tell(cause.label)} ({symbol})"
    return TableRow([label, *sizes, Number(100 * cause.explains, 0), words(f"verdict_{cause.verdict}")])


def details(data: ReportData) -> Iterator[Block]:
    """For the appendix: every point's distance from the theory, and the fit of the causes to all of them."""
    words, megahertz, fit = data.words, frequencies(data), data.comparison and data.comparison.fit
    rows = [
        TableRow(
            [
                megahertz(entry.frequency),
                *ohms(entry.theory),
                Number(entry.theory_uncertainty or None),
                *ohms(entry.difference),
                Number(entry.distance, 1, strong=entry.agrees is False),
            ],
            antenna.name,
        )
        for antenna in data.antennas
        for each in antenna.measurements
        if (entry := each.entry)
    ]
    if not rows:
        return
    columns = [Column("f (MHz)"), *ohm_columns(words("theory")), Column("u (Ω)", words("theory"))]
    columns += [*ohm_columns(words("difference")), Column(words("distance"))]
    yield Heading("", words("comparison_details"))
    yield Table("a-differences", words("differences_table"), columns, rows, words("distance_note"))
    if fit:
        yield Text(words("about_causes", count=fit.points))
        columns = [Column(words("cause"), words=True)]
        columns += [Column(words(key)) for key in ("together", "alone", "explains", "verdict")]
        note = words("chi2_before", chi2=fit.chi2_before, count=2 * fit.points)
        note += "" if fit.chi2_after is None else f" {words('chi2_after', chi2=fit.chi2_after)}"
        yield Table(
            "a-causes", words("causes_table"), columns, [_cause_row(words, c) for c in fit.causes], note
        )
