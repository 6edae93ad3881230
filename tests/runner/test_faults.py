"""Every fault ends in the right impedance, or in a stop that names the instrument and can be resumed.

Set LABCTL_ALL_FAULTS=1 for every model, at many more moments.
"""

import os
import random

import pytest

import labctl
from sim_instruments.bench import PhysicalBench
from sim_instruments.rack import MODELS, Rack

EVERYTHING = bool(os.environ.get("LABCTL_ALL_FAULTS"))
USUAL = {"generator": "keysight", "attenuator": "rcdat", "meter": "hp415e", "carriage": "grbl"}
CASES = [
    (role, model, str(fault))
    for role, models in MODELS.items()
    for model in models
    if EVERYTHING or USUAL.get(role) == model
    for fault in Rack(PhysicalBench(), {role: model}).faults(role)
]


def quick(simulated_bench, role, model, seed):
    bench = simulated_bench(load=lambda frequency: 20 + 35j, models={role: model}, seed=seed)
    bench.table[role]["timeout_s"] = 0.1
    if role in ("carriage", "stub") and model == "grbl":
        bench.table["carriage"]["timeout_s"] = bench.table["stub"]["timeout_s"] = 0.1
    if bench.table["meter"]["model"] == "hp415e":
        bench.table["meter"]["nplc"] = 0.02
    return bench


@pytest.mark.parametrize(("role", "model", "fault"), CASES)
def test_a_fault_never_gives_a_wrong_impedance(simulated_bench, tmp_path, role, model, fault):
    clean = quick(simulated_bench, role, model, 0)
    labctl.measure_load(clean, tmp_path / "clean", [9e8])
    exchanges = clean.rack.instruments[role].injector.exchanges
    draw, fired = random.Random(f"{role} {model} {fault}"), 0
    for trial, times in enumerate([1, None] + [1, 1, 1, 2, None] * 3 * EVERYTHING):
        bench, folder = quick(simulated_bench, role, model, trial), tmp_path / str(trial)
        bench.inject(role, fault, after=draw.randrange(exchanges // (1 if trial > 1 else 2)), times=times)
        try:
            reduction = labctl.measure_load(bench, folder, [9e8])
        except labctl.BenchError as error:
            shared = ("carriage", "stub") if model == "grbl" else (role,)
            assert any(each in str(error) for each in shared)
            bench.repair()
            reduction = labctl.resume_session(folder, bench=bench)
        fired += bool(bench.rack.fired)
        assert bench.worst_error(reduction) < 0.012, (trial, times)
        assert reduction.dataset.session.complete
    assert fired


def test_a_stop_is_exit_1_and_names_the_instrument(labctl_cli, simulated_bench, monkeypatch, tmp_path):
    enter = labctl.SimulatedBench.__enter__

    def faulty(bench):
        enter(bench).inject("carriage", "alarm", after=100)
        return bench

    with monkeypatch.context() as patch:
        patch.setattr(labctl.SimulatedBench, "__enter__", faulty)
        code, _, err = labctl_cli("measure", "--sim", "--freq", "900MHz", "--out", tmp_path)
    assert code == 1 and "The carriage (grbl)" in err.splitlines()[-1] and "labctl resume" in err
    assert labctl_cli("resume", tmp_path, "--no-report")[0] == 0
