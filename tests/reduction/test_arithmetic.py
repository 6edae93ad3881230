"""The check of a student's arithmetic, against a student who uses the textbook's tangent formula."""

import csv
import json
import math
import random
from dataclasses import replace

import openpyxl
import pytest

from labctl.dataset import Stated
from labctl.export.document import results_document
from labctl.export.files import write_results
from labctl.inputs.reader import read_path
from labctl.reduction.arithmetic import check_arithmetic
from labctl.reduction.reduce import reduce_dataset

MISTAKES = ["sign", "no-loss-correction", "half-angle", "normalised", "ten-log"]


@pytest.fixture(scope="module")
def reduction(fixtures):
    return reduce_dataset(read_path(fixtures / "sheets" / "clean.csv"))


def student(point, mistake, chance=None):
    """Z from the raw readings. With `chance`, c = 3e8 and the answer is read off a Smith chart by eye."""
    load, short = (each.vswr ** (2 if mistake == "ten-log" else 1) for each in (point.load, point.short))
    rho = (load - 1) / (load + 1) / (1 if mistake == "no-loss-correction" else (short - 1) / (short + 1))
    s, d = (1 + rho) / (1 - rho), point.load.minimum - point.short.minimum
    beta = 2 * math.pi * point.frequency / (3e8 if chance else 299_792_458)
    t = math.tan(beta * d * {"sign": -1, "half-angle": 0.5}.get(mistake, 1))
    z = (1 - 1j * s * t) / (s - 1j * t)
    if chance:
        gamma = (z - 1) / (z + 1) + complex(chance.gauss(0, 0.01), chance.gauss(0, 0.01))
        z = (1 + gamma) / (1 - gamma)
    z, places = (z, 2) if mistake == "normalised" else (50 * z, 0 if chance else 1)
    return complex(round(z.real, places), round(z.imag, places))


def stating(reduction, answers):
    stated = [each if each is None or isinstance(each, Stated) else Stated(each) for each in answers]
    pairs = zip(reduction.results, stated, strict=False)
    return replace(reduction, results=tuple(replace(r, point=replace(r.point, stated=s)) for r, s in pairs))


def answers(reduction, mistake, chance=None):
    return [student(each.point, mistake, chance) for each in reduction.results]


@pytest.mark.parametrize("mistake", ["right", *MISTAKES])
def test_each_classic_mistake_is_named_for_the_file_and_its_rows(reduction, mistake):
    own = answers(reduction, mistake)
    check = check_arithmetic(stating(reduction, own))
    assert check.verdict == mistake
    assert set(check.rows) <= {mistake, "right"} and check.rows.count(mistake) >= 10
    assert check_arithmetic(stating(reduction, own[:1])).verdict == mistake


@pytest.mark.parametrize("mistake", ["right", *MISTAKES])
def test_a_smith_chart_read_by_eye_gets_the_same_verdict(reduction, mistake):
    sheets = (stating(reduction, answers(reduction, mistake, random.Random(seed))) for seed in range(40))
    assert sum(check_arithmetic(each).verdict == mistake for each in sheets) >= 39


def test_numbers_that_no_mistake_explains_are_other(reduction):
    right = answers(reduction, "right")
    assert check_arithmetic(stating(reduction, [2500 / z + 30 for z in right])).verdict == "other"
    check = check_arithmetic(stating(reduction, [None, -50 + 0j, *right[2:]]))
    assert (check.verdict, check.rows[:3]) == ("other", (None, "other", "right"))
    assert "wrong in 1 of 11 rows" in check.message.text()


def test_a_magnitude_alone_is_judged_and_nothing_stated_is_not(reduction):
    for mistake in ("right", "normalised", "ten-log"):
        own = [Stated(magnitude=round(abs(z), 2)) for z in answers(reduction, mistake)]
        assert check_arithmetic(stating(reduction, own)).verdict == mistake
    assert check_arithmetic(stating(reduction, [Stated(), None])) is None


