"""The table, through its routes. What is typed in it must equal the same readings taken at the terminal."""

import io
import json
import random
import shutil

import pytest

import labctl
from labctl.session.log import read_rows
from labctl.web.app import create_app
from labctl.web.controller import RunController

OWN = {"X-Labctl": "1"}
FIRST = "741900000@thin"


class Typist:
    def __init__(self, controller, name=None, **start):
        self.client, self.store = create_app(controller).test_client(), controller.store
        self.name = name or self.post("start", table=True, **start)["name"]
        self.folder = self.store.folder(self.name)

    def post(self, route, **body):
        return self.client.post(f"/api/{route}", json=body, headers=OWN).json

    def type(self, cells):
        reply = self.post("cells", name=self.name, entries=list(cells.items()))
        self.table = reply["table"]
        return reply["refused"]

    def row(self, name=FIRST):
        return next(row for row in self.table["rows"] if row["id"] == name)

    def text(self, column, name=FIRST):
        return self.row(name)["cells"][column]["text"]

    def reduction(self):
        return labctl.reduce_dataset(labctl.read_path(self.folder))

    def log(self):
        return (self.folder / "readings.csv").read_bytes()


@pytest.fixture
def cells(at_the_terminal):
    return at_the_terminal[1]


@pytest.fixture
def typist(by_hand, cells):
    made = Typist(by_hand)
    assert made.type({name: text for name, text in cells.items() if "@0@" in name}) == {}
    return made


def numbers(reduction):
    return [(r.point.antenna, r.point.frequency, r.point.stub, r.impedance) for r in reduction.results]


def doubts(table):
    return {
        cell["id"]: cell["doubts"]
        for row in table["rows"]
        for cell in row["cells"].values()
        if cell["doubts"]
    }


@pytest.mark.parametrize("seed", range(4))
def test_any_order_with_mistakes_and_erasures_ends_as_the_terminal_does(typist, cells, at_the_terminal, seed):
    draw, names = random.Random(seed), [name for name in cells if "@0@" not in name]
    for name in draw.sample(names, 12):
        typist.type({name: draw.choice(["7,5", "22.2", "abc"])})
    typist.type(dict.fromkeys(draw.sample(names, 20), ""))
    assert not typist.table["complete"]
    assert typist.type({name: cells[name] for name in draw.sample(names, len(names))}) == {}
    reduction = typist.reduction()
    assert numbers(reduction) == numbers(at_the_terminal[0])
    assert typist.table["complete"] and reduction.dataset.session.complete
    assert reduction.warnings == () and doubts(typist.table) == {}


def test_z_appears_when_its_row_is_whole_and_goes_when_a_reading_is_erased(typist, cells):
    for column in ("load_db", "load_min", "short_db"):
        typist.type({f"{column}@{FIRST}": cells[f"{column}@{FIRST}"]})
        assert "impedance" not in typist.row() and doubts(typist.table) == {} and not typist.row()["doubts"]
    typist.type({f"short_min@{FIRST}": cells[f"short_min@{FIRST}"]})
    z = typist.reduction().results[0].impedance
    assert typist.row()["impedance"] == f"{z.real:.1f} − j{-z.imag:.1f}" and typist.table["warnings"] == []
    typist.type({f"short_db@{FIRST}": ""})
    assert "impedance" not in typist.row() and typist.text("short_min") and not typist.text("short_db")


def test_a_refused_entry_and_one_sent_twice_log_nothing(typist):
    typist.type({f"short_min@{FIRST}": "21,43", f"load_ratio@{FIRST}": "10"})
    assert (typist.text("short_min"), typist.text("load_db")) == ("21.43", "20.0")
    before = typist.log()
    bad = {f"short_min@{FIRST}": "214.3", f"short_ratio@{FIRST}": "0.5", f"frequency@{FIRST}": "74.19"}
    bad |= {
        "height@0@thin": "",
        "diameter@0@thin": "30",
        "spacing@0@": "2",
        "height@0@thick": "900",
        "x": "1",
        "stub@5@thin": "1",
    }
    refused = typist.type(bad)
    assert refused.keys() == bad.keys() and "between 0 and 50 cm" in refused[f"short_min@{FIRST}"]
    assert typist.type({f"short_min@{FIRST}": "214.3 mm", f"load_db@{FIRST}": "20"}) == {}
    assert typist.log() == before


