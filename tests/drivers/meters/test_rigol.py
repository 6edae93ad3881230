"""The oscilloscope as the meter, against each trap of the simulated one."""

import numpy as np
import pytest

import labctl
from drivers.link.link import IEEE_488_BLOCKS
from drivers.link.settings import LinkSettings, make_link
from drivers.roles import InstrumentError


@pytest.fixture(params=["ds1000z", "dho800"])
def rig(make_rig, request):
    rig = make_rig({"meter": request.param})
    rig.scope = rig.rack.instruments["meter"]
    return rig


def error_at(rig, meter, attenuation):
    rig.bench.set_attenuation(attenuation)
    level = meter.read()
    assert not level.overload
    return level.db - rig.bench.settled_db()


@pytest.mark.parametrize("arming_s", [0, 0.08, 2])
def test_a_trace_from_before_the_probe_moved_is_never_used(rig, arming_s):
    rig.scope.channel.arming_s = arming_s
    meter = rig.connect("meter")
    for position in (0.1, 0.13, 0.09, 0.12):
        before = rig.bench.settled_db()
        rig.bench.move_probe(position)
        assert position == 0.1 or abs(rig.bench.settled_db() - before) > 1
        assert abs(error_at(rig, meter, 40)) < 0.3


def test_a_scope_that_never_arms_is_an_error(rig):
    meter = rig.connect("meter")
    meter.read()
    rig.scope.channel.arming_s = 1e9
    with pytest.raises(InstrumentError, match="single sweep"):
        meter.read()


def test_one_range_serves_the_working_levels_and_a_weak_tone_gets_a_finer_one(rig):
    rig.scope.channel.gain_percent = 3.0
    meter = rig.connect("meter")
    errors = [error_at(rig, meter, attenuation) for attenuation in (34, 38, 42, 46)]
    usual = rig.scope.state["scale"]
    assert max(errors) - min(errors) < 0.05
    assert abs(error_at(rig, meter, 55)) < 0.5 and rig.scope.state["scale"] < usual
    assert error_at(rig, meter, 34) == pytest.approx(errors[0], abs=0.01)


def test_a_quiet_scopes_steps_do_not_bend_a_weak_tone(rig):
    vars(rig.scope.channel).update(hum_v=0, noise_v=0, noise_divisions=0)
    meter = rig.connect("meter")
    assert max(abs(error_at(rig, meter, attenuation)) for attenuation in range(40, 48)) < 0.07


def test_hum_that_would_clip_gets_a_coarser_range(rig):
    rig.scope.channel.hum_v = 0.03
    meter = rig.connect("meter")
    assert abs(error_at(rig, meter, 36)) < 0.05 and rig.scope.state["scale"] > 0.01


def test_clipping_on_every_range_is_an_overload(rig):
    rig.scope.channel.hum_v = 30
    assert rig.connect("meter", full_scale_mv=5000).read().overload


def test_full_scale_is_a_setting(rig):
    rig.bench.set_attenuation(25)
    assert rig.connect("meter").read().overload
    assert rig.connect("meter", full_scale_mv=100).read().db == pytest.approx(
        rig.bench.settled_db() - 10, abs=0.01
    )


def test_a_square_waves_harmonics_do_not_fold_onto_the_tone(rig):
    vars(rig.scope.channel).update(square=True, tone_hz=1000.0)
    meter = rig.connect("meter")
    assert max(abs(error_at(rig, meter, 38)) for _ in range(4)) < 0.02


def test_a_400_hz_tone_is_named(rig):
    rig.scope.channel.tone_hz = 400.0
    rig.bench.set_attenuation(34)
    with pytest.raises(InstrumentError, match="400 Hz to 1 kHz"):
        rig.connect("meter").read()


@pytest.mark.parametrize("keys", [":CHAN1:PROB 10", ":TIM:SCAL 0.001", ":RUN;:ACQ:MDEP 12000", ":RUN"])
def test_keys_pressed_between_readings_change_nothing(rig, keys):
    meter = rig.connect("meter", full_scale_mv=40)
    before = error_at(rig, meter, 34)
    with rig.bench.lock:
        rig.scope.execute(keys)
    assert error_at(rig, meter, 36) == pytest.approx(before, abs=0.03)


def test_it_runs_between_readings(rig):
    meter = rig.connect("meter")
    meter.read()
    assert meter.link.query(":TRIG:STAT?") == "AUTO" and rig.scope.errors == []


def test_rf_goes_off_when_it_stops_answering(simulated_bench, tmp_path):
    bench = simulated_bench(models={"meter": "ds1000z"})
    bench.table["meter"]["timeout_s"] = 0.2
    bench.inject("meter", "missing", after=300, times=None)
    with pytest.raises(labctl.BenchError, match=r"meter \(ds1000z\).*take a reading"):
        labctl.measure_load(bench, tmp_path, [9e8])
    assert not bench.physical.rf_on and bench.physical.attenuation_db == 90


@pytest.mark.parametrize("fault", ["late", "split", "garbled", "missing", "nul", "dropped"])
def test_a_fault_in_the_block_itself_is_recovered_from(rig, fault):
    meter = rig.connect("meter", timeout_s=0.25)
    meter.read()
    block = rig.scope.actions[":WAVeform:DATA?"]

    def faulty():
        if not rig.rack.fired:
            rig.scope.injector.plan("meter", type(rig.scope.faults[0])(fault), -1, 1)
        return block()

    rig.scope.actions[":WAVeform:DATA?"] = faulty
    assert [abs(error_at(rig, meter, db)) < 0.02 for db in (34, 39, 36)] == [True] * 3
    assert sum(line[1] == "!" for line in rig.traffic) <= 1
    assert rig.rack.fired == [("meter", fault)] and max(len(line[2]) for line in rig.traffic) < 5000


def test_a_block_holds_any_byte(peer):
    data = bytes(range(256)) * 40 + b"\nMaker,Model,0,1\n#14\r\n"

    def talk(connection):
        for line in connection.makefile("rb"):
            reply = b"Maker,Model,0,1\n" if line == b"*IDN?\n" else b"#5%05d%s\n" % (len(data), data)
            for piece in np.array_split(np.frombuffer(reply, np.uint8), 7):
                connection.sendall(piece.tobytes())

    settings = LinkSettings(address=f"TCPIP::127.0.0.1::{peer(talk)}::SOCKET")
    link = make_link(settings, IEEE_488_BLOCKS, lambda *line: None, {})
    assert link.query_block("DATA?") == link.query_block("DATA?") == data
    link.close()


def test_the_whole_experiment_is_nearly_as_good_as_with_the_vswr_meter(simulated_bench, tmp_path):
    def rms_error(model):
        bench = simulated_bench(seed=1, models={"meter": model})
        reduction = labctl.run_experiment(bench, tmp_path / model)
        found = [result.reflection for result in reduction.results]
        assert len(found) == 12
        return np.sqrt(np.mean(np.abs(np.subtract(found, bench.true_reflections(reduction))) ** 2))

    assert rms_error("ds1000z") < 1.5 * rms_error("hp415e")
