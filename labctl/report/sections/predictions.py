"""Items 1.1, 1.2, 2.2 and 3.2: what the dimensions predict."""

from collections.abc import Iterator
from contextlib import suppress

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.report.document import (
    Block,
    Cell,
    Column,
    Formulas,
    Number,
    Picture,
    Row,
    Step,
    Table,
    Text,
    ohm_columns,
    ohms,
)
from labctl.report.figures import charts as figures
from labctl.report.sections.readings import megahertz
from labctl.report.subject import CM, MM, Antenna, Subject
from labctl.theory import charts, course
from labctl.theory.impedance import predict
from labctl.units import SPEED_OF_LIGHT

COURSE_Q = r"Q = \frac{\pi K_m}{4 R_r}"


def _sized(subject: Subject, part: int) -> list[tuple[Antenna, Geometry]]:
    return [(each, each.geometry) for each in subject.part(part) if each.geometry]


def _millimetres(*lengths: float) -> list[Cell]:
    return [Number(each).per(MM) for each in lengths]


def _km(geometry: Geometry) -> float:
    return course.km(geometry.height, geometry.radius)


def _chart_arguments(geometry: Geometry) -> tuple[float, float]:
    return _km(geometry), geometry.aperture / geometry.diameter


def resonances(subject: Subject) -> Iterator[Block]:
    """Item 1.1."""
    words, rows = subject.words, []
    for antenna, geometry in _sized(subject, 1):
        found = antenna.predicted
        theory = [Number(None)] * 3
        if found:
            theory = [megahertz(found.f0), Number(found.dipole_resistance), Number(found.q_course)]
        sizes = _millimetres(geometry.diameter, geometry.height)
        rows.append(Row([antenna.name, *sizes, Number(_km(geometry), 1), *theory]))
    if not rows:
        yield Text(words("no_dimensions"))
        return
    yield Text(words("about_1_1", model=words(f"model_{subject.model}")))
    yield Formulas(
        [
            Step(words("step_km"), r"K_m = 120 \left( \ln \, \frac{2h}{a} - 1 \right)"),
            Step(words("q_course"), COURSE_Q),
        ]
    )
    labels = ("2a (mm)", "h (mm)", "Kₘ (Ω)", "f₀ (MHz)", words("dipole_resistance"), "Q")
    columns = [Column(words("antenna"), words=True), *map(Column, labels)]
    yield Table("1.1-resonance", words("table_1_1"), columns, rows)


def plan(subject: Subject) -> Iterator[Block]:
    """Item 1.2."""
    words, rows = subject.words, []
    for antenna, geometry in _sized(subject, 1):
        frequencies = subject.attempt(antenna.name, course.frequency_plan, geometry, subject.model)
        found = frequencies and subject.attempt(antenna.name, predict, geometry, frequencies, subject.model)
        if not frequencies or not found:
            continue
        places = ("f₀ − Δf", "f₀ − Δf/2", "f₀", "f₀ + Δf/2", "f₀ + Δf")
        for place, f, z in zip(places, frequencies, found.impedance.tolist(), strict=True):
            wavelength = SPEED_OF_LIGHT / f
            cells: list[Cell] = [
                place,
                megahertz(f),
                Number(wavelength).per(CM),
                Number(geometry.height / wavelength, 4),
            ]
            rows.append(Row([*cells, *ohms(z)], antenna.name))
    if rows:
        yield Text(words("about_1_2"))
        columns = [
            Column(words("point"), words=True),
            *map(Column, ("f (MHz)", "λ (cm)", "h/λ", "R (Ω)", "X (Ω)")),
        ]
        yield Table("1.2-prediction", words("table_1_2"), columns, rows)


def dipole_chart(subject: Subject, antennas: list[Antenna]) -> Iterator[Block]:
    found = [
        (each, chart)
        for each in antennas
        if each.geometry
        and (chart := subject.attempt(each.name, charts.dipole_chart, *_chart_arguments(each.geometry)))
    ]
    if found:
        yield Picture("1.8-dipole-chart", subject.words("dipole_chart"), figures.dipole(subject.words, found))


def _frequency(antenna: Antenna, geometry: Geometry) -> float:
    """Where h = λ/4; or the measured frequency that is that one, to within the setting of a dial."""
    planned = course.quarter_wave_frequency(geometry)
    near = [
        each.frequency
        for each in antenna.measurements
        if each.frequency and abs(each.frequency / planned - 1) < 2e-3
    ]
    return near[0] if near else planned


def _beside_the_solution(
    subject: Subject, antenna: Antenna, geometry: Geometry, formulas: dict[str, complex | None]
) -> list[Row]:
    """Each formula's impedance, and how far it lies from the moment method's for the whole antenna."""
    found = subject.attempt(antenna.name, predict, geometry, _frequency(antenna, geometry))
    if found is None:
        return []
    full, words = complex(found.impedance[0]), subject.words
    rows = [
        Row([words(key), *ohms(z), *ohms(None if z is None else z - full)], antenna.name)
        for key, z in formulas.items()
    ]
    return [*rows, Row([words("full_solution"), *ohms(full), *ohms(None)], antenna.name)]


