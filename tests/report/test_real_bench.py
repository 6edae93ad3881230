"""What the report and the results say of a calibration, a slip and the ground plane."""

import csv
import json
from dataclasses import replace

from pytest import approx

from labctl.comparison import compare
from labctl.dataset import Dataset, Point, Reflection
from labctl.geometry import Geometry
from labctl.reduction.reduce import reduce_dataset
from labctl.report.document import Formulas, Items, Text


def prose(blocks):
    lines = [line for each in blocks if isinstance(each, Items) for line in each.lines]
    return " ".join([*(each.words for each in blocks if isinstance(each, Text)), *lines])


def impedances(table, at):
    return [complex(row.cells[at].value, row.cells[at + 1].value) for row in table.rows]


def test_the_handouts_table_and_formulas_are_the_same_with_a_calibration(
    fixtures, reduced, composed, labctl_cli
):
    sheet, standards = fixtures / "worn" / "bench-1.csv", fixtures / "worn" / "bench-1-standards.csv"
    calibrated, _ = reduced(sheet, calibration=standards)
    (plain_blocks, plain), (blocks, named) = composed(*reduced(sheet)), composed(calibrated)
    handout = impedances(plain["1.6-measurements"], -2)
    assert impedances(named["1.6-measurements"], -2) == impedances(named["1.6-calibrated"], 1) == handout
    assert (
        impedances(named["1.6-calibrated"], 3)
        == [each.impedance for each in calibrated.results[:10]]
        != handout
    )
    first, second = (
        next(each for each in own if isinstance(each, Formulas)) for own in (plain_blocks, blocks)
    )
    assert first == second and "good to about" in blocks[2].words and "1.6-calibrated" not in plain
    found = json.loads(labctl_cli("reduce", sheet, "--calibration", standards, "--json")[1])
    assert (
        complex(found["rows"][0]["r_uncalibrated_ohm"], found["rows"][0]["x_uncalibrated_ohm"]) == handout[0]
    )
    assert found["calibration"] == str(standards) and found["bench"]["good_to"] == calibrated.grade.good_to
    assert "R by short" in labctl_cli("reduce", sheet, "--calibration", standards)[1]


def test_a_slip_is_named_ringed_and_said_to_be_left_out(fixtures, write, reduced, composed, labctl_cli):
    text = (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8")
    sheet = write(
        "a.csv", *(line for line in text.replace("48.46", "45.46").splitlines() if "thick" not in line)
    )
    blocks, named = composed(*reduced(sheet))
    assert ["likely slip" in row.remark for row in named["1.6-measurements"].rows] == [
        False,
        True,
        False,
        False,
        False,
    ]
    assert "left out of f₀, Q and the causes: 1" in prose(blocks) and "thin: 1 point with" in prose(blocks)
    rings = [line for line in named["1.7-magnitude"].figure.axes[0].lines if line.get_fillstyle() == "none"]
    assert [list(each.get_xdata()) for each in rings] == [[812.5]]
    assert "! a suspected slip" in labctl_cli("reduce", sheet, "--no-theory")[1]


def test_without_its_size_the_plane_is_named_as_a_likely_cause(clean, composed):
    assert "likely cause" in prose(composed(*clean)[0])
    assert "likely cause" not in prose(
        composed(replace(clean[0], dataset=replace(clean[0].dataset, geometries={})))[0]
    )


def test_the_right_plane_explains_the_gap_and_a_wrong_one_does_not(fixtures, composed):
    """The points are the reference's for a monopole on a disc, as an analyser would give them."""
    with (fixtures / "reference" / "discs.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["plane_diameter_mm"] == "400"]

    def gamma(row, suffix=""):
        z = complex(float(row[f"r{suffix}_ohm"]), float(row[f"x{suffix}_ohm"]))
        return (z - 50) / (z + 50)

    def report(suffix):
        points = tuple(
            Point("rod", float(r["frequency_mhz"]) * 1e6, Reflection(gamma(r, suffix))) for r in rows
        )
        geometry = Geometry("monopole", 0.08, 1e-3, feed_outer=2.3e-3, plane=0.4)
        reduction = reduce_dataset(Dataset("disc", points, {"rod": geometry}))
        return composed(reduction, compare(reduction))

    blocks, named = report("")
    gap = (sum(abs(gamma(row) - gamma(row, "_infinite")) ** 2 for row in rows) / len(rows)) ** 0.5
    *_, before, after, share = (
        getattr(cell, "value", cell) for cell in named["1.8-ground-plane"].rows[0].cells
    )
    assert before == approx(gap, abs=0.01) and after < 0.015 and share > 95
    assert "a disc of 400 mm" in prose(blocks) and "likely cause" not in prose(blocks)
    assert "explains none" in prose(report("_infinite")[0])
