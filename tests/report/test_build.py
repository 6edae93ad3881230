"""The files of a whole report."""

import csv
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from pytest import approx

import labctl
from labctl.dataset import Dataset, Provenance
from labctl.reduction.reduce import reduce_dataset
from labctl.report.build import write_report

ONE_ROW = (
    "# scale: toward-generator",
    "antenna,frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db",
    "x,741.7,23.27,27.02,29.57,14.47",
)


@pytest.fixture(scope="module")
def full(clean, read_page, tmp_path_factory):
    with ThreadPoolExecutor(1) as worker:
        return read_page(worker.submit(write_report, *clean, tmp_path_factory.mktemp("full")).result())


def complex_in(row, over):
    return complex(float(row[f"{over}: R (Ω)"]), float(row[f"{over}: X (Ω)"]))


def test_every_item_of_the_handout_is_there_in_order(full):
    items = [each.removeprefix("item-") for each in full.values("id")]
    assert " ".join(items) == "1 1.1 1.2 1.3 1.4 1.5 1.6 1.7 1.8 2 2.1 2.2 2.3 3 3.1 3.2 3.3 3.4"


def test_the_page_runs_nothing_and_fetches_nothing(full):
    assert not {tag for tag, _ in full.elements} & {"script", "iframe", "object", "embed", "form"}
    assert all(each.startswith("data:") for each in full.values("src") + full.values("href"))
    assert not re.search(r"https?:|url\(|@import", (full.folder / "report.html").read_text(encoding="utf-8"))
    assert not any("\\" in each for each in full.pieces), "LaTeX that was not typeset"


def test_each_figure_and_table_is_also_a_file(full):
    listed = full.values("data-file")
    assert len(listed) == len(set(listed)) == 29
    for name in listed:
        if name.startswith("figures/"):
            assert ElementTree.parse(full.folder / f"{name}.svg").getroot().tag.endswith("svg")
            assert (full.folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        else:
            assert full.table(name.removeprefix("tables/"))


def test_the_tables_hold_the_true_impedances(full, fixtures):
    rows = [row for item in ("1.6", "2.3", "3.3") for row in full.table(f"{item}-measurements")]
    with (fixtures / "sheets" / "expected.csv").open(encoding="utf-8") as file:
        truth = [complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)]
    assert [complex_in(row, "Z measured") for row in rows] == approx(truth, rel=0.01)
    assert float(rows[0]["u[Z measured: R (Ω)]"]) > 0
    assert [float(rows[0][name]) for name in ("stub (cm)", "short min. (cm)", "load VSWR: dB")] == [
        11.4,
        23.27,
        14.47,
    ]


def test_each_q_stands_beside_the_theory_of_its_own_definition(full):
    """The sheet was made from NEC-2, whose Qs for the thin monopole these are."""
    rows = {row["Quantity"]: row for row in full.table("1.7-q") if row["Antenna"] == "thin"}
    for name, q in {
        "from the width of |Z|": 5.99,
        "from the slope of X": 5.76,
        "by the handout's formula": 6.24,
    }.items():
        assert float(rows[f"Q {name}"]["Measured"]) == approx(q, abs=0.02)
        assert float(rows[f"Q {name}"]["Theory"]) == approx(q, rel=0.02)


def test_the_predictions_follow_the_handouts_formulas(full):
    (pair,) = full.table("2.2-prediction")
    z11, z12 = complex_in(pair, "Z₁₁"), complex_in(pair, "Z₁₂")
    assert complex_in(pair, "Z") == approx(z11 - z12**2 / z11, abs=1e-4)
    (folded,) = full.table("3.2-prediction")
    assert float(folded["aₑ (mm)"]) == approx((1.52 * 15) ** 0.5)
    assert complex_in(folded, "Folded monopole") == approx(
        4 * complex_in(folded, "Monopole of radius aₑ"), rel=1e-3
    )


