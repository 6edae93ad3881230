"""A simulated class whose rods are all 2 mm taller than their sheets say, with a few odd groups in it."""

import contextlib
import io
import json
import re

import numpy as np
import openpyxl
import pytest

from labctl.classroom.groups import read_group
from labctl.classroom.summary import ClassSummary
from labctl.cli import execute
from labctl.export.practice import practice_points
from labctl.geometry import Geometry
from labctl.inputs.options import ReadOptions
from labctl.theory.impedance import impedances

HEADER = "antenna,height_mm,diameter_mm,frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db"
ODD_NAME = "=1+1 & $x$"


def write_group(path, seed, height=0.082, misread=None):
    """The sheet says 80 mm, whatever the rods' true `height`, and gives no spacing."""
    rods = {"": {"height": height}, "thin": {"diameter": 1e-3}, "thick": {"diameter": 3.04e-3}}
    points, scale = practice_points([rods], None, "pt-BR" if seed % 2 else "en", seed)
    lines = [f"# scale: {scale}", "# simulated: yes", HEADER]
    for index, (name, geometry, frequency, read) in enumerate(points):
        load_min = read["load_min"] + 3 * (index == misread)
        cells = (geometry.diameter * 1e3, frequency / 1e6, read["short_min"], read["short_vswr"], load_min)
        lines.append(",".join([name, "80", *(f"{each:.6g}" for each in cells), str(read["load_vswr"])]))
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    for seed in range(1, 5):
        write_group(folder / f"g{seed}.csv", seed)
    write_group(folder / "g5.csv", 5, misread=1)
    write_group(folder / f"{ODD_NAME}.csv", 6, height=0.078)
    (folder / "g10.csv").write_text("<script>nothing here", encoding="utf-8")
    printed, said = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(said):
        code = execute(["class", str(folder), "--out", str(folder / "out"), "--json"])
    return folder, code, json.loads(printed.getvalue()), said.getvalue()


def test_each_group_has_its_line_and_a_failed_file_stops_nothing(whole):
    _, code, found, said = whole
    assert code == 2 and "1 of 7" in said and [each["group"] for each in found["failed"]] == ["g10"]
    lines = {each["group"]: each for each in found["groups"]}
    assert {name: each["slips"] for name, each in lines.items() if each["slips"]} == {"g5": 1}
    assert [name for name, each in lines.items() if each["far"]] == [ODD_NAME]
    assert all(0 < each["bench"]["good_to"] < 0.1 for each in lines.values())
    assert len(found["rows"]) == 72 and all(row["r_theory_ohm"] for row in found["rows"])


def test_the_median_is_the_true_rods_and_what_is_shared_is_their_height(whole):
    found = whole[2]
    thin = next(each for each in found["medians"] if (each["antenna"], each["quantity"]) == ("thin", "f0_hz"))
    assert thin["groups"] == 6 and thin["median"] == pytest.approx(883.2e6 * 80 / 82, rel=0.003)
    assert found["shared"]["found"] and found["shared"]["causes"] == ["height"]
    (size,) = re.findall(r"height: ([0-9.]+) ±", " ".join(found["shared"]["findings"]))
    assert float(size) == pytest.approx(2, abs=0.3)


def test_the_spacing_is_assumed_once(whole):
    _, _, found, said = whole
    assert len(found["notes"]) == 1 and "15 mm" in found["notes"][0]
    assert "--spacing" not in said + " ".join(found["warnings"])


def test_names_stay_text_on_a_page_that_fetches_nothing(whole, labctl_cli):
    folder = whole[0]
    page = (folder / "out" / "class.html").read_text(encoding="utf-8")
    assert "=1+1 &amp; $x$" in page and "Simulated data" in page and not re.search("<script|https?:", page)
    cell = openpyxl.load_workbook(folder / "out" / "class.xlsx")["groups"]["A2"]
    assert (cell.value, cell.data_type) == (ODD_NAME, "s")
    code, printed, _ = labctl_cli("class", folder / "g1.csv", "--out", folder / "one", "--lang", "pt-BR")
    assert code == 0 and "Incerteza da bancada" in printed and "pelo menos 3" in " ".join(printed.split())


def test_groups_on_a_true_bench_share_nothing_and_none_is_far(tmp_path):
    paths = [write_group(tmp_path / f"{seed}.csv", seed, height=0.08) for seed in range(8)]
    summary = ClassSummary([read_group(each, each.stem, ReadOptions()) for each in paths], [], "en")
    assert not summary.far and not summary.difference.real and len(summary.points) == 12


def dense_group(path, height):
    """A group that swept the thin monopole in 57 points."""
    frequencies = np.linspace(700e6, 1070e6, 57)
    lines = ["# scale: toward-generator", "# simulated: yes", HEADER]
    for f, z in zip(frequencies, impedances(Geometry("monopole", height, 1e-3), frequencies), strict=True):
        gamma, half_wave = 0.9 * (z - 50) / (z + 50), 50 * 299_792_458 / f
        short, load = ((np.angle(-each) / (2 * np.pi) * half_wave - 90) % half_wave for each in (-1, gamma))
        db = 20 * np.log10((1 + abs(gamma)) / (1 - abs(gamma)))
        lines.append(f"thin,80,1,{f / 1e6:.3f},{short:.2f},25.58,{load:.2f},{db:.2f}")
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


@pytest.mark.parametrize("dense", [1, 3])
def test_a_group_has_one_vote_however_many_points_it_took(tmp_path, dense):
    paths = [write_group(tmp_path / f"{seed}.csv", seed, height=0.08) for seed in range(5)]
    paths += [dense_group(tmp_path / f"dense{n}.csv", 0.0832) for n in range(dense)]
    groups = [read_group(each, each.stem, ReadOptions()) for each in paths]
    summary, without = ClassSummary(groups, [], "en"), ClassSummary(groups[:5], [], "en")
    assert not summary.difference.real and summary.difference.size < 0.005
    assert set(summary.far) == set(groups[5:])
    shared = [(each.antenna, each.frequency) for each in summary.points if each.groups >= 5]
    assert shared == [(each.antenna, each.frequency) for each in without.points]


def test_a_slipped_point_has_no_vote(tmp_path):
    paths = [write_group(tmp_path / f"{n}.csv", n, 0.08, misread=1 if n < 2 else None) for n in range(3)]
    summary = ClassSummary([read_group(each, each.stem, ReadOptions()) for each in paths], [], "en")
    assert [each.slips for each in summary.groups] == [1, 1, 0]
    assert len(summary.points) == 11 and not summary.difference.real
