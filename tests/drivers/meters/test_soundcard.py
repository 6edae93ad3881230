"""The sound card on the simulated bench."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import labctl
from drivers.roles import LiveMeter
from sim_instruments.bench import Errors


def test_it_is_linear_down_to_far_below_the_415es_noise(make_rig):
    rig = make_rig({"meter": "soundcard"})
    meter = rig.connect("meter")
    rig.bench.set_attenuation(55)  # where the diode is square-law
    top, started = meter.read().db, rig.bench.clock.now()
    for step in (10, 20):
        rig.bench.set_attenuation(55 + step)
        assert meter.read().db == pytest.approx(top - step, abs=0.03)
    assert top - 20 < -42 and rig.bench.clock.now() - started == pytest.approx(2 * 0.25)


def test_the_needle_follows_the_probe_from_another_thread_and_changes_no_reading(make_rig):
    def readings(watched):
        rig = make_rig({"meter": "soundcard"}, errors=Errors(), seed=3)
        meter = rig.connect("meter")
        assert isinstance(meter, LiveMeter)
        with ThreadPoolExecutor(1) as other:
            for position in (0.08, 0.1, 0.12):
                rig.bench.move_probe(position)
                needles = [other.submit(meter.live) for _ in range(3 * watched)]
                yield meter.read().db
                for needle in needles:
                    assert needle.result().db == pytest.approx(rig.bench.settled_db(), abs=0.05)
        yield len(rig.traffic), rig.bench.clock.now()

    assert list(readings(True)) == list(readings(False))


def test_a_session_is_resumed_after_the_card_is_unplugged(simulated_bench, tmp_path):
    bench = simulated_bench(load=lambda frequency: 20 + 35j, models={"meter": "soundcard"})
    bench.inject("meter", "dropped", after=45, times=None)
    with pytest.raises(labctl.BenchError, match=r"soundcard.*unplugged"):
        labctl.measure_load(bench, tmp_path, [9e8])
    bench.repair()
    assert bench.worst_error(labctl.resume_session(tmp_path, bench=bench)) < 0.01


def test_sounddevice_is_loaded_only_to_record():
    code = "import sys, drivers.meters.soundcard; print('sounddevice' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
