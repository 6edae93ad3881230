"""Items 1.1, 1.2, 2.2 and 3.2: what the dimensions predict."""

from collections.abc import Iterator
from contextlib import suppress

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.report.data import CM, MHZ, MM, MOST_DRAWN, AntennaData, ReportData
from labctl.report.document import (
    Block,
    Cell,
    Column,
    FormulaLine,
    Formulas,
    Heading,
    Number,
    Picture,
    Table,
    TableRow,
    Text,
    ohm_columns,
    ohms,
)
from labctl.report.figures import charts as figures
from labctl.report.sections.readings import megahertz
from labctl.theory import charts, course
from labctl.theory.impedance import predict
from labctl.units import SPEED_OF_LIGHT

COURSE_Q = r"Q = \frac{\pi K_m}{4 R_r}"

Predicted = tuple[list[Block], dict[str, tuple[float, complex]]]
"""An item's blocks, and the frequency and Z of its prediction for each antenna, by name."""


def _sized(data: ReportData, part: int) -> list[tuple[AntennaData, Geometry]]:
    return [(each, each.geometry) for each in data.part(part) if each.geometry]


def _on_real_plane(data: ReportData, part: int) -> bool:
    return data.model == "mom" and any(each.plane and each.kind != "dipole" for _, each in _sized(data, part))


def _millimetres(*lengths: float) -> list[Cell]:
    return [Number(each).per(MM) for each in lengths]


def _km(geometry: Geometry) -> float:
    return course.km(geometry.height, geometry.radius)


def _chart_arguments(geometry: Geometry) -> tuple[float, float]:
    return _km(geometry), geometry.aperture / geometry.diameter


def _own_reading(data: ReportData, antenna: AntennaData, item: str, cells: int) -> TableRow:
    boxes = [data.box(f"{item}.{at}", antenna) for at in range(cells)]
    return TableRow(boxes, antenna.name, label=data.words("own_reading"))


def resonances(data: ReportData) -> Iterator[Block]:
    """Item 1.1."""
    words, rows = data.words, []
    for antenna, geometry in _sized(data, 1):
        found = antenna.predicted
        theory = [Number(None)] * 3
        if found:
            theory = [megahertz(found.f0), Number(found.dipole_resistance), Number(found.q_course)]
        sizes = _millimetres(geometry.diameter, geometry.height)
        rows.append(TableRow([antenna.name, *sizes, Number(_km(geometry), 1), *theory]))
        rows.append(_own_reading(data, antenna, "1.1", 3)._replace(antenna=""))
    if not rows:
        yield Text(words("no_dimensions"))
        return
    text = words("about_1_1", model=words(f"model_{data.model}"))
    yield Text(f"{text} {words('plane_in_1_1')}" if _on_real_plane(data, 1) else text)
    yield Formulas(
        [
            FormulaLine(words("step_km"), r"K_m = 120 \left( \ln \, \frac{2h}{a} - 1 \right)"),
            FormulaLine(words("q_course"), COURSE_Q),
        ]
    )
    labels = ("2a (mm)", "h (mm)", "Kₘ (Ω)", "f₀ (MHz)", words("dipole_resistance"), "Q")
    columns = [Column(words("antenna"), words=True), *map(Column, labels)]
    yield Table("1.1-resonance", words("table_1_1"), columns, rows)


def plan(data: ReportData) -> Iterator[Block]:
    """Item 1.2."""
    words, rows, steps = data.words, [], []
    for antenna, geometry in _sized(data, 1):
        frequencies = data.attempt(antenna.name, course.frequency_plan, geometry, data.model)
        found = frequencies and data.attempt(antenna.name, predict, geometry, frequencies, data.model)
        if not frequencies or not found:
            continue
        if known := antenna.predicted:
            f0, q, digits = known.f0 / MHZ, known.q_course, megahertz(known.f0).decimals
            width = rf"\frac{{{f0:.{digits}f}\,\text{{MHz}}}}{{{q:.3f}}} = {f0 / q:.{digits}f}\,\text{{MHz}}"
            steps.append(FormulaLine(antenna.name, r"\Delta f = \frac{f_0}{Q}", width))
        places = ("f₀ − Δf", "f₀ − Δf/2", "f₀", "f₀ + Δf/2", "f₀ + Δf")
        for at, (place, f, z) in enumerate(zip(places, frequencies, found.impedance.tolist(), strict=True)):
            wavelength = SPEED_OF_LIGHT / f
            cells: list[Cell] = [
                place,
                megahertz(f),
                Number(wavelength).per(CM),
                Number(geometry.height / wavelength, 4),
            ]
            own = [data.box(f"1.2.{at}.{part}", antenna) for part in "rx"]
            rows.append(TableRow([*cells, *ohms(z, 1), *own], antenna.name))
    if rows:
        yield Text(words("about_1_2"))
        yield Formulas(steps)
        columns = [
            Column(words("point"), words=True),
            *map(Column, ("f (MHz)", "λ (cm)", "h/λ", "R (Ω)", "X (Ω)")),
            *(each._replace(own=True) for each in ohm_columns(words("own_reading"))),
        ]
        yield Table("1.2-prediction", words("table_1_2"), columns, rows)


