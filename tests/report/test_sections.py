"""What the sections say of data that is odd or incomplete."""

import cmath
import math
import re
from dataclasses import fields, replace
from typing import get_args

import numpy as np
import pytest
from pytest import approx

from labctl.comparison import compare
from labctl.dataset import Method
from labctl.geometry import Geometry
from labctl.language import catalogue
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Term
from labctl.reduction.tolerances import Tolerances
from labctl.report.data import ReportData
from labctl.report.document import Formulas, Heading, Items, Text
from labctl.report.sections.worked import worked_point, worked_row
from labctl.report.words import Words
from labctl.theory.impedance import MODELS


def sentences(blocks):
    lines = [line for each in blocks if isinstance(each, Items) for line in each.lines]
    return " ".join([*(each.words for each in blocks if isinstance(each, Text)), *lines])


def evaluate(latex):
    """Do a worked line's arithmetic, as a marker with a calculator would."""
    for pattern, python in (
        (r"\\text\{°\}", "*pi/180"),
        (r"\\text\{MHz\}", "*1e6"),
        (r"\\text\{[^}]*\}|\\,", ""),
        (r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)"),
        (r"\\log_\{10\} *([0-9.]+)", r"*log10(\1)"),
        (r"e\^\{([^}]*)\}", r"*exp(\1)"),
        (r"\^\{([^}]*)\}", r"**(\1)"),
        (r"j ?([0-9.]+)", r"\1j"),
        (r"\\cdot", "*"),
    ):
        latex = re.sub(pattern, python, latex)
    return eval(latex.strip(), {"pi": math.pi, "log10": math.log10, "exp": cmath.exp})


@pytest.mark.parametrize(
    ("scale", "short_db", "options", "steps"),
    [
        ("toward-generator", "27.02", {}, 11),
        ("toward-load", "27.02", {"z0": 75}, 11),
        ("toward-load", "", {"cable_loss_db": 0.45}, 8),
        ("toward-generator", "", {}, 7),
    ],
)
def test_the_worked_row_is_right_line_by_line(write, reduced, scale, short_db, options, steps):
    header = "frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db"
    reduction, _ = reduced(
        write("s.csv", header, f"741.7,-3.06,{short_db},49.78,14.47"), scale=scale, **options
    )
    data = ReportData(reduction, None, (), "en")
    (formulas,) = (each for each in worked_row(data) if isinstance(each, Formulas))
    lines = [
        line.split("=")[-2:]
        for step in formulas.steps
        for line in step.worked.split(r"\qquad")
        if "=" in line
    ]
    assert len(lines) == steps
    (metres, centimetres), *others = ([evaluate(side) for side in line] for line in lines)
    assert 100 * metres == approx(centimetres, abs=1e-3)
    for working, answer in others:
        assert working == approx(answer, rel=2e-3)
    assert others[-1][1] == approx(reduction.results[0].impedance, abs=0.01)


def test_flagged_rows_of_a_wavelength_only_sheet_stay_in_the_table(write, reduced, composed):
    sheet = write(
        "s.csv",
        "antenna,wavelength_cm,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db",
        "fino,40.42,23.27,27.02,29.57,14.47",
        "fino,36.9,44.32,26.62,48.46,27.0",
        "fino,33.94,11.1,26.26,11.1,abc",
        "casada,29.26,2.31,25.61,,0.1",
        "parasita,32,49.37,26,47.3,19.3",
    )
    blocks, named = composed(*reduced(sheet, scale="toward-generator"))
    good, above, unread, _ = named["1.6-measurements"].rows
    assert (good.remark, good.cells[0].value) == ("", None)
    assert above.cells[-2].startswith("< ") and "above its short" in above.remark
    assert unread.cells[-2].value is None and "'abc'" in unread.remark
    assert named["2.3-measurements"].rows[0].antenna == "parasita"
    assert 40 < named["a-matching"].rows[1].cells[3].value < 50, "a VSWR of 1.01 is no perfect match"
    for words in ("No dimensions were given", "only wavelengths", "no theory to compare", "'abc'"):
        assert words in sentences(blocks)


