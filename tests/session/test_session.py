import csv
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import labctl
from labctl.session.log import read_rows

NAME = '=HYPERLINK("x"), <b>ação</b>;=1'


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("session")
    with labctl.SimulatedBench(seed=1) as bench:
        return folder, labctl.measure_load(bench, folder, [8e8, 9e8], name=NAME)


@pytest.fixture
def session(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "copy")


def impedances(source):
    reduction = (
        source if isinstance(source, labctl.Reduction) else labctl.reduce_dataset(labctl.read_path(source))
    )
    return [result.impedance for result in reduction.results]


def test_the_log_opens_in_pandas_and_holds_no_formula(original):
    folder, reduction = original
    log = pd.read_csv(folder / "readings.csv")
    assert (log.level_db.notna() | (log.text == "overload")).sum() == reduction.dataset.session.readings
    assert set(log.antenna.dropna()) == {"detector", "short", "'" + NAME.replace(";", ";'")}
    assert reduction.results[0].point.antenna == NAME
    assert "FREQ" in (folder / "wire.log").read_text()
    assert "34401A" in reduction.dataset.session.instruments["meter"]


def test_the_log_alone_is_enough(original, tmp_path):
    alone = shutil.copy(original[0] / "readings.csv", tmp_path / "from a student.csv")
    assert impedances(alone) == impedances(original[1])
    assert labctl.read_path(alone).simulated


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig"])
def test_after_a_brazilian_spreadsheet_has_sorted_and_saved_it(original, session, encoding):
    log = session / "readings.csv"
    table = pd.read_csv(log).sort_values("record")
    table.to_csv(
        log, sep=";", decimal=",", index=False, encoding=encoding, lineterminator="\r\n", float_format="%.10g"
    )
    assert impedances(session) == pytest.approx(impedances(original[1]))
    saved = log.read_bytes()
    with pytest.raises(labctl.InputError, match="rewritten"):
        labctl.resume_session(session, again=[(NAME, 8e8)])
    assert log.read_bytes() == saved


def test_a_line_torn_at_any_byte_is_never_a_wrong_reading(session):
    log = session / "readings.csv"
    content, whole = log.read_bytes(), read_rows(log)
    start = content.rindex(b"\n", 0, content.rindex(b",maximum,")) + 1
    count = content[:start].count(b"\n") - 1
    for end in range(start, content.index(b"\n", start)):
        log.write_bytes(content[:end])
        rows = read_rows(log)
        assert rows[:count] == whole[:count]
        assert [row.level_db for row in rows[count:]] in ([], [whole[count].level_db])


@pytest.mark.parametrize("keep", [0, 20, -400])
def test_resuming_after_a_torn_line(session, keep):
    log = session / "readings.csv"
    torn = log.read_bytes()[:keep].rstrip(b"\n") + b"\0" * 7 * (keep < 0)
    log.write_bytes(torn)
    reduction = labctl.resume_session(session)
    assert labctl.SimulatedBench(seed=1).worst_error(reduction) < 0.01 and not reduction.warnings
    assert {len(cells) for cells in csv.reader(log.read_text("utf-8").splitlines())} == {13}
    if keep:
        assert (session / "torn.txt").read_bytes() == torn.rpartition(b"\n")[2] + b"\n"


def test_deleted_rows_are_noticed(session):
    log = session / "readings.csv"
    lines = log.read_bytes().splitlines(keepends=True)
    log.write_bytes(b"".join(lines[:30] + lines[32:]))
    assert "2 rows of the log are" in str(labctl.read_path(session).warnings[0])


def test_a_cell_typed_over_does_not_move_a_wave_to_another_frequency(session):
    log = session / "readings.csv"
    log.write_bytes(log.read_bytes().replace(b",short,900,", b",short,800,", 1))
    with pytest.raises(labctl.InputError, match="rest of wave"):
        labctl.read_path(session)


def test_a_newer_format_is_refused(session):
    setup = session / "session.json"
    setup.write_text(json.dumps(json.loads(setup.read_text("utf-8")) | {"format_version": 4}))
    with pytest.raises(labctl.InputError, match="newer labctl"):
        labctl.read_path(session)


def test_a_session_is_never_overwritten(session, simulated_bench):
    before = {path.name: path.read_bytes() for path in session.iterdir()}
    with pytest.raises(labctl.InputError, match="already holds a session"):
        labctl.run_experiment(simulated_bench(), session)
    assert {path.name: path.read_bytes() for path in session.iterdir()} == before


def test_a_session_does_not_resume_on_another_scale(session, simulated_bench):
    with pytest.raises(labctl.InputError, match="scale"):
        labctl.resume_session(
            session, bench=simulated_bench(setup={"scale": "toward-load"}), again=[(NAME, 8e8)]
        )


def test_two_rows_under_one_number_are_refused_and_a_copied_line_counts_once(original, session):
    log = session / "readings.csv"
    content = log.read_bytes()
    line = next(each for each in content.splitlines(keepends=True) if b",minimum," in each)
    log.write_bytes(content + line)
    assert impedances(session) == impedances(original[1])
    log.write_bytes(content + line.replace(b",minimum,", b",flank,"))
    for action in (labctl.read_path, lambda folder: labctl.resume_session(folder, again=[(NAME, 8e8)])):
        with pytest.raises(
            labctl.InputError, match=f"two different rows are numbered {line.split(b',')[0].decode()}"
        ):
            action(session)


def test_a_passing_lock_on_the_set_up_is_waited_out_and_a_held_log_is_named(session, monkeypatch):
    replace, opened, refusals = Path.replace, Path.open, iter([True, True])

    def scanned(path, target):
        if next(refusals, False):
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    def held(path, mode="r", *others, **keywords):
        if path.name == "readings.csv" and "a" in mode:
            raise PermissionError(13, "Permission denied", str(path))
        return opened(path, mode, *others, **keywords)

    monkeypatch.setattr(Path, "replace", scanned)
    assert labctl.resume_session(session, again=[(NAME, 8e8)]).dataset.session.complete
    assert next(refusals, None) is None
    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(labctl.BenchError, match=r"readings\.csv: it is open in another program.*close it"):
        labctl.resume_session(session, again=[(NAME, 8e8)])
