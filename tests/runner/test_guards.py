"""Guards that a whole run can pass without, each made to matter."""

import signal
import time

import numpy as np
import pytest

import labctl
from labctl.bench.safety import make_safe
from labctl.process.interrupts import catching_signals
from labctl.reduction.detector import Detector
from labctl.runner.view import View
from labctl.session.history import History
from labctl.session.log import read_rows
from labctl.session.rows import LogRow


@pytest.fixture
def connected(simulated_bench):
    simulated = simulated_bench()
    bench = simulated.stage(View()).bench()
    for role in bench.instruments:
        bench.connect(role)
    yield simulated, bench
    bench.close()


@pytest.mark.parametrize("role", ["carriage", "stub"])
def test_the_safe_stop_halts_a_motor_that_is_running(connected, monkeypatch, role):
    simulated, bench = connected
    other = bench.stub if role == "carriage" else bench.carriage
    for action in ("brake", "stop"):  # one controller drives both, and either would halt it
        monkeypatch.setattr(other, action, lambda: None)
    monkeypatch.setattr(bench.generator, "set_output", lambda on: None)  # whose settling lets the move end
    slide = simulated.physical.probe if role == "carriage" else simulated.physical.stub
    sleep = bench.clock.sleep

    def interrupted(seconds):
        if slide.moving:
            raise KeyboardInterrupt
        sleep(seconds)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(bench.clock, "sleep", interrupted)
        bench.instruments[role].move_to(0.1)
    assert simulated.physical.moving
    make_safe(bench, can_ask=False)
    assert not simulated.physical.moving and abs(slide.position - 0.1) > 0.1


def test_ctrl_c_waits_for_the_exchange_in_flight(connected, monkeypatch):
    simulated, bench = connected
    send = bench.generator.send_frequency

    def interrupted(hz):
        signal.raise_signal(signal.SIGINT)
        send(hz)

    monkeypatch.setattr(bench.generator, "send_frequency", interrupted)
    with pytest.raises(KeyboardInterrupt), catching_signals():
        bench.tune(777e6)
    assert simulated.physical.frequency == 777e6


def test_a_generator_that_reads_back_another_frequency_is_refused(connected, monkeypatch):
    _, bench = connected
    monkeypatch.setattr(bench.generator, "set_frequency", lambda hz: hz + 10e3)
    with pytest.raises(labctl.BenchError, match=r"900\.01 MHz when asked for 900 MHz"):
        bench.tune(900e6)


def test_a_load_never_takes_a_short_from_across_a_lost_zero():
    def wave(number, antenna):
        return {"record": "done", "wave": number, "antenna": antenna, "frequency_mhz": 900, "text": "fit"}

    lost = {"record": "zero_lost"}
    rows = [wave(1, "short"), wave(2, "a"), lost, wave(3, "b"), lost, wave(4, "short"), wave(5, "c")]
    history = History(LogRow(row=number, **row) for number, row in enumerate(rows, 1))
    shorts = [history.short_for(load) for load in history.loads()]
    assert shorts == [history.waves[1], None, history.waves[4]]


def test_the_noise_floor_is_taken_out():
    shown = 10 * np.log10(np.hypot(10**-4.2, 10**-4.5))  # a signal of -42 dB over a floor of -45 dB
    assert Detector(floor_db=-45).rf_db(np.array([shown])) == pytest.approx([-42])


def test_a_corrected_meter_reading_is_below_full_scale(simulated_bench, scripted, tmp_path):
    typed = iter(["40", "undo", "45"])

    def reply(prompt):
        if prompt.unit is None and not view.prompts[-2:][0].unit:
            return ""
        if (text := next(typed, None)) is None:
            raise KeyboardInterrupt
        return text

    view = scripted(reply)
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(
            simulated_bench(layout="hand", practice=True), tmp_path, [9e8], method="fit", view=view
        )
    assert [row.level_db for row in read_rows(tmp_path / "readings.csv") if row.record == "noise"] == [
        -40,
        -45,
    ]


def test_the_safe_stop_waits_on_no_instrument_before_it_has_told_the_others(connected, monkeypatch):
    simulated, bench = connected
    controller, seen = simulated.rack.instruments["carriage"], {}
    bench.set_output(True)
    controller.execute("G53 G1 X-400 F10")
    set_output = bench.generator.set_output

    def generator(on):
        deadline = time.monotonic() + 5
        while simulated.physical.moving and time.monotonic() < deadline:
            time.sleep(0.005)
        seen["moving"] = simulated.physical.moving
        set_output(on)

    monkeypatch.setattr(bench.generator, "set_output", generator)
    monkeypatch.setattr(bench.carriage, "stop", lambda: seen.update(rf_on=simulated.physical.rf_on))
    make_safe(bench, can_ask=False)
    assert seen == {"moving": False, "rf_on": False}