def _solutions_table(subject: Subject, item: str, rows: list[Row], notes: list[str]) -> Iterator[Block]:
    words = subject.words
    columns = [Column(words("way"), words=True), *ohm_columns("Z"), *ohm_columns(words("less_full_solution"))]
    if rows:
        yield Table(
            f"{item}-formula-and-solution",
            words("solutions_table"),
            columns,
            rows,
            " ".join(dict.fromkeys(notes)),
        )


def parasitic(subject: Subject) -> Iterator[Block]:
    """Item 2.2."""
    words, rows, beside = subject.words, [], []
    notes = [words("note_2_2")] if subject.model == "mom" else []
    sized = _sized(subject, 2)
    for antenna, geometry in sized:
        f = _frequency(antenna, geometry)
        if found := subject.attempt(antenna.name, course.parasitic_by_formula, geometry, f, subject.model):
            spacing = Number((geometry.spacing or 0) * f / SPEED_OF_LIGHT, 4)
            cells = [*_millimetres(geometry.height), Number(_km(geometry), 1), megahertz(f), spacing]
            rows.append(
                Row([*cells, *ohms(found.z11), *ohms(found.z12), *ohms(found.impedance)], antenna.name)
            )
            formulas = {"course_formula": found.impedance, "lone_formula": found.shortcut}
            with suppress(InputError):  # the thin-wire model is only an aside here
                formulas["emf_formula"] = course.parasitic_by_formula(geometry, f, "emf").impedance
            beside += _beside_the_solution(subject, antenna, geometry, formulas)
            notes += map(words.sentence, found.warnings)
    if not rows:
        yield Text(words("no_theory" if sized else "no_dimensions"))
        return
    yield Text(words("about_2_2"))
    formula = r"Z = Z_{11} - \frac{Z_{12}^2}{Z_{22} + Z_L} = Z_{11} - \frac{Z_{12}^2}{Z_{11}}"
    yield Formulas([Step(words("step_parasitic"), formula)])
    columns = [*map(Column, ("h (mm)", "Kₘ (Ω)", "f (MHz)", "d/λ"))]
    columns += [column for name in ("Z₁₁", "Z₁₂", "Z") for column in ohm_columns(name)]
    yield Table("2.2-prediction", words("table_2_2"), columns, rows)
    yield from _solutions_table(subject, "2.2", beside, notes)
    antenna, geometry = sized[0]
    if chart := subject.attempt(antenna.name, charts.parallel_chart, *_chart_arguments(geometry)):
        yield Picture(
            "2.2-parallel-chart",
            words("parallel_chart", km=chart.km),
            figures.parallel(words, antenna, chart),
        )
    if chart := subject.attempt(antenna.name, charts.collinear_chart, *_chart_arguments(geometry)):
        yield Picture(
            "2.2-collinear-chart", words("collinear_chart", km=chart.km), figures.collinear(words, chart)
        )


def folded(subject: Subject) -> Iterator[Block]:
    """Item 3.2."""
    words, rows, beside = subject.words, [], []
    notes, sized = [words("note_3_2")], _sized(subject, 3)
    for antenna, geometry in sized:
        f = _frequency(antenna, geometry)
        if found := subject.attempt(antenna.name, course.folded_by_formula, geometry, f, subject.model):
            cells = [
                *_millimetres(geometry.height, geometry.radius, found.equivalent_radius),
                Number(found.km, 1),
            ]
            rows.append(
                Row([*cells, megahertz(f), *ohms(found.z_equivalent), *ohms(found.impedance)], antenna.name)
            )
            beside += _beside_the_solution(subject, antenna, geometry, {"course_formula": found.impedance})
            notes += map(words.sentence, found.warnings)
    if not rows:
        yield Text(words("no_theory" if sized else "no_dimensions"))
        return
    yield Text(words("about_3_2"))
    line = r"Z_t = j Z_c \, \tan \, kh \qquad Z_c = \frac{\eta}{\pi} \, \cosh^{-1} \, \frac{s}{2a}"
    yield Formulas(
        [
            Step(words("step_radius"), r"a_e = \sqrt{a s}"),
            Step(words("step_line_mode"), line),
            Step(
                words("step_folded"),
                r"Z = \frac{4 Z_t Z_d}{2 Z_d + Z_t} \to 4 Z_d \qquad (h \to \lambda / 4)",
            ),
        ]
    )
    columns = [*map(Column, ("h (mm)", "a (mm)", "aₑ (mm)", words("km_of_ae"), "f (MHz)"))]
    columns += ohm_columns(words("z_of_ae")) + ohm_columns(words("z_folded"))
    yield Table("3.2-prediction", words("table_3_2"), columns, rows)
    yield from _solutions_table(subject, "3.2", beside, notes)
