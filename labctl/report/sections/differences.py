"""Items 1.8, 2.3 and 3.3: measurement beside theory."""

from collections.abc import Iterator, Sequence

from labctl.comparison import Cause, CausesFit
from labctl.report.data import AntennaData, ReportData, by_analyser, drawn, has_uncertainty
from labctl.report.document import (
    Block,
    Column,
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
from labctl.report.figures.impedance import parts
from labctl.report.sections.readings import impedance_cells, megahertz
from labctl.report.words import Words


def parts_picture(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    if shown := drawn(antennas):
        bars = has_uncertainty(shown)
        caption = data.words("parts_figure") + (f" {data.words('error_bars')}" if bars else "")
        yield Picture(f"{item}-r-and-x", caption, parts(data, shown))


def differences(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    words, analyser = data.words, by_analyser(data.measurements)
    points = [(a, each.result, each.entry) for a in antennas for each in a.measurements if each.entry]
    verdicts = [entry.agrees for _, _, entry in points if entry.agrees is not None]
    rows = []
    for antenna, result, entry in points:
        cells = [megahertz(entry.frequency, analyser), *impedance_cells(result, words), *ohms(entry.theory)]
        cells += [Number(entry.theory_uncertainty or None), *ohms(entry.difference)]
        if verdicts:
            verdict = Number(None) if entry.agrees is None else words("yes" if entry.agrees else "no")
            cells += [Number(entry.distance, 1, strong=entry.agrees is False), verdict]
        rows.append(TableRow(cells, antenna.name, words("slip_key") if result.slip else ""))
    if not rows:
        if any(each.measurements for each in antennas):
            yield Text(words("no_comparison"))
        return
    columns = [Column("f (MHz)"), *ohm_columns(words("measured")), *ohm_columns(words("theory"))]
    columns += [Column("u (Ω)", words("theory")), *ohm_columns(words("difference"))]
    columns += [Column(words("distance")), Column(words("agrees"))] if verdicts else []
    note = words("distance_note") if verdicts else words("no_verdict")
    yield Table(f"{item}-comparison", words("comparison_table"), columns, rows, note)


def change_from_lone(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    words = data.words
    changes = [
        (a, e, e.change) for a in antennas for each in a.measurements if (e := each.entry) and e.change
    ]
    if not changes:
        return
    rows = [
        TableRow(
            [
                megahertz(entry.frequency),
                words.name(change.antenna),
                *(cell for z in (change.lone, change.measured, change.theory) for cell in ohms(z, 1)),
            ],
            antenna.name,
        )
        for antenna, entry, change in changes
    ]
    columns = [Column("f (MHz)"), Column(words("lone_monopole"), words=True)]
    columns += [
        column for key in ("z_lone", "change_measured", "change_theory") for column in ohm_columns(words(key))
    ]
    note = words("interpolated") if any(change.interpolated for _, _, change in changes) else ""
    yield Table(f"{item}-against-lone-monopole", words("lone_table"), columns, rows, note)


def _cause_row(words: Words, cause: Cause) -> TableRow:
    unit, symbol = cause.unit
    sizes = [estimated(each).per(unit) for each in (cause.estimate, cause.alone)]
    label = f"{words.tell(cause.label)} ({symbol})"
    return TableRow([label, *sizes, Number(100 * cause.explains, 0), words(f"verdict_{cause.verdict}")])


def _fit_note(words: Words, fit: CausesFit) -> str:
    before = words("chi2_before", chi2=fit.chi2_before, count=2 * fit.points)
    return before if fit.chi2_after is None else f"{before} {words('chi2_after', chi2=fit.chi2_after)}"


def causes(data: ReportData) -> Iterator[Block]:
    """The fit takes the points of all three parts together."""
    words, comparison = data.words, data.comparison
    if comparison is None or comparison.fit is None:
        return
    yield Text(words("about_causes", count=comparison.fit.points))
    columns = [
        Column(words("cause"), words=True),
        *(Column(words(key)) for key in ("together", "alone", "explains", "verdict")),
    ]
    rows = [_cause_row(words, each) for each in comparison.fit.causes]
    yield Table("1.8-causes", words("causes_table"), columns, rows, _fit_note(words, comparison.fit))
    yield Items([words.fact(each) for each in comparison.findings])
