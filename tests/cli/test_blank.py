import openpyxl
import pytest
from typer.testing import CliRunner

from labctl.cli.app import app
from labctl.errors import InputError
from labctl.inputs.reader import read_path

RODS = "--height 80mm --diameter thin=1mm --diameter grosso=3.04mm"


def run(path, flags=""):
    return CliRunner().invoke(app, ["blank", str(path), *flags.split()], catch_exceptions=False)


def fill(path, delimiter, frequency=None):
    """Type a stub, two minima and two VSWRs into the last five columns, and perhaps a frequency before them."""
    cells = [frequency, 9, 10, 26, 15, 6][frequency is None :]
    if path.suffix == ".xlsx":
        workbook = openpyxl.load_workbook(path)
        for row in workbook.active.iter_rows(min_row=4):
            for cell, value in zip(row[-len(cells) :], cells, strict=True):
                cell.value = value
        workbook.save(path)
    else:
        text = path.read_text(encoding="utf-8")
        typed = "".join(f"{delimiter}{cell}" for cell in cells)
        lines = text.splitlines()
        lines[3:] = [line.removesuffix(delimiter * len(cells)) + typed for line in lines[3:]]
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


def test_without_dimensions_the_frequencies_are_left_to_fill_in(tmp_path):
    run(tmp_path / "a.csv")
    fill(tmp_path / "a.csv", ",", frequency=900)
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
