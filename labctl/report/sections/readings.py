"""The handout's table of measurements, which items 1.6, 2.3 and 3.3 share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from labctl.dataset import Noted
from labctl.export.columns import ANALYSER, HANDOUT, Displayed, PointFacts, row_fields
from labctl.language import Message
from labctl.reduction.arithmetic import check_arithmetic
from labctl.reduction.results import Result
from labctl.report.data import MHZ, AntennaData, Measurement, ReportData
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

_FEW_WAVES, _MOST_WAVES = 3, 12


def typed_decimals(values: Iterable[float | None], otherwise: int) -> int:
    """The fewest decimals, from 1 to 3, that show these readings as they were typed; `otherwise`, for computed ones."""
    known = [each for each in values if each is not None]
    return next((n for n in range(1, 4) if all(abs(round(x, n) - x) < 1e-9 for x in known)), otherwise)


def megahertz(frequency: float | None) -> Number:
    return Number(frequency, 1 if (frequency or 0) >= 100 * MHZ else 3).per(MHZ)


def frequencies(data: ReportData) -> Callable[[float | None], Number]:
    """`megahertz` for the measured frequencies, which keep the decimals that they were given with."""
    given = [each.frequency / MHZ for each in data.dataset.points if each.frequency]
    decimals = typed_decimals(given, 4)
    return lambda frequency: Number(frequency, decimals).per(MHZ)


def impedance_cells(result: Result, words: Words) -> list[Cell]:
    """R and X with their uncertainties; or the bound on R, where the load read above its short."""
    if result.impedance is None:
        bound = Number(None) if result.r_below is None else f"< {words.number(result.r_below)}"
        return [bound, Number(result.reactance, 1)]
    u_r, u_x = (result.uncertainty.u_r, result.uncertainty.u_x) if result.uncertainty else (None, None)
    return [Number(result.impedance.real, 2, u_r), Number(result.impedance.imag, 2, u_x)]


def _readings(result: Result, shown: Sequence[Displayed], words: Words) -> list[float | None]:
    """A row's numbers. A VSWR that was typed both as a ratio and in dB keeps both."""
    row = row_fields(PointFacts(result), words.language)
    waves = {"vswr_short": result.point.short, "vswr_measured": result.point.load}
    typed = {key: wave.written for key, wave in waves.items() if isinstance(wave, Noted) and wave.written}
    return [typed[c.key][c.heading == "dB"] if c.key in typed else c.number(row)[0] for c in shown]


def _beside(
    words: Words, point: Measurement, formula: tuple[float, complex] | None, item: str
) -> Iterator[tuple[str, list[Cell]]]:
    """What item 2.3 or 3.3 sets under the measured Z, each with its name."""
    result, entry = point.result, point.entry
    if result.uncalibrated and result.load:
        yield words("calibrated"), impedance_cells(result, words)
    if result.best and (result.best.impedance != result.impedance or not result.uncalibrated):
        yield words("best"), impedance_cells(result.best, words)
    if formula:
        yield words("predicted_in", item=f"{item[0]}.2", frequency=formula[0]), ohms(formula[1], 1)
    if entry and (not formula or abs(entry.theory - formula[1]) > 0.05):
        yield words("full_solution"), ohms(entry.theory, 1)
    if entry and (change := entry.change):
        name = words("lone_interpolated" if change.interpolated else "lone", antenna=change.antenna)
        yield name, ohms(change.lone, 1)


