"""A whole column of VSWRs in the wrong unit, in sheets made by a program that shares nothing with labctl."""

import cmath
import csv
import json
import math
from dataclasses import replace

import pytest

import labctl
from labctl.dataset import Dataset

WRONG = {"all_decibels": "load_vswr_db", "all_ratios": "load_vswr_ratio"}


@pytest.fixture
def misheaded(fixtures, tmp_path):
    """clean.csv with its dB under the ratios' heading, or with ratios under that of dB."""

    def write(kind, sides=("load",), dimensions=True, antennas=None):
        lines = (fixtures / "sheets" / "clean.csv").read_text("utf-8").splitlines()
        rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
        for row in rows:
            for name in () if dimensions else ("kind", "height_mm", "diameter_mm", "spacing_mm"):
                del row[name]
            for side in sides:
                if kind == "all_decibels":
                    row[f"{side}_vswr"] = row.pop(f"{side}_vswr_db")
                elif antennas is None or row["antenna"] in antennas:
                    row[f"{side}_vswr_db"] = f"{10 ** (float(row[f'{side}_vswr_db']) / 20):.3f}"
        table = [",".join(each) for each in (rows[0], *(row.values() for row in rows))]
        path = tmp_path / "misheaded.csv"
        path.write_text("\n".join([*(line for line in lines if line.startswith("#")), *table]), "utf-8")
        return path

    return write


def unit_warnings(reduction):
    return [each for each in reduction.warnings if "the VSWRs were taken" in str(each)]


@pytest.mark.parametrize("dimensions", [True, False])
@pytest.mark.parametrize("sides", [("load",), ("short", "load")])
@pytest.mark.parametrize("kind", WRONG)
def test_every_row_is_flagged_and_it_is_said_once(misheaded, kind, sides, dimensions):
    reduction = labctl.reduce_dataset(labctl.read_path(misheaded(kind, sides, dimensions)))
    assert [each.key for each in reduction.warnings] == [f"slip.{kind}"]
    assert ("theory" if dimensions else "smooth") in str(reduction.warnings[0])
    assert {each.slip.kind for each in reduction.results} == {"decibels"}
    assert not any(each.q for each in reduction.resonances)


@pytest.mark.parametrize(("language", "heading"), [("en", "HEADING"), ("pt-BR", "CABEÇALHO")])
@pytest.mark.parametrize("kind", WRONG)
def test_nothing_is_mended_until_the_flag_that_is_named_is_given(
    misheaded, labctl_cli, truth, kind, language, heading
):
    path = misheaded(kind)
    code, out, said = labctl_cli("reduce", path, "--json", "--lang", language)
    assert code == 0 and f"--column {WRONG[kind]}={heading}" in said
    first = json.loads(out)["rows"][0]
    assert first["flags"] and abs(complex(first["r_ohm"], first["x_ohm"]) - truth[0]) > 10
    column = "load_vswr" if kind == "all_decibels" else "load_vswr_db"
    mended = json.loads(labctl_cli("reduce", path, "--json", "--column", f"{WRONG[kind]}={column}")[1])
    assert [complex(row["r_ohm"], row["x_ohm"]) for row in mended["rows"]] == pytest.approx(truth, rel=0.02)
    assert not any(row["flags"] for row in mended["rows"])


def test_one_antenna_in_the_wrong_unit_leaves_the_others_alone(misheaded):
    reduction = labctl.reduce_dataset(labctl.read_path(misheaded("all_ratios", antennas=["thick"])))
    assert [each.text("pt-BR")[:14] for each in unit_warnings(reduction)] == ["grosso: os COE"]
    assert [bool(each.slip) for each in reduction.results] == [False] * 5 + [True] * 5 + [False] * 2


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_a_worn_bench_or_a_wrong_height_is_not_taken_for_it(worn, number):
    for share in (None, 0.7, 0.85, 1.0, 1.15, 1.3):
        sizes = {
            name: replace(each, height=each.height * share) for name, each in worn.geometries.items() if share
        }
        assert not unit_warnings(
            labctl.reduce_dataset(replace(worn.sheet(f"bench-{number}"), geometries=sizes))
        )


@pytest.mark.parametrize("cable", [0, 0.05, 0.1, 0.2, 0.5])
@pytest.mark.parametrize("resistance", [8, 36, 73, 300])
def test_nor_is_a_resonant_load_behind_a_length_of_cable(line, resistance, cable):
    def load(f):
        z = resistance * (1 + 6j * (f / 9e8 - 9e8 / f))
        turned = (z - 50) / (z + 50) * cmath.exp(-4j * math.pi * cable * f / 299_792_458)
        return 50 * (1 + turned) / (1 - turned)

    points = tuple(line().point(load(f), f) for f in (760e6, 830e6, 900e6, 970e6, 1040e6))
    assert not unit_warnings(labctl.reduce_dataset(Dataset("test", points, scale="toward-generator")))


@pytest.mark.parametrize("number", [2, 4])
def test_nor_is_one_slip_that_the_other_unit_would_happen_to_soften(worn, number):
    sheet = worn.sheet(f"bench-{number}")
    points = list(sheet.points)
    points[3] = replace(points[3], load=replace(points[3].short, minimum=points[3].short.minimum + 2e-4))
    reduction = labctl.reduce_dataset(replace(sheet, points=tuple(points)))
    assert [index for index, each in enumerate(reduction.results) if each.slip] == [3]


@pytest.mark.parametrize(
    ("taken", "count"), [(lambda vswr: vswr, 0), (lambda vswr: 20 * math.log10(vswr), 1)]
)
def test_rows_of_another_line_are_judged_on_their_own_z0(fixtures, line, truth, taken, count):
    def on_75_ohms(point, z):
        load = line().noted(z * 50 / 75, point.frequency)
        return replace(
            point, z0=75, short=line().noted(0, point.frequency), load=replace(load, vswr=taken(load.vswr))
        )

    sheet = labctl.read_path(fixtures / "sheets" / "clean.csv")
    points = tuple(on_75_ohms(*pair) for pair in zip(sheet.points[5:10], truth[5:10], strict=True))
    assert len(unit_warnings(labctl.reduce_dataset(replace(sheet, points=points)))) == count
