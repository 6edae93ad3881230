import re
import shutil
import subprocess

import openpyxl
import pytest
from typer.testing import CliRunner

from labctl.cli.commands import app_of
from labctl.comparison import compare
from labctl.errors import InputError
from labctl.inputs.reader import read_path
from labctl.reduction.reduce import reduce_dataset

RODS = "--height 80mm --diameter thin=1mm --diameter grosso=3.04mm"


def run(path, flags=""):
    return CliRunner().invoke(app_of(), ["blank", str(path), *flags.split()], catch_exceptions=False)


def fill(path, delimiter, frequency=None):
    """Type a stub, two minima and two VSWRs into their columns, and perhaps a frequency before them."""
    cells = [frequency, 9, 10, 26, 15, 6][frequency is None :]
    if path.suffix == ".xlsx":
        workbook = openpyxl.load_workbook(path)
        for row in workbook.active.iter_rows(min_row=8):
            readings = [row[at] for at in (-9, -8, -7, -5, -4)]
            for cell, value in zip(readings, cells, strict=True):
                cell.value = value
        workbook.save(path)
    else:
        text = path.read_text(encoding="utf-8")
        typed = "".join(f"{delimiter}{cell}" for cell in cells)
        lines = text.splitlines()
        lines[7:] = [line.removesuffix(delimiter * len(cells)) + typed for line in lines[7:]]
        path.write_text("\n".join(lines), encoding="utf-8")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(("language", "delimiter"), [("en", ","), ("pt-BR", ";")])
def test_a_blank_sheet_holds_the_plan_and_reads_back_once_filled_in(tmp_path, suffix, language, delimiter):
    path = tmp_path / f"sheet{suffix}"
    run(path, f"{RODS} --ground-diameter 1m --feed-outer 7mm --scale toward-load --lang {language}")
    with pytest.raises(InputError, match="no readings"):
        read_path(path)
    fill(path, delimiter)
    dataset = read_path(path)
    megahertz = [point.frequency / 1e6 for point in dataset.points]
    assert megahertz[:5] == pytest.approx([741.7, 812.5, 883.2, 953.9, 1024.6], rel=0.003)  # by NEC-2
    assert megahertz[10:] == [936.9, 936.9]
    assert [
        (each.kind, each.diameter, each.spacing, each.ground_diameter, each.feed_outer)
        for each in dataset.geometries.values()
    ] == [
        ("monopole", 0.001, None, 1, 0.007),
        ("monopole", 0.00304, None, 1, 0.007),
        ("parasitic", 0.00304, 0.015, 1, 0.007),
        ("folded", 0.00304, 0.015, 1, 0.007),
    ]
    assert dataset.scale == "toward-load"
    assert not dataset.warnings and not any(point.problem for point in dataset.points)


@pytest.mark.parametrize(("flags", "mark"), [("", ","), ("--lang pt-BR", ";")])
def test_without_dimensions_the_frequencies_are_left_to_fill_in(tmp_path, flags, mark):
    run(tmp_path / "a.csv", flags)
    fill(tmp_path / "a.csv", mark, frequency=900)
    dataset = read_path(tmp_path / "a.csv")
    assert (len(dataset.points), dataset.scale, dataset.geometries, dataset.warnings) == (12, None, {}, ())


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [("old.csv", "", "not overwritten"), ("a.txt", "", ".xlsx"), ("a.csv", "--height 8cm", "--diameter")],
)
def test_refusals(tmp_path, name, flags, cause):
    (tmp_path / "old.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        run(tmp_path / name, flags)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]


def test_the_workbook_is_ruled_and_prints_across_one_page(tmp_path):
    run(tmp_path / "a.xlsx", "--lang pt-BR")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert {"λ (cm)", "COE curto (fator)", "COE corrigido", "Zmed (Ω)"} <= {cell.value for cell in sheet[7]}
    assert {cell.border.left.style for row in sheet.iter_rows(min_row=7) for cell in row} == {"thin"}
    assert (
        sheet.page_setup.orientation,
        sheet.page_setup.paperSize,
        sheet.sheet_properties.pageSetUpPr.fitToPage,
    ) == (
        "landscape",
        9,
        True,
    )


@pytest.mark.parametrize(("name", "flags"), [("a.csv", "--seed 1"), ("a.xlsx", "--seed 2 --lang pt-BR")])
def test_a_practice_sheet_reduces_to_its_antennas_and_gives_no_answers(tmp_path, truth, name, flags):
    run(tmp_path / name, f"--practice {flags}")
    dataset = read_path(tmp_path / name)
    reduction = reduce_dataset(dataset)
    assert dataset.simulated and not reduction.warnings and not any(each.stated for each in dataset.points)
    assert dataset.scale == ("toward-load" if name == "a.csv" else "toward-generator")
    assert [each.impedance for each in reduction.results[:5]] == pytest.approx(truth[:5], rel=0.05)
    assert all(each.agrees for each in compare(reduction).entries)


def test_a_seed_gives_the_same_sheet_and_another_seed_another(tmp_path):
    for name, seed in (("a", 3), ("b", 3), ("c", 4)):
        run(tmp_path / f"{name}.csv", f"--seed {seed} --height 8cm --diameter 1mm --scale toward-load")
    a, b, c = (read_path(tmp_path / f"{name}.csv").points for name in "abc")
    assert [p.load for p in a] == [p.load for p in b] != [p.load for p in c]


def test_the_pdf_is_a4_and_holds_every_table_with_the_plan(tmp_path):
    run(tmp_path / "a.pdf", f"{RODS} --lang pt-BR")
    assert re.search(rb"/MediaBox \[ 0 0 841\.\d+ 595\.\d+ \]", (tmp_path / "a.pdf").read_bytes())
    if not shutil.which("pdftotext"):
        pytest.skip("no pdftotext to read the tables back with")
    text = subprocess.run(
        ["pdftotext", tmp_path / "a.pdf", "-"], capture_output=True, encoding="utf-8"
    ).stdout
    assert re.findall(r"\b(\d\.\d) +[A-Z]", text) == ["1.1", "1.2", "1.6", "2.2", "2.3", "3.2", "3.3"]
    assert text.count("883,3") == 2 and text.count("936,9") == 3 and "Zmed" in text


@pytest.mark.parametrize(("name", "language"), [("a.csv", "en"), ("a.xlsx", "pt-BR")])
def test_a_ground_plane_goes_into_the_sheet_and_comes_back(tmp_path, name, language):
    run(tmp_path / name, f"--seed 1 --height 8cm --diameter 1mm --plane 300.5mmx400mm --lang {language}")
    assert [each.plane for each in read_path(tmp_path / name).geometries.values()] == [(0.3005, 0.4)]