def measurements_table(
    data: ReportData,
    antennas: Sequence[AntennaData],
    item: str,
    formulas: Mapping[str, tuple[float, complex]] | None = None,
) -> Iterator[Block]:
    """The readings as they were typed, and the handout's Z.

    Given `formulas`, each antenna's predicted frequency and Z, the point at h = λ/4 has its comparisons under it.
    """
    words = data.words
    points = [(antenna, each) for antenna in antennas for each in antenna.measurements]
    if not points:
        yield Text(words("not_measured"))
        return
    analyser, frequency = data.by_analyser, frequencies(data)
    shown, language = ANALYSER if analyser else HANDOUT, words.language
    columns = [Column("f (MHz)")]
    columns += [Column(each.title(language), each.over.text(language) if each.over else "") for each in shown]
    results = [each.result if analyser else each.result.handout for _, each in points]
    numbers = [_readings(each, shown, words) for each in results]
    decimals = [
        column.decimals if analyser else typed_decimals(values, column.decimals)
        for column, values in zip(shown, zip(*numbers, strict=True), strict=True)
    ]
    compared = {antenna.name: antenna.at_quarter_wave for antenna in antennas if formulas is not None}
    rows = []
    for (antenna, each), own, values in zip(points, results, numbers, strict=True):
        flags = dict.fromkeys(filter(None, map(words.fact, (*own.flags, *each.result.flags))))
        cells = [frequency(own.point.frequency), *map(Number, values, decimals), *impedance_cells(own, words)]
        rows.append(TableRow(cells, antenna.name, "; ".join(flags)))
        if formulas is not None and each is compared[antenna.name]:
            beside = _beside(words, each, formulas.get(antenna.name), item)
            rows += [TableRow(cells, antenna.name, label=label) for label, cells in beside]
    notes = [words("standard_uncertainty")] if any(each.result.uncertainty for _, each in points) else []
    if any(each.frequency and not each.result.point.frequency for _, each in points):
        notes.append(words("from_wavelength"))
    caption = words("analyser_table" if analyser else "readings_table")
    caption += f" {words('compared_below')}" * any(row.label for row in rows)
    yield Table(
        f"{item}-measurements", caption, columns + ohm_columns(words("z_measured")), rows, " ".join(notes)
    )


def corrections(data: ReportData, antennas: Sequence[AntennaData]) -> Iterator[Block]:
    """Say that a calibration or an offset has moved the points. Item 1.8's table has their values."""
    moved = any(each.result.uncalibrated for antenna in antennas for each in antenna.measurements)
    if moved and not data.by_analyser:
        lines = [data.words("about_calibration")] if data.dataset.standards else []
        lines += [data.words("about_offset")] if data.dataset.offset else []
        yield Text(" ".join([*lines, data.words("corrected_hereafter")]))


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
                ohms(stated.impedance, typed_decimals([stated.impedance.real, stated.impedance.imag], 2))
                if stated.impedance is not None
                else [f"|Z| = {words.number(stated.magnitude)}", ""]
            )
            cells = [megahertz(result.point.frequency), *theirs, *ohms(result.handout.impedance)]
            cells.append(words.tell(Message(f"arithmetic.{verdict}")))
            rows.append(TableRow(cells, words.name(result.point.antenna)))
    columns = [Column("f (MHz)"), *ohm_columns(words("in_the_sheet")), *ohm_columns(words("from_readings"))]
    yield Heading("", words("own_arithmetic"))
    yield Table("a-arithmetic", words("own_table"), [*columns, Column(words("verdict"))], rows)


def _with_waves(antennas: Sequence[AntennaData]) -> list[tuple[AntennaData, Measurement]]:
    return [(antenna, each) for antenna in antennas for each in antenna.measurements if has_wave(each.result)]


def _waves(
    data: ReportData, name: str, points: Sequence[tuple[AntennaData, Measurement]], most: int
) -> Picture:
    shown, count = thinned(points, most), len(_with_waves(data.antennas))
    raw = any(each.result.load and each.result.load.readings for _, each in shown)
    caption = data.words("waves_raw" if raw else "waves_noted")
    if len(shown) < count:
        caption += " " + data.words("waves_some", shown=len(shown), count=count)
    return Picture(name, caption, standing_waves(data, shown))


def some_waves(data: ReportData) -> Iterator[Block]:
    """Item 1.5: the first antenna's waves, at the ends and the middle of its band."""
    if points := next(filter(None, (_with_waves([each]) for each in data.antennas)), None):
        yield _waves(data, "1.5-standing-waves", points, _FEW_WAVES)


def all_waves(data: ReportData) -> Iterator[Block]:
    if len(points := _with_waves(data.antennas)) > _FEW_WAVES:
        yield Heading("", data.words("item_1_5"))
        yield _waves(data, "a-standing-waves", points, _MOST_WAVES)