@pytest.mark.parametrize("first", [True, False])
def test_the_frequency_really_set_serves_the_short_and_the_load(typist, cells, first):
    dial, readings = (
        {f"frequency@{FIRST}": "745"},
        {name: text for name, text in cells.items() if FIRST in name},
    )
    typist.type(dial | readings if first else readings | dial)
    point = typist.reduction().results[0].point
    assert (point.frequency, point.short_frequency, typist.text("frequency")) == (745e6, None, "745.0")


def test_a_skipped_point_keeps_its_row_and_can_be_taken_later(typist, cells, at_the_terminal):
    typist.type({f"skip@{FIRST}": "yes"} | {name: text for name, text in cells.items() if FIRST not in name})
    assert (
        typist.row()["state"] == "skipped"
        and typist.table["complete"]
        and len(typist.reduction().results) == 11
    )
    typist.type({f"load_min@{FIRST}": cells[f"load_min@{FIRST}"]})
    assert typist.row()["state"] == "" and not typist.table["complete"]
    typist.type(cells)
    assert numbers(typist.reduction()) == numbers(at_the_terminal[0]) and not typist.reduction().warnings


def test_a_dimension_corrected_a_little_keeps_the_rows_that_were_begun(typist, cells):
    typist.type({f"short_min@{FIRST}": "21.43", "height@0@thin": "80.2"})
    assert typist.text("short_min") == "21.43" and len(typist.table["rows"]) == 12
    typist.type({"short_min@936900000@parasitic": "20", "height@0@thick": "80.2"})
    assert typist.text("short_min", "936900000@parasitic") == "20.00" and len(typist.table["rows"]) == 12


def test_a_row_is_kept_before_the_scale_is_chosen(by_hand, cells):
    typist = Typist(by_hand)
    assert (
        typist.type(
            {
                name: text
                for name, text in cells.items()
                if name.startswith(("height", "diam")) or FIRST in name
            }
        )
        == {}
    )
    assert typist.table["settings"]["scale@0@"]["doubts"] and "impedance" not in typist.row()
    typist.type({"scale@0@": "toward-generator"})
    assert typist.row()["impedance"]


def test_a_table_far_from_the_theory_gets_no_all_clear(typist, cells):
    typist.type(cells)
    assert not typist.table["far"]
    assert "12" in typist.client.get(f"/api/summary?name={typist.name}").json["findings"][0]
    typist.type({"height@0@thin": "160", "height@0@thick": "160"})
    assert typist.table["far"]


def test_a_reading_for_a_row_that_has_gone_is_refused_by_its_frequency(typist):
    typist.type({"height@0@thin": "90"})
    assert "741.9 MHz" in typist.type({f"short_min@{FIRST}": "21.43"})[f"short_min@{FIRST}"]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("load_min@883300000@thin", 8.5),
        ("load_min@954000000@thin", 2),
        ("short_min@775000000@thick", 3),
        ("short_db@812600000@thin", -15),
    ],
)
def test_a_slip_is_marked_in_its_own_cell_until_it_is_mended(typist, cells, name, change):
    typist.type(cells | {name: f"{float(cells[name]) + change:.2f}"})
    assert list(doubts(typist.table)) == [name] and "--" not in doubts(typist.table)[name][0]
    typist.type({name: cells[name]})
    assert doubts(typist.table) == {} and not typist.reduction().warnings


def test_the_wrong_scale_is_marked_at_the_scale(typist, cells):
    typist.type(cells | {"scale@0@": "toward-load"})
    assert typist.table["settings"]["scale@0@"]["doubts"] and doubts(typist.table) == {}


def test_the_terminal_carries_on_a_table_and_the_table_shows_it(by_hand, cells):
    typist = Typist(by_hand, practice=True)
    typist.type({name: text for name, text in cells.items() if "@0@" in name})
    with labctl.SimulatedBench(layout="hand", seed=5) as bench:
        typist.type({name: text for name, text in cells.items() if FIRST in name})
        reduction = labctl.resume_session(typist.folder, bench=bench)
    assert bench.worst_error(reduction) < 0.02 and not reduction.warnings
    assert sum(row.record == "done" for row in read_rows(typist.folder / "readings.csv")) == 23
    typist.type({})
    assert typist.table["complete"] and all(row["impedance"] for row in typist.table["rows"])