def test_a_long_sweep_is_thinned_on_the_page_and_its_warnings_counted(write, reduced, composed):
    f = np.linspace(800, 1200, 1000)
    z = np.where(f > 1180, -1, 50) + 50j * 10 * (f / 1000 - 1000 / f)
    sweep = write(
        "s.s1p", "# MHz Z RI R 50", *(f"{a} {b.real / 50} {b.imag / 50}" for a, b in zip(f, z, strict=True))
    )
    blocks, named = composed(*reduced(sweep))
    table = named["1.6-measurements"]
    assert (len(table.rows), len(table.shown), table.shown[-1]) == (1000, 15, table.rows[-1])
    assert named["a-matching"].rows[0].cells[-1].value == approx(100 / (10 * 2**0.5), rel=2e-3)
    assert f"More warnings of these kinds ({np.sum(f > 1180) - 4})" in sentences(blocks)
    assert not {"1.3", "1.4", "1.5"} & {each.number for each in blocks if isinstance(each, Heading)}
    low, high = named["1.7-magnitude"].figure.axes[1].get_xlim()
    assert 800 < low < 950 and 1050 < high < 1180, "a close-up of the resonance"


def test_a_band_that_runs_off_the_points_is_a_bound(clean, composed):
    points = clean[0].dataset.points[1:4]
    _, named = composed(reduce_dataset(replace(clean[0].dataset, points=points, geometries={})))
    low, high, width = named["a-matching"].rows[0].cells[-3:]
    assert low.value == approx(840, abs=2)
    assert (high, width[0]) == ("> 953.9", ">")


def test_dimensions_beyond_the_theory_give_a_warning_and_a_report(clean, composed):
    geometries = {"thin": Geometry("monopole", 0.08, 0.07), "folded": Geometry("folded", 0.08, 0.06, 0.07)}
    dataset = clean[0].dataset
    reduction = reduce_dataset(
        replace(dataset, points=(dataset.points[0], dataset.points[-1]), geometries=geometries)
    )
    blocks, named = composed(reduction, compare(reduction))
    assert named["1.1-resonance"].rows[0].cells[-1].value is None
    assert "beyond the solver" in sentences(blocks)
    assert "does not cover this antenna" in sentences(blocks)


def test_every_name_that_the_report_builds_a_key_from_has_its_words():
    keys = [f"tolerance_{each.name}" for each in fields(Tolerances)]
    for prefix, names in {"term": get_args(Term), "method": get_args(Method), "model": MODELS}.items():
        keys += [f"{prefix}_{name}" for name in names]
    assert set(keys) <= set(catalogue("report"))


def test_readings_are_printed_as_typed(write, reduced, composed):
    sheet = write(
        "s.csv",
        "frequency_mhz,stub_cm,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db,load_vswr",
        "741.75,11.45,23.275,27.1,29.5,4.7,1.72",
        "812.5,10.5,44.32,26.6,48.4,3.0,1.41",
    )
    blocks, named = composed(*reduced(sheet, scale="toward-generator"), language="pt-BR")
    rows = [[Words("pt-BR").cell(cell) for cell in row.cells] for row in named["1.6-measurements"].rows]
    assert [[row[at] for at in (0, 2, 3, 4, 6, 7, 8)] for row in rows] == [
        ["741,75", "11,45", "23,275", "27,1", "29,5", "4,7", "1,72"],
        ["812,50", "10,50", "44,320", "26,6", "48,4", "3,0", "1,41"],
    ]
    assert any(
        "10^{4.7/20}" in step.worked for each in blocks if isinstance(each, Formulas) for step in each.steps
    )


def test_the_conclusion_says_only_what_the_data_show(clean, composed):
    dataset = clean[0].dataset
    assert "thicker rod has the lower Q" in sentences(composed(*clean)[0])
    swapped = {**dataset.geometries, "thin": dataset.geometries["thick"], "thick": dataset.geometries["thin"]}
    text = sentences(composed(reduce_dataset(replace(dataset, geometries=swapped), theory=False))[0])
    assert "thicker rod has the higher Q" in text and re.search(
        r"“thin” resonates at 883.\d MHz, [12].\d % above", text
    )


def test_the_worked_row_is_not_the_one_at_resonance(clean):
    reduction = reduce_dataset(replace(clean[0].dataset, points=clean[0].dataset.points[2:5], geometries={}))
    assert worked_point(ReportData(reduction, None, (), "en"))[1].frequency == 953.9e6
