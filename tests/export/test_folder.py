"""Nobody's work is destroyed, and one file's failure is no other's."""

import errno
import io
import json
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from labctl.cli import progress
from labctl.cli.output import print_table
from labctl.cli.results import deliver
from labctl.errors import BenchError
from labctl.export.folder import OutputFolder
from labctl.export.record import RECORD_NAME
from labctl.inputs.reader import read_path
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.report.outputs import write_outputs

SHEET = (
    "# scale: toward-generator\n"
    "antenna,frequency_mhz,short_min_cm,load_min_cm,load_vswr_db\nx,741.7,23.27,29.57,{}\n"
)


@pytest.fixture
def sheet(tmp_path):
    def make(db=14.47):
        (tmp_path / "a.csv").write_text(SHEET.format(db), encoding="utf-8")
        return tmp_path / "a.csv"

    return make


def write(folder, content, name="a.txt"):
    with OutputFolder(folder) as out:
        out.write({name: content})
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != RECORD_NAME}


def refuse(monkeypatch, code, *names):
    """Fail as Windows does for a file that Excel holds, or as a full disk does."""
    replace = Path.replace

    def failing(self, target):
        if not names or Path(target).name in names:
            raise OSError(code, "refused")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)


def add_tab(path):
    workbook = openpyxl.load_workbook(path)
    workbook.create_sheet("mine")
    workbook.save(path)
    return path.read_bytes()


def test_only_what_was_written_and_not_changed_is_replaced(tmp_path):
    write(tmp_path, b"1")
    assert write(tmp_path, b"2") == {"a.txt": b"2"}
    (tmp_path / "a.txt").write_bytes(b"mine")
    write(tmp_path, b"3")
    assert write(tmp_path, b"4") == {"a.txt": b"mine", "a.new.txt": b"4"}
    (tmp_path / "a.new.txt").write_bytes(b"mine too")
    assert write(tmp_path, b"5") == {"a.txt": b"mine", "a.new.txt": b"mine too", "a.new-2.txt": b"5"}
    (tmp_path / "a.txt").unlink()
    assert write(tmp_path, b"6") == {"a.txt": b"6", "a.new.txt": b"mine too"}


@pytest.mark.parametrize(
    "damage", ["", "[]", '{"files": {"a.txt": 3}}', '{"files": {"a.txt": {"name": 1, "sha256": 1}}}']
)
def test_with_a_damaged_record_everything_is_kept(tmp_path, damage):
    write(tmp_path, b"1")
    (tmp_path / RECORD_NAME).write_text(damage)
    assert write(tmp_path, b"2") == {"a.txt": b"1", "a.new.txt": b"2"}


def test_a_changed_figure_outlives_its_report(tmp_path):
    with OutputFolder(tmp_path) as out:
        out.write({"figures/a.svg": b"a", "figures/b.svg": b"b"})
    (tmp_path / "figures" / "b.svg").write_bytes(b"retouched")
    with OutputFolder(tmp_path) as out:
        out.clear("figures")
    assert [path.name for path in (tmp_path / "figures").iterdir()] == ["b.svg"]


def test_a_users_tab_and_page_are_kept_and_both_places_named(sheet, tmp_path, labctl_cli):
    out = tmp_path / "out"
    labctl_cli("reduce", sheet(), "--out", out)
    mine = add_tab(out / "results.xlsx")
    code, _, said = labctl_cli("reduce", sheet(9), "--out", out, "--lang", "pt-BR")
    assert code == 0 and (out / "results.xlsx").read_bytes() == mine
    assert (
        f"{out / 'results.xlsx'} foi mantido" in said
        and f"a nova versão é {out / 'results.new.xlsx'}" in said
    )
    (out / "report.html").write_text("my own")
    code, printed, said = labctl_cli("report", sheet(), "--out", out)
    assert (code, printed.strip()) == (0, str(out / "report.new.html")) and "kept" in said
    assert (out / "report.html").read_text() == "my own"
    assert len(json.loads(labctl_cli("reduce", tmp_path, "--json")[1])["rows"]) == 1, "results are no input"


