import errno
import os
import signal
import subprocess
import sys
import time

import pytest
import tomli_w

import labctl
from labctl.runner.view import View
from labctl.session.log import read_rows
from labctl.simulation.remote import serve_operator


def started(folder, size, *bench):
    """A run in another process, once its log has reached `size` bytes."""
    command = [sys.executable, "-m", "labctl", "run", *map(str, bench), "--out", str(folder), "--no-report"]
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, encoding="utf-8"
    )
    log = folder / "readings.csv"
    while not (log.exists() and log.stat().st_size >= size):
        assert process.poll() is None, process.communicate()[1]
        time.sleep(0.002)
    return process


def is_safe(bench):
    physical = bench.physical
    return not physical.rf_on and physical.attenuation_db == 90 and not physical.moving


@pytest.mark.parametrize("size", [1_500, 12_000, 22_000])
def test_a_killed_run_resumes_and_loses_nothing(tmp_path, size):
    with started(tmp_path, size, "--sim", "--seed", size) as process:
        process.kill()
    before = (tmp_path / "readings.csv").read_bytes().rpartition(b"\n")[0]
    partial = labctl.reduce_dataset(labctl.read_path(tmp_path))
    assert not partial.dataset.session.complete and "unfinished" in str(partial.warnings[0])

    reduction = labctl.resume_session(tmp_path)
    assert (tmp_path / "readings.csv").read_bytes().startswith(before)
    assert len(reduction.results) == 12 and labctl.SimulatedBench(seed=size).worst_error(reduction) < 0.02
    rows = read_rows(tmp_path / "readings.csv")
    assert sum(row.record == "done" for row in rows) == 24 and max(row.wave or 0 for row in rows) <= 25


@pytest.mark.skipif(sys.platform == "win32", reason="these signals cannot be sent on Windows")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_leaves_the_bench_safe(simulated_bench, tmp_path, name):
    bench = simulated_bench()
    with serve_operator(bench.operator, bench.rack.clock) as port:
        (tmp_path / "bench.toml").write_text(tomli_w.dumps(bench.table | {"simulation": {"port": port}}))
        with started(tmp_path / "run", 4_000, "--bench", tmp_path / "bench.toml") as process:
            with pytest.raises(labctl.InputError, match="another labctl"):
                labctl.resume_session(tmp_path / "run")
            process.send_signal(getattr(signal, name))
            said = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "labctl resume" in said and "Traceback" not in said
    assert is_safe(bench)


class StopAt(View):
    def __init__(self, rows, before=lambda: None):
        self.rows, self.before, self.warnings = rows, before, []

    def progress(self, history, done, total):
        if len(history.rows) >= self.rows:
            self.before()
            raise KeyboardInterrupt

    def say(self, text, warning=False):
        self.warnings += [str(text)] * warning


def test_one_dead_instrument_does_not_keep_the_others_from_stopping(simulated_bench, tmp_path):
    bench = simulated_bench()
    view = StopAt(60, lambda: bench.inject("generator", "dropped", times=None))
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [9e8], view=view)
    assert bench.physical.attenuation_db == 90
    assert len(view.warnings) == 1 and "Could not confirm that the generator's RF is off" in view.warnings[0]


@pytest.mark.parametrize(("model", "words"), [("hp8657b", "cannot reply"), ("manual", "make sure")])
def test_what_cannot_be_confirmed_is_said(simulated_bench, tmp_path, model, words):
    view = StopAt(60)
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(simulated_bench(models={"generator": model}), tmp_path, [9e8], view=view)
    assert words in view.warnings[0] and "RF is off" in view.warnings[0]


def test_a_full_disk_stops_the_run_cleanly(simulated_bench, monkeypatch, tmp_path):
    bench, sync, calls = simulated_bench(), os.fsync, iter(range(10**6))

    def filling(handle):
        if next(calls) > 60:
            os.ftruncate(handle, os.fstat(handle).st_size - 9)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(handle)

    with monkeypatch.context() as patch, pytest.raises(labctl.BenchError, match="No space left"):
        patch.setattr(os, "fsync", filling)
        labctl.measure_load(bench, tmp_path, [9e8])
    assert is_safe(bench)
    assert bench.worst_error(labctl.resume_session(tmp_path, bench=bench)) < 0.01


def test_resuming_asks_what_is_mounted(simulated_bench, tmp_path):
    bench = simulated_bench()
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [8e8, 9e8], view=StopAt(110))
    assert [row.antenna for row in read_rows(tmp_path / "readings.csv")][-1] == "load"
    bench.physical.mount_short()
    assert bench.worst_error(labctl.resume_session(tmp_path, bench=bench)) < 0.01


def test_a_carriage_that_cannot_home_has_its_shorts_measured_again(simulated_bench, tmp_path):
    bench = simulated_bench(models={"carriage": "touchdro", "stub": "manual"})
    bench.table["carriage"].pop("zero_mm", None)
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [9e8], view=StopAt(55))
    reduction = labctl.resume_session(tmp_path, bench=bench)
    done = [row.antenna for row in read_rows(tmp_path / "readings.csv") if row.record == "done"]
    assert done == ["detector", "short", "short", "load"] and bench.worst_error(reduction) < 0.02


def test_a_point_measured_again_replaces_the_old_one_which_stays_in_the_log(simulated_bench, tmp_path):
    loads = [75]
    bench = simulated_bench(load=lambda frequency: loads[-1])
    labctl.measure_load(bench, tmp_path, [8e8, 9e8])
    before = (tmp_path / "readings.csv").read_bytes()
    loads.append(25)
    reduction = labctl.resume_session(tmp_path, bench=bench, again=[("load", 8e8)])
    assert [result.impedance for result in reduction.results] == pytest.approx([25, 75], abs=1)
    assert (tmp_path / "readings.csv").read_bytes().startswith(before) and reduction.dataset.session.complete


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"generator": {"max_mhz": 1000}}, "outside the generator"),
        ({"line": {"level_dbm": 60}}, "60 dBm"),
        ({"carriage": {"travel_mm": [0, 210]}}, "travel"),
    ],
)
def test_the_whole_plan_is_checked_before_any_instrument_is_spoken_to(simulated_bench, tmp_path, change, why):
    bench = simulated_bench()
    for table, values in change.items():
        bench.table[table] |= values
    with pytest.raises(labctl.InputError, match=why):
        labctl.run_experiment(bench, tmp_path)
    assert not any(instrument.injector.exchanges for instrument in bench.rack.instruments.values())
