import csv
import json
import re
import shutil
import subprocess
import sys

import openpyxl
import pytest
from typer.testing import CliRunner

from labctl.cli.commands import app_of
from labctl.errors import InputError

ROW_FIELDS = {
    "frequency_hz",
    "r_ohm",
    "x_ohm",
    "antenna",
    "vswr_measured",
    "vswr_corrected",
    "u_r_ohm",
    "u_x_ohm",
}


def run(*arguments):
    return CliRunner().invoke(app_of(), ["reduce", *map(str, arguments)])


def document(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


@pytest.fixture
def sheets(fixtures):
    return fixtures / "sheets"


def test_json_holds_the_contract_with_theory_where_dimensions_are_given(sheets):
    found = document(sheets / "handout.xlsx", "--height", "8,0cm", "--diameter", "thin=1mm")
    assert all(set(row) >= ROW_FIELDS for row in found["rows"])
    assert (found["scale"], found["scale_inferred"]) == ("toward-load", True)
    assert found["rows"][2]["r_theory_ohm"] == pytest.approx(36, abs=0.3)
    assert found["rows"][7]["r_theory_ohm"] is None
    assert [(each["f0_hz"], each["q"]) for each in found["antennas"]] == [
        pytest.approx((883.2e6, 5.99), rel=0.005),
        pytest.approx((862.9e6, 4.58), rel=0.005),
    ]
    assert "--diameter" in found["warnings"][0]


def test_the_table_is_rounded_to_the_uncertainty_and_messages_go_apart(sheets, tmp_path):
    text = (sheets / "clean.csv").read_text(encoding="utf-8").replace("47.3,19.3", "47.3,26.2")
    (tmp_path / "a.csv").write_text("# simulated: yes\n" + text.replace("48.46", "x"), encoding="utf-8")
    result = run(tmp_path / "a.csv", "--no-theory", "--lang", "pt-BR")
    setting, *lines = result.stdout.splitlines()
    assert result.exit_code == 0 and "A escala cresce" in setting
    assert "dados simulados" in lines[0] and "teórico" not in lines[1]
    assert "22,38 ± 0," in lines[3] and lines[4].endswith("*") and "< 0," in lines[13]
    assert "aviso: linha 6: coluna 'load_min_cm'" in result.stderr and "aviso:" not in result.stdout


def test_a_known_cable_loss_stands_in_for_the_shorts_vswr(tmp_path):
    (tmp_path / "a.csv").write_text(
        "f_mhz,short_min_cm,load_min_cm,load_vswr\n900,10,12,4.0\n", encoding="utf-8"
    )
    assert "--scale" in str(run(tmp_path / "a.csv").exception)
    flags = (tmp_path / "a.csv", "--scale", "toward-load")
    assert "no correction" in document(*flags)["warnings"][0]
    found = document(*flags, "--cable-loss", "0,45dB", "--uncertainty", "cable_loss_percent=3")
    assert found["rows"][0]["vswr_corrected"] == pytest.approx(4.979, abs=0.001)
    assert found["tolerances"]["cable_loss_percent"] == 3


@pytest.mark.parametrize(
    "flags",
    [
        "--z0 0",
        "--cable-loss -1",
        "--detector-exponent 20",
        "--height 80",
        "--uncertainty x",
        "--uncertainty meter_db=a",
    ],
)
def test_a_bad_flag_is_named(sheets, flags):
    error = run(sheets / "clean.csv", *flags.split()).exception
    assert isinstance(error, InputError) and flags.split()[0] in str(error)


def test_a_class_goes_on_past_a_failed_file_and_never_reads_its_own_results(sheets, tmp_path):
    for group, sample, name in (
        ("g10", "clean.csv", "readings.csv"),
        ("g2", "handout.xlsx", "a.xlsx"),
        ("g3", "expected.csv", "a.csv"),
    ):
        (tmp_path / group).mkdir()
        shutil.copy(sheets / sample, tmp_path / group / name)
    (tmp_path / "g2" / "~$a.xlsx").write_bytes(b"lock")
    result = run(tmp_path, "--no-theory", "--out", tmp_path / "out")
    assert isinstance(result.exception, InputError) and "1 of 3" in str(result.exception)
    assert "[3/3]" in result.stderr and "FAILED" in result.stdout.splitlines()[4]
    assert (tmp_path / "out" / "g2-a-xlsx" / "fino.s1p").is_file()
    with (tmp_path / "out" / "summary.csv").open(encoding="utf-8") as file:
        assert [row["antenna"] for row in csv.DictReader(file)] == [
            "fino",
            "grosso",
            "",
            "thin",
            "thick",
            "parasitic",
            "folded",
        ]
    found = document(tmp_path, "--no-theory")
    assert (len(found["rows"]), len(found["files"])) == (22, 2)
    assert [each["source"] for each in found["failed"]] == [str(tmp_path / "g3" / "a.csv")]


def test_a_session_reduces_alike_after_a_spreadsheet_has_saved_its_log(tmp_path):
    session = tmp_path / "session"
    arguments = ["measure", "--sim", "--seed", "1", "--freq", "900MHz", "--out", str(session), "--no-report"]
    assert CliRunner().invoke(app_of(), arguments).exit_code == 0
    lines = (session / "readings.csv").read_text(encoding="utf-8").splitlines()
    rows = [[number_or_text(cell) for cell in row] for row in csv.reader(lines)]
    brazilian = "\r\n".join(
        ";".join(c if isinstance(c, str) else f"{c:.10g}".replace(".", ",") for c in row) for row in rows
    )
    (tmp_path / "brazilian.csv").write_bytes(brazilian.encode("cp1252"))
    quoted = "".join('"' + line.replace('"', '""') + '"\n' for line in lines)
    (tmp_path / "quoted.csv").write_text(quoted, encoding="utf-16")
    for name, cells in (("cells.xlsx", rows), ("lines.xlsx", [[line] for line in lines])):
        workbook = openpyxl.Workbook()
        for row in cells:
            workbook.active.append(row)
        workbook.save(tmp_path / name)
    original = document(session)
    assert original["complete"] and original["readings"] > 0 and original["simulated"]
    for name in ("brazilian.csv", "quoted.csv", "cells.xlsx", "lines.xlsx"):
        assert document(tmp_path / name)["rows"] == original["rows"], name
    (tmp_path / "spoilt.csv").write_text(
        re.sub(r"(-[0-9]+),([0-9]{4})", r"\1\2", brazilian), encoding="utf-8"
    )
    assert "decimal points for thousands" in str(run(tmp_path / "spoilt.csv").exception)


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def test_a_missing_file_is_one_line_and_exit_2(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "labctl", "reduce", "none.csv"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (
        2,
        "labctl: none.csv: there is no such file or folder; check the name\n",
    )


def test_columns_a_tab_and_a_range_from_flags(labctl_cli, fixtures):
    path = fixtures / "typed" / "side-by-side-a.xlsx"
    flags = [
        "--tab",
        "dados",
        "--range",
        "G1:K7",
        "--column",
        "ignore=COE curto (dB)",
        "--column",
        "load_min_cm=J",
    ]
    code, out, _ = labctl_cli("reduce", path, "--json", *flags)
    assert code == 0
    assert [(row["antenna"], row["vswr_short"]) for row in json.loads(out)["rows"]] == [("grosso", None)] * 5
    code, _, err = labctl_cli("reduce", path, "--column", "J")
    assert code == 2 and "load_vswr_db=E" in err
