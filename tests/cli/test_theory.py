import json

import pytest
from typer.testing import CliRunner

from labctl.cli.commands import app_of
from labctl.errors import InputError

ROD = "--height 8,0cm --diameter 3.04mm"


def run(arguments):
    return CliRunner().invoke(app_of(), ["theory", *arguments.split()], catch_exceptions=False)


def document(arguments):
    return json.loads(run(f"{arguments} --json").stdout)


def test_a_sweep_of_an_open_tube_gives_the_reference():
    found = document(f"monopole {ROD} --feed-outer 7mm --end tube --freq 650MHz:850MHz:3")
    rows = [row[key] for row in found["rows"] for key in ("frequency_hz", "r_ohm", "x_ohm")]
    assert rows == pytest.approx([650e6, 14.64, -78.54, 750e6, 22.32, -41.04, 850e6, 33.72, -6.13], abs=0.02)
    assert found["rows"][2]["vswr"] == pytest.approx(1.522, abs=0.002)
    assert found["resonance"]["km_ohm"] == pytest.approx(438.8, abs=0.05)
    assert found["warnings"] == []


def test_a_closed_form_states_no_uncertainty():
    (row,) = document("dipole --height 2.8m --diameter 4mm --freq 29.9792458MHz --model schelkunoff")["rows"]
    assert (row["r_ohm"], row["x_ohm"]) == pytest.approx((113.257, 201.588), abs=1e-3)
    assert row["u_ohm"] is None


def test_the_formula_stands_beside_the_full_solution():
    (row,) = document(f"folded {ROD} --spacing 15mm --freq 936.85MHz")["rows"]
    assert row["r_formula_ohm"] == pytest.approx(4 * row["r_equivalent_ohm"], rel=1e-4)
    assert row["x_formula_ohm"] > row["x_ohm"] + 20
    shown = run(f"parasitic {ROD} --spacing 15mm --freq 936.85MHz")
    assert "Z12" in shown.stdout
    assert "3.57 + j21.63" in shown.stdout
    assert "negative resistance" in shown.stderr


def test_a_formula_beyond_its_model_leaves_the_full_solution():
    found = document(f"folded {ROD} --spacing 60mm --freq 900MHz")
    assert "r_formula_ohm" not in found["rows"][0]
    assert "formula is left out" in found["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (f"folded {ROD} --freq 900MHz", "--spacing"),
        (f"monopole {ROD} --spacing 15mm --freq 900MHz", "--spacing"),
        (f"dipole {ROD} --ground-diameter 1m --freq 900MHz", "--ground-diameter"),
        (f"monopole {ROD} --freq 900", "--freq"),
        (f"monopole {ROD} --freq 900GHz", "check the units"),
        (f"monopole {ROD} --freq 900MHz --refine 0", "--refine"),
        (f"monopole {ROD} --freq 900MHz --z0 -5", "--z0"),
        ("monopole --height 80 --diameter 1mm --freq 900MHz", "--height"),
    ],
)
def test_bad_input_names_its_cause(arguments, named):
    with pytest.raises(InputError, match=named):
        run(arguments)


def test_a_plane_changes_the_value_and_is_named():
    arguments = f"monopole {ROD} --feed-outer 7mm --end tube --freq 900MHz --plane 30x45cm"
    found = document(arguments)
    assert (found["rows"][0]["r_ohm"], found["rows"][0]["x_ohm"]) == pytest.approx((40.36, 14.03), abs=0.07)
    assert found["geometry_m"]["plane"] == [0.3, 0.45]
    assert "on a 300mmx450mm rectangle" in run(arguments).stdout


def test_a_closed_form_says_once_that_it_leaves_the_plane_out():
    found = document(f"parasitic {ROD} --spacing 50mm --freq 900MHz --plane 1m --model emf")
    assert sum("takes the ground plane as infinite" in each for each in found["warnings"]) == 1


@pytest.mark.parametrize("arguments", ["monopole --plane 400", "dipole --plane 400mm"])
def test_a_wrong_plane_names_its_flag(arguments):
    with pytest.raises(InputError, match="--plane"):
        run(f"{arguments} {ROD} --freq 900MHz")