def test_the_mistake_is_said_once_with_a_row_worked_both_ways(reduction, tmp_path):
    wrong = stating(reduction, answers(reduction, "sign")[:1])
    document = results_document(wrong, language="pt-BR")
    (warning,) = document["warnings"]
    assert document["stated_verdict"] == document["rows"][0]["stated_verdict"] == "sign"
    assert (
        "sinal trocado" in warning
        and "Z = 22,4 - j69,6" in warning
        and warning.count("Z = 22,4 + j69,6") == 2
    )
    for folder, each, last in (("a", reduction, "r_best_ohm"), ("b", wrong, "stated_verdict")):
        with write_results(each, None, tmp_path / folder)[0].open(encoding="utf-8") as file:
            header = next(csv.reader(file))
        assert (header.index("simulated"), header[41]) == (40, last)


@pytest.mark.parametrize(
    ("mistake", "language"), [("right", "en"), ("half-angle", "pt-BR"), ("ten-log", "en")]
)
def test_answers_typed_into_a_practice_sheet_are_checked(tmp_path, labctl_cli, mistake, language):
    sheet = tmp_path / "a.xlsx"
    labctl_cli("blank", sheet, "--seed", 5, "--scale", "toward-generator", "--lang", language)
    workbook = openpyxl.load_workbook(sheet)
    for row, point in zip(workbook.active.iter_rows(min_row=5), read_path(sheet).points, strict=True):
        z = student(point, mistake)
        row[-1].value = f"{z.real} {'-' if z.imag < 0 else '+'} j{abs(z.imag)}".replace(".", ",")
        for db, ratio in (row[-7:-5], row[-4:-2]):
            ratio.value = round(10 ** (db.value / (10 if mistake == "ten-log" else 20)), 2)
    workbook.save(sheet)
    found = json.loads(labctl_cli("reduce", sheet, "--json", "--no-theory")[1])
    assert found["stated_verdict"] == found["rows"][0]["stated_verdict"] == mistake
    assert ["own Z is wrong" in each for each in found["warnings"]] == [True] * (mistake != "right")


@pytest.mark.parametrize("mistake", ["right", "sign"])
def test_an_impedance_headed_as_normalised_is_judged_in_ohms(reduction, fixtures, tmp_path, mistake):
    lines = (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8").splitlines()
    answers = [student(each.point, mistake) / 50 for each in reduction.results]
    cells = ["R/Z0,X/Z0", *(f"{z.real:.2f},{z.imag:.2f}" for z in answers)]
    rows = [f"{line},{own}" for line, own in zip(lines[2:], cells, strict=True)]
    (tmp_path / "own.csv").write_text("\n".join([*lines[:2], *rows]), encoding="utf-8")
    document = results_document(reduce_dataset(read_path(tmp_path / "own.csv")))
    assert document["stated_verdict"] == mistake
    assert document["rows"][0]["r_stated_ohm"] == pytest.approx(50 * answers[0].real, abs=0.25)


@pytest.mark.parametrize(
    ("mistake", "right", "wrong"),
    [
        ("no-loss-correction", "VSWR 5.29 → corrected VSWR 6.86", "VSWR 5.29 → corrected VSWR 5.29"),
        ("sign", "d = 6.30 cm → a turn of 112°", "d = -6.30 cm → a turn of -112°"),
        ("half-angle", "d = 6.30 cm → a turn of 112°", "d = 6.30 cm → a turn of 56°"),
        ("ten-log", "14.47 dB → VSWR 5.29", "14.47 dB → VSWR 27.99"),
        ("normalised", "→ 50 (1 + Γ)", "→ 1 (1 + Γ)"),
    ],
)
def test_the_row_worked_both_ways_shows_the_step_that_was_missed(reduction, mistake, right, wrong):
    text = check_arithmetic(stating(reduction, answers(reduction, mistake)[:1])).message.text()
    first, second = text.split("With the mistake")
    assert right in first and wrong in second
