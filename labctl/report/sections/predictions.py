"""Items 1.1, 1.2, 2.2 and 3.2: what the dimensions predict."""

from collections.abc import Iterator
from contextlib import suppress

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.report.data import CM, MHZ, MM, AntennaData, ReportData
from labctl.report.document import (
    Block,
    Cell,
    Column,
    FormulaLine,
    Formulas,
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
        rows.append(TableRow([""] * 3, label=words("own_reading")))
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
        for place, f, z in zip(places, frequencies, found.impedance.tolist(), strict=True):
            wavelength = SPEED_OF_LIGHT / f
            cells: list[Cell] = [
                place,
                megahertz(f),
                Number(wavelength).per(CM),
                Number(geometry.height / wavelength, 4),
            ]
            rows.append(TableRow([*cells, *ohms(z), "", ""], antenna.name))
    if rows:
        yield Text(words("about_1_2"))
        yield Formulas(steps)
        columns = [
            Column(words("point"), words=True),
            *map(Column, ("f (MHz)", "λ (cm)", "h/λ", "R (Ω)", "X (Ω)")),
            *(each._replace(own=True) for each in ohm_columns(words("own_reading"))),
        ]
        yield Table("1.2-prediction", words("table_1_2"), columns, rows)


def dipole_chart(data: ReportData, antennas: list[AntennaData]) -> Iterator[Block]:
    found = [
        (each, chart)
        for each in antennas
        if each.geometry
        and (chart := data.attempt(each.name, charts.dipole_chart, *_chart_arguments(each.geometry)))
    ]
    if found:
        yield Picture("1.8-dipole-chart", data.words("dipole_chart"), figures.dipole(data.words, found))


def _frequency(antenna: AntennaData, geometry: Geometry) -> float:
    """Where h = λ/4; or the measured frequency that is that one, to within the setting of a dial."""
    planned = course.quarter_wave_frequency(geometry)
    near = [
        each.frequency
        for each in antenna.measurements
        if each.frequency and abs(each.frequency / planned - 1) < 2e-3
    ]
    return near[0] if near else planned


def _beside_the_solution(
    data: ReportData, antenna: AntennaData, geometry: Geometry, formulas: dict[str, complex | None]
) -> list[TableRow]:
    """Each formula's impedance, and how far it lies from the moment method's for the whole antenna."""
    found = data.attempt(antenna.name, predict, geometry, _frequency(antenna, geometry))
    if found is None:
        return []
    full, words = complex(found.impedance[0]), data.words
    rows = [
        TableRow([words(key), *ohms(z), *ohms(None if z is None else z - full)], antenna.name)
        for key, z in formulas.items()
    ]
    return [*rows, TableRow([words("full_solution"), *ohms(full), *ohms(None)], antenna.name)]


def _solutions_table(data: ReportData, item: str, rows: list[TableRow], notes: list[str]) -> Iterator[Block]:
    words = data.words
    columns = [Column(words("way"), words=True), *ohm_columns("Z"), *ohm_columns(words("less_full_solution"))]
    if rows:
        yield Table(
            f"{item}-formula-and-solution",
            words("solutions_table"),
            columns,
            rows,
            " ".join(dict.fromkeys(notes)),
        )


def parasitic(data: ReportData) -> Iterator[Block]:
    """Item 2.2."""
    words, rows, beside = data.words, [], []
    notes = [words("note_2_2")] if data.model == "mom" else []
    sized = _sized(data, 2)
    for antenna, geometry in sized:
        f = _frequency(antenna, geometry)
        if found := data.attempt(antenna.name, course.parasitic_by_formula, geometry, f, data.model):
            spacing = Number((geometry.spacing or 0) * f / SPEED_OF_LIGHT, 4)
            cells = [*_millimetres(geometry.height), Number(_km(geometry), 1), megahertz(f), spacing]
            rows.append(
                TableRow([*cells, *ohms(found.z11), *ohms(found.z12), *ohms(found.impedance)], antenna.name)
            )
            rows.append(TableRow([""] * 6, antenna.name, label=words("own_reading")))
            formulas = {"course_formula": found.impedance, "lone_formula": found.shortcut}
            with suppress(InputError):  # the thin-wire model is only an aside here
                formulas["emf_formula"] = course.parasitic_by_formula(geometry, f, "emf").impedance
            beside += _beside_the_solution(data, antenna, geometry, formulas)
            notes += map(words.sentence, found.warnings)
    if not rows:
        yield Text(words("no_theory" if sized else "no_dimensions"))
        return
    yield Text(words("about_2_2"))
    formula = r"Z = Z_{11} - \frac{Z_{12}^2}{Z_{22} + Z_L} = Z_{11} - \frac{Z_{12}^2}{Z_{11}}"
    yield Formulas([FormulaLine(words("step_parasitic"), formula)])
    columns = [*map(Column, ("h (mm)", "Kₘ (Ω)", "f (MHz)", "d/λ"))]
    columns += [column for name in ("Z₁₁", "Z₁₂", "Z") for column in ohm_columns(name)]
    yield Table(
        "2.2-prediction", words("table_2_2"), columns, rows, words("plane_in_2_2") * _on_real_plane(data, 2)
    )
    yield from _solutions_table(data, "2.2", beside, notes)
    antenna, geometry = sized[0]
    if chart := data.attempt(antenna.name, charts.parallel_chart, *_chart_arguments(geometry)):
        yield Picture(
            "2.2-parallel-chart",
            words("parallel_chart", km=chart.km),
            figures.parallel(words, antenna, chart),
        )
    if chart := data.attempt(antenna.name, charts.collinear_chart, *_chart_arguments(geometry)):
        yield Picture(
            "2.2-collinear-chart", words("collinear_chart", km=chart.km), figures.collinear(words, chart)
        )


def folded(data: ReportData) -> Iterator[Block]:
    """Item 3.2."""
    words, rows, beside = data.words, [], []
    notes, sized = [words("note_3_2")], _sized(data, 3)
    for antenna, geometry in sized:
        f = _frequency(antenna, geometry)
        if found := data.attempt(antenna.name, course.folded_by_formula, geometry, f, data.model):
            cells = [
                *_millimetres(geometry.height, geometry.radius, found.equivalent_radius),
                Number(found.km, 1),
            ]
            rows.append(
                TableRow(
                    [*cells, megahertz(f), *ohms(found.z_equivalent), *ohms(found.impedance)], antenna.name
                )
            )
            beside += _beside_the_solution(data, antenna, geometry, {"course_formula": found.impedance})
            notes += map(words.sentence, found.warnings)
    if not rows:
        yield Text(words("no_theory" if sized else "no_dimensions"))
        return
    yield Text(words("about_3_2"))
    line = r"Z_t = j Z_c \, \tan \, kh \qquad Z_c = \frac{\eta}{\pi} \, \cosh^{-1} \, \frac{s}{2a}"
    yield Formulas(
        [
            FormulaLine(words("step_radius"), r"a_e = \sqrt{a s}"),
            FormulaLine(words("step_line_mode"), line),
            FormulaLine(
                words("step_folded"),
                r"Z = \frac{4 Z_t Z_d}{2 Z_d + Z_t} \to 4 Z_d \qquad (h \to \lambda / 4)",
            ),
        ]
    )
    columns = [*map(Column, ("h (mm)", "a (mm)", "aₑ (mm)", words("km_of_ae"), "f (MHz)"))]
    columns += ohm_columns(words("z_of_ae")) + ohm_columns(words("z_folded"))
    yield Table("3.2-prediction", words("table_3_2"), columns, rows)
    yield from _solutions_table(data, "3.2", beside, notes)