@pytest.mark.parametrize(
    "session", ["session-v1/corrected", "session-v1/remote", "session-v1/unfinished", "session-v2/unfinished"]
)
def test_an_older_session_opens_in_the_table_unchanged(by_hand, fixtures, session):
    folder = shutil.copytree(fixtures / session, by_hand.store.root / "old")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    table = create_app(by_hand).test_client().get("/api/table?name=old").json["table"]
    results = labctl.reduce_dataset(labctl.read_path(folder)).results
    assert sum("impedance" in row for row in table["rows"]) == len(results) > 0
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_a_block_is_pasted_whole_in_the_layout_that_its_numbers_show(typist, fixtures):
    text = (fixtures / "sheets" / "handout-excel-ptbr.csv").read_text("cp1252").replace(";", "\t")
    assert typist.type({"scale@0@": "toward-load", f"stub@{FIRST}": text}) == {}
    shown = [
        typist.text(name) for name in ("frequency", "stub", "short_min", "short_db", "load_min", "load_db")
    ]
    assert shown == ["741.7", "11.4", "46.96", "31.45", "0.25", "15.3"]
    sheet = labctl.reduce_dataset(labctl.read_path(fixtures / "sheets" / "handout-excel-ptbr.csv"))
    assert [r.impedance for r in typist.reduction().results] == pytest.approx(
        [r.impedance for r in sheet.results], rel=2e-3
    )
    assert typist.type({f"stub@{FIRST}": "11\t21,4\t26,9\t27,5\t14,6\n10\t27,6\t26,5\t31,5\t8\n"}) == {}
    assert [typist.text(name) for name in ("short_db", "load_min", "load_db")] == ["26.9", "27.50", "14.6"]


@pytest.mark.parametrize(
    ("block", "why"),
    [
        ("21,4\t26,9\n99\t26,5", "not between"),
        ("1\n" * 13, "only 12"),
        ("21\t\t22\n27\t\t21", "which column"),
        ("21\t26\t20\n27\t26\t20\n32\t26\t2", "does not go with"),
    ],
)
def test_a_block_that_cannot_be_placed_is_refused_whole(typist, block, why):
    before = typist.log()
    assert why in typist.type({f"short_min@{FIRST}": block})[f"short_min@{FIRST}"] and typist.log() == before


def test_the_set_up_and_the_authors_reach_the_results_and_the_report(typist, cells):
    given = {
        "plane@0@": "400",
        "offset@0@": "-2,5",
        "short_kind@0@": "cap",
        "group@0@": "<b>3",
        "authors@0@": "Ana; =Rui",
    }
    assert typist.type({name: text for name, text in cells.items() if FIRST in name} | given) == {}
    dataset = typist.reduction().dataset
    assert (dataset.geometries["thin"].plane, dataset.offset, dataset.short_kind) == (0.4, -0.0025, "cap")
    report = typist.client.get(f"/report/{typist.name}").text
    assert "&lt;b&gt;3" in report and "=Rui" in report and (typist.folder / "results.csv").exists()
    typist.type({"plane@0@": "", "offset@0@": ""})
    dataset = typist.reduction().dataset
    assert (dataset.geometries["thin"].plane, dataset.offset) == (None, None)
    assert not {"results.csv", "report.html", "earlier"} & {path.name for path in typist.folder.iterdir()}


def test_a_calibration_is_filled_in_as_a_table_and_then_chosen(by_hand, typist, cells, fixtures):
    name = typist.post(
        "calibrate", table=True, standards="casada", frequencies="700:1000", match_vswr="1,02"
    )["name"]
    standards = Typist(by_hand, name)
    standards.type({"scale@0@": "toward-generator"})
    assert (
        3 < len(standards.table["rows"]) < 10
        and standards.table["settings"]["match_vswr@0@"]["text"] == "1.02"
    )
    for row in standards.table["rows"]:
        half = 15e9 / row["planned"]
        readings = {
            "short_min": f"{-120 % half + half:.2f}",
            "short_db": "26",
            "load_min": "20",
            "load_db": "0.2",
        }
        standards.type({row["cells"][column]["id"]: text for column, text in readings.items()})
    assert standards.table["complete"]
    assert (
        typist.type({"calibration@0@": name}) == {}
        and typist.reduction().dataset.standards.match_vswr == 1.02
    )
    assert typist.type({"calibration@0@": "../x"}) and typist.type({"calibration@0@": ""}) == {}
    assert typist.reduction().dataset.standards is None


