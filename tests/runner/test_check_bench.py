import pytest

from labctl.runner.check_bench import check_bench
from labctl.runner.view import View


def failures(bench):
    findings = check_bench(bench.stage(View()), 9e8)
    assert not bench.physical.rf_on
    return {each.subject: each.text for each in findings if not each.passed}


@pytest.mark.parametrize("layout", ["remote", "mixed", "hand"])
def test_a_good_bench_passes(simulated_bench, layout):
    assert failures(simulated_bench(layout=layout)) == {}


def test_every_instrument_is_tried_though_one_fails(simulated_bench):
    bench = simulated_bench()
    for role in ("attenuator", "meter"):
        bench.inject(role, "dropped", times=None)
    assert list(failures(bench)) == ["attenuator", "meter"]


def test_no_signal(simulated_bench):
    bench = simulated_bench()
    bench.inject("meter", "noise", times=None)
    assert "1 kHz AM" in failures(bench)["signal"]


def test_a_step_that_reads_wrong(simulated_bench):
    assert "reads" in failures(simulated_bench(setup={"compression_db": 2.0}))["step"]


def test_too_little_room_above_the_noise(simulated_bench):
    bench = simulated_bench()
    bench.table["line"]["level_dbm"] = -45
    assert "raise the level" in failures(bench)["noise"]


def test_a_scale_that_is_out(simulated_bench):
    assert "apart" in failures(simulated_bench(seed=1, errors={"scale_percent": 4}))["wave"]
