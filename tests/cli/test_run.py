import json
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import skrf

from labctl.cli.run import _quoted


def reflection(row):
    z = complex(row["r_ohm"], row["x_ohm"])
    return (z - 50) / (z + 50)


def test_demo_on_a_console_without_greek(tmp_path):
    (tmp_path / "labctl-demo").mkdir()
    done = subprocess.run(
        [sys.executable, "-m", "labctl", "demo"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=True,
    )
    assert "R (ohm)" in done.stdout.decode("cp1252") and b"[23/23]" in done.stderr
    assert (tmp_path / "labctl-demo-2" / "report.html").stat().st_size > 10_000


def test_json_of_a_run_is_that_of_its_session_and_a_seed_repeats(labctl_cli, tmp_path):
    def run(name):
        flags = ["--steps", "2", "--antenna", "grosso=7,5cm:3mm", "--seed", 5, "--json", "--no-report"]
        code, out, _ = labctl_cli("run", "--sim", "--out", tmp_path / name, *flags)
        assert code == 0
        return json.loads(out)

    first = run("a")
    assert first["complete"] and first["readings"] > 20 and first["bench_time_s"] > 20
    assert first["rows"][0]["frequency_hz"] == 999.3e6 and first["rows"][0]["r_theory_ohm"] > 0
    assert (
        run("b")["rows"]
        == first["rows"]
        == json.loads(labctl_cli("reduce", tmp_path / "a", "--json")[1])["rows"]
    )


@pytest.mark.parametrize(
    ("name", "freq"),
    [
        ("cable-rg213-0.96m-75ohm.s1p", "350MHz:450MHz:5"),
        ("cable-rg58-4.08m-75ohm.s1p", "350MHz:450MHz:5"),
        ("hfss-dipole-S_DB_Upper.S1P", "2GHz"),
    ],
)
@pytest.mark.parametrize("method", ["attenuator", "fit"])
def test_a_measured_load_comes_back(labctl_cli, outside, tmp_path, name, freq, method):
    flags = ["--sim-load", outside / name, "--freq", freq, "--method", method, "--json", "--no-report"]
    code, out, _ = labctl_cli("measure", "--sim", "--out", tmp_path, *flags)
    rows = json.loads(out)["rows"]
    truth = skrf.Network(str(outside / name))
    written = skrf.Network(str(tmp_path / "load.s1p"))
    assert code == 0 and list(written.s[:, 0, 0]) == pytest.approx(
        [reflection(row) for row in rows], abs=1e-5
    )
    for row in rows:
        assert abs(reflection(row) - truth.s[abs(truth.f - row["frequency_hz"]).argmin(), 0, 0]) < 0.02


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ("run", "--sim"),
        ("run --sim --bench hand", "--sim"),
        ("run --bench hand --seed 1", "--seed"),
        ("run --bench nothing.toml", "nothing.toml"),
        ("run --sim --method best", "--method"),
        ("run --sim --steps 9", "--steps"),
        ("run --sim --antenna thin=80mm", "--antenna"),
        ("run --sim --antenna thin=1mm:80mm", "diameter"),
        ("run --sim --uncertainty noise=1", "meter_db"),
        ("run --sim --frobnicate", "--frobnicate"),
        ("measure --sim", "--freq"),
        ("measure --sim --freq 900", "unit"),
        ("measure --sim --freq 800MHz:1GHz:2001", "1 to 2000"),
        ("measure --sim --freq 100MHz", "travel"),
        ("measure --sim --freq 1GHz --name short", "short"),
        ("measure --sim --freq 1GHz --sim-load nothing.s1p", "nothing.s1p"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(labctl_cli, tmp_path, arguments, names):
    code, out, err = labctl_cli(*arguments.split(), "--out", tmp_path / "out")
    assert (code, out, len(err.splitlines())) == (2, "", 1) and names in err
    assert not (tmp_path / "out").exists()


def test_a_technician_checks_and_measures_on_what_sim_serves(labctl_cli, tmp_path):
    bench = tmp_path / "bench.toml"
    command = [
        sys.executable,
        "-m",
        "labctl",
        "sim",
        "--out",
        str(bench),
        "--model",
        "meter=sr830",
        "--prologix",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as server:
        try:
            assert b"Serving" in server.stderr.readline()
            code, out, _ = labctl_cli("check", "--bench", bench)
            assert code == 0 and out.count("ok  ") == 9 and "SR830" in out
            flags = ["--freq", "866MHz", "--out", tmp_path / "run", "--json", "--no-report"]
            document = json.loads(labctl_cli("measure", "--bench", bench, *flags)[1])
            assert document["simulated"] and document["rows"][0]["r_ohm"] == pytest.approx(36.3, abs=1)
            assert labctl_cli("resume", tmp_path / "run", "--again", "load@9GHz")[0] == 2
            assert labctl_cli("resume", tmp_path / "run", "--again", "curto@866MHz", "--no-report")[0] == 0
        finally:
            server.terminate()


@pytest.mark.parametrize(
    ("platform", "name", "shown"),
    [
        ("win32", "grupo-3", "grupo-3"),
        ("win32", r"C:\Users\João\lab", r"C:\Users\João\lab"),
        ("win32", "meu grupo", '"meu grupo"'),
        ("win32", "a&b", '"a&b"'),
        ("linux", "meu grupo", "'meu grupo'"),
    ],
)
def test_the_hint_to_resume_is_quoted_for_the_systems_shell(monkeypatch, platform, name, shown):
    monkeypatch.setattr("labctl.cli.run.sys", SimpleNamespace(platform=platform))
    assert _quoted(Path(name)) == shown


def test_a_standard_shows_its_reflection_and_an_open_no_ohms(labctl_cli, tmp_path):
    flags = ["--freq", "900MHz", "--standards", "casada,aberto,75ohm", "--no-report"]
    for printed in (
        labctl_cli("calibrate", "--sim", "--out", tmp_path, *flags)[1],
        labctl_cli("reduce", tmp_path)[1],
    ):
        header, _, *rows = printed.splitlines()[1:6]
        end = header.index("angle of Γ (°)") + len("angle of Γ (°)")
        cells = {row.split()[0]: (row[:end].split()[-2:], row[end:]) for row in rows}
        (size, angle), ohms = cells["aberto"]
        assert float(size) == pytest.approx(1, abs=0.02) and abs(float(angle)) < 2
        assert not re.search("[0-9]", ohms)
        (size, _), ohms = cells["75ohm"]
        assert float(size) == pytest.approx(0.2, abs=0.01)
        assert float(ohms.split()[0]) == pytest.approx(75, abs=1)
