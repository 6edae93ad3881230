"""Users' drivers that raise their libraries' errors, or hang, on a bench that must still be made safe."""

import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest
import serial

import labctl
from drivers import registry
from drivers.operator import Question
from drivers.roles import Level
from labctl.bench.safety import make_safe
from labctl.runner.check_bench import check_bench
from labctl.runner.dialogue.needle import live_needle, needle_level
from labctl.runner.view import View
from labctl.web.view import PageView


@pytest.fixture
def hang():
    """A call that blocks as C code does, deaf to Ctrl-C. `hang.waited_out` if the program sat through it."""
    released = threading.Event()

    def block(*arguments):
        deadline = time.monotonic() + 12
        while not released.is_set() and time.monotonic() < deadline:
            try:
                released.wait(0.02)
            except KeyboardInterrupt:
                continue
        block.waited_out = True

    block.waited_out = False
    yield block
    released.set()


@pytest.fixture
def with_driver(simulated_bench, monkeypatch):
    """A simulated bench on which `role` has a user's driver: the built-in one with other `methods`."""

    def make(role, **methods):
        bench = simulated_bench()
        mine = type(
            "Mine", (registry.find(role, bench.table[role]["model"]),), {"__module__": "mine", **methods}
        )
        monkeypatch.setitem(sys.modules, "mine", SimpleNamespace(Mine=mine))
        bench.table[role]["model"] = "mine:Mine"
        return bench

    return make


def is_safe(bench):
    return not bench.physical.rf_on and bench.physical.attenuation_db == 90


def unplugged(*arguments):
    raise serial.SerialException("device reports readiness to read\nbut returned no data")


@pytest.mark.parametrize(
    ("role", "method"),
    [
        ("meter", "connect"),
        ("meter", "read"),
        ("generator", "set_frequency"),
        ("generator", "set_level"),
        ("attenuator", "set_attenuation"),
        ("carriage", "move_to"),
        ("stub", "move_to"),
    ],
)
def test_a_librarys_error_names_the_instrument(with_driver, tmp_path, role, method):
    bench = with_driver(role, **{method: unplugged})
    said = rf"The {role} \(mine:Mine\) failed to .*SerialException: device reports readiness to read but"
    with pytest.raises(labctl.BenchError, match=said) as caught:
        labctl.measure_load(bench, tmp_path, [9e8])
    assert not bench.physical.rf_on and "não conseguiu" in caught.value.text("pt-BR")
    assert any("SerialException" in each.text for each in check_bench(bench.stage(View()), 9e8))


def test_an_error_in_making_a_driver_names_its_table(with_driver, tmp_path):
    with pytest.raises(labctl.InputError, match=r"meter.*SerialException"):
        labctl.measure_load(with_driver("meter", __init__=unplugged), tmp_path, [9e8])


def test_a_close_that_fails_or_hangs_loses_no_result(with_driver, hang, tmp_path):
    for number, close in enumerate((unplugged, hang)):
        bench = with_driver("meter", close=close, connect=lambda self: "mine")
        assert labctl.measure_load(bench, tmp_path / str(number), [9e8]).results
        assert is_safe(bench) and not hang.waited_out


@pytest.mark.parametrize("stop", ["ctrl-c", "page", "nobody"])
def test_a_reading_that_hangs_in_its_clean_up(with_driver, hang, tmp_path, stop):
    view = PageView() if stop == "page" else View()
    stopping = {"ctrl-c": lambda: signal.raise_signal(signal.SIGINT), "page": lambda: view.stop()}

    def close():
        hang()

    def read(self):
        if bench.physical.rf_on:
            stopping.get(stop, close)()
            hang()
        return Level(-45.0)

    bench = with_driver("meter", read=read)
    with pytest.raises(labctl.BenchError if stop == "nobody" else KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [9e8], view=view)
    assert is_safe(bench) and not hang.waited_out


def test_ctrl_c_ends_a_loop_that_steps_a_motor_and_all_calls_share_a_thread(with_driver, tmp_path):
    seen = []

    def move_to(self, position):
        try:
            signal.raise_signal(signal.SIGINT)
            for _ in range(1000):
                time.sleep(0.01)
        except KeyboardInterrupt:
            seen.append(("interrupted", threading.current_thread()))
            raise

    bench = with_driver(
        "carriage", move_to=move_to, stop=lambda self: seen.append(("stop", threading.current_thread()))
    )
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [9e8])
    assert seen == [("interrupted", seen[0][1]), ("stop", seen[0][1])] and is_safe(bench)


@pytest.mark.parametrize("brake", ["hangs", "fails"])
def test_a_motor_that_hangs_in_stopping_holds_up_nothing_else(with_driver, hang, monkeypatch, brake):
    simulated = with_driver("carriage", stop=hang, brake=hang if brake == "hangs" else unplugged)
    bench = simulated.stage(View()).bench()
    for role in bench.instruments:
        bench.connect(role)
    bench.attenuate(20)
    bench.set_output(True)
    monkeypatch.setattr("labctl.bench.safety.LONGEST_ACTION", 0.2, raising=False)
    [warning] = make_safe(bench, can_ask=False)
    bench.close()
    assert "the carriage has stopped" in str(warning) and is_safe(simulated) and not hang.waited_out


def test_a_users_driver_asks_on_the_runs_thread_and_the_views_errors_stay_its_own(with_driver):
    class Asked(View):
        def ask(self, prompt):
            raise ZeroDivisionError(threading.current_thread())

    simulated = with_driver("meter", connect=lambda self: self.context.operator.ask(Question("rf_off")))
    environment = simulated.stage(View())
    environment.prompter.ask = Asked().ask
    with pytest.raises(ZeroDivisionError) as caught:
        environment.bench().connect("meter")
    assert caught.value.args == (threading.current_thread(),)


def test_a_needle_that_hangs_or_fails_holds_up_no_prompt(hang, monkeypatch):
    assert needle_level(unplugged)[1].key == "prompt.needle_dead"
    looks, stuck = [], threading.Event()

    def needle():
        looks.append(1)
        if len(looks) > 1:
            stuck.set()
            hang()
        return Level(-3.0)

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with live_needle(needle, "", "en", lambda text, end: None):
        assert stuck.wait(5)
    assert needle_level(needle)[1].key == "prompt.needle_dead" and len(looks) == 2 and not hang.waited_out


def test_a_library_that_hangs_at_exit_does_not_keep_the_program():
    code = (
        "import atexit, time; from labctl.process import interrupts; interrupts.LONGEST_EXIT = 0.2;"
        "atexit.register(time.sleep, 60); print('said'); interrupts.leave(130)"
    )
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=30)
    assert (ended.returncode, ended.stdout) == (130, "said\n")
