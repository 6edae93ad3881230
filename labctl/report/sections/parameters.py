"""Each antenna's match to the line, and its radiation."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import PchipInterpolator

from labctl.geometry import Geometry
from labctl.reduction.formulas import reflection_from_impedance, rho_from_vswr
from labctl.report.data import MOST_DRAWN, AntennaData, Curve, ReportData
from labctl.report.document import Block, Cell, Column, Heading, Number, Picture, Table, TableRow, Text
from labctl.report.figures.patterns import patterns
from labctl.report.sections.readings import megahertz
from labctl.report.words import Words
from labctl.theory import course, radiation
from labctl.theory.parameters import feed_line
from labctl.theory.parameters.bandwidth import vswr_band
from labctl.theory.parameters.beam import beam
from labctl.theory.parameters.pattern import Pattern, dbi

VSWR_LIMIT = 2.0


def _band_cells(curve: Curve | None, z0: float, words: Words) -> list[Cell]:
    """The two edges and the width. An edge beyond the frequencies at hand is given as a bound."""
    band = curve and vswr_band(curve.frequency, reflection_from_impedance(curve.impedance, z0), VSWR_LIMIT)
    if not band:
        return [Number(None), Number(None), Number(None) if curve is None else words("no_band")]
    cells = (megahertz(band.low), megahertz(band.high), Number(100 * band.fraction, 1))
    signs = ("<" * band.open_below, ">" * band.open_above, ">" * (band.open_below or band.open_above))
    return [
        f"{sign} {words.number(cell.value, cell.decimals)}" if sign else cell
        for sign, cell in zip(signs, cells, strict=True)
    ]


def _match_row(antenna: AntennaData, words: Words, compared: bool) -> TableRow:
    best = min(antenna.sound or antenna.known, key=lambda each: each.result.vswr_corrected or math.inf)
    vswr = best.result.vswr_corrected or 1
    gamma = rho_from_vswr(vswr)
    measured = antenna.points if antenna.is_sweep else antenna.fitted
    cells = [
        antenna.name,
        megahertz(best.frequency),
        Number(vswr),
        Number(float(feed_line.return_loss_db(gamma))),
        Number(float(feed_line.mismatch_loss_db(gamma))),
        *_band_cells(measured, best.z0, words),
    ]
    return TableRow(
        [*cells, _band_cells(measured and antenna.theory, best.z0, words)[-1]] if compared else cells
    )


def _matching(data: ReportData) -> Iterator[Block]:
    words, antennas = data.words, [each for each in data.antennas if each.known]
    if not antennas:
        return
    best, band = words("best_point"), words("band", limit=VSWR_LIMIT)
    columns = [Column(words("antenna"), words=True), Column("f (MHz)", best)]
    columns += [Column(words(key), best) for key in ("vswr", "return_loss", "mismatch_loss")]
    compared = any(each.theory for each in antennas)
    columns += [Column(words(key), band) for key in ("from", "to", "width", "theory_width")[: 3 + compared]]
    rows = [_match_row(each, words, compared) for each in antennas]
    yield Table(
        "a-matching", words("matching_table", z0=data.dataset.z0), columns, rows, words("matching_note")
    )


def _far_field(geometry: Geometry, frequency: float) -> Pattern:
    found = radiation.pattern(geometry, frequency)
    theta = np.radians(np.arange(0, 91 if found.over_plane else 181))[:, None]
    phi = np.radians(np.arange(0, 360, 3) if geometry.spacing else [0])[
        None, :
    ]  # one rod is the same all round
    coarse = found.intensity(theta, phi) * np.ones_like(theta + phi)
    power = PchipInterpolator(theta[:, 0], coarse)(np.linspace(0, theta[-1, 0], 721)).clip(0)
    return Pattern(power / power.max(), found.over_plane)


def _pattern_frequency(antenna: AntennaData, geometry: Geometry) -> float:
    """The measured frequency nearest to the resonance, or to h = λ/4 for two rods."""
    wanted = antenna.predicted.f0 if antenna.predicted else course.quarter_wave_frequency(geometry)
    covered = [each.entry.frequency for each in antenna.measurements if each.entry]
    return min(covered, key=lambda each: abs(each - wanted), default=wanted)


def _radiation_row(antenna: AntennaData, frequency: float, pattern: Pattern) -> TableRow:
    width = beam(pattern.elevation_cut()).half_power_width
    ring = pattern.azimuth_cut()
    even = ring.power.min() > 0.9999
    return TableRow(
        [
            antenna.name,
            megahertz(frequency),
            Number(pattern.directivity),
            Number(float(dbi(pattern.directivity))),
            Number(math.degrees(pattern.peak[0]), 0),
            Number(None if even else math.degrees(pattern.peak[1]), 0),
            Number(width and math.degrees(width), 1),
            Number(beam(ring).front_to_back_db, 1),
        ]
    )


def _radiation(data: ReportData) -> Iterator[Block]:
    words, found, rows = data.words, [], []
    for antenna in data.antennas:
        if geometry := antenna.geometry:
            frequency = _pattern_frequency(antenna, geometry)
            if pattern := data.attempt(antenna.name, _far_field, geometry, frequency):
                found.append((antenna, pattern))
                rows.append(_radiation_row(antenna, frequency, pattern))
    if not found:
        return
    directivity, peak = words("directivity"), words("peak")
    columns = [Column(words("antenna"), words=True), Column("f (MHz)")]
    columns += [
        Column(words("ratio"), directivity),
        Column("dBi", directivity),
        Column("θ (°)", peak),
        Column("φ (°)", peak),
    ]
    columns += [Column(words("half_power_width")), Column(words("front_to_back"))]
    yield Text(words("about_radiation"))
    yield Table("a-radiation", words("radiation_table"), columns, rows)
    yield Picture("a-patterns", words("patterns_figure"), patterns(words, found[:MOST_DRAWN]))


def parameters(data: ReportData) -> Iterator[Block]:
    if blocks := [*_matching(data), *_radiation(data)]:
        yield Heading("", data.words("parameters"))
        yield from blocks
