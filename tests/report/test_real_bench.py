"""What the report and the results say of a calibration, a slip and the ground plane."""

import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from labctl.comparison import compare
from labctl.dataset import Dataset, Point, Reflection
from labctl.geometry import Geometry
from labctl.reduction.reduce import reduce_dataset
from labctl.report.document import Formulas, Heading, Items, Text


def prose(blocks):
    lines = [line for each in blocks if isinstance(each, Items) for line in each.lines]
    return " ".join([*(each.words for each in blocks if isinstance(each, Text)), *lines])


def bars(picture):
    return [each.get_width() for each in picture.figure.axes[1].patches]


def impedances(table, at):
    return [complex(row.cells[at].value, row.cells[at + 1].value) for row in table.rows]


def test_the_handouts_table_and_formulas_are_the_same_with_a_calibration(
    fixtures, reduced, composed, labctl_cli
):
    sheet, standards = fixtures / "worn" / "bench-1.csv", fixtures / "worn" / "bench-1-standards.csv"
    calibrated, _ = reduced(sheet, calibration=standards)
    (plain_blocks, plain), (blocks, named) = composed(*reduced(sheet)), composed(calibrated)
    handout = impedances(plain["1.6-measurements"], -2)
    assert impedances(named["1.6-measurements"], -2) == handout
    assert (
        impedances(named["1.8-comparison"], 3)
        == [each.impedance for each in calibrated.results[:10]]
        != handout
    )
    assert "calibrated with known standards" in prose(blocks).replace("also ", "")
    first, second = (
        next(each for each in own if isinstance(each, Formulas)) for own in (plain_blocks, blocks)
    )
    assert first == second and "known standards" not in prose(plain_blocks)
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
    assert "is 1 point that looks misread" in prose(blocks) and "thin: 1 point with" in prose(blocks)
    rings = [line for line in named["1.7-magnitude"].figure.axes[0].lines if line.get_fillstyle() == "none"]
    assert [list(each.get_xdata()) for each in rings] == [[812.5]]
    assert "! a suspected slip" in labctl_cli("reduce", sheet, "--no-theory")[1]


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
    before, after, *_ = bars(named["1.8-gap"])
    assert before == approx(gap, abs=0.01) and after < 0.015 and "a disc of 400 mm" in prose(blocks)
    assert bars(report("_infinite")[1]["1.8-gap"])[:2] == approx([0, gap], abs=0.015)


@pytest.fixture(scope="module")
def misplaced(clean):
    """The clean sheet's antennas behind 12 mm more line than its short: each minimum is that much nearer the load."""
    dataset = clean[0].dataset
    points = (replace(p, load=replace(p.load, minimum=p.load.minimum - 0.012)) for p in dataset.points)
    return replace(dataset, points=tuple(points))


def test_the_gap_closes_at_the_planted_cause_and_no_other_is_named(misplaced, composed):
    reduction = reduce_dataset(misplaced)
    blocks, named = composed(reduction, compare(reduction))
    main = prose(blocks[: blocks.index(Heading("", "Appendix", 2))])
    (size,) = re.findall(r"base lies ([0-9.]+) ± [0-9.]+ mm beyond the short", main)
    assert (
        float(size) == approx(12, abs=1)
        and "main cause of the difference seems to be the reference plane" in main
    )
    assert not re.search("χ|no sign|taller|solder cup", main)
    for item in ("1.8", "2.3", "3.3"):
        first, *_, last = bars(named[f"{item}-gap"])
        assert first > 0.15 and last < 0.03
    assert [name for name in named if name.startswith("2.3")] == ["2.3-measurements", "2.3-gap"]
    assert [row.label for row in named["3.3-measurements"].rows[1:3]] == [
        "Best estimate",
        "Prediction of item 3.2, at 936.9 MHz",
    ]


@pytest.mark.parametrize("stated", [None, 0.005, 0.012])
def test_the_offset_that_would_meet_an_overlay_is_the_whole_of_it(fixtures, misplaced, composed, stated):
    with (fixtures / "sheets" / "expected.csv").open(encoding="utf-8") as file:
        z = np.array([complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)])
    truth = zip(misplaced.points, (z - 50) / (z + 50), strict=True)
    points = (Point("vna", each.frequency, Reflection(g)) for each, g in truth if each.antenna == "thick")
    sweep = reduce_dataset(Dataset("vna.s1p", tuple(points)))
    text = prose(composed(reduce_dataset(replace(misplaced, offset=stated)), None, [sweep])[0])
    assert "points of “thick” within its band (5)" in text
    offered = [float(each) for each in re.findall(r"--offset ([0-9.]+)mm", text)]
    assert offered == ([] if stated == 0.012 else [approx(12, abs=0.5)])