def dropped(controller, path, earlier="", **options):
    data = {
        "file": (io.BytesIO(path.read_bytes()), path.name),
        "options": json.dumps(options),
        "table": "1",
        "earlier": earlier,
    }
    reply = create_app(controller).test_client().post("/api/sheet", data=data, headers=OWN).json
    typist = Typist(controller, reply["name"])
    typist.notes = reply.get("notes")
    typist.type({})
    return typist


def test_a_sheets_slip_is_shown_and_corrected_beside_the_file(by_hand, clean, tmp_path, truth):
    (tmp_path / "a.csv").write_text(written := clean.replace("26.26,11.1,", "26.26,19.59,"), "utf-8")
    sheet = dropped(by_hand, tmp_path / "a.csv")
    assert (
        list(doubts(sheet.table)) == ["load_min@2@thin"]
        and "maximum" in doubts(sheet.table)["load_min@2@thin"][0]
    )
    sheet.type({"load_min@2@thin": "11,1", "short_db@10@parasitic": "26.1"})
    again = Typist(RunController(by_hand.store.root, None, {}), sheet.name)
    again.type({})
    assert doubts(again.table) == {} and again.row("2@thin")["impedance"].startswith(f"{truth[2].real:.1f}")
    assert (
        again.text("short_db", "11@folded") == "26.1"
        and "corrected on the page" in again.table["warnings"][0]
    )
    assert "corrected on the page" in again.client.get(f"/report/{sheet.name}").text
    assert (sheet.folder / "input" / "a.csv").read_text("utf-8") == written
    again.type({"load_min@2@thin": ""})
    assert again.text("load_min", "2@thin") == "19.59"


def test_a_sheet_that_is_read_again_keeps_what_was_typed_or_says_what_it_left(by_hand, fixtures):
    path = fixtures / "sheets" / "clean.csv"
    sheet = dropped(by_hand, path)
    sheet.type({"load_db@2@thin": "2.7", "authors@0@": "A; B", "height@0@thick": "70"})
    again = dropped(by_hand, path, sheet.name, z0="52")
    assert again.text("load_db", "2@thin") == "2.7" and not again.notes
    assert again.table["settings"]["authors@0@"]["text"] == "A; B"
    dataset = by_hand.store.table(again.name).dataset()
    assert (
        dataset.z0 == 52 and dataset.geometries["folded"].height == dataset.geometries["thick"].height == 0.07
    )
    assert (
        "1 correction was left"
        in dropped(by_hand, path, again.name, cell_range="A3:K5", scale="toward-load").notes[0]
    )


def test_a_sheets_own_impedances_are_judged_in_the_table(by_hand, clean, tmp_path, truth):
    head, rows = clean.splitlines()[:3], clean.splitlines()[3:]
    wrong = [f"{row},{z.real:.1f},{-z.imag:.1f}" for row, z in zip(rows, truth, strict=True)]
    (tmp_path / "a.csv").write_text("\n".join([*head[:2], f"{head[2]},r_ohm,x_ohm", *wrong]), "utf-8")
    table = dropped(by_hand, tmp_path / "a.csv").table
    assert "wrong sign" in table["rows"][0]["verdict"]["text"] and "wrong sign" in table["warnings"][0]


@pytest.mark.parametrize(
    "name", ["sheets/scan.csv", "sheets/handout.xlsx", "typed/bare-r-a.s1p", "typed/guide-wavelength-a.csv"]
)
def test_every_kind_of_file_opens_in_the_table(by_hand, fixtures, name):
    sheet = dropped(by_hand, fixtures / name, scale="toward-load")
    assert all(row["impedance"] for row in sheet.table["rows"])
    assert bool(sheet.type({sheet.table["rows"][0]["cells"]["load_db"]["id"]: "3"})) == (
        name[-8:] in ("scan.csv", "-r-a.s1p")
    )


