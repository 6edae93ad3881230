import csv
import shutil
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
import skrf

from labctl.export.document import results_document
from labctl.export.files import FileNames, write_results
from labctl.export.spreadsheets import csv_bytes
from labctl.inputs.reader import read_path
from labctl.reduction.reduce import reduce_dataset

LABELS = {"thin": "=1+1", "thick": "../../up", "parasitic": "CON", "folded": "a\nb;@c"}


@pytest.fixture(scope="module")
def dataset(fixtures):
    return read_path(fixtures / "sheets" / "clean.csv")


def test_every_file_holds_the_same_results_for_another_reader(dataset, tmp_path):
    reduction = reduce_dataset(replace(dataset, simulated=True))
    expected = [result.impedance for result in reduction.results]
    write_results(reduction, None, tmp_path)
    for table in (
        pd.read_csv(tmp_path / "results.csv"),
        pd.read_excel(tmp_path / "results.xlsx", engine="calamine"),
    ):
        assert list(table.r_ohm + 1j * table.x_ohm) == pytest.approx(expected)
        assert table.simulated.all()
    assert list(skrf.Network(str(tmp_path / "thin.s1p")).z[:, 0, 0]) == pytest.approx(expected[:5])
    assert read_path(tmp_path / "thin.s1p").simulated


def test_labels_become_neither_formulas_nor_paths(dataset, tmp_path):
    points = tuple(replace(point, antenna=LABELS[point.antenna]) for point in dataset.points)
    written = write_results(reduce_dataset(replace(dataset, points=points)), None, tmp_path)
    assert [path.relative_to(tmp_path).as_posix() for path in written[2:]] == [
        "1-1.s1p",
        "up.s1p",
        "CON_.s1p",
        "a-b-c.s1p",
    ]
    with (tmp_path / "results.csv").open(encoding="utf-8") as file:
        assert {row["antenna"] for row in csv.DictReader(file)} == {"'=1+1", "../../up", "CON", "a b;'@c"}
    cell = openpyxl.load_workbook(tmp_path / "results.xlsx")["results"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert len(read_path(written[-1]).points) == 1


def test_numbers_stay_numbers():
    assert (
        csv_bytes([[-1.5, "-1.5", " +x", float("nan"), None, "a, -2 dB"]])
        == b"-1.5,'-1.5,' +x,,,\"a, -2 dB\"\n"
    )


def test_names_differ_even_where_case_does_not_count():
    names = FileNames()
    assert [names.of(each) for each in ("Fino", "fíno", "fino-2", "日本")] == [
        "Fino",
        "fino-2",
        "fino-2-2",
        "antenna",
    ]


def test_earlier_results_are_replaced_but_nothing_else_is(dataset, fixtures, tmp_path):
    reduction = reduce_dataset(dataset)
    assert write_results(reduction, None, tmp_path) == write_results(reduction, None, tmp_path)
    before = (tmp_path / "thin.s1p").read_bytes()
    again = write_results(reduce_dataset(read_path(tmp_path / "thin.s1p")), None, tmp_path)
    assert (again[-1].name, (tmp_path / "thin.s1p").read_bytes()) == ("thin-reduced.s1p", before)
    for name, sample in (("results.xlsx", "handout.xlsx"), ("results.csv", "clean.csv")):
        shutil.copy(fixtures / "sheets" / sample, tmp_path / name)
        with pytest.warns(UserWarning, match="kept .*the new one is"):
            assert tmp_path / name.replace(".", ".new.") in write_results(reduction, None, tmp_path)
        assert (tmp_path / name).read_bytes() == (fixtures / "sheets" / sample).read_bytes()


def test_a_load_above_its_short_has_a_bound_and_no_resistance(dataset, tmp_path):
    point = dataset.points[10]
    reduction = reduce_dataset(
        replace(dataset, points=(replace(point, load=replace(point.load, vswr=21.0)),))
    )
    (row,) = results_document(reduction, None)["rows"]
    assert (row["r_ohm"], row["vswr_corrected"], row["r_theory_ohm"]) == (None, None, None)
    assert row["r_below_ohm"] > 0 and row["flags"]
    assert [path.name for path in write_results(reduction, None, tmp_path)] == ["results.csv", "results.xlsx"]


def test_repeated_frequencies_are_averaged_for_touchstone(dataset, tmp_path):
    write_results(reduce_dataset(replace(dataset, points=dataset.points[4::-1] * 2)), None, tmp_path)
    frequencies = [point.frequency for point in read_path(tmp_path / "thin.s1p").points]
    assert frequencies == [point.frequency for point in dataset.points[:5]]