def test_results_without_a_record_are_all_kept_and_give_way_to_the_current(sheet, tmp_path):
    out, told = tmp_path / "out", []
    write_outputs(reduce_dataset(read_path(sheet())), out, "en")
    (out / RECORD_NAME).unlink()  # as release 1.0.0 left them
    mine = add_tab(out / "results.xlsx")
    with (out / "report.html").open("a") as page:
        page.write("my discussion")
    before = {path.read_bytes() for path in out.rglob("*.*")}
    _, report = write_outputs(reduce_dataset(read_path(sheet(9))), out, "pt-BR", tell=told.append)
    assert before < {path.read_bytes() for path in out.rglob("*.*")}
    assert report == out / "report.html" and (out / "results.xlsx").read_bytes() == mine
    assert [path.name for path in out.rglob("*.new.*")] == ["results.new.xlsx"]
    assert [each.key for each in told] == ["export.kept", "export.moved"]
    notes = openpyxl.load_workbook(out / "results.new.xlsx")["notes"]
    assert any("não foi corrigida" in text for _, text in notes.values)


def test_a_file_that_is_open_in_excel_stops_nothing_else(sheet, tmp_path, monkeypatch, capsys):
    reduction, out, told = reduce_dataset(read_path(sheet())), tmp_path / "out", []
    refuse(monkeypatch, errno.EACCES, "results.csv")
    with pytest.raises(BenchError, match=r"could not write \S*results.csv \(refused\).*Excel"):
        deliver(reduction, out, "en", as_json=False, report=True)
    printed, said = capsys.readouterr()
    assert "741.7" in printed and "wrote results.xlsx, x.s1p" in said and "report.html" in said
    assert not list(out.glob(".*part"))
    assert write_outputs(reduction, out, "en", tell=told.append)[1].is_file()
    assert [each.key for each in told] == ["export.unwritable"]


@pytest.mark.parametrize(
    "command", ["reduce A --out O", "reduce A A2 --out O", "report A --out O", "blank O.csv"]
)
def test_a_full_disk_exits_1(sheet, tmp_path, monkeypatch, labctl_cli, command):
    monkeypatch.chdir(tmp_path)
    for name in ("A", "A2"):
        Path(name).write_bytes(sheet().read_bytes())
    refuse(monkeypatch, errno.ENOSPC)
    code, printed, said = labctl_cli(*command.split())
    assert code == 1 and "the disk is full" in said
    assert "R (Ω)" in printed or not command.startswith("reduce")


def test_a_file_in_place_of_the_folder_is_bad_input(sheet, labctl_cli):
    code, printed, said = labctl_cli("reduce", sheet(), "--out", sheet())
    assert code == 2 and "741.7" in printed and "choose another place" in said


def test_tables_for_excel_are_marked_and_results_csv_is_not(sheet, fixtures, tmp_path, labctl_cli):
    for language, opening in (("en", "\ufeffsource,antenna"), ("pt-BR", "\ufeffsource;antenna")):
        out = tmp_path / language
        labctl_cli("reduce", sheet(), fixtures / "sheets" / "handout.xlsx", "--out", out, "--lang", language)
        assert (out / "summary.csv").read_text("utf-8").startswith(opening)
        assert {path.read_bytes()[:20] for path in out.glob("*/results.csv")} == {b"antenna,frequency_hz"}


def test_columns_stay_aligned_where_symbols_are_spelled_out(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", "namereplace", newline="\n")
    monkeypatch.setattr(sys, "stdout", stream)
    print_table(["λ", "R (Ω)"], [["fi\u0301no", "1 ± 2"]])
    stream.flush()
    assert len({len(line) for line in stream.buffer.getvalue().splitlines()}) == 1


def test_long_work_shows_progress_and_short_work_does_not(monkeypatch, capsys):
    task = Message("export.task_reducing", count=5000)
    with progress.working(task, "en"):
        pass
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "PATIENCE", 0.01)
    with progress.working(task, "pt-BR"):
        while not (said := capsys.readouterr().err):
            time.sleep(0.01)
    assert said.startswith("calculando 5000 pontos")


def test_files_that_were_set_aside_before_are_not_replaced(sheet, tmp_path):
    out = tmp_path / "out"
    for db in (14.47, 12.0):
        write_outputs(reduce_dataset(read_path(sheet(db))), out, "en", report=False, tell=print)
        (out / RECORD_NAME).unlink()
    first = (out / "earlier" / "results.csv").read_bytes()
    write_outputs(reduce_dataset(read_path(sheet(9.0))), out, "en", report=False, tell=print)
    assert (out / "earlier" / "results.csv").read_bytes() == first
    assert (out / "earlier-2" / "results.csv").read_bytes() != first


def test_an_input_is_not_replaced_though_labctl_wrote_it(tmp_path):
    write(tmp_path, b"first")
    with OutputFolder(tmp_path, [tmp_path / "a.txt"]) as out:
        out.write({"a.txt": b"second"})
    assert (tmp_path / "a.txt").read_bytes() == b"first" and out.kept == {"a.txt": "a.new.txt"}
