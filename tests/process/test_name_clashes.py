"""A user's own drivers, procedures or sim_instruments, beside their script."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import labctl

RUN = "import labctl\nwith labctl.SimulatedBench() as bench:\n    labctl.run_experiment(bench, 'out', steps='1.1')"


def python(folder, *arguments):
    environment = {"PYTHONPATH": str(Path(labctl.__file__).parent.parent), "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()


@pytest.mark.parametrize("name", ["drivers/__init__.py", "procedures.py", "sim_instruments/__init__.py"])
def test_a_script_is_told_what_hides_what_in_both_languages(tmp_path, name):
    make(tmp_path, name)
    (tmp_path / "script.py").write_text(RUN)
    said = python(tmp_path, "script.py").stderr
    assert f"{name.partition('/')[0]} hides labctl's own package" in said and "Mude o nome" in said
    assert "ModuleNotFoundError" not in said and not (tmp_path / "out").exists()


def test_a_shadow_that_is_not_in_the_way_stops_nothing(tmp_path):
    make(tmp_path, "drivers.py", "procedures/__init__.py")
    assert python(tmp_path, "-c", "import labctl, drivers; labctl.reduce_dataset").returncode == 0


def test_the_command_line_steps_around_them_and_still_finds_the_users_driver(tmp_path):
    make(tmp_path, "drivers/__init__.py", "procedures/__init__.py", "sim_instruments.py")
    (tmp_path / "drivers" / "mine.py").write_text("from drivers.meters.manual import ManualMeter as Meter")
    roles = "".join(f'{role} = "manual"\n' for role in ("generator", "attenuator", "carriage"))
    (tmp_path / "bench.toml").write_text(roles + 'meter = "drivers.mine:Meter"')
    done = python(tmp_path, "-m", "labctl", "run", "--bench", "bench.toml", "--out", "out")
    assert "1.1" in done.stderr and "labctl resume out" in done.stderr  # it got as far as the first question
