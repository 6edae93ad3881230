"""The method for a hand-worked bench whose meter is a sound card."""

import pytest

import labctl
from labctl.dataset import Trace
from labctl.methods.by_needle import needle_method
from labctl.methods.probe import Probe
from labctl.reduction.detector import Detector
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.runner.view import View
from labctl.session.history import History
from labctl.session.log import read_rows

FOUR_READINGS = ["find_maximum", "go_to_minimum", "move_probe", "move_probe"]


@pytest.fixture
def take(simulated_bench, monkeypatch):
    """Take one wave of a resistive load on a lossless line. Gives the wave, and the questions that were asked."""

    def take(vswr, attenuation, noise_dbfs=-96.0, floor_db=-65.0):
        exact = {"attenuator_percent": 0, "detector_exponent": 0, "residual_vswr": 1}
        simulated = simulated_bench(
            layout="hand", models={"meter": "soundcard"}, setup={"cable_loss_db": 0}, errors=exact
        )
        simulated.rack.instruments["meter"].sound.noise_dbfs = noise_dbfs
        simulated.physical.mount(lambda frequency: 50 * vswr, antenna=False)
        simulated.physical.move_stub(0.0963)
        environment = simulated.stage(View())
        bench = environment.bench()
        for role in bench.instruments:
            bench.connect(role)
        bench.tune(9e8)
        bench.set_output(True)
        bench.attenuate(attenuation)
        asked, ask = [], simulated.operator.ask
        monkeypatch.setattr(
            simulated.operator, "ask", lambda question: asked.append(question) or ask(question)
        )
        detector, tolerances = Detector(noise_db=0.01, floor_db=floor_db), Tolerances(position_mm=0.2)
        probe = Probe(bench, environment.prompter, lambda row: None, History(), 9e8, detector, tolerances)
        method = needle_method(probe)
        bench.close()
        wave = standing_wave(Trace(tuple(probe.readings), method), probe.wavelength, detector, tolerances, "")
        assert wave.vswr == pytest.approx(vswr, rel=0.02) and not wave.warnings
        assert {question.unit for question in asked} == {None, "cm"}  # only positions are typed
        return [question.key for question in asked]

    return take


@pytest.mark.parametrize("vswr", [1.1, 3, 20])
def test_a_wave_in_range_takes_four_readings_at_one_attenuation(take, vswr):
    assert take(vswr, 40) == FOUR_READINGS


@pytest.mark.parametrize("attenuation", [20, 60])
def test_a_needle_out_of_range_gets_another_attenuation_and_another_search(take, attenuation):
    asked = take(3, attenuation)
    assert asked[:2] == ["find_maximum", "set_attenuation"] and asked[-5:] == [
        "set_attenuation",
        *FOUR_READINGS,
    ]


def test_a_minimum_near_the_noise_is_lifted_and_the_attenuation_put_back(take):
    asked = take(30, 40, noise_dbfs=-50, floor_db=-43)
    assert asked[1:] == [*["go_to_minimum", "set_attenuation"] * 2, "move_probe", "move_probe"]


def test_a_hand_bench_with_a_sound_card_calibrates_and_measures_by_it(simulated_bench, tmp_path):
    bench = simulated_bench(
        load=lambda frequency: 20 + 35j,
        layout="hand",
        models={"meter": "soundcard"},
        errors={"detector_exponent": 0.1},
    )
    assert bench.worst_error(labctl.measure_load(bench, tmp_path, [9e8])) < 0.015
    rows = read_rows(tmp_path / "readings.csv")
    assert [row.text for row in rows if row.record == "done"] == ["calibration", "fit", "fit"]
