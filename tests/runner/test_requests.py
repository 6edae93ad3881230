"""A request is checked whole: a refused one changes no file, and each part of an accepted one has its effect."""

import csv
import random
import shutil

import pytest

import labctl
from labctl.session.entries import entry_of
from labctl.session.log import read_rows
from labctl.session.rows import LogRow
from labctl.session.writer import open_session

RODS = {"thin": (0.08, 0.001), "thick": (0.08, 0.00304)}


def files(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def log(folder):
    return read_rows(folder / "readings.csv")


def typed(folder, record):
    return [row for row in log(folder) if row.record == record and entry_of(row)]


def waves(folder, antenna):
    return [row.frequency for row in log(folder) if (row.record, row.antenna) == ("done", antenna)]


@pytest.fixture(scope="module")
def sessions(tmp_path_factory, fixtures):
    root = tmp_path_factory.mktemp("requests")
    with labctl.SimulatedBench(layout="hand") as bench:
        labctl.run_experiment(bench, root / "run", steps="1.5,2.3", rods=RODS, frequencies={"": [8e8, 9e8]})
    with labctl.SimulatedBench(layout="hand") as bench:
        labctl.measure_load(bench, root / "measure", [8e8, 9e8])
    shutil.copytree(fixtures / "session-v1" / "corrected", root / "v1")
    return root


@pytest.fixture
def copy(sessions, tmp_path):
    return lambda name: shutil.copytree(sessions / name, tmp_path / name)


def parts(folder, draw):
    """(keywords of `resume_session`, what must then hold) for good parts, and (keywords, None) for bad ones."""
    dataset = labctl.read_path(folder)
    name, frequency = dataset.points[0].antenna, dataset.points[0].frequency
    vswr, height = typed(folder, "noted_vswr_db")[-1], draw.choice([0.079, 0.081])
    taken, db, extra = len(waves(folder, name)), draw.choice([6.0, 9.5]), draw.choice([8.5e8, 9.5e8])
    has_rods, has_two = bool(dataset.geometries), "parasitic" in dataset.geometries

    def edited(_):
        return [row.value for row in log(folder) if row.number == vswr.number][-1] == db

    good = [
        ({"edits": {vswr.number: str(db)}}, edited),
        ({"again": [(name, frequency)]}, lambda _: waves(folder, name)[taken:].count(frequency) == 1),
        (
            {"frequencies": {"": [extra]}},
            lambda d: (name, extra) in [(p.antenna, p.frequency) for p in d.points],
        ),
        ({"scale": "toward-load"}, lambda d: d.scale == "toward-load"),
        ({"rods": {name: (height, 0.001)}}, lambda d: d.geometries[name].height == pytest.approx(height)),
    ]
    if has_rods:
        good.append(({"plane": "400mm"}, lambda d: d.geometries[name].plane == pytest.approx(0.4)))
    spacing = {"spacing": 0.012}, has_two and (lambda d: d.geometries["parasitic"].spacing == 0.012)
    bad = [
        {"edits": {9999: "3"}},
        {"edits": {typed(folder, "noted_minimum")[-1].number: "99 cm"}},
        {"again": [("nosuch", 1e9)]},
        {"frequencies": {"": [1e7]}},
        {"frequencies": {"nosuch": [9e8]}},
        {"scale": "sideways"},
        {"rods": {"nosuch": (0.08, 0.001)}},
        {"rods": {name: (0.08, 0.5)}},
        {"spacing": 0.002},
        {"calibration": folder / "missing.csv"},
    ]
    chosen = draw.sample([*good, spacing], draw.randint(1, 3))
    return chosen + [(each, None) for each in draw.sample(bad, draw.choice([0, 1]))]


@pytest.mark.parametrize("seed", range(36))
def test_a_request_is_refused_whole_or_has_every_effect(copy, seed):
    folder = copy(("run", "measure", "v1")[seed % 3])
    chosen, keywords = parts(folder, random.Random(seed)), {}
    for given, _ in chosen:
        for key, value in given.items():
            keywords[key] = keywords[key] | value if isinstance(keywords.get(key), dict) else value
    before = files(folder)
    with labctl.SimulatedBench(layout="hand") as bench:
        if all(holds for _, holds in chosen):
            dataset = labctl.resume_session(folder, bench=bench, **keywords).dataset
            assert [given for given, holds in chosen if not holds(dataset)] == []
        else:
            with pytest.raises(labctl.InputError):
                labctl.resume_session(folder, bench=bench, **keywords)
            assert files(folder) == before


@pytest.mark.parametrize(
    ("name", "flags", "why"),
    [
        ("v1", "--again nosuch@1GHz", "no such point"),
        ("run", "--spacing 2mm", "spacing"),
        ("run", "--antenna thick=200mm:16mm", "spacing"),
        ("run", "--antenna parasitic=80mm:3mm", "no antenna “parasitic”"),
        ("run", "--edit {vswr}=20 --edit 9999=3", "9999"),
        ("run", "--edit {vswr}=20 --edit {vswr}=21", "two values"),
        ("run", "--edit {scale}=toward-load --scale toward-generator", "two values"),
        ("measure", "--plane 400mm", "its size is not used"),
        ("measure", "--spacing 12mm", "two rods"),
        ("measure", "--freq thin=950MHz", "one list of frequencies"),
    ],
)
def test_a_refusal_at_the_terminal_names_its_cause_and_changes_nothing(copy, labctl_cli, name, flags, why):
    folder = copy(name)
    rows = {"vswr": typed(folder, "noted_vswr_db")[-1].number, "scale": typed(folder, "scale")[0].number}
    before = files(folder)
    code, _, said = labctl_cli("resume", folder, *flags.format(**rows).split())
    assert code == 2 and why in said and "in place of" not in said
    assert files(folder) == before


def test_a_new_run_that_is_refused_leaves_no_folder(labctl_cli, tmp_path):
    flags = ["--antenna", "thin=80mm:1mm", "--antenna", "thick=900mm:3mm"]
    assert labctl_cli("run", "--sim", *flags, "--out", tmp_path / "run")[0] == 2
    assert not (tmp_path / "run").exists()


def test_an_edit_of_a_wave_that_was_since_retaken_is_refused(copy):
    folder = copy("measure")
    old = typed(folder, "noted_vswr_db")[-1]
    labctl.resume_session(folder, again=[("load", 9e8)])
    before = files(folder)
    with pytest.raises(labctl.InputError, match="no longer counts"):
        labctl.resume_session(folder, edits={old.number: "20"})
    assert files(folder) == before


def test_a_dimension_that_the_bench_cannot_serve_is_refused_at_the_prompt(by_hand, script):
    late = ("short", "find_minimum", lambda student, right: f"edit {student.number('thin', 'height')} 900")
    student, reduction = by_hand(script(late), steps="1.5", rods=RODS)
    assert any("MHz" in str(each.problem) for each in student.prompts if each.problem)
    assert reduction.dataset.geometries["thin"].height == 0.08 and len(reduction.results) == 10


def test_a_frequency_that_was_skipped_is_taken_when_it_is_asked_for(by_hand, script):
    by_hand(script(("load at 900", "find_minimum", "skip")), [8e8, 9e8], function=labctl.measure_load)
    assert [r.point.frequency for r in by_hand.resume(frequencies={"": [9e8]})[1].results] == [8e8, 9e8]


def test_clip_reaches_a_session_of_one_load(copy):
    reduction = labctl.resume_session(copy("measure"), frequencies={"": [2e8]}, clip=True)
    assert reduction.results[-1].point.frequency == pytest.approx(3e8, rel=0.01)


def standards_sheet(fixtures, tmp_path, remark):
    """A sheet of standards whose numbers grow toward the generator, and whose only remark is this one."""
    lines = (fixtures / "worn" / "bench-1-standards.csv").read_text("utf-8").splitlines()
    (tmp_path / "standards.csv").write_text("\n".join([remark, *(e for e in lines if e[0] != "#")]), "utf-8")
    return tmp_path / "standards.csv"


def logged_standards(reduction):
    return [each.measured for each in reduction.dataset.standards.readings]


@pytest.mark.parametrize("remark", ["", "# scale: toward-generator"])
@pytest.mark.parametrize("together", [True, False])
def test_the_scale_reaches_a_calibration_sheet(copy, fixtures, tmp_path, remark, together):
    folder, sheet = copy("measure"), standards_sheet(fixtures, tmp_path, remark)
    first = logged_standards(labctl.resume_session(folder, calibration=sheet))
    turned = labctl.resume_session(folder, scale="toward-load", calibration=sheet if together else None)
    assert logged_standards(turned) == pytest.approx([each.conjugate() for each in first], abs=1e-6)
    options = labctl.ReadOptions(scale="toward-load", calibration=sheet)
    read = labctl.read_path(fixtures / "worn" / "bench-1.csv", options)
    assert [each.measured for each in read.standards.readings] == pytest.approx(
        logged_standards(turned), abs=1e-6
    )


@pytest.mark.parametrize(
    ("again", "megahertz"), [(["load"], 920), (["short"], 920), (["short", "load"], 900)]
)
def test_a_point_retaken_with_a_synthesiser_is_labelled_where_it_was_measured(
    by_hand, script, simulated_bench, again, megahertz
):
    def dial(student, right):
        by_hand.bench.physical.set_frequency(920e6)
        return "920 MHz"

    def hold(student, right):
        by_hand.bench.physical.set_frequency(920e6)
        return right

    meddle = script(("short", "peak_stub", dial), ("short", "peak_stub", hold))
    assert by_hand(meddle, [9e8], function=labctl.measure_load)[1].results[0].point.frequency == 920e6
    bench = simulated_bench(layout="hand", models={"generator": "keysight"})
    reduction = labctl.resume_session(by_hand.folder, bench=bench, again=[(each, 9e8) for each in again])
    point = reduction.results[0].point
    assert point.frequency == megahertz * 1e6 == pytest.approx(bench.physical.frequency, rel=1e-5)
    assert point.short_frequency is None and bench.worst_error(reduction) < 0.02


def test_an_old_log_does_not_credit_a_dials_setting_to_the_next_generator(copy):
    folder = copy("measure")
    with open_session(folder) as session:
        session.append(LogRow(record="tuned", frequency_mhz=900, value=920))
        session.append(LogRow(record="instrument", text="generator keysight: N5181A"))
        wave = {"wave": 99, "antenna": "load", "frequency_mhz": 900}
        session.append(LogRow(record="noted_minimum", position_mm=200, **wave))
        session.append(LogRow(record="noted_vswr_db", value=5, **wave))
        session.append(LogRow(record="done", text="attenuator", **wave))
    assert labctl.read_path(folder).points[-1].frequency == 9e8


@pytest.mark.parametrize("last", ["thin at 900", "thick at 900"])
def test_a_skipped_points_instructions_go_with_it(by_hand, script, last):
    meddle = script((last, "find_minimum", "skip"))
    student, reduction = by_hand(meddle, steps="1.5", rods=RODS, frequencies={"": [8e8, 9e8]})
    assert not meddle.left and len(reduction.results) == 3
    others = [str(each.text) for each in student.prompts if each.unit is None]
    assert [text for text in others if "generator to 900" in text or "stub" in text] == []


def test_older_files_do_not_pass_for_fresh_ones(copy, labctl_cli):
    folder = copy("measure")
    edit = f"{typed(folder, 'noted_vswr_db')[-1].number}"
    assert labctl_cli("report", folder, "--out", folder, "--format", "docx")[0] == 0
    assert (
        "older files" not in labctl_cli("resume", folder, "--no-report")[2]
        and (folder / "report.docx").exists()
    )
    code, _, said = labctl_cli("resume", folder, "--edit", f"{edit}=9", "--no-report")
    assert code == 0 and "report.docx" in said
    assert not (folder / "report.docx").exists() and (folder / "earlier" / "report.docx").exists()
    (folder / "load.s1p").write_text("! mine")
    with pytest.warns(UserWarning) as warned:
        reduction = labctl.resume_session(folder, edits={int(edit): "12"})
    assert not (folder / "results.csv").exists() and (folder / "load.s1p").read_text() == "! mine"
    assert any("older results" in str(each.message) and "load.s1p" in str(each.message) for each in warned)
    labctl_cli("resume", folder, "--no-report")
    row = list(csv.DictReader((folder / "results.csv").read_text("utf-8-sig").splitlines()))[-1]
    assert float(row["r_ohm"]) == pytest.approx(reduction.results[-1].impedance.real)


def test_a_renamed_antennas_touchstone_file_is_set_aside(clean, labctl_cli, tmp_path):
    for text in (clean, clean.replace("thin", "whip")):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        said = labctl_cli("reduce", tmp_path / "a.csv", "--out", tmp_path / "out", "--no-theory")[2]
    assert "thin.s1p" in said and not (tmp_path / "out" / "thin.s1p").exists()
    assert (tmp_path / "out" / "whip.s1p").exists() and (tmp_path / "out" / "earlier" / "thin.s1p").exists()


def test_another_attenuator_table_is_refused(simulated_bench, tmp_path):
    bench = simulated_bench(layout="hand")
    labctl.measure_load(bench, tmp_path, [9e8])
    bench.table["attenuator"] = {"model": "manual", "calibration": [[0, 0], [10, 10.4]]}
    with pytest.raises(labctl.InputError, match="attenuator's calibration"):
        labctl.resume_session(tmp_path, bench=bench, again=[("load", 9e8)])


def test_a_carriage_with_another_scale_needs_its_short_again(simulated_bench, tmp_path):
    bench = simulated_bench(layout="hand")
    labctl.measure_load(bench, tmp_path, [9e8])
    labctl.resume_session(tmp_path, bench=bench, again=[("load", 9e8)])
    assert len(waves(tmp_path, "short")) == 1
    bench.table["carriage"] = {"model": "manual", "travel_mm": [0, 480]}
    labctl.resume_session(tmp_path, bench=bench, again=[("load", 9e8)])
    assert len(waves(tmp_path, "short")) == 2


def test_a_point_repeated_at_the_last_prompt_gets_its_attenuation_back(by_hand):
    def meddle(student, task, right):
        return "again" if task == "set_attenuation" and len(waves(by_hand.folder, "load")) == 1 else None

    student, _ = by_hand(meddle, [9e8], function=labctl.measure_load)
    assert len(waves(by_hand.folder, "load")) == 2
    assert sum("attenuator to 40 dB" in str(each.text) for each in student.prompts) == 2


def test_a_calibration_whose_logging_was_cut_short_is_not_applied(copy, fixtures):
    folder = copy("measure")
    labctl.resume_session(folder, calibration=fixtures / "worn" / "bench-1-standards.csv")
    lines = (folder / "readings.csv").read_bytes().splitlines(keepends=True)
    last = max(index for index, line in enumerate(lines) if b",standard," in line)
    (folder / "readings.csv").write_bytes(b"".join(lines[:last]))
    dataset = labctl.read_path(folder)
    assert dataset.standards is None and "session.calibration_cut" in [each.key for each in dataset.warnings]
