"""The table to grade from, for a class that worked out its own impedances."""

import csv
import io
from dataclasses import replace

import openpyxl
import pytest

from labctl import read_path, reduce_dataset
from labctl.classroom.pages import ClassPages
from labctl.classroom.summary import summarise
from labctl.dataset import Dataset, Provenance, Stated
from labctl.report.words import Words


@pytest.fixture(scope="module")
def summary(fixtures):
    clean = read_path(fixtures / "sheets" / "clean.csv")
    with (fixtures / "sheets" / "expected.csv").open(encoding="utf-8") as file:
        truth = [complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)]

    def sheet(answers):
        pairs = zip(clean.points, answers, strict=False)
        return replace(clean, points=tuple(replace(p, stated=z and Stated(z)) for p, z in pairs))

    session = Provenance("2026-01-01", "1.1.0", "attenuator", False, {}, 0, 0)
    datasets = {
        "right": sheet(truth),
        "one": sheet([truth[0].conjugate(), *truth[1:]]),
        "all": sheet([z / 50 for z in truth]),
        "late": sheet([*truth[:6], None]),
        "blank": clean,
        "session": replace(clean, session=session, points=clean.points[:11]),
        "page": replace(sheet([truth[0].conjugate(), *truth[1:]]), session=session),
        "idle": Dataset("run", (), session=session),
    }
    return summarise({name: reduce_dataset(each) for name, each in datasets.items()})


def test_one_wrong_row_is_told_from_twelve(summary):
    lines = summary.document()["groups"]
    assert {each["group"]: (each["right"], each["wrong"], each["missing"]) for each in lines} == {
        "right": (12, 0, 0),
        "one": (11, 1, 0),
        "all": (0, 12, 0),
        "late": (6, 0, 6),
        "blank": (0, 0, 12),
        "session": (None, None, 1),
        "page": (11, 1, 0),
        "idle": (None, None, 12),
    }
    rows = {row.cells[0]: row.cells for row in ClassPages(summary).groups.rows}
    assert (rows["one"][1], rows["one"][-1]) == ("✗✓✓✓✓ ✓✓✓✓✓ ✓ ✓", "sign of X (1 row)")
    assert rows["late"][1] == "✓✓✓✓✓ ✓○○○○ ○ ○"
    assert rows["late"][-1] == "no Z worked out in 1 row; 5 points not measured (thick, parasitic, folded)"


def test_every_dash_has_its_reason(summary):
    pages, words = ClassPages(summary), Words("en")
    dashed = [
        r.cells for t in (pages.groups, pages.resonances) for r in t.rows if "–" in map(words.cell, r.cells)
    ]
    assert [cells[0] for cells in dashed] == ["session", "idle", "late", "idle"]
    for cells, reason in zip(
        dashed, ("labctl did", "labctl did", "thick: ", "thin, thick: not measured"), strict=True
    ):
        assert reason in cells[-1]


def test_the_first_tab_is_one_page_with_room_for_the_mark(summary):
    first, *others = openpyxl.load_workbook(io.BytesIO(ClassPages(summary).files()["class.xlsx"]))
    assert all(each.sheet_properties.pageSetUpPr.fitToPage for each in (first, *others))
    assert first.page_setup.fitToHeight == 1
    heading, _, one = list(first.values)[:3]
    line = dict(zip(heading, one, strict=True))
    assert (line["Right"], line["Wrong"], line["Mark"]) == (11, 1, None)
    assert line["thin f₀ (MHz)"] == pytest.approx(883.2, abs=0.5)