def test_matching_and_radiation(full):
    """At resonance the thin monopole is 36 Ω, and nearly a quarter wave long."""
    match, radiation = full.table("a-matching")[0], full.table("a-radiation")
    assert float(match["Best-matched point measured: Return loss (dB)"]) == approx(15.77, abs=0.05)
    assert float(match["Best-matched point measured: Mismatch loss (dB)"]) == approx(0.117, abs=0.002)
    width = float(match["Band of VSWR ≤ 2: Width (%)"])
    assert width == approx(float(match["Band of VSWR ≤ 2: In theory (%)"]), rel=0.03)
    assert float(radiation[0]["Directivity: ratio"]) == approx(2 * 1.641, rel=0.01)
    assert radiation[2]["Peak: φ (°)"] == "180", "a rod of a quarter wave is a reflector"


def test_the_budget_adds_up(full):
    for row in full.table("b-budget"):
        *terms, combined = (float(value) for value in list(row.values())[2:])
        assert sum(term**2 for term in terms) == approx(combined**2, rel=1e-4)


def test_an_antennas_name_stays_text(tmp_path, write, reduced, read_page):
    names = ["<script>alert(1)</script><b id='x'>", r"$\frac{a$ --> {0}", "=1+1", "../../_天"]
    reduction, _ = reduced(write("sheet.csv", *ONE_ROW))
    points = tuple(replace(reduction.dataset.points[0], antenna=name) for name in names)
    dataset = replace(reduction.dataset, points=points, source="<i>.csv")
    page = read_page(write_report(reduce_dataset(dataset), None, tmp_path / "a" / "b" / "out"))
    assert set(names) <= set(page.pieces)
    assert not {"script", "i"} & {tag for tag, _ in page.elements}
    assert "x" not in page.values("id")
    assert [row["Antenna"] for row in page.table("1.6-measurements")][2:] == ["'=1+1", "../../_天"]
    written = {path.parent for path in (tmp_path / "a").rglob("*") if path.is_file()}
    assert written == {page.folder, page.folder / "figures", page.folder / "tables"}
    for drawing in (page.folder / "figures").glob("*.svg"):
        assert not any(each.tag.endswith("script") for each in ElementTree.parse(drawing).iter())


def test_an_empty_simulated_session_says_so_first_and_leaves_no_older_figure(
    tmp_path, write, reduced, read_page
):
    sheet = reduced(write("sheet.csv", *ONE_ROW))[0]
    first = read_page(write_report(reduce_dataset(replace(sheet.dataset, simulated=True)), None, tmp_path))
    assert first.table("1.6-measurements")[0]["Origin"] == "simulated data"
    assert "simulated data" in (tmp_path / "figures" / "1.6-smith-chart.svg").read_text(encoding="utf-8")
    (tmp_path / "figures" / "mine.png").touch()

    session = Provenance("2025-03-01T10:00:00", "1.0.0", "fit", False, {"meter": "manual"}, 0, 0.0)
    empty = reduce_dataset(Dataset("run", (), simulated=True, session=session))
    page = read_page(write_report(empty, None, tmp_path))
    assert page.pieces[1].startswith("Simulated data.")
    assert page.pieces[2].startswith("Partial session.")
    assert "No point has been measured yet." in page.text
    assert [path.name for path in (tmp_path / "figures").iterdir()].count("mine.png") == 1
    assert not list((tmp_path / "figures").glob("1.6*"))


def test_a_sheet_is_not_marked_simulated_or_partial(full):
    assert "banner" not in full.values("class")


def test_the_source_is_never_overwritten(tmp_path):
    source = tmp_path / "tables" / "warnings.csv"
    write_report(reduce_dataset(Dataset("other", ())), None, tmp_path)
    before = source.stat().st_ino, source.read_bytes()
    with pytest.warns(UserWarning, match="warnings.new.csv"):
        write_report(reduce_dataset(Dataset(str(source), ())), None, tmp_path, "pt-BR")
    assert (source.stat().st_ino, source.read_bytes()) == before


def test_any_spelling_of_a_language_serves_and_an_unknown_one_is_named(fixtures, tmp_path):
    reduction = labctl.reduce_dataset(labctl.read_path(fixtures / "sheets" / "handout-excel-ptbr.csv"))
    assert '<html lang="pt-BR"' in labctl.write_report(reduction, None, tmp_path, "pt").read_text("utf-8")
    with pytest.raises(labctl.InputError, match="klingon"):
        labctl.write_report(reduction, None, tmp_path / "other", "klingon")
    assert not (tmp_path / "other").exists()
