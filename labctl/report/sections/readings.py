"""The handout's table of measurements, which items 1.6, 2.3 and 3.3 share."""

from collections.abc import Iterator, Sequence

from labctl.export.columns import ANALYSER, HANDOUT, Displayed, PointFacts, row_fields
from labctl.language import Message
from labctl.reduction.arithmetic import check_arithmetic
from labctl.reduction.results import Result
from labctl.report.data import MHZ, AntennaData, ReportData, by_analyser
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
    ohm_columns,
    ohms,
    thinned,
)
from labctl.report.figures.waves import has_wave, standing_waves
from labctl.report.words import Words

_MOST_WAVES = 12


def megahertz(frequency: float | None, analyser: bool = False) -> Number:
    return Number(frequency, 4 if analyser else 1 if (frequency or 0) >= 100 * MHZ else 3).per(MHZ)


def impedance_cells(result: Result, words: Words) -> list[Cell]:
    """R and X with their uncertainties; or the bound on R, where the load read above its short."""
    if result.impedance is None:
        bound = Number(None) if result.r_below is None else f"< {words.number(result.r_below)}"
        return [bound, Number(result.reactance, 1)]
    u_r, u_x = (result.uncertainty.u_r, result.uncertainty.u_x) if result.uncertainty else (None, None)
    return [Number(result.impedance.real, 2, u_r), Number(result.impedance.imag, 2, u_x)]


def _cells(result: Result, shown: Sequence[Displayed], words: Words) -> list[Cell]:
    row = row_fields(PointFacts(result), words.language)
    return [Number(column.number(row)[0], column.decimals) for column in shown]


def measurements_table(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    words = data.words
    points = [(antenna, each) for antenna in antennas for each in antenna.measurements]
    if not points:
        yield Text(words("not_measured"))
        return
    analyser = by_analyser(data.measurements)
    shown, language = ANALYSER if analyser else HANDOUT, words.language
    columns = [Column("f (MHz)")]
    columns += [Column(each.title(language), each.over.text(language) if each.over else "") for each in shown]
    rows = []
    for antenna, each in points:
        own = each.result if analyser else each.handout.result
        flags = dict.fromkeys(filter(None, map(words.fact, (*own.flags, *each.result.flags))))
        cells = [megahertz(own.point.frequency, analyser), *_cells(own, shown, words)]
        rows.append(TableRow([*cells, *impedance_cells(own, words)], antenna.name, "; ".join(flags)))
    notes = [words("standard_uncertainty")] if any(each.result.uncertainty for _, each in points) else []
    if any(each.frequency and not each.result.point.frequency for _, each in points):
        notes.append(words("from_wavelength"))
    caption = words("analyser_table" if analyser else "readings_table")
    yield Table(
        f"{item}-measurements", caption, columns + ohm_columns(words("z_measured")), rows, " ".join(notes)
    )


def calibrated_table(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    """The calibrated impedances beside the handout's, where there are both."""
    words, rows = data.words, []
    for antenna in antennas:
        for each in antenna.measurements:
            if plain := each.result.uncalibrated:
                moved = Number(abs((each.result.reflection or 0) - (plain.reflection or 0)), 3)
                both = [*impedance_cells(plain, words), *impedance_cells(each.result, words)]
                rows.append(TableRow([megahertz(each.frequency), *both, moved], antenna.name))
    if not rows or by_analyser(data.measurements):
        return
    if item == "1.6":
        yield Text(words("about_calibration"))
    columns = [Column("f (MHz)"), *ohm_columns(words("short_only")), *ohm_columns(words("calibrated"))]
    yield Table(f"{item}-calibrated", words("calibrated_table"), [*columns, Column(words("moved_by"))], rows)


def own_arithmetic(data: ReportData) -> Iterator[Block]:
    """The impedances that the sheet's author wrote, each with its verdict."""
    words, check = data.words, check_arithmetic(data.reduction)
    if check is None:
        return
    rows = []
    for result, verdict in zip(data.reduction.results, check.rows, strict=True):
        if verdict and result.point.stated:
            stated = result.point.stated.in_ohms(result.point.z0 or data.dataset.z0)
            theirs = (
                ohms(stated.impedance)
                if stated.impedance is not None
                else [f"|Z| = {words.number(stated.magnitude)}", ""]
            )
            cells = [
                megahertz(result.point.frequency),
                *theirs,
                *ohms((result.uncalibrated or result).impedance),
            ]
            rows.append(
                TableRow(
                    [*cells, words.tell(Message(f"arithmetic.{verdict}"))], words.name(result.point.antenna)
                )
            )
    columns = [Column("f (MHz)"), *ohm_columns(words("in_the_sheet")), *ohm_columns(words("from_readings"))]
    yield Heading("", words("own_arithmetic"))
    yield Table("c-arithmetic", words("own_table"), [*columns, Column(words("verdict"))], rows)


def waves_picture(data: ReportData) -> Iterator[Block]:
    words = data.words
    points = [
        (antenna, each) for antenna in data.antennas for each in antenna.measurements if has_wave(each.result)
    ]
    if not points:
        return
    raw = any(each.result.load and each.result.load.readings for _, each in points)
    caption = words("waves_raw" if raw else "waves_noted")
    if len(points) > _MOST_WAVES:
        caption += " " + words("waves_some", shown=_MOST_WAVES, count=len(points))
    yield Picture("1.5-standing-waves", caption, standing_waves(data, thinned(points, _MOST_WAVES)))
