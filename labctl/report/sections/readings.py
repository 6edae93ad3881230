"""The handout's table of measurements, which items 1.6, 2.3 and 3.3 share."""

import cmath
import math
from collections.abc import Iterator, Sequence

from labctl.reduction.results import Result, StandingWave
from labctl.report.data import CM, MHZ, AntennaData, ReportData, by_analyser
from labctl.report.document import (
    Block,
    Cell,
    Column,
    Number,
    Picture,
    Table,
    TableRow,
    Text,
    ohm_columns,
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


def _wave_cells(wave: StandingWave | None) -> list[Cell]:
    wave = wave or StandingWave(None, None)
    return [Number(wave.minimum).per(CM), Number(wave.vswr_db), Number(wave.vswr)]


def _line_cells(result: Result) -> list[Cell]:
    return [
        megahertz(result.point.frequency),
        Number(result.wavelength).per(CM),
        Number(result.point.stub, 1).per(CM),
        *_wave_cells(result.short),
        *_wave_cells(result.load),
        Number(result.vswr_corrected),
    ]


def _analyser_cells(result: Result) -> list[Cell]:
    gamma = result.reflection
    return [
        megahertz(result.point.frequency, analyser=True),
        Number(None if gamma is None else abs(gamma), 4),
        Number(None if gamma is None else math.degrees(cmath.phase(gamma)), 1),
        Number(result.vswr_corrected),
    ]


def _line_columns(words: Words) -> list[Column]:
    columns = [Column("f (MHz)"), Column("λ (cm)"), Column(words("stub_column"))]
    for end in ("short", "load"):
        vswr = words(f"{end}_vswr")
        columns += [Column(words(f"{end}_minimum")), Column("dB", vswr), Column(words("ratio"), vswr)]
    return [*columns, Column(words("corrected_vswr"))]


def measurements_table(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    words = data.words
    points = [(antenna, each) for antenna in antennas for each in antenna.measurements]
    if not points:
        yield Text(words("not_measured"))
        return
    analyser = by_analyser(data.measurements)
    cells = _analyser_cells if analyser else _line_cells
    columns = (
        [Column(each) for each in ("f (MHz)", "|Γ|", "∠Γ (°)", words("vswr"))]
        if analyser
        else _line_columns(words)
    )
    rows = [
        TableRow(
            [*cells(each.result), *impedance_cells(each.result, words)],
            antenna.name,
            "; ".join(filter(None, map(words.fact, each.result.flags))),
        )
        for antenna, each in points
    ]
    notes = [words("standard_uncertainty")] if any(each.result.uncertainty for _, each in points) else []
    if any(each.frequency and not each.result.point.frequency for _, each in points):
        notes.append(words("from_wavelength"))
    caption = words("analyser_table" if analyser else "readings_table")
    yield Table(
        f"{item}-measurements", caption, columns + ohm_columns(words("z_measured")), rows, " ".join(notes)
    )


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