def course_charts(data: ReportData) -> Iterator[Block]:
    """For the appendix: the handout's charts of a dipole and of two parallel ones, with the measurements on them."""
    words, pictures = data.words, []
    found = [
        (each, chart)
        for each, geometry in _sized(data, 1)[:MOST_DRAWN]
        if (chart := data.attempt(each.name, charts.dipole_chart, *_chart_arguments(geometry)))
    ]
    if found:
        pictures.append(Picture("a-dipole-chart", words("dipole_chart"), figures.dipole(words, found)))
    for antenna, geometry in _sized(data, 2)[:1]:
        if pair := data.attempt(antenna.name, charts.parallel_chart, *_chart_arguments(geometry)):
            caption = words("parallel_chart", km=pair.km)
            pictures.append(Picture("a-parallel-chart", caption, figures.parallel(words, antenna, pair)))
    if pictures:
        yield Heading("", words("course_charts"))
        yield from pictures


def _frequency(antenna: AntennaData, geometry: Geometry) -> float:
    """Where h = λ/4; or the measured frequency that is that one, to within the setting of a dial."""
    planned = course.quarter_wave_frequency(geometry)
    near = [
        each.frequency
        for each in antenna.measurements
        if each.frequency and abs(each.frequency / planned - 1) < 2e-3
    ]
    return near[0] if near else planned


def _nothing(data: ReportData, part: int) -> Predicted:
    return [Text(data.words("no_theory" if _sized(data, part) else "no_dimensions"))], {}


def parasitic(data: ReportData) -> Predicted:
    """Item 2.2."""
    words, rows, predicted = data.words, [], {}
    notes = [words("plane_in_2_2")] * _on_real_plane(data, 2)
    for antenna, geometry in _sized(data, 2):
        f = _frequency(antenna, geometry)
        if found := data.attempt(antenna.name, course.parasitic_by_formula, geometry, f, data.model):
            spacing = Number((geometry.spacing or 0) * f / SPEED_OF_LIGHT, 4)
            cells = [*_millimetres(geometry.height), Number(_km(geometry), 1), megahertz(f), spacing]
            cells += [*ohms(found.z11), *ohms(found.z12), *ohms(found.impedance)]
            rows += [TableRow(cells, antenna.name), _own_reading(data, antenna, "2.2", 6)]
            predicted[antenna.name] = f, found.impedance
            with suppress(InputError):  # the thin-wire model is only an aside here
                thin = course.parasitic_by_formula(geometry, f, "emf").impedance
                notes.append(words("note_2_2", r=thin.real, x=thin.imag))
    if not rows:
        return _nothing(data, 2)
    formula = r"Z = Z_{11} - \frac{Z_{12}^2}{Z_{22} + Z_L} = Z_{11} - \frac{Z_{12}^2}{Z_{11}}"
    columns = [*map(Column, ("h (mm)", "Kₘ (Ω)", "f (MHz)", "d/λ"))]
    columns += [column for name in ("Z₁₁", "Z₁₂", "Z") for column in ohm_columns(name)]
    table = Table("2.2-prediction", words("table_2_2"), columns, rows, " ".join(notes))
    return [
        Text(words("about_2_2")),
        Formulas([FormulaLine(words("step_parasitic"), formula)]),
        table,
    ], predicted


def folded(data: ReportData) -> Predicted:
    """Item 3.2."""
    words, rows, predicted = data.words, [], {}
    notes = [words("note_3_2")]
    for antenna, geometry in _sized(data, 3):
        f = _frequency(antenna, geometry)
        if found := data.attempt(antenna.name, course.folded_by_formula, geometry, f, data.model):
            cells = _millimetres(geometry.height, geometry.radius, found.equivalent_radius)
            cells += [Number(found.km, 1), megahertz(f), *ohms(found.z_equivalent), *ohms(found.impedance)]
            rows.append(TableRow(cells, antenna.name))
            predicted[antenna.name] = f, found.impedance
            notes += map(words.sentence, found.warnings)
    if not rows:
        return _nothing(data, 3)
    line = r"Z_t = j Z_c \, \tan \, kh \qquad Z_c = \frac{\eta}{\pi} \, \cosh^{-1} \, \frac{s}{2a}"
    both = r"Z = \frac{4 Z_t Z_d}{2 Z_d + Z_t} \to 4 Z_d \qquad (h \to \lambda / 4)"
    steps = {"step_radius": r"a_e = \sqrt{a s}", "step_line_mode": line, "step_folded": both}
    columns = [*map(Column, ("h (mm)", "a (mm)", "aₑ (mm)", words("km_of_ae"), "f (MHz)"))]
    columns += ohm_columns(words("z_of_ae")) + ohm_columns(words("z_folded"))
    table = Table("3.2-prediction", words("table_3_2"), columns, rows, " ".join(dict.fromkeys(notes)))
    formulas = Formulas([FormulaLine(words(key), latex) for key, latex in steps.items()])
    return [Text(words("about_3_2")), formulas, table], predicted
