import cmath
import math
import random

import pytest

import labctl
from labctl.session.history import History
from labctl.session.log import read_rows

METHODS = ["attenuator", "double-minimum", "fit"]
# The ideal line's own: it has no room, and its cable does not flex. One short cannot show that.
GOOD_LINE = {"residual_vswr": 1.005, "flex_mm": 0, "room_reflection": 0}


def fixed_load(reflection):
    return lambda frequency: 50 * (1 + reflection) / (1 - reflection)


@pytest.mark.parametrize("method", METHODS)
def test_random_passive_loads_come_back_within_a_region_that_is_not_too_wide(method, tmp_path):
    draw, held, distances = random.Random(method), 0, []
    for seed in range(20):
        truth = cmath.rect(draw.uniform(0, 0.94), draw.uniform(-math.pi, math.pi))
        scale = draw.choice(["toward-load", "toward-generator"])
        with labctl.SimulatedBench(load=fixed_load(truth), seed=seed, setup={"scale": scale}) as bench:
            result = labctl.measure_load(
                bench, tmp_path / str(seed), [draw.uniform(35e7, 2e9)], method=method, uncertainties=GOOD_LINE
            ).results[0]
        assert abs(result.reflection - truth) < 0.02
        held += result.uncertainty.holds(truth)
        distances.append(abs(result.reflection - truth) / result.uncertainty.ellipse()[0])
    assert held >= 17 and max(distances) > 0.4


@pytest.mark.parametrize("reflection", [0, 0.024j, 0.935])
def test_fit_takes_few_readings(simulated_bench, tmp_path, reflection):
    reduction = labctl.measure_load(
        simulated_bench(load=fixed_load(reflection)), tmp_path, [9e8], method="fit"
    )
    history = History(read_rows(tmp_path / "readings.csv"))
    wave = history.loads()[0]
    taken = [
        row
        for row in wave.rows.values()
        if row.attenuation_db is not None and row.row > wave.last("stub").row
    ]
    assert len(taken) <= 18
    assert abs(reduction.results[0].reflection - reflection) < 0.01


@pytest.mark.parametrize("method", METHODS)
def test_a_detector_far_from_square_law_is_calibrated_out(simulated_bench, scripted, tmp_path, method):
    bench = simulated_bench(
        load=fixed_load(0.6j), seed=2, errors={"detector_exponent": 0.3}, setup={"compression_db": 0.9}
    )
    view = scripted()
    reduction = labctl.measure_load(bench, tmp_path, [9e8], method=method, view=view)
    assert "compressed" in view.warnings[0] and "compressed" in str(reduction.warnings[0])
    assert bench.worst_error(reduction) < 0.01


def test_the_stub_is_peaked(simulated_bench, tmp_path):
    reduction = labctl.measure_load(simulated_bench(), tmp_path, [7e8, 11e8])
    peaks = [299_792_458 / f / 4 + 0.013 for f in (7e8, 11e8)]
    assert [result.point.stub for result in reduction.results] == pytest.approx(peaks, abs=1e-3)


MIXES = {
    "generator by hand": {"generator": "manual", "stub": "manual"},
    "attenuator by hand": {"attenuator": "manual", "meter": "sr830", "stub": "manual"},
    "meter by hand": {"meter": "manual", "attenuator": "hp11713a", "generator": "hp8657b"},
    "carriage by hand": {"carriage": "manual", "generator": "smb100a"},
    "read-out carriage": {"carriage": "touchdro", "stub": "manual", "generator": "dsg800"},
    "only meter and stub remote": {"carriage": "digimatic", "attenuator": "manual", "generator": "manual"},
    "all by hand": dict.fromkeys(["generator", "attenuator", "meter", "carriage", "stub"], "manual"),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("models", MIXES.values(), ids=MIXES)
def test_any_mix_of_hand_and_remote_runs(simulated_bench, tmp_path, models, method):
    bench = simulated_bench(load=fixed_load(0.5 - 0.4j), models=models, seed=4)
    reduction = labctl.measure_load(bench, tmp_path, [9e8], method=method)
    assert bench.worst_error(reduction) < 0.03
    assert not reduction.warnings


def test_an_attenuator_table_corrects_its_errors(simulated_bench, tmp_path):
    def error(calibrated):
        errors = {"attenuator_percent": 3, "detector_exponent": 0}
        bench = simulated_bench(load=fixed_load(0.4), seed=5, errors=errors, setup={"noise_floor_db": -90})
        physical = bench.physical
        physical.set_level(0)
        physical.set_output(True)
        physical.set_modulation(True)
        if calibrated:
            slope = (physical.settled_db(0.1, 0.09, 50) - physical.settled_db(0.1, 0.09, 70)) / 20
            bench.table["attenuator"]["calibration"] = [[0, 0], [60, 60 * slope]]
        return bench.worst_error(labctl.measure_load(bench, tmp_path / str(calibrated), [9e8]))

    assert error(True) < 0.01 < error(False)


def test_a_minimum_read_by_eye_is_lifted_out_of_the_noise(simulated_bench, tmp_path):
    bench = simulated_bench(load=fixed_load(0.4), layout="hand", setup={"noise_floor_db": -30})
    reduction = labctl.measure_load(bench, tmp_path, [9e8], method="fit")
    assert not reduction.warnings and bench.worst_error(reduction) < 0.02
