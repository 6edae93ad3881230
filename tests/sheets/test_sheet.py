import csv

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from labctl.errors import InputError
from labctl.inputs.reader import read_path
from labctl.language import LANGUAGES
from labctl.reduction.reduce import reduce_dataset

HEADER = [
    [
        "",
        "f (MHz)",
        "λ (cm)",
        "toco",
        "min. curto (cm)",
        "COE curto",
        "",
        "min. monopolo (cm)",
        "COE monopolo",
        "",
    ],
    ["", "", "", "", "", "dB", "fator", "", "dB", "fator"],
]
SUFFIXED = ["lambda_cm", "stub", "short_min_cm", "short_swr_db", "a", "load_min_cm", "load_swr_db", "b"]
LABELS = ["fino"] * 5 + ["grosso"] * 5 + ["parasita", "dobrado"]


def brazilian(rows):
    return "\n".join(
        ";".join(str(c).replace(".", ",") if isinstance(c, float) else c for c in row) for row in rows
    )


def labelled(rows, *labels):
    return [[labels[index // 5] if labels and index % 5 == 0 else "", *row] for index, row in enumerate(rows)]


def antennas(dataset):
    return [point.antenna for point in dataset.points]


@pytest.mark.parametrize(
    ("name", "count"),
    [("clean.csv", 12), ("scan.csv", 12), ("handout.xlsx", 10), ("handout-excel-ptbr.csv", 10)],
)
def test_each_sample_reduces_with_no_flags_given(fixtures, misses, name, count):
    dataset = read_path(fixtures / "sheets" / name)
    assert len(dataset.points) == count
    assert max(misses(dataset)) < 0.005
    assert not dataset.warnings and not any(point.warnings for point in dataset.points)
    assert all(note.text(language) for note in dataset.notes for language in LANGUAGES)


def test_textbook_examples(fixtures):
    path = fixtures / "reference" / "textbook.csv"
    with path.open(encoding="utf-8") as file:
        answers = [complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)]
    dataset = read_path(path)
    assert [result.impedance for result in reduce_dataset(dataset).results] == pytest.approx(
        answers, abs=0.01
    )
    assert {point.frequency for point in dataset.points} == {None}


def test_the_three_tables_stacked_among_tables_of_predictions(read, handout, misses):
    rows = [
        *(["Experiência 2: monopolos, parasita e dobrado"], ["Grupo", "3"], ["Tabela 1.1"]),
        *(
            ["", "2a (mm)", "h (cm)", "Km", "f0 (MHz)"],
            ["fino", 1.0, 8.0, 572.0, 883.2],
            ["grosso", 3.04, 8.0, 439.0, 862.9],
        ),
        *([], ["Tabela 1.6"], *HEADER, *labelled(handout[:10], "fino", "grosso"), ["Média", *handout[0]]),
        *(
            [],
            ["Tabela 2.2"],
            ["h", "Km", "f", "d/λ", "Z11", "Z12"],
            [8.0, 439.0, 936.9, 0.047, "44+j26", "43+j19"],
        ),
        *([], ["Tabela 2.3 - com parasita"], *HEADER, ["grosso", *handout[10]]),
        *([], ["Tabela", "3.3"], *HEADER, ["", *handout[11]]),
    ]
    dataset = read(brazilian(rows), dimensions={"": {"spacing": 0.015}})
    assert antennas(dataset) == [*LABELS[:10], "grosso (parasita)", "folded"]
    assert max(misses(dataset)) < 0.005
    assert not dataset.warnings
    assert [(each.kind, each.diameter) for each in dataset.geometries.values()] == [
        *(("monopole", 0.001), ("monopole", 0.00304), ("parasitic", 0.00304), ("folded", 0.00304))
    ]


def test_the_three_tables_on_separate_tabs(tmp_path, handout, misses):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Relatório do grupo 3"])
    tabs = {
        "1.6": labelled(handout[:10], "fino", "grosso"),
        "Parasita": labelled(handout[10:11]),
        "3.3": labelled(handout[11:]),
    }
    for name, rows in tabs.items():
        tab = workbook.create_sheet(name)
        for row in ([], *HEADER, *rows):
            tab.append([None, *(cell if cell != "" else None for cell in row)])
    workbook.save(tmp_path / "a.xlsx")
    dataset = read_path(tmp_path / "a.xlsx")
    assert antennas(dataset) == [*LABELS[:11], "folded"]
    assert max(misses(dataset)) < 0.005
    assert str(dataset.points[10].where) == "tab 'Parasita', row 4"


@pytest.mark.parametrize(
    "header",
    [
        [
            ["", "", "", "Curto", "", "", "Carga", "", ""],
            ["f (MHz)", "λ (cm)", "toco", *["mín (cm)", "COE (dB)", "COE"] * 2],
        ],
        [
            ["f", "λ", "toco", "min curto", "COE", "COE", "min carga", "COE", "COE"],
            ["MHz", "cm", "cm", *["cm", "dB", "-"] * 2],
        ],
        [
            ["f", "λ", "stub", "Short", "", "", "Antenna", "", ""],
            ["", "", "", *["minimum", "VSWR", ""] * 2],
            ["[MHz]", "[cm]", "[cm]", *["[cm]", "[dB]", "ratio"] * 2],
        ],
        [["# f_mhz", *SUFFIXED]],
        [["f_mhz", *SUFFIXED], ["-", "cm", "cm", "cm", "dB", "-", "cm", "dB", "-"]],
    ],
)
def test_headers(read, handout, misses, header):
    dataset = read(brazilian([["Monopolo fino"], *header, *handout[:5]]))
    assert antennas(dataset) == ["fino"] * 5
    assert max(misses(dataset)) < 0.005
    assert dataset.points[0].short.vswr == pytest.approx(22.44, abs=0.01)


def test_titles_and_remarks_between_rows(read, handout, misses):
    rows = labelled(handout)
    remark = ["Obs:", "mínimo difícil de achar", "repetir"]
    lines = [
        *HEADER,
        ["Monopolo fino"],
        *rows[:2],
        remark,
        *rows[2:5],
        [],
        ["Monopolo grosso"],
        *rows[5:8],
        *HEADER,
    ]
    dataset = read(
        brazilian([*lines, *rows[8:10], ["Parasita", "d = 1,5 cm"], rows[10], ["Dobrado"], rows[11]])
    )
    assert antennas(dataset) == LABELS
    assert max(misses(dataset)) < 0.005


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    order=st.permutations(range(11)),
    delimiter=st.sampled_from(",;\t"),
    case=st.sampled_from([str, str.upper]),
)
def test_any_column_order_gives_the_same_points(read, clean, order, delimiter, case):
    lines = clean.splitlines()
    rows = [[line.split(",")[index] for index in order] for line in [case(lines[2]), *lines[3:]]]
    text = "\n".join([*lines[:2], *map(delimiter.join, rows)])
    dataset, plain = read(text if delimiter == "," else text.replace(".", ",")), read(clean)
    assert (dataset.points, dataset.geometries, dataset.scale) == (
        plain.points,
        plain.geometries,
        plain.scale,
    )


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_a_spoilt_sheet_is_read_or_refused_and_can_say_why(read, clean, handout, data):
    scan = "f_mhz;termination;position_mm;detector_mv\n900;short;1;2\n900;short;2;3\n900;load;1;2"
    text = data.draw(
        st.sampled_from([clean.replace(",", ";"), brazilian([*HEADER, *labelled(handout[:3])]), scan])
    )
    rows = [line.split(";") for line in text.splitlines()]
    junk = st.sampled_from(
        ["", "0", "-1", "1e300", "1e-300", "x", "3 GHz", "5 dB", "1.024", "#", '"', "9" * 30, "∞"]
    )
    for _ in range(data.draw(st.integers(1, 4))):
        row = data.draw(st.sampled_from(rows))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(junk)
    try:
        dataset = read("\n".join(map(";".join, rows)))
        said = [
            *dataset.notes,
            *dataset.warnings,
            *(each for p in dataset.points for each in (p.problem, *p.warnings) if each),
        ]
    except InputError as error:
        said = [error]
    assert all(each.text(language) for each in said for language in LANGUAGES)


def test_units_in_cells_win_over_the_header(read):
    (point,) = read("f,short min,load min (cm),load VSWR\n0.9 GHz,120mm,0.15 m,6.0206 dB").points
    assert (point.frequency, point.short.minimum, point.load.minimum) == (9e8, 0.12, 0.15)
    assert point.load.vswr == pytest.approx(2)


def test_a_missing_unit_is_assumed_aloud_or_asked_for(read):
    dataset = read("f,λ,short min,load min,VSWR\n900,33.3,12,15,2")
    assert (dataset.points[0].frequency, dataset.points[0].load.minimum) == (9e8, 0.15)
    assert len(dataset.warnings) == 5
    with pytest.raises(
        InputError, match=r"'short min', 'load min' could be cm or mm.*--column short_min_cm=B"
    ):
        read("f (MHz),short min,load min,VSWR\n900,12,15,2")


def test_settings_as_a_spreadsheet_saves_them(read, clean):
    body = "\n".join(clean.splitlines()[2:])
    dataset = read(
        f'"# Escala: para a carga",,,\n# z0_ohm: 75,5,,\nperda do cabo (dB),0.45\n# simulated: yes\n{body}'
    )
    assert (dataset.scale, dataset.z0, dataset.cable_loss_db, dataset.simulated) == (
        "toward-load",
        75.5,
        0.45,
        True,
    )
    assert not read(f"# simulated: no\n{body}").simulated


def test_options_win_over_the_file_and_say_so(read, fixtures):
    text = (fixtures / "reference" / "textbook.csv").read_bytes()
    dataset = read(text, scale="toward-load", z0=75.0, tolerances={"meter_db": 0.1}, short=fixtures)
    assert (dataset.scale, dataset.z0, dataset.tolerances) == ("toward-load", 75, {"meter_db": 0.1})
    assert {(point.scale, point.z0) for point in dataset.points} == {(None, None)}
    assert {warning.key for warning in dataset.warnings} == {"sheets.scale_overruled", "sheets.short_unused"}


def test_a_width_gives_the_vswr_by_the_double_minimum(read):
    dataset = read(
        "wavelength_mm,short_min_mm,load_min_mm,load_width_mm\n32.3616,10,14,1", scale="toward-load"
    )
    assert reduce_dataset(dataset).results[0].load.vswr == pytest.approx(10.366, abs=0.001)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("toward-generator", "sideways", "cell A1.*'sideways' is not a scale direction"),
        ("z0_ohm: 50", "z0_ohm: -50", "cell A2.*not between"),
        ("z0_ohm: 50", "scale: toward-load", "two values.*A1.*A2"),
        ("load_min_cm", "other", "row 3: no column gives the load's minimum"),
        ("_", "q", "no table of readings"),
    ],
)
def test_refusals(read, clean, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(clean.replace(old, new))


def test_unlabelled_antennas_are_told_apart(read, handout, clean, misses):
    dataset = read(brazilian([*HEADER, *labelled(handout[:10])]))
    assert antennas(dataset) == ["antenna"] * 5 + ["antenna (2)"] * 5
    assert max(misses(dataset)) < 0.005
    assert set(antennas(read(brazilian([*HEADER, *labelled([handout[i] for i in (2, 0, 4, 1, 3)])])))) == {
        "antenna"
    }
    by_size = read("\n".join(line.partition(",")[2] for line in clean.splitlines()))
    assert list(by_size.geometries) == ["monopole", "monopole (2)", "parasitic", "folded"]


def test_too_many_points(read, clean):
    with pytest.raises(InputError, match="limit of 5000"):
        read(clean + "thin,,,,,900,,1,,2,3\n" * 5000)
