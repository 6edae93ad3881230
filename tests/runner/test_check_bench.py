import re
import sys
from types import SimpleNamespace

import pytest
import tomli_w

from labctl.runner.check_bench import check_bench
from labctl.runner.view import View
from labctl.simulation.remote import serve_operator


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


@pytest.mark.parametrize("layout", ["remote", "hand"])
@pytest.mark.parametrize(
    ("processing", "complaint"),
    [
        ({}, None),
        ({"automatic_gain": True}, "with automatic gain"),
        ({"suppression_dbfs": -30}, "with noise suppression"),
    ],
)
def test_a_sound_cards_processing_is_found(simulated_bench, layout, processing, complaint):
    bench = simulated_bench(layout=layout, models={"meter": "soundcard"})
    vars(bench.rack.instruments["meter"].sound).update(processing)
    found = failures(bench)
    if complaint:
        assert complaint in found.pop("processing")
    assert found == {}


def test_the_inputs_are_listed_though_the_one_named_is_missing(simulated_bench, monkeypatch):
    devices = [{"name": "Line In", "hostapi": 0, "max_input_channels": 2}]
    library = SimpleNamespace(query_devices=lambda: devices, query_hostapis=lambda index: {"name": "MME"})
    monkeypatch.setitem(sys.modules, "sounddevice", library)
    bench = simulated_bench()
    bench.table["meter"] = {"model": "soundcard", "device": "USB"}
    findings = {each.subject: each for each in check_bench(bench.stage(View()), 9e8)}
    assert not findings["meter"].passed and findings["inputs"].text == '"Line In, MME"'


def test_the_command_speaks_portuguese(simulated_bench, labctl_cli, tmp_path):
    bench = simulated_bench(layout="hand", models={"meter": "soundcard"})
    with serve_operator(bench.operator, bench.rack.clock) as port:
        (tmp_path / "b.toml").write_text(tomli_w.dumps(bench.table | {"simulation": {"port": port}}))
        code, out, _ = labctl_cli("check", "--bench", tmp_path / "b.toml", "--lang", "pt-BR")
        assert code == 0 and "gerador     operado à mão" in out and re.search(r"cai \d+,\d\d dB", out)
        bench.inject("meter", "dropped", times=None)
        code, out, err = labctl_cli("check", "--bench", tmp_path / "b.toml", "--lang", "pt-BR")
    assert code == 1 and "FALHA  medidor     O medidor (soundcard) não recebe som" in out
    assert "a bancada não está pronta: corrija o que falhou (medidor" in err
