"""Several files as one experiment."""

import shutil

import pytest
from pytest import approx

from labctl import InputError, ReadOptions, read_path, reduce_dataset

NAMES = ("thin", "thick", "parasitic", "folded")


@pytest.fixture
def sheets(fixtures, write):
    """The clean sheet, cut into a file for each antenna that only the file's name names."""
    lines = (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8").splitlines()
    header = next(line for line in lines if line.startswith("antenna"))
    return [
        write(
            f"{name}.csv",
            *(line.partition(",")[2] for line in lines if line == header or line.startswith(name)),
        )
        for name in NAMES
    ]


def test_a_sheet_for_each_antenna_gives_what_the_whole_sheet_gives(sheets, clean):
    """No file says which way the scale runs, and the last two could not show it alone."""
    reduction = reduce_dataset(read_path(sheets))
    assert [each.impedance for each in reduction.results] == approx([r.impedance for r in clean[0].results])
    assert reduction.dataset.geometries == clean[0].dataset.geometries and not reduction.warnings
    assert reduction.results[5].point.place.text() == "thick.csv, row 2"


def test_files_may_run_their_scales_in_opposite_ways(write):
    header = "frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db"
    one = write("a.csv", "# scale: toward-generator", header, "741.7,23.27,27.02,29.57,14.47")
    other = write("b.csv", "# scale: toward-load", header, "741.7,29.57,27.02,23.27,14.47")
    assert [r.impedance for r in reduce_dataset(read_path([one, other])).results] == approx(
        [22.4 - 69.6j] * 2, abs=0.2
    )


def test_sessions_keep_their_own_detectors(fixtures, tmp_path):
    paths = [shutil.copytree(fixtures / "session-v1" / "remote", tmp_path / name) for name in "ab"]
    alone = [r.impedance for path in paths for r in reduce_dataset(read_path(path)).results]
    together = reduce_dataset(read_path(paths))
    assert [each.impedance for each in together.results] == approx(alone)


def test_two_groups_sheets_draw_a_warning(sheets, fixtures):
    (warning,) = read_path([sheets[0], fixtures / "sheets" / "clean.csv"]).warnings
    assert "thin.csv and clean.csv" in warning.text() and "labctl class" in warning.text()


def test_four_sweeps_make_one_report(write, labctl_cli, tmp_path, read_page):
    sweeps = [
        write(f"{name}.s1p", "# MHz S RI R 50", f"900 0.{n} 0", f"950 0.{n} 0.1")
        for n, name in enumerate(NAMES)
    ]
    sizes = ("--height", "80mm", "--diameter", "thin=1mm", "--diameter", "thick=3mm", "--spacing", "15mm")
    assert labctl_cli("report", *sweeps, *sizes, "--out", tmp_path / "out", "--no-appendix")[0] == 0
    page = read_page(tmp_path / "out" / "report.html")
    rows = [row for item in ("1.6", "2.3", "3.3") for row in page.table(f"{item}-measurements")][::2]
    assert [row["Antenna"] for row in rows] == list(NAMES) and "Prediction of item 3.2" in page.text
    assert [float(row["Z measured: R (Ω)"]) for row in rows] == approx([50, 61.11, 75, 92.86], abs=0.01)


def test_files_that_cannot_be_one_experiment_are_refused_by_name(sheets, write, fixtures):
    text = (fixtures / "sheets" / "clean.csv").read_text(encoding="utf-8")
    for other, words in (
        (write("a.s1p", "# MHz S RI R 50", "900 0.1 0"), "--overlay"),
        (write("b.csv", text.replace("z0_ohm: 50", "z0_ohm: 75")), r"thin\.csv and b\.csv .* z0"),
        (
            write("c.csv", text.replace("thin,monopole,80", "thin,monopole,90")),
            r"thin\.csv and c\.csv .* height",
        ),
    ):
        with pytest.raises(InputError, match=words):
            read_path([sheets[0], other], ReadOptions())