def test_a_sheet_is_given_its_dimensions_in_the_table(by_hand, fixtures):
    sheet = dropped(by_hand, fixtures / "sheets" / "handout-excel-ptbr.csv")
    assert sheet.table["rows"][0]["chart"]["theory"] is None
    assert sheet.type({"height@0@fino": "80", "diameter@0@fino": "1", "diameter@0@grosso": "x"}).keys() == {
        "diameter@0@grosso"
    }
    assert sheet.table["rows"][0]["chart"]["theory"] and sheet.table["antennas"][0]["theory"]


@pytest.mark.parametrize(("form", "opening"), [("pdf", b"%PDF"), ("xlsx", b"PK"), ("csv", b"\xef\xbb\xbf")])
def test_a_blank_sheet_can_be_downloaded(by_hand, form, opening):
    assert create_app(by_hand).test_client().get(f"/blank/{form}?lang=pt-BR").data.startswith(opening)


def test_what_is_known_of_the_real_bench_is_kept_from_practice(by_hand):
    by_hand.defaults = {"offset": 0.01, "plane": "400mm"}
    assert [Typist(by_hand, practice=each).reduction().dataset.offset for each in (False, True)] == [
        0.01,
        None,
    ]


def test_in_a_run_a_cell_is_corrected_and_a_later_row_is_taken_first(controller):
    """The double minimum is led by prompts, as any bench with a remote instrument is."""
    client, sizes = create_app(controller).test_client(), {"thin": ["80", "1"], "thick": ["80", "3.04"]}
    start = {"table": True, "practice": True, "method": "double-minimum", "dimensions": sizes}
    name = client.post("/api/start", json=start, headers=OWN).json["name"]

    def answer_until(column, answered=None):
        while True:
            prompt = client.get(f"/api/table?name={name}").json["run"]["prompt"]
            assert controller.status == "running"
            if prompt and prompt["number"] != answered and prompt["column"] == column:
                return prompt
            if prompt and prompt["number"] != answered:
                text = {"confirm": "", "choice": "n"}.get(prompt["kind"], "11")
                client.post("/api/answer", json={"number": prompt["number"], "text": text}, headers=OWN)

    asked, typist = answer_until("short_min"), Typist(controller, name)
    refused = typist.type({f"stub@{FIRST}": "11,5", "stub@954000000@thin": "9"})
    assert list(refused) == ["stub@954000000@thin"]
    asked = answer_until("short_min", asked["number"])
    typist.type({})
    assert typist.text("stub") == "11.5"
    typist.post("again", name=name, antenna="thin", frequency=954e6)
    assert answer_until("stub", asked["number"])["wave"] == {"antenna": "short", "frequency": 954e6}


def test_a_monopole_that_was_left_on_is_doubted_but_not_one_whose_curve_only_crosses_anothers(typist, cells):
    typist.type(
        {name: text for name, text in cells.items() if not (name.startswith("load") and "thick" in name)}
    )
    twins = {"775000000@thick": "741900000@thin", "957600000@thick": "954000000@thin"}

    def as_thin(row):
        copied = {
            f"{column}@{row}": typist.text(column, twins[row])
            for column in ("frequency", "short_min", "short_db", "load_min", "load_db")
        }
        typist.type(copied)
        return [row.text for row in read_rows(typist.folder / "readings.csv") if row.record == "doubt"]

    before = as_thin("957600000@thick")
    assert len(before) == 1 and "just like" in doubts(typist.table)["load_db@957600000@thick"][0]
    typist.type({name: text for name, text in cells.items() if "683700000" in name or "866300000" in name})
    assert as_thin("775000000@thick") == before


def test_the_table_stays_open_if_its_readings_break_the_reduction(typist, monkeypatch):
    monkeypatch.setattr("labctl.web.grid.reduce_dataset", lambda dataset: 1 / 0)
    assert typist.type({f"stub@{FIRST}": "3"}) == {} and "mistyped" in typist.table["warnings"][0]
